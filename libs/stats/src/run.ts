/** Starts what the command line asks for, feeds it each packet, and prints the results. */

import type { Packet } from '@dorsal/epan';
import { type Output, UsageError, UserError } from '@dorsal/system';
import { statistics } from './catalog.ts';
import { writeCsv, writeJson } from './data/formats.ts';
import { exportObjects } from './export/objects.ts';
import { exportSessionKeys } from './export/session-keys.ts';
import { Report } from './report/report.ts';
import type { Condition, Host, Tap } from './statistic.ts';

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

function startTap(host: Host, argument: string): Tap {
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
  const tap = startTap({ ...host, compileFilter }, argument);
  return { argument, tap, condition: tap.filter?.trim() ? compileFilter(tap.filter) : undefined };
}

/** Make it before the first packet and after the run's other demands. */
export class StatisticsRun {
  /** Last asked for, first run and printed, as in Wireshark. */
  private readonly running: Running[];
  private readonly format: StatisticsFormat;

  constructor(host: Host, request: StatisticsRequest) {
    const { exports = [], sessionKeysFile, reportFile } = request;
    const asked = request.statistics.map((argument) => start(host, argument));
    const writers = [
      ...exports.map((argument) => exportObjects(host, argument)),
      ...(sessionKeysFile === undefined ? [] : [exportSessionKeys(host, sessionKeysFile)]),
      ...(reportFile === undefined ? [] : [new Report(host, reportFile)]),
    ];
    this.running = [...asked.reverse(), ...writers.map((tap) => ({ argument: '', tap, condition: undefined }))];
    this.format = request.format ?? 'text';
  }

  /** Takes every packet, whatever the display filter says, before it is printed. */
  packet(p: Packet): void {
    const { running } = this;
    for (let i = 0; i < running.length; i++) {
      const { tap, condition } = running[i];
      if (condition === undefined || condition.matches()) tap.packet(p);
    }
  }

  finish(out: Output): void {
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
