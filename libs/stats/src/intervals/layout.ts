/** The boxed table of `io,stat`. */

import type { Time } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { CLOCK_STYLES, centred, clockText, fixed, left, right } from '../shared/text.ts';
import type { Amount, Measure, Series, Unit } from './series.ts';
import { digitsOf, SECOND, type Span, spansOf, type Timeline } from './timeline.ts';

/** The box grows to this width for a long filter, which is then wrapped. */
const WIDEST_FOR_FILTERS = 102;
/** What stands around a filter on its line: `| Col 1: ` and ` |`. */
const FILTER_MARGIN = 11;

interface Column {
  readonly width: number;
  readonly heading: string;
  textAt(span: Span): string;
}

interface TimeColumn {
  readonly heading: string;
  /** With the bars on both sides. */
  readonly width: number;
  textAt(span: Span): string;
}

function amountText(amount: Amount, unit: Unit): string {
  if (unit === 'fraction') return fixed(Number(amount), 6);
  if (unit === 'nanoseconds') return fixed(Math.floor((Number(amount) + 500) / 1000) / SECOND, 6);
  return `${typeof amount === 'bigint' ? amount : Math.trunc(amount)}`;
}

function columnOf({ heading, unit, peak = 0, valueAt }: Measure, timeline: Timeline): Column {
  const textAt = ({ index, start, end }: Span): string => amountText(valueAt(index, end - start), unit);
  let width = Math.max(heading.length, amountText(peak, unit).length);
  for (const span of spansOf(timeline, timeline.duration)) width = Math.max(width, textAt(span).length);
  return { width, heading, textAt };
}

function secondsText(microseconds: number, { digits, decimals }: Timeline): string {
  const whole = right(Math.floor(microseconds / SECOND), digits);
  return decimals === 0 ? whole : `${whole}.${`${(microseconds % SECOND) + SECOND}`.slice(1, decimals + 1)}`;
}

function relativeColumn(timeline: Timeline): TimeColumn {
  const { digits, decimals } = timeline;
  const textAt = ({ start, end, isLast }: Span): string => {
    const from = secondsText(start, timeline);
    if (decimals > 0) return `| ${from} <> ${secondsText(end, timeline)} |`;
    const to = isLast ? left('Dur', digits) : secondsText(end, timeline);
    return `| ${right(from, 2)} <> ${digits < 3 ? left(to, 3) : `${to} `}|`;
  };
  return { heading: 'Interval', width: Math.max(12, 2 * digits + (decimals > 0 ? 2 * decimals + 10 : 8)), textAt };
}

function timeColumn(timeline: Timeline, timeFormat: string, origin: Time): TimeColumn {
  const relative = relativeColumn(timeline);
  const clock = CLOCK_STYLES[timeFormat];
  if (!clock) return relative;
  return {
    heading: clock.date ? 'Date and time' : 'Time',
    width: clock.date ? Math.max(relative.width, 23) : relative.width,
    textAt: ({ start }) => `| ${clockText(origin.seconds + Math.floor(start / SECOND), clock)} |`,
  };
}

function boxWidth(timeline: Timeline, tableWidth: number, series: readonly Series[]): number {
  const { isWhole, digits, decimals, interval } = timeline;
  const forTimes = (isWhole ? 30 : 25) + Math.max(digits, digitsOf(interval)) + (decimals > 0 ? decimals + 1 : 0);
  const forFilters = Math.max(...series.map(({ text }) => text.length + FILTER_MARGIN));
  const width = Math.max(tableWidth, forTimes, Math.min(forFilters, WIDEST_FOR_FILTERS));
  return width === tableWidth + 1 ? width + 1 : width;
}

/** Breaks at spaces where there are any. */
function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  let rest = text;
  while (rest.length > width) {
    const space = rest.lastIndexOf(' ', width - 1);
    const end = space > 0 ? space + 1 : width;
    lines.push(rest.slice(0, end));
    rest = rest.slice(end);
  }
  return [...lines, rest];
}

function printLegend(out: Output, timeline: Timeline, series: readonly Series[], width: number): void {
  const { exactDuration, duration, interval, decimals, digits } = timeline;
  const line = (text: string, overhang: number = 0): void => out.line(`${left(`| ${text}`, width - 1 + overhang)}|`);
  // Seconds with more digits than the box allows for push its edge out.
  const timeLine = (label: string, text: string): void =>
    line(`${label}: ${text} secs`, text.split('.')[0].length - digits);
  const unrounded = `${right(Math.floor(exactDuration / SECOND), digits)}.${right(exactDuration % SECOND, 6)}`;
  line('IO Statistics');
  line('');
  timeLine('Duration', decimals > 0 ? secondsText(duration, timeline) : unrounded);
  timeLine('Interval', secondsText(interval, timeline));
  line('');
  for (const [index, { text }] of series.entries()) {
    const label = `${index === 0 ? 'Col' : '   '}${right(index + 1, 2)}: `;
    for (const [row, part] of wrapped(text || 'Frames and bytes', width - FILTER_MARGIN).entries()) {
      line((row === 0 ? label : ' '.repeat(label.length)) + part);
    }
  }
}

export function printIntervals(
  out: Output,
  timeline: Timeline,
  series: readonly Series[],
  timeFormat: string,
  origin: Time,
): void {
  const time = timeColumn(timeline, timeFormat, origin);
  const groups = series.map((each) => each.measures().map((measure) => columnOf(measure, timeline)));
  const columns = groups.flat();
  const widthOf = (list: readonly Column[]): number => list.reduce((sum, { width }) => sum + width + 3, 0);
  const tableWidth = time.width + widthOf(columns);
  const width = boxWidth(timeline, tableWidth, series);
  const filler = width > tableWidth ? right('|', width - tableWidth) : '';
  const row = (first: string, cells: readonly string[]): void => out.line(`${first}${cells.join('|')}|${filler}`);
  out.line(`\n${'='.repeat(width)}`);
  printLegend(out, timeline, series, width);
  out.line(`|${'-'.repeat(width - 2)}|`);
  row(
    `${left('|', time.width - 1)}|`,
    groups.map((group, index) => left(index + 1, widthOf(group) - 1)),
  );
  row(
    `${left(`| ${time.heading}`, time.width - 1)}|`,
    columns.map((column) => centred(column.heading, column.width + 2)),
  );
  row('|', ['-'.repeat(tableWidth - 2)]);
  for (const span of spansOf(timeline, timeline.duration)) {
    row(
      time.textAt(span),
      columns.map((column) => ` ${right(column.textAt(span), column.width)} `),
    );
  }
  out.line('='.repeat(width));
}
