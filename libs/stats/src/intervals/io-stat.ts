/** `-z io,stat,INTERVAL[,COLUMN]...`. */

import { type Packet, Time, ZERO_TIME } from '@dorsal/epan';
import { type Output, UsageError } from '@dorsal/system';
import { mapped } from '../shared/collections.ts';
import { CLOCK_STYLES, sinceStart } from '../shared/text.ts';
import type { Cell, Host, Statistic, Table, Tap } from '../statistic.ts';
import { printIntervals } from './layout.ts';
import { type Amount, Series, type Unit } from './series.ts';
import { SECOND, spansOf, type Timeline, timelineOf } from './timeline.ts';

const INTERVAL = /^(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;
/** A string, or any one character. */
const PIECE = /"(?:[^"\\]|\\.)*"|./gs;

/** Splits at commas, apart from those within a filter's sets, calls and strings. */
function splitColumns(text: string): string[] {
  const columns = [''];
  let depth = 0;
  for (const [piece] of text.matchAll(PIECE)) {
    if ('({['.includes(piece)) depth++;
    if (')}]'.includes(piece)) depth--;
    if (piece === ',' && depth <= 0) columns.push('');
    else columns[columns.length - 1] += piece;
  }
  return columns;
}

/** Those that the interval needs. A whole number written with a point, `1.0`, asks for all. */
function decimalsOf(text: string, microseconds: number): number {
  const all = `${(microseconds % SECOND) + SECOND}`.slice(1);
  return all.replace(/0+$/, '').length || (text.includes('.') ? all.length : 0);
}

function timeOf(microseconds: number): Time {
  return new Time(Math.floor(microseconds / SECOND), (microseconds % SECOND) * 1000);
}

function cellOf(amount: Amount, unit: Unit): Cell {
  if (unit !== 'nanoseconds') return amount;
  const nanoseconds = typeof amount === 'bigint' ? amount : BigInt(Math.round(amount));
  return new Time(Number(nanoseconds / 1_000_000_000n), Number(nanoseconds % 1_000_000_000n));
}

class Intervals implements Tap {
  private readonly host: Host;
  private readonly series: readonly Series[];
  /** In microseconds; infinite for the whole capture. */
  private readonly width: number;
  private readonly decimals: number;
  private elapsed = 0;
  private hasPackets = false;

  constructor(host: Host, args: string) {
    const [interval, ...columns] = splitColumns(args);
    if (!INTERVAL.test(interval)) {
      throw new UsageError('invalid "-z io,stat,<interval>[,<filter>][,<filter>]..." argument');
    }
    if (host.timeFormat !== 'r' && !CLOCK_STYLES[host.timeFormat]) {
      throw new UsageError('io,stat works only with -t r, a, ad, adoy, u, ud or udoy.');
    }
    this.host = host;
    this.width = Number(interval) === 0 ? Infinity : Math.round(Number(interval) * SECOND);
    if (this.width === 0) throw new UsageError('The interval of io,stat must be 0, or at least 0.000001 seconds.');
    this.decimals = Number.isFinite(this.width) ? decimalsOf(interval, this.width) : 0;
    this.series = (columns.length > 0 ? columns : ['']).map((text) => new Series(host, text.trim(), this.width));
  }

  packet(p: Packet): void {
    const { seconds, nanoseconds } = sinceStart(p);
    const microseconds = seconds * SECOND + Math.round(nanoseconds / 1000);
    this.elapsed = Math.max(this.elapsed, microseconds);
    this.hasPackets = true;
    const interval = Math.floor(microseconds / this.width);
    for (const series of this.series) series.add(p, interval);
  }

  print(out: Output): void {
    const { timeFormat, session } = this.host;
    printIntervals(out, this.timeline(), this.series, timeFormat, session.firstTime ?? ZERO_TIME);
  }

  table(): Table {
    const origin = this.host.session.firstTime ?? ZERO_TIME;
    const measures = this.series.flatMap((series) => {
      const all = series.measures();
      const nameOf = (heading: string): string =>
        all.length === 1 ? series.text : `${heading.toLowerCase()} ${series.text}`.trim();
      return all.map((measure) => ({ ...measure, name: nameOf(measure.heading) }));
    });
    return {
      columns: ['start', 'end', 'start_epoch', ...measures.map(({ name }) => name)],
      rows: mapped(spansOf(this.timeline(), this.elapsed), ({ index, start, end }) => [
        ...[timeOf(start), timeOf(end), origin.plus(timeOf(start))],
        ...measures.map(({ valueAt, unit }) => cellOf(valueAt(index, end - start), unit)),
      ]),
    };
  }

  private timeline(): Timeline {
    const lastUsed = Math.max(...this.series.map((series) => series.lastInterval));
    const timeline = timelineOf(this.elapsed, this.width, this.decimals, lastUsed);
    return this.hasPackets ? timeline : { ...timeline, count: 0 };
  }
}

export const ioStat: Statistic = { name: 'io,stat', start: (host, args) => new Intervals(host, args) };
