import {
  bytes,
  expert,
  type Field,
  fields,
  type Item,
  i32,
  i64,
  type Line,
  lineAt,
  none,
  type Packet,
  pref,
  preferences,
  printable,
  protocol,
  type Reader,
  string,
} from '@dorsal/epan';
import { isToServer } from '../shared/text-protocol.ts';

const f = fields('resp', {
  string: string('String'),
  error: string('Error'),
  integer: i64('Integer'),
  bulk_string: none('Bulk String'),
  'bulk_string.length': i32('Length'),
  'bulk_string.value': bytes('Value'),
  array: none('Array'),
  'array.length': i64('Length'),
  fragment: none('Fragment'),
  partial: expert('note', 'undecoded', 'Field is only partially decoded'),
  malformed_length: expert('error', 'undecoded', 'Malformed length specified'),
  reassembled_in_next_frame: expert(
    'note',
    'undecoded',
    'Array is partially decoded. Re-assembled array is in the next frame',
  ),
  array_recursion_too_deep: expert('note', 'undecoded', 'Array is too deep to recurse any further'),
});

const prefs = preferences('resp', { desegment_data: pref.toggle('Reassemble values that span segments', true) });

const NULL_LENGTH = -1;
const LINE_END = 2;
const DEEPEST = 30;
/** Longer strings are named by their length in the Info column. */
const LONGEST_SHOWN = 100;

/** Reads one value, whose first line is given. Returns false if the rest of it is awaited. */
type ValueReader = (r: Reader, p: Packet, line: Line, depth: number) => boolean;

const argument = (r: Reader, { start, length }: Line): string => r.textAt(start + 1, length - 1);
const lengthIn = (r: Reader, line: Line): number => Number.parseInt(argument(r, line), 10) | 0;

function waitFrom(r: Reader, p: Packet, start: number, needed?: number): boolean {
  const { pos } = r;
  const waits = p.preference(prefs.desegment_data) && r.seek(start).waitFor(needed);
  r.seek(pos);
  return waits;
}

/** A command is an array, so its words are named in the Info column too. */
function isNamed(p: Packet, depth: number): boolean {
  return depth === 0 || (depth === 1 && isToServer(p));
}

function simple(field: Field<string>, caption: string = ''): ValueReader {
  return (r, p, line, depth) => {
    r.add(field, argument(r, line), line.start, line.next - line.start);
    if (isNamed(p, depth)) p.info?.append(` ${caption}${printable(argument(r, line))}`);
    return true;
  };
}

const readInteger: ValueReader = (r, p, line, depth) => {
  const value = BigInt.asIntN(64, BigInt(/^-?\d{1,20}/.exec(argument(r, line))?.[0] ?? 0));
  r.add(f.integer, value, line.start, line.next - line.start);
  if (isNamed(p, depth)) p.info?.append(` ${value}`);
  return true;
};

function showNull(r: Reader, item: Item | undefined, length: number): void {
  if (length === NULL_LENGTH) item?.append(item.field === f.array ? ': NULL' : ': [NULL]');
  else r.expert(f.malformed_length, item);
}

const readBulkString: ValueReader = (r, p, line, depth) => {
  const length = lengthIn(r, line);
  const missing = length < 0 ? 0 : length + LINE_END - r.available;
  if (missing > 0 && waitFrom(r, p, line.start, missing)) return false;
  const shown = Math.min(Math.max(length, 0), r.available);
  const item = r.add(
    f.bulk_string,
    undefined,
    line.start,
    line.next - line.start + (length < 0 ? 0 : shown + LINE_END),
  );
  r.enter(item);
  if (missing > 0) r.expert(f.partial);
  r.add(f['bulk_string.length'], length, line.start, line.next - line.start);
  if (length < 0) showNull(r, item, length);
  else {
    if (item || p.info) {
      const text = r.textAt(r.pos, shown);
      const isPlain = /^[ -~]*$/.test(text);
      if (isPlain) item?.append(`: ${text}`);
      if (isNamed(p, depth) && (isPlain || depth === 0 || length > LONGEST_SHOWN))
        p.info?.append(isPlain && length <= LONGEST_SHOWN ? ` ${text}` : ` BulkString(${length})`);
    }
    if (shown > 0) r.show(f['bulk_string.value'], shown);
    r.skip(LINE_END);
  }
  r.close();
  return true;
};

const readArray: ValueReader = (r, p, line, depth) => {
  const length = lengthIn(r, line);
  const item = r.seek(line.start).open(f.array);
  r.add(f['array.length'], BigInt(length), line.start, line.next - line.start);
  r.seek(line.next);
  if (length < 0) showNull(r, item, length);
  else item?.append(length === 0 ? ': Empty' : `: Length ${length}`);
  if (depth === 0 && length > 0 && !isToServer(p)) p.info?.append(` Array(${length})`);
  if (depth > DEEPEST) r.expert(f.array_recursion_too_deep);
  let isWhole = length <= 0 || r.available > 0 || !r.stream;
  for (let index = 0; index < length && depth <= DEEPEST && isWhole && r.available > 0; index++) {
    isWhole = readValue(r, p, depth + 1);
  }
  if (!isWhole && waitFrom(r, p, line.start)) r.expert(f.reassembled_in_next_frame);
  r.close();
  return isWhole;
};

const READERS: Readonly<Record<string, ValueReader>> = {
  '+': simple(f.string),
  '-': simple(f.error, 'Error: '),
  ':': readInteger,
  $: readBulkString,
  '*': readArray,
};

function readValue(r: Reader, p: Packet, depth: number): boolean {
  const line = lineAt(r);
  const isCut = !line.ended || (line.next === r.captured && r.startsWith('\r', line.next - 1));
  if (isCut && waitFrom(r, p, line.start)) return false;
  r.seek(line.next);
  if (line.length === 0) return true;
  const read = READERS[r.textAt(line.start, 1)];
  if (read) return read(r, p, line, depth);
  r.add(f.fragment, undefined, line.start, line.next - line.start);
  p.info?.append(' [fragment]');
  return true;
}

/** The Redis serialization protocol, version 2. */
export const resp = protocol({
  name: 'resp',
  title: 'REdis Serialization Protocol',
  column: 'RESP',
  fields: f,
  preferences: prefs,
  joins: { 'tcp.port': [6379] },
  dissect(r, p) {
    p.info?.set(isToServer(p) ? 'Request:' : 'Response:');
    while (r.available > 0) if (!readValue(r, p, 0)) return void p.info?.append(' [continuation]');
  },
});
