import { UsageError } from '@dorsal/system';

/** One row of a tool's option table, which drives parsing, help, man pages and completion. */
export interface Option<Settings> {
  /** The letter of `-x`. */
  short?: string;
  /** The word of `--word`. */
  long?: string;
  /** Names the value, if the option takes one: `FILE`. */
  value?: string;
  /** Called instead of failing when the value is missing, as `-F` alone lists the formats. */
  withoutValue?(settings: Settings): void;
  /** The usual values, for completion. */
  choices?(): readonly string[];
  help: string;
  /** Left out of help, as an old spelling is. */
  hidden?: boolean;
  /** Options are applied in command-line order. */
  apply(settings: Settings, value: string): void;
}

export interface OptionGroup<Settings> {
  title: string;
  options: readonly Option<Settings>[];
}

/** The ways to write an option: `-h`, `--help`. */
export function flagsOf<S>({ short, long }: Option<S>): string[] {
  return [...(short ? [`-${short}`] : []), ...(long ? [`--${long}`] : [])];
}

function findLong<S>(options: readonly Option<S>[], name: string): Option<S> {
  const exact = options.find((option) => option.long === name);
  const found = exact ? [exact] : options.filter((option) => option.long?.startsWith(name));
  if (found.length === 0) throw new UsageError(`unrecognized option '--${name}'`);
  if (found.length > 1) {
    throw new UsageError(`option '--${name}' is ambiguous: ${found.map(({ long }) => `--${long}`).join(', ')}`);
  }
  return found[0];
}

/**
 * Reads a command line by GNU getopt's rules, which scripts rely on and yargs-parser does not follow: clusters with
 * a value (`-nr f`, `-Tfields`), values that start with a dash (`-t -3600`), shortened long names, and order.
 * Returns the operands.
 */
export function parseOptions<S>(options: readonly Option<S>[], args: readonly string[], settings: S): string[] {
  const operands: string[] = [];
  let next = 0;
  const applyWithValue = (option: Option<S>, spelling: string, attached: string | undefined): void => {
    const value: string | undefined = attached ?? args[next++];
    if (value !== undefined) option.apply(settings, value);
    else if (option.withoutValue) option.withoutValue(settings);
    else throw new UsageError(`option '${spelling}' requires a value`);
  };
  while (next < args.length) {
    const arg = args[next++];
    if (arg === '--') return operands.concat(args.slice(next));
    if (arg.startsWith('--')) {
      const equals = arg.indexOf('=');
      const option = findLong(options, arg.slice(2, equals < 0 ? undefined : equals));
      if (option.value) applyWithValue(option, arg, equals < 0 ? undefined : arg.slice(equals + 1));
      else if (equals < 0) option.apply(settings, '');
      else throw new UsageError(`option '--${option.long}' takes no value`);
    } else if (arg.startsWith('-') && arg !== '-') {
      for (let at = 1; at < arg.length; at++) {
        const option = options.find(({ short }) => short === arg[at]);
        if (!option) throw new UsageError(`invalid option '-${arg[at]}'`);
        if (option.value) {
          applyWithValue(option, `-${arg[at]}`, arg.slice(at + 1) || undefined);
          break;
        }
        option.apply(settings, '');
      }
    } else {
      operands.push(arg);
    }
  }
  return operands;
}

type KeysOf<S, T> = { [K in keyof S]-?: T extends S[K] ? K : never }[keyof S];

/** The `apply` of a flag that switches a setting on. */
export function enable<S>(key: KeysOf<S, true>): Option<S>['apply'] {
  return (settings) => {
    settings[key] = true as S[typeof key];
  };
}

/** The `apply` of an option whose value becomes a setting, after `parse` if that is given. */
export function store<S, K extends keyof S>(key: K, parse?: (value: string) => S[K]): Option<S>['apply'] {
  return (settings, value) => {
    settings[key] = parse ? parse(value) : (value as S[K]);
  };
}

/** An option that is known, so that it can be refused with a reason. */
export function refused(option: Pick<Option<unknown>, 'short' | 'long' | 'value'>, reason: string): Option<unknown> {
  const apply = (): never => {
    throw new UsageError(`${option.long ? `--${option.long}` : `-${option.short}`} is not supported: ${reason}.`);
  };
  return { ...option, help: `Not supported: ${reason}`, hidden: true, apply };
}
