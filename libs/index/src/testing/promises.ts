/** What an index promises, as a check on any capture file. */
import type { Configuration } from '@dorsal/config';
import { compileFilter } from '@dorsal/dfilter';
import { type Item, itemValue, type Occurrences, type Packet, valueText } from '@dorsal/epan';
import { Driver, nameLearner, readTwice } from '@dorsal/run';
import { openCapture } from '@dorsal/wiretap';
import { firstDifference, linesOf } from '../../../dissectors/src/testing/state-promises.ts';
import type { OpenCapture } from '../open-capture.ts';

export const INDEXED_FIELDS = `frame.number frame.len frame.cap_len frame.time frame.time_epoch frame.time_relative
  ip.src ip.dst ip.addr ipv6.src ipv6.dst ipv6.addr tcp.srcport tcp.dstport tcp.port tcp.stream udp.srcport udp.dstport
  udp.port udp.stream _ws.expert.message _ws.expert.severity _ws.expert.group tcp.analysis.retransmission`.split(/\s+/);

const FILTERS = [
  'tcp.stream == 0 || udp.stream == 1',
  '!tcp && frame.len > 70',
  'ip.addr#2 ^^ tcp.port in {80, 443}',
  '_ws.expert.severity >= warning && !dns',
  'count(http.host) == 0 && not (tls or ipv6)',
  '_ws.expert || _ws.malformed',
  'frame.time_delta_displayed > 0.015',
];

export type Random = (below: number) => number;

function shuffled<T>(list: readonly T[], random: Random): T[] {
  const result: T[] = [];
  for (const [index, each] of list.entries()) {
    const place = random(index + 1);
    [result[index], result[place]] = [result[place], each];
  }
  return result;
}

function twice(path: string, configuration: Configuration, visit: (p: Packet) => void): void {
  const open = () => openCapture(path, { onName: nameLearner(configuration.names) });
  const pass = readTwice(new Driver(configuration.session), open(), open);
  for (let p = pass.next(); p; p = pass.next()) visit(p);
  pass.close();
}

function withTree<T extends { session: Configuration['session'] }>(holder: T): T {
  holder.session.demand.tree();
  holder.session.demand.columns();
  return holder;
}

const layered = (item: Item) => `${valueText(item.field, itemValue(item))}@${item.layer.short}${item.layer.number}`;
const timesOf = ({ record, session }: Packet) => `${record.precision} ${session.previousTime?.nanoseconds}\n`;
const valuesOf = (watched: Occurrences[]) =>
  watched.map((each) => `${each.name}=${each.all().map(layered)}`).join('\n');
const watch = ({ session }: Pick<Configuration, 'session'>) =>
  INDEXED_FIELDS.map((name) => session.demand.field(name)!);

export interface Thoroughness {
  /** How many frames are fetched alone, and how many of the capture's fields are tried as filters. */
  readonly frames: number;
  readonly fields: number;
  /** With false, only packets are compared. */
  readonly filters?: boolean;
}

/** Each way in which an open capture's packets, fields and selections differ from those of two passes. */
export function differences(
  capture: OpenCapture,
  configure: () => Configuration,
  random: Random,
  how: Thoroughness,
): string[] {
  const trees: string[] = [];
  const present = new Set<string>();
  const note = (parent: Item): void => {
    for (let item = parent.firstChild; item; item = item.next) note(present.add(item.field.name) && item);
  };
  twice(capture.path, withTree(configure()), (p) => {
    trees.push(linesOf(p));
    note(p.tree.root);
  });
  capture.readAll();
  if (capture.count !== trees.length) return [`${capture.count} frames, for ${trees.length}`];
  const frames = trees.map((_, index) => index + 1);
  const [alone, together] = [[...trees], [...trees]];
  const view = withTree(capture.newView());
  for (const frame of shuffled(frames, random).slice(0, how.frames)) alone[frame - 1] = linesOf(view.packet(frame));
  for (const p of view.packets(frames.filter(() => random(8) === 0))) together[p.number - 1] = linesOf(p);
  view.close();
  const ofPackets = [
    ...firstDifference('alone', alone, trees),
    ...firstDifference('among some others', together, trees),
  ];
  if (how.filters === false) return ofPackets;

  const names = [...present].filter((name) => name !== 'text');
  const protocols = names.filter((name) => !name.includes('.'));
  const others = shuffled(names, random).slice(0, how.fields);
  const texts = [...new Set([...FILTERS, ...protocols, ...others])];
  const plain = configure();
  const watched = watch(plain);
  const filters = texts.map((text) => compileFilter(text, plain.session));
  const values: string[] = [];
  const passing = texts.map((): number[] => []);
  twice(capture.path, plain, (p) => {
    values.push(timesOf(p) + valuesOf(watched));
    for (const [index, filter] of filters.entries()) if (filter.matches()) passing[index].push(p.number);
    if (passing[FILTERS.length - 1].at(-1) === p.number) plain.session.markDisplayed();
  });
  const recalling = capture.newView();
  const recalled = watch(recalling);
  return [
    ...ofPackets,
    ...firstDifference(
      'from the index',
      Array.from(recalling.packets(), (p) => timesOf(p) + valuesOf(recalled)),
      values,
    ),
    ...texts.flatMap((text, index) => {
      const found = [...capture.select(text)];
      const at = [...found, 0].findIndex((frame, place) => frame !== (passing[index][place] ?? 0));
      return at < 0 ? [] : `${text} gives frame ${found[at]} for ${passing[index][at]}`;
    }),
  ];
}
