/** Starts what the command line asks for, feeds it each packet, and prints the results. */

import type { Packet } from '@dorsal/epan';
import { type Output, UsageError, UserError } from '@dorsal/system';
import { statistics } from './catalog.ts';
import { writeCsv, writeJson } from './data/formats.ts';
import { exportObjects } from './export/objects.ts';
import { exportSessionKeys } from './export/session-keys.ts';
import { Report } from './report/report.ts';
import { Room } from './shared/room.ts';
import type { Condition, Host, Tap, Tool } from './statistic.ts';

export type StatisticsFormat = 'text' | 'json' | 'csv';

export interface StatisticsRequest {
  /** The arguments of `-z`. */
  readonly statistics: readonly string[];
  readonly format?: StatisticsFormat;
  /** The arguments of `--export-objects`. */
  readonly exports?: readonly string[];
  readonly sessionKeysFile?: string;
  readonly reportFile?: string;
}

interface Running {
  readonly argument: string;
  readonly tap: Tap;
  readonly condition: Condition | undefined;
}

export function statisticNames(): string[] {
  return statistics.map(({ name }) => name).sort();
}

/** `argument` is as for `-z`. The caller applies the tap's filter. */
export function startStatistic(host: Host, argument: string): Tap {
  const statistic = statistics.find(({ name }) => argument === name || argument.startsWith(`${name},`));
  if (statistic) return statistic.start(host, argument.slice(statistic.name.length + 1));
  const choices = statisticNames().map((name) => `\n     ${name}`);
  throw new UsageError(`Invalid -z argument "${argument}"; it must be one of:${choices.join('')}`);
}

function start(host: Host, argument: string): Running {
  // Unlike that of -Y, a statistic's bad filter is a fault of usage.
  const compileFilter = (text: string): Condition => {
    try {
      return host.compileFilter(text);
    } catch (error) {
      throw error instanceof UserError ? new UsageError(`-z ${argument}: ${error.message}`) : error;
    }
  };
  const tap = startStatistic({ ...host, compileFilter }, argument);
  return { argument, tap, condition: tap.filter?.trim() ? compileFilter(tap.filter) : undefined };
}

/** Make it before the first packet and after the run's other demands. */
export class StatisticsRun {
  /** Last asked for, first run and printed, as in Wireshark. */
  private running: Running[] = [];
  private readonly rooms: Room[] = [];
  private readonly format: StatisticsFormat;

  constructor(tool: Tool, request: StatisticsRequest) {
    this.format = request.format ?? 'text';
    try {
      this.startAll(tool, request);
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** Takes every packet, whatever the display filter says, before it is printed. */
  packet(p: Packet): void {
    const { running } = this;
    for (let i = 0; i < running.length; i++) {
      const { tap, condition } = running[i];
      if (condition === undefined || condition.matches()) tap.packet(p);
    }
  }

  /** Writes the results, and then releases them. */
  finish(out: Output): void {
    try {
      this.writeResults(out);
    } finally {
      this.release();
    }
  }

  /** Gives back each tap's memory, pages and files, for good. A run that is abandoned needs it. */
  release(): void {
    this.running = [];
    for (const room of this.rooms.splice(0)) room.release();
  }

  private startAll(tool: Tool, { statistics, exports = [], sessionKeysFile, reportFile }: StatisticsRequest): void {
    const newHost = (): Host => {
      const room = new Room(tool.session.spill);
      this.rooms.push(room);
      return { ...tool, room };
    };
    const asked = statistics.map((argument) => start(newHost(), argument));
    const writers = [
      ...exports.map((argument) => exportObjects(newHost(), argument)),
      ...(sessionKeysFile === undefined ? [] : [exportSessionKeys(newHost(), sessionKeysFile)]),
      ...(reportFile === undefined ? [] : [new Report(newHost(), reportFile)]),
    ];
    this.running = [...asked.reverse(), ...writers.map((tap) => ({ argument: '', tap, condition: undefined }))];
  }

  private writeResults(out: Output): void {
    for (const { tap } of this.running) tap.finish?.();
    if (this.format === 'text') {
      for (const { tap } of this.running) tap.print?.(out);
      return;
    }
    const results = this.running
      .toReversed()
      .flatMap(({ argument, tap }) => (tap.table ? { statistic: argument, table: tap.table() } : []));
    (this.format === 'json' ? writeJson : writeCsv)(out, results);
  }
}
