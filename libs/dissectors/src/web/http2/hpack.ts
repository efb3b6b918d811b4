/** Header compression, RFC 7541. */
import { type Flow, MALFORMED, portable, type Reader } from '@dorsal/epan';
import { decodeHuffman } from './huffman.ts';

/** A name and a value, a character for each byte. */
export type Pair = readonly [name: string, value: string];

/** A header, or a change of the table's size, and where it stands in its fragment. */
export interface Instruction {
  readonly start: number;
  readonly length: number;
  /** Absent in a change of size. */
  readonly header?: Pair;
  readonly representation: string;
  /** The index, 0 for a new name; or the size. */
  readonly number: number;
}

const DEFAULT_SIZE = 4096;
const LARGEST_SIZE = 1 << 20;
const ENTRY_OVERHEAD = 32;
const HUFFMAN = 0x80;
const UNKNOWN: Pair = ['<unknown>', ''];

const STATIC_TABLE: readonly Pair[] = `:authority :method=GET :method=POST :path=/ :path=/index.html :scheme=http
  :scheme=https :status=200 :status=204 :status=206 :status=304 :status=400 :status=404 :status=500 accept-charset
  accept-encoding=gzip,_deflate accept-language accept-ranges accept access-control-allow-origin age allow authorization
  cache-control content-disposition content-encoding content-language content-length content-location content-range
  content-type cookie date etag expect expires from host if-match if-modified-since if-none-match if-range
  if-unmodified-since last-modified link location max-forwards proxy-authenticate proxy-authorization range referer
  refresh retry-after server set-cookie strict-transport-security transfer-encoding user-agent vary via www-authenticate`
  .split(/\s+/)
  .map((entry) => entry.split('='))
  .map(([name, value = '']) => [name, value.replace('_', ' ')]);

export const STATIC_NAMES: ReadonlySet<string> = new Set(STATIC_TABLE.map(([name]) => name));

/** The first byte of an instruction says what it is by its highest bit that is set; the rest starts a number. */
const INDEXED = { bit: 0x80, title: 'Indexed Header Field' };
const INDEXING = { bit: 0x40, title: 'Literal Header Field with Incremental Indexing' };
const RESIZE = { bit: 0x20, title: 'Maximum Header Table Size Change' };
const NEVER_INDEXED = { bit: 0x10, title: 'Literal Header Field never Indexed' };
const NOT_INDEXED = { bit: 0x10, title: 'Literal Header Field without Indexing' };
const KINDS = [INDEXED, INDEXING, RESIZE, NEVER_INDEXED];

/** Undefined if the bytes end first. */
function takeInteger(r: Reader, mask: number): number | undefined {
  if (r.available === 0) return undefined;
  let value = r.u8() & mask;
  for (let scale = 1, more = value === mask; more; scale *= 128) {
    if (r.available === 0) return undefined;
    const byte = r.u8();
    value += (byte & 0x7f) * scale;
    more = byte >= 0x80;
    if (!(value < 2 ** 32)) throw MALFORMED;
  }
  return value;
}

function takeString(r: Reader): string | undefined {
  const isHuffman = r.available > 0 && (r.u8At() & HUFFMAN) !== 0;
  const length = takeInteger(r, HUFFMAN - 1);
  if (length === undefined || length > r.available) return undefined;
  return isHuffman ? decodeHuffman(r.bytes(length)) : r.text(length, 'latin1');
}

const sizeOf = ([name, value]: Pair): number => name.length + value.length + ENTRY_OVERHEAD;

/** Decodes the headers that one side sends. An entry from before the capture began is `<unknown>`. */
export class HeaderDecoder {
  /** The newest last. */
  private readonly table: Pair[] = [];
  private size = 0;
  private capacity = DEFAULT_SIZE;
  private readonly flow: Flow;

  constructor(flow: Flow) {
    this.flow = flow;
  }

  /** Decodes the whole instructions of a fragment, and leaves `r` at the unfinished one, if any. */
  decode(r: Reader): Instruction[] {
    const instructions: Instruction[] = [];
    while (r.available > 0) {
      const start = r.pos;
      const instruction = this.take(r);
      if (!instruction) {
        r.seek(start);
        break;
      }
      instructions.push(instruction);
    }
    return instructions;
  }

  private take(r: Reader): Instruction | undefined {
    const start = r.pos;
    const first = r.u8At();
    const kind = KINDS.find(({ bit }) => first & bit) ?? NOT_INDEXED;
    const number = takeInteger(r, kind.bit - 1);
    if (number === undefined) return undefined;
    if (kind === RESIZE) this.resize(number);
    if (kind === RESIZE || kind === INDEXED) {
      const header = kind === INDEXED ? this.entry(number) : undefined;
      return { start, length: r.pos - start, header, representation: kind.title, number };
    }
    const name = number === 0 ? takeString(r) : this.entry(number)[0];
    const value = name === undefined ? undefined : takeString(r);
    if (name === undefined || value === undefined) return undefined;
    if (kind === INDEXING) this.insert([name, value]);
    const representation = `${kind.title} - ${number === 0 ? 'New' : 'Indexed'} Name`;
    return { start, length: r.pos - start, header: [name, value], representation, number };
  }

  private entry(index: number): Pair {
    return (
      (index <= STATIC_TABLE.length ? STATIC_TABLE[index - 1] : this.table.at(STATIC_TABLE.length - index)) ?? UNKNOWN
    );
  }

  private insert(header: Pair): void {
    this.table.push(header);
    this.grow(sizeOf(header));
    this.resize(this.capacity);
  }

  private resize(capacity: number): void {
    this.capacity = Math.min(capacity, LARGEST_SIZE);
    while (this.size > this.capacity) this.grow(-sizeOf(this.table.shift() ?? UNKNOWN));
  }

  private grow(bytes: number): void {
    this.size += bytes;
    this.flow.charge(bytes);
  }
}

portable('http2', { HeaderDecoder });
