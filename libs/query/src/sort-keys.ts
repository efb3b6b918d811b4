/** What a column is sorted by: its value, where its text would give another order. */
import { Address, type Item, itemValue, type Packet, parseIpAddress, type Session, Time } from '@dorsal/epan';
import { COLUMN_KINDS, extractedText, makeColumns } from '@dorsal/output';
import type { FrameList } from './frame-list.ts';

type Part = number | bigint | string;
/** Compared part by part. An empty column has none, and comes first. */
export type Key = readonly Part[];

const ADDRESS = /^[ru]?([hn]?[sd])$/;
const PORT = /^[ru]?([SD])$/;
const TEXTS = ['p', 'i'];

/** Numbers come before texts. */
function compareParts(one: Part, other: Part): number {
  const isText = typeof one === 'string';
  if (isText !== (typeof other === 'string')) return isText ? 1 : -1;
  return one < other ? -1 : one > other ? 1 : 0;
}

export function compareKeys(one: Key, other: Key): number {
  for (let i = 0; i < one.length && i < other.length; i++) {
    const order = compareParts(one[i], other[i]);
    if (order !== 0) return order;
  }
  return one.length - other.length;
}

const timeKey = ({ seconds, nanoseconds }: Time): Key => [seconds, nanoseconds];

/** IPv4, then IPv6, and then the others, whose text has the order of their bytes. */
function addressKey(text: string, address: Address | undefined = parseIpAddress(text)): Key {
  if (address?.kind === 'ipv4') return [4, address.a >>> 0];
  if (address?.kind === 'ipv6') return [6, ...[address.a, address.b, address.c, address.d].map((word) => word >>> 0)];
  return text === '' ? [] : [text];
}

function itemKey(item: Item, { names }: Packet): Key {
  const value = item.field.type === 'protocol' ? true : itemValue(item);
  if (value instanceof Time) return timeKey(value);
  if (value instanceof Address) return addressKey(`${value}`, value);
  if (typeof value === 'boolean') return [Number(value)];
  // NaN has no place among numbers.
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isNaN(value))) return [value];
  return [extractedText(item, names)];
}

function fieldKey({ demand }: Session, argument: string): (p: Packet) => Key {
  const [list, occurrence = '0'] = argument.split(':');
  const watched = list.split(/\|\||\bor\b/).flatMap((name) => demand.field(name.trim()) ?? []);
  const index = Number(occurrence);
  return (p) => {
    const items = watched.flatMap((each) => each.all());
    const chosen = index === 0 ? items : [items.at(index > 0 ? index - 1 : index) ?? []].flat();
    return chosen.flatMap((item) => itemKey(item, p));
  };
}

/** By a frame's place in its list; undefined if the column needs the packet. */
export function indexedKey(format: string, list: FrameList): ((place: number) => Key) | undefined {
  const { capture } = list;
  const code = format.slice(1);
  const since = (frame: number, earlier: number): Key =>
    timeKey(capture.timeOf(frame).minus(capture.timeOf(earlier || frame)));
  if (code === 'm' || code === 'B') return (place) => [place];
  if (code === 'L') return (place) => [capture.lengthOf(list.at(place))];
  if (code === 'Tt') return (place) => since(list.at(place), list.at(place) - 1);
  if (code === 'Gt') return (place) => since(list.at(place), list.at(place - 1));
  return COLUMN_KINDS.get(code)?.layout === 'time' ? (place) => timeKey(capture.timeOf(list.at(place))) : undefined;
}

/** Registers the column's demand. */
export function packetKey(format: string, session: Session): (p: Packet) => Key {
  const code = format.slice(1);
  if (code.startsWith('Cus:')) return fieldKey(session, code.slice('Cus:'.length));
  if (code === 'a') {
    const severities = fieldKey(session, '_ws.expert.severity');
    return (p) => [(severities(p) as number[]).reduce((most, each) => Math.max(most, each), 0)];
  }
  const end = (ADDRESS.exec(code) ?? PORT.exec(code))?.[1];
  const textOf = makeColumns([{ title: '', format: end ? `%u${end}` : format }], session, { format: 'r' })[0].use();
  if (ADDRESS.test(code)) return (p) => addressKey(textOf(p));
  return (p) => {
    const text = textOf(p);
    const number = TEXTS.includes(code) ? Number.NaN : Number.parseFloat(text);
    return text === '' ? [] : [Number.isNaN(number) ? text : number];
  };
}
