/** Diagnostic messages, and the `--log-*` options that choose among them. */
import { openSync } from 'node:fs';
import { describeError, printError, UsageError, UserError, writeAll } from '@dorsal/system';
import type { OptionGroup } from './options.ts';
import { parseChoice } from './values.ts';

const LEVELS = ['noisy', 'debug', 'info', 'message', 'warning', 'critical', 'error', 'echo'] as const;
const FATAL_LEVELS = ['warning', 'critical', 'error'] as const;
export type LogLevel = (typeof LEVELS)[number];

/** All our messages belong to this one. */
const DOMAIN = 'main';

const rank = (level: LogLevel): number => LEVELS.indexOf(level);

/** A list is comma-separated, and a leading `!` turns it round. */
function listsOurDomain(list: string): boolean {
  return list.toLowerCase().split(/[!,;]/).includes(DOMAIN) !== list.startsWith('!');
}

export class Log {
  level: LogLevel = 'message';
  /** Overrides `level` and `isSelected`. */
  domainLevel: LogLevel | undefined;
  isSelected = true;
  fatalLevel: LogLevel = 'error';
  private file: number | undefined;
  private readonly tool: string;
  private readonly print: (line: string) => void;

  constructor(tool: string, print: (line: string) => void = printError) {
    this.tool = tool;
    this.print = print;
  }

  copyTo(path: string): void {
    try {
      this.file = openSync(path, 'w');
    } catch (error) {
      throw new UsageError(`The log file "${path}" could not be opened: ${describeError(error)}.`);
    }
  }

  shows(level: LogLevel): boolean {
    if (rank(level) >= rank('critical')) return true;
    return this.domainLevel
      ? rank(level) >= rank(this.domainLevel)
      : this.isSelected && rank(level) >= rank(this.level);
  }

  /** Throws after a message of the fatal level. */
  write(level: LogLevel, message: string): void {
    if (!this.shows(level)) return;
    const line = `${this.tool}: ${message}`;
    this.print(line);
    if (this.file !== undefined) writeAll(this.file, Buffer.from(`${line}\n`));
    if (rank(level) >= rank(this.fatalLevel)) throw new UserError(`Stopped at a message of the level "${level}".`);
  }
}

export const logOptions: OptionGroup<{ log: Log }> = {
  title: 'Diagnostics',
  options: [
    {
      long: 'log-level',
      value: 'LEVEL',
      choices: () => LEVELS,
      help: 'Show messages from this level up: noisy, debug, info, message (the default), warning, critical or error',
      apply({ log }, level) {
        log.level = parseChoice(level.toLowerCase(), 'log level', LEVELS);
      },
    },
    {
      long: 'log-fatal',
      value: 'LEVEL',
      choices: () => FATAL_LEVELS,
      help: 'Stop at the first message of this level or above: warning or critical',
      apply({ log }, level) {
        log.fatalLevel = parseChoice(level.toLowerCase(), 'fatal log level', FATAL_LEVELS);
      },
    },
    {
      long: 'log-domains',
      value: 'LIST',
      help: 'Show only the messages of these domains, or with "!" first, of the others; ours is Main',
      apply({ log }, list) {
        log.isSelected = listsOurDomain(list);
      },
    },
    ...(['debug', 'noisy'] as const).map((level) => ({
      long: `log-${level}`,
      value: 'LIST',
      help: `Show the messages of these domains from the level "${level}" up`,
      apply({ log }: { log: Log }, list: string): void {
        if (listsOurDomain(list)) log.domainLevel = level;
      },
    })),
    {
      long: 'log-file',
      value: 'FILE',
      help: 'Write messages to this file too',
      apply: ({ log }, path) => log.copyTo(path),
    },
  ],
};
