import { hex, hexBytes, labelOf, Time, type Value, valueText } from '@dorsal/epan';
import { bytesOf, isNumeric, type Kind, type Operand, orderOf } from './types.ts';

export interface FilterFunction {
  /** It takes any number of arguments of one kind, rather than one. */
  readonly variadic?: boolean;
  /** Undefined if it does not take such arguments. */
  apply(args: readonly Operand[]): Operand | undefined;
}

/** Applies a function to each value; what it leaves undefined drops out. */
export function mapped(of: Operand, kind: Kind, convert: (value: Value) => Value): Operand {
  return {
    kind,
    values: () =>
      of
        .values()
        .map(convert)
        .filter((value) => value !== undefined),
  };
}

function each(
  takes: (of: Operand) => unknown,
  kind: Kind | undefined,
  convert: (value: Value, of: Operand) => Value,
): FilterFunction {
  return { apply: ([of]) => (takes(of) ? mapped(of, kind ?? of.kind, (value) => convert(value, of)) : undefined) };
}

function extreme(sign: 1 | -1): FilterFunction {
  return {
    variadic: true,
    apply(args) {
      const order = orderOf(args[0].kind);
      const values = (): Value[] => {
        const all = args.flatMap((arg) => arg.values());
        return all.length === 0 ? all : [all.reduce((best, value) => (sign * order(value, best) > 0 ? value : best))];
      };
      return args[0].kind === 'none' ? undefined : { kind: args[0].kind, values };
    },
  };
}

export function negated(value: Value): Value {
  return value instanceof Time ? Time.of(-value.seconds, -value.nanoseconds) : -(value as number);
}

function lengthOf(value: Value, { kind, field }: Operand): number {
  return isNumeric(kind) || value instanceof Time ? (field?.size ?? 4) : bytesOf(value).length;
}

function asText(value: Value, { field, kind }: Operand): string {
  if (kind === 'integer' || !field) return `${value}`;
  return field.type === 'ether' ? hexBytes(bytesOf(value), ':') : valueText(field, value);
}

const isString = ({ kind }: Operand): boolean => kind === 'string';
const isInteger = ({ kind }: Operand): boolean => kind === 'integer';
const isNegative = (value: Value): boolean => (value instanceof Time ? value.toSeconds() < 0 : (value as number) < 0);

export const FUNCTIONS: ReadonlyMap<string, FilterFunction> = new Map(
  Object.entries({
    upper: each(isString, 'string', (value) => (value as string).replace(/[a-z]+/g, (run) => run.toUpperCase())),
    lower: each(isString, 'string', (value) => (value as string).replace(/[A-Z]+/g, (run) => run.toLowerCase())),
    len: each(({ kind }) => kind !== 'none', 'integer', lengthOf),
    count: {
      apply: ([of]): Operand => ({
        kind: 'integer',
        values: () => (of.values().length > 0 ? [of.values().length] : []),
      }),
    },
    string: each(
      ({ kind, field }) =>
        kind !== 'none' && kind !== 'string' && (kind !== 'bytes' || (field && field.type !== 'protocol')),
      'string',
      asText,
    ),
    dec: each(isInteger, 'string', (value) => `${value}`),
    hex: each(isInteger, 'string', (value, { field }) => hex(value as number, 2 * (field?.size ?? 1))),
    vals: each(
      ({ field }) => field?.options.labels ?? field?.options.flagLabels,
      'string',
      (value, { field }) =>
        field?.options.flagLabels?.[value ? 0 : 1] ?? labelOf(field?.options.labels ?? [], Number(value)),
    ),
    abs: each(
      ({ kind }) => isNumeric(kind) || kind === 'duration',
      undefined,
      (value) => (isNegative(value) ? negated(value) : value),
    ),
    max: extreme(1),
    min: extreme(-1),
  } satisfies Record<string, FilterFunction>),
);
