/** Data records, read by their template. */
import { bytes, Field, fields, hexBytes, type Reader, type Time, u8, u16 } from '@dorsal/epan';
import type { Edge } from './elements.ts';
import { f as common } from './fields.ts';
import { type Entry, enterpriseName, REVERSE, type Template, VARIABLE_LENGTH } from './templates.ts';

const LONG_FORM = 0xff;

const f = fields('cflow', {
  string_len_short: u8('String_len_short'),
  string_len_long: u16('String_len_long'),
  unknown_field_type: bytes('Unknown Field Type'),
  enterprise_private_entry: bytes('Enterprise Private entry'),
});

export { f as recordFields };

interface Moment {
  readonly edge: Edge;
  readonly time: Time;
  readonly r: Reader;
}

const showMoment = ({ edge, time, r }: Moment): unknown => r.add(edge.field, time, 0, r.length);

/** Holds a moment back until the other of its pair comes. */
function pair(waiting: Map<string, Moment>, moment: Moment): void {
  const { edge, r } = moment;
  const other = waiting.get(edge.unit);
  if (!other || other.edge.isEnd === edge.isEnd) return void waiting.set(edge.unit, moment);
  waiting.delete(edge.unit);
  const [start, end] = edge.isEnd ? [other, moment] : [moment, other];
  r.enter(r.add(common.timedelta, end.time.minus(start.time))?.generated().append(` (${edge.unit})`));
  showMoment(start);
  showMoment(end);
  r.close();
}

function showUnknown(r: Reader, { type, enterprise }: Entry): void {
  const item = r.show(enterprise === 0 ? f.unknown_field_type : f.enterprise_private_entry, r.length);
  item?.setValueLabel(
    `${enterprise === 0 ? '' : `(${enterpriseName(enterprise)}) `}Type ${type}: Value (hex bytes): ${hexBytes(item.bytes(), ' ')}`,
  );
}

/** Integers may be sent shorter or longer than their type; addresses may not. */
function fits({ size, type }: Field, length: number): boolean {
  return size < 0 || size === length || (type === 'uint' && length > 0 && length <= Math.max(size, 4));
}

function readValue(r: Reader, entry: Entry, waiting: Map<string, Moment>): void {
  const value = entry.element?.[1];
  const before = r.last;
  if (value instanceof Field && fits(value, r.length)) r.show(value, r.length);
  else if (value === undefined || value instanceof Field) showUnknown(r, entry);
  else if (typeof value === 'function') value(r);
  else pair(waiting, { edge: value, time: value.read(r), r });
  if (entry.enterprise === REVERSE && r.last !== before)
    r.last?.append(` (Reverse Type ${entry.type} ${entry.element?.[0] ?? 'Unknown'})`);
}

function readVariable(r: Reader, entry: Entry, waiting: Map<string, Moment>): void {
  const start = r.pos;
  const short = r.u8();
  readValue(r.take(short === LONG_FORM ? r.u16() : short), entry, waiting);
  r.enter(r.last);
  r.showAt(f.string_len_short, start);
  if (short === LONG_FORM) r.showAt(f.string_len_long, start + 1);
  r.close();
}

export function readRecord(r: Reader, { entries }: Template): void {
  const waiting = new Map<string, Moment>();
  for (const entry of entries) {
    if (entry.length === VARIABLE_LENGTH) readVariable(r, entry, waiting);
    else if (entry.length > 0) readValue(r.take(entry.length), entry, waiting);
  }
  for (const moment of waiting.values()) showMoment(moment);
}
