/** The `NAME,tree` statistics: nested counters, each with its rate, its share and its greatest burst. */

import { type Packet, printable } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import type { Cell, Host, Statistic } from '../statistic.ts';
import { BURST_WINDOW_MS } from './burst.ts';
import { mapped } from './collections.ts';
import { fixed, left, milliseconds, sinceStart } from './text.ts';
import type { Topic } from './topic.ts';
import { type Listed, Outline, type Result } from './topic-outline.ts';
import { TopicStore } from './topic-store.ts';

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

function share({ result, parent }: Listed): number | undefined {
  return parent?.result.count ? (result.count * 100) / parent.result.count : undefined;
}

function measureTexts({ measures, count, total, least, greatest }: Result): string[] {
  if (!measures) return ['', '', ''];
  if (count === 0) return ['-', '-', '-'];
  const digits = measures === 'fractions' ? 6 : 0;
  return [fixed(Math.fround(Math.fround(total) / count), 2), fixed(least, digits), fixed(greatest, digits)];
}

function cellTexts(topic: Listed, elapsed: number): string[] {
  const { result, depth } = topic;
  const { count, burstCount, burstStart } = result;
  const percent = share(topic);
  return [
    `${count}`,
    ...measureTexts(result),
    elapsed === 0 ? '' : fixed(count / elapsed, 4),
    depth === 0 ? '100%' : percent === undefined ? '' : `${fixed(percent, 2)}%`,
    burstCount === 0 ? '-' : fixed(burstCount / BURST_WINDOW_MS, 4),
    burstCount === 0 ? '-' : fixed(burstStart / 1000, 3),
  ];
}

function indentedName({ result, depth }: Listed): string {
  return ' '.repeat(Math.min(depth, MOST_INDENT)) + printable(result.name);
}

function printTopics(out: Output, title: string, topics: Outline, elapsed: number): void {
  let widest = Math.max(NAME_HEADING.length, title.replace(/.*\//, '').length - 1);
  for (const topic of topics) widest = Math.max(widest, indentedName(topic).length);
  const line = (name: string, cells: readonly string[]): string =>
    left(name, widest + 1) + cells.map((cell) => ` ${left(cell, CELL_WIDTH)}`).join('');
  const heading = line(NAME_HEADING, HEADINGS);
  const rule = '-'.repeat(heading.length);
  out.line(`\n${'='.repeat(heading.length)}\n${title}:\n${heading}\n${rule}`);
  for (const topic of topics) out.line(line(indentedName(topic), cellTexts(topic, elapsed)));
  out.line(`\n${rule}`);
}

function pathOf({ result: { name }, parent }: Listed): string {
  return parent ? `${pathOf(parent)} > ${name}` : name;
}

function rowOf(topic: Listed, elapsed: number): Cell[] {
  const { result, depth } = topic;
  const { name, count, measures, total, least, greatest, burstCount, burstStart } = result;
  const measured = measures && count > 0 ? [total / count, least, greatest] : [undefined, undefined, undefined];
  const bursts = burstCount > 0 ? [burstCount / BURST_WINDOW_MS, burstStart / 1000] : [undefined, undefined];
  const rate = elapsed === 0 ? undefined : count / elapsed;
  return [pathOf(topic), depth, name, count, ...measured, rate, depth === 0 ? 100 : share(topic), ...bursts];
}

/** `plant` makes the topics that are always listed, asks for its fields and returns the counter. */
export function topicTree(name: string, title: string, plant: (root: Topic, host: Host) => Counter): Statistic {
  return {
    name: `${name},tree`,
    start(host, filter) {
      const store = host.room.keep(new TopicStore(host.room.spill));
      const count = plant(store.root, host);
      const topics = (): Outline => new Outline(host.room, store.tallies());
      let start = -1;
      let elapsed = 0;
      return {
        filter,
        packet(p) {
          store.packets++;
          store.now = milliseconds(sinceStart(p));
          if (!count(p)) return;
          if (start < 0) start = store.now;
          elapsed = store.now - start;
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
