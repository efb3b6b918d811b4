/** The `NAME,tree` statistics: nested counters, each with its rate, its share and its greatest burst. */

import { type Packet, printable } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import type { Cell, Host, Statistic } from '../statistic.ts';
import { BURST_WINDOW_MS } from './burst.ts';
import { depthFirst, mapped } from './collections.ts';
import { fixed, left, milliseconds, sinceStart } from './text.ts';
import { type Clock, Topic } from './topic.ts';

const NAME_HEADING = 'Topic / Item';
const HEADINGS = ['Count', 'Average', 'Min Val', 'Max Val', 'Rate (ms)', 'Percent', 'Burst Rate', 'Burst Start'];
const COLUMNS = [
  'path',
  'depth',
  'name',
  'count',
  'average',
  'min',
  'max',
  'rate_ms',
  'percent',
  'burst_rate',
  'burst_start',
];
const CELL_WIDTH = 13;
const MOST_INDENT = 32;

/** Counts a packet, and says whether it was one of this tree's. Rates are over the time between such packets. */
export type Counter = (p: Packet) => boolean;

function share({ count, parent }: Topic): number | undefined {
  return parent?.count ? (count * 100) / parent.count : undefined;
}

function measureTexts({ measures, count, total, least, greatest }: Topic): string[] {
  if (!measures) return ['', '', ''];
  if (count === 0) return ['-', '-', '-'];
  const digits = measures === 'fractions' ? 6 : 0;
  return [fixed(Math.fround(Math.fround(total) / count), 2), fixed(least, digits), fixed(greatest, digits)];
}

function cellTexts(topic: Topic, elapsed: number): string[] {
  const { count, burst, depth } = topic;
  const percent = share(topic);
  return [
    `${count}`,
    ...measureTexts(topic),
    elapsed === 0 ? '' : fixed(count / elapsed, 4),
    depth === 0 ? '100%' : percent === undefined ? '' : `${fixed(percent, 2)}%`,
    burst.most === 0 ? '-' : fixed(burst.most / BURST_WINDOW_MS, 4),
    burst.most === 0 ? '-' : fixed(burst.start / 1000, 3),
  ];
}

function printTopics(out: Output, title: string, topics: readonly Topic[], elapsed: number): void {
  const names = topics.map(({ name, depth }) => ' '.repeat(Math.min(depth, MOST_INDENT)) + printable(name));
  const least = Math.max(NAME_HEADING.length, title.replace(/.*\//, '').length - 1);
  const width = names.reduce((most, { length }) => Math.max(most, length), least) + 1;
  const line = (name: string, cells: readonly string[]): string =>
    left(name, width) + cells.map((cell) => ` ${left(cell, CELL_WIDTH)}`).join('');
  const heading = line(NAME_HEADING, HEADINGS);
  const rule = '-'.repeat(heading.length);
  out.line(`\n${'='.repeat(heading.length)}\n${title}:\n${heading}\n${rule}`);
  for (const [index, topic] of topics.entries()) out.line(line(names[index], cellTexts(topic, elapsed)));
  out.line(`\n${rule}`);
}

function pathOf({ name, parent }: Topic): string {
  return parent?.parent ? `${pathOf(parent)} > ${name}` : name;
}

function rowOf(topic: Topic, elapsed: number): Cell[] {
  const { name, depth, count, total, least, greatest, burst } = topic;
  const measured = topic.measures && count > 0 ? [total / count, least, greatest] : [undefined, undefined, undefined];
  const bursts = burst.most > 0 ? [burst.most / BURST_WINDOW_MS, burst.start / 1000] : [undefined, undefined];
  const rate = elapsed === 0 ? undefined : count / elapsed;
  return [pathOf(topic), depth, name, count, ...measured, rate, depth === 0 ? 100 : share(topic), ...bursts];
}

/** `plant` makes the topics that are always listed, asks for its fields and returns the counter. */
export function topicTree(name: string, title: string, plant: (root: Topic, host: Host) => Counter): Statistic {
  return {
    name: `${name},tree`,
    start(host, filter) {
      const clock: Clock = { now: 0 };
      const root = new Topic(title, clock);
      root.keepsOrder = true;
      const count = plant(root, host);
      const topics = (): Topic[] => depthFirst(root.children(), (topic) => topic.children());
      let start = -1;
      let elapsed = 0;
      return {
        filter,
        packet(p) {
          clock.now = milliseconds(sinceStart(p));
          if (!count(p)) return;
          if (start < 0) start = clock.now;
          elapsed = clock.now - start;
        },
        print: (out) => printTopics(out, title, topics(), elapsed),
        table: () => ({ columns: COLUMNS, rows: mapped(topics(), (topic) => rowOf(topic, elapsed)) }),
      };
    },
  };
}

/** A counter that hands each of a packet's messages to `count`. */
export function countEach<T>(messages: () => readonly T[], count: (message: T, p: Packet) => void): Counter {
  return (p) => {
    const list = messages();
    for (const message of list) count(message, p);
    return list.length > 0;
  };
}
