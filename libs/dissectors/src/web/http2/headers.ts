/** Decompresses and shows a fragment of a header block. */
import { type Field, interest, MALFORMED, type Packet, printable, type Reader } from '@dorsal/epan';
import { STATUS_NAMES } from '../http/status.ts';
import { percentDecoded } from '../percent.ts';
import type { Frame } from './connection.ts';
import { Flag, headerFields as f, f as frameFields, namedHeaderFields } from './fields.ts';
import { emitStreamData } from './follow.ts';
import type { Instruction, Pair } from './hpack.ts';

/** A byte of a fragment can stand for a whole table. */
const LONGEST_LIST = 1 << 20;
const LENGTH = 4;

const NAMED: ReadonlyMap<string, Field> = new Map(
  Object.values(namedHeaderFields).map((field) => [field.title, field]),
);
const anyHeaderField = interest(f, namedHeaderFields, frameFields.stream_data);

function decode(fragment: Reader, { p, connection, flags }: Frame): Instruction[] {
  const { direction } = p;
  const earlier = connection.unfinished[direction];
  connection.unfinished[direction] = undefined;
  const r = earlier ? p.readerOf(Buffer.concat([earlier, fragment.bytesAt(0, fragment.captured)])) : fragment;
  const instructions = connection.decoders[direction].decode(r);
  if (r.available > LONGEST_LIST) throw MALFORMED;
  if (r.available > 0 && !(flags & Flag.endHeaders)) connection.unfinished[direction] = Buffer.from(r.bytes());
  const shift = earlier?.length ?? 0;
  return shift === 0 ? instructions : instructions.map((each) => shifted(each, shift));
}

function shifted(instruction: Instruction, by: number): Instruction {
  const start = Math.max(0, instruction.start - by);
  return { ...instruction, start, length: instruction.start + instruction.length - by - start };
}

const listLength = (headers: readonly Pair[]): number =>
  headers.reduce((sum, [name, value]) => sum + 2 * LENGTH + name.length + value.length, 0);

/** The headers as `-x` and `follow` show them: each name and value after its length. */
function serialize(headers: readonly Pair[]): Buffer {
  const list = Buffer.allocUnsafe(listLength(headers));
  let at = 0;
  for (const text of headers.flat()) {
    at = list.writeUInt32BE(text.length, at);
    at += list.write(text, at, 'latin1');
  }
  return list;
}

function statusText(status: string): string {
  return `${status} ${STATUS_NAMES[Number.parseInt(status, 10)] ?? 'Unknown'}`;
}

function showNamed(list: Reader, [name, value]: Pair): void {
  const field = NAMED.get(name);
  if (field?.type === 'string') list.showAt(field, list.pos, value.length);
  else if (field && /^\d{1,15}$/.test(value))
    list.add(field, field.size > 4 ? BigInt(value) : Number(value) & 0xffff, list.pos, value.length);
}

function showHeader(
  r: Reader,
  list: Reader,
  p: Packet,
  header: Pair,
  { start, length, representation, number }: Instruction,
): void {
  const [name, value] = header;
  r.enter(r.add(f.header, undefined, start, length));
  r.parent?.append(printable(`: ${name}: ${name === ':status' ? statusText(value) : value}`));
  list.show(f['header.name'], list.read(f['header.name.length']));
  list.showAt(f['header.value'], list.pos + LENGTH, list.read(f['header.value.length']));
  showNamed(list, header);
  const unescaped = p.wants(f['header.unescaped']) ? percentDecoded(value) : undefined;
  if (unescaped !== undefined) list.add(f['header.unescaped'], unescaped, list.pos, value.length);
  list.skip(value.length);
  r.add(f['header.repr'], representation, start, 1);
  if (number !== 0) r.add(f['header.index'], number, start, 1);
  r.close();
}

function showResize(r: Reader, { start, length, number }: Instruction): void {
  r.enter(r.add(f.header_table_size_update, undefined, start, length));
  r.add(f['header_table_size_update.header_table_size'], number, start, length);
  r.close();
}

function showList(r: Reader, frame: Frame, instructions: readonly Instruction[], headers: readonly Pair[]): void {
  const { p } = frame;
  if (listLength(headers) > LONGEST_LIST) {
    r.expert(f.header_size_exceeded);
    return;
  }
  const list = p.addSource('Decompressed Header', serialize(headers));
  emitStreamData(list, frame);
  r.add(f['header.length'], list.length);
  r.add(f['header.count'], instructions.length);
  for (const instruction of instructions) {
    if (instruction.header) showHeader(r, list, p, instruction.header, instruction);
    else showResize(r, instruction);
  }
}

function summarize(r: Reader, p: Packet, headers: ReadonlyMap<string, string>): void {
  const [method, path, status] = [':method', ':path', ':status'].map((name) => headers.get(name));
  const isRequest = method !== undefined && path !== undefined;
  const summary = isRequest ? `${method} ${path}` : status && statusText(status);
  if (!summary) return;
  p.info?.append(`: ${printable(summary)}`);
  r.parent?.append(`, ${printable(summary)}`);
  const [scheme, authority] = [headers.get(':scheme'), headers.get(':authority')];
  if (isRequest && scheme && authority) r.add(f['request.full_uri'], `${scheme}://${authority}${path}`);
}

/** `r` is a window on the fragment. */
export function showHeaderBlock(r: Reader, frame: Frame): void {
  const { p, connection } = frame;
  const instructions = decode(r, frame);
  const headers = instructions.flatMap(({ header }) => (header ? [header] : []));
  if (instructions.length > 0 && p.wantsAny(anyHeaderField)) showList(r, frame, instructions, headers);
  summarize(r, p, new Map(headers));
  const id = connection.described[p.direction];
  // A promise holds the request, though it comes from the server.
  const message = connection.stream(id)[id === frame.id ? p.direction : 1 - p.direction];
  for (const [name, value] of headers) message.noteHeader(connection.flow, name, value);
}
