import type { Address } from '../address.ts';
import { decodeBytes, type Encoding } from '../format/text.ts';
import { Limit } from '../limits.ts';
import { MALFORMED, TRUNCATED, UNREASSEMBLED } from './faults.ts';
import type { Source } from './source.ts';
import type { Tree } from './tree.ts';

/**
 * The checked reads of a reader, which add nothing to the tree. Offsets count from the start of the window.
 * `u16()` reads at `pos` and moves on; `u16At(offset)` stays put, and looks at `pos` if given no offset.
 */
export class Cursor {
  readonly tree: Tree;
  source: Source;
  /** The window is `buffer[base, base + captured)`; a scan that minds those bounds may index it directly. */
  buffer: Buffer;
  base: number;
  pos: number;
  /** The length that the window claims to have. */
  length: number;
  /** How much of that was on the wire. */
  onWire: number;
  /** How much of that was captured. */
  captured: number;
  /** The byte order of integers. Inner windows inherit it; the next protocol starts big-endian. */
  little: boolean;
  /** The window is the first part of something that was not reassembled. */
  isFragment: boolean;

  constructor(tree: Tree, source: Source, base: number, length: number, onWire: number, captured: number) {
    this.tree = tree;
    this.source = source;
    this.buffer = source.buffer;
    this.base = base;
    this.pos = 0;
    this.length = length;
    this.onWire = onWire;
    this.captured = captured;
    this.little = false;
    this.isFragment = false;
  }

  /** Bytes that the window claims after `pos`. */
  get remaining(): number {
    return this.length > this.pos ? this.length - this.pos : 0;
  }

  /** Bytes that can be read after `pos`. */
  get available(): number {
    return this.captured > this.pos ? this.captured - this.pos : 0;
  }

  /** Moves on without a check, as over padding; the next read makes it. */
  skip(length: number): this {
    if (length < 0) throw MALFORMED;
    this.pos += length;
    return this;
  }

  seek(offset: number): this {
    this.pos = offset;
    return this;
  }

  /** Moves on to the next multiple of `unit`, counted from `origin`. */
  align(unit: number, origin: number = 0): this {
    return this.skip((unit - ((this.pos - origin) % unit)) % unit);
  }

  /** Shortens the window, as when a header gives the length of its packet. */
  limit(length: number): this {
    if (length < 0) throw MALFORMED;
    if (length < this.length) this.length = length;
    if (length < this.onWire) this.onWire = length;
    if (length < this.captured) this.captured = length;
    return this;
  }

  /** Ends the layer unless these bytes can be read. Returns their index in `buffer`. */
  check(offset: number, length: number): number {
    if (!(offset >= 0 && length >= 0 && offset + length <= this.captured) || ++this.tree.steps > Limit.steps) {
      this.fail(offset, length);
    }
    return this.base + offset;
  }

  private fail(offset: number, length: number): never {
    if (!(offset >= 0 && length >= 0) || offset + length <= this.captured) throw MALFORMED;
    if (offset + length <= this.onWire) throw TRUNCATED;
    throw this.isFragment ? UNREASSEMBLED : MALFORMED;
  }

  /** Moves past bytes that were just read, and returns where they began. */
  private step(length: number): number {
    const { pos } = this;
    this.check(pos, length);
    this.pos = pos + length;
    return pos;
  }

  u8At(offset: number = this.pos): number {
    return this.buffer[this.check(offset, 1)];
  }

  u16At(offset: number = this.pos, little: boolean = this.little): number {
    return this.source.view.getUint16(this.check(offset, 2), little);
  }

  u24At(offset: number = this.pos, little: boolean = this.little): number {
    return this.uintAt(offset, 3, little);
  }

  i32At(offset: number = this.pos, little: boolean = this.little): number {
    return this.source.view.getInt32(this.check(offset, 4), little);
  }

  u32At(offset: number = this.pos, little: boolean = this.little): number {
    return this.i32At(offset, little) >>> 0;
  }

  /** An unsigned integer of any size, exact up to 2^53. */
  uintAt(offset: number, size: number, little: boolean = this.little): number {
    const { buffer } = this;
    const at = this.check(offset, size);
    let value = 0;
    if (little) for (let i = size - 1; i >= 0; i--) value = value * 256 + buffer[at + i];
    else for (let i = 0; i < size; i++) value = value * 256 + buffer[at + i];
    return value;
  }

  /** An unsigned integer of up to eight bytes. */
  bigAt(offset: number = this.pos, size: number = 8, little: boolean = this.little): bigint {
    if (size <= 6) return BigInt(this.uintAt(offset, size, little));
    if (size > 8) throw MALFORMED;
    const low = this.u32At(little ? offset : offset + size - 4, little);
    return (BigInt(this.uintAt(little ? offset + 4 : offset, size - 4, little)) << 32n) | BigInt(low);
  }

  /** A view, valid until the next packet: copy what must last. */
  bytesAt(offset: number, length: number): Buffer {
    const at = this.check(offset, length);
    return this.buffer.subarray(at, at + length);
  }

  textAt(offset: number, length: number, encoding: Encoding = 'ascii'): string {
    const at = this.check(offset, length);
    return decodeBytes(this.buffer, at, at + length, encoding);
  }

  etherAt(offset: number = this.pos): Address {
    return this.tree.addresses.ether(this.source.view, this.check(offset, 6));
  }

  ipv4At(offset: number = this.pos): Address {
    return this.tree.addresses.ipv4(this.source.view, this.check(offset, 4));
  }

  ipv6At(offset: number = this.pos): Address {
    return this.tree.addresses.ipv6(this.source.view, this.check(offset, 16));
  }

  u8(): number {
    return this.buffer[this.base + this.step(1)];
  }

  u16(): number {
    return this.source.view.getUint16(this.base + this.step(2), this.little);
  }

  u24(): number {
    return this.u24At(this.step(3));
  }

  u32(): number {
    return this.i32() >>> 0;
  }

  i32(): number {
    return this.source.view.getInt32(this.base + this.step(4), this.little);
  }

  u64(): bigint {
    return this.bigAt(this.step(8));
  }

  uint(size: number): number {
    return this.uintAt(this.step(size), size);
  }

  bytes(length: number = this.available): Buffer {
    return this.bytesAt(this.step(length), length);
  }

  text(length: number = this.available, encoding: Encoding = 'ascii'): string {
    return this.textAt(this.step(length), length, encoding);
  }

  /** The offset of the first such byte in the captured part of `[from, to)`, or -1. */
  indexOf(byte: number, from: number = this.pos, to: number = this.captured): number {
    const { buffer, base } = this;
    const end = base + Math.min(to, this.captured);
    for (let at = base + Math.max(from, 0); at < end; at++) if (buffer[at] === byte) return at - base;
    return -1;
  }

  /** Whether this ASCII text stands at `offset`. Never ends the layer. */
  startsWith(text: string, offset: number = this.pos): boolean {
    if (offset < 0 || offset + text.length > this.captured) return false;
    const at = this.base + offset;
    for (let i = 0; i < text.length; i++) if (this.buffer[at + i] !== text.charCodeAt(i)) return false;
    return true;
  }

  /** The length of the text at `offset` with its NUL, which is `unit` bytes wide. Ends the layer if it has none. */
  stringzLength(offset: number = this.pos, unit: number = 1): number {
    let end = offset;
    while (this.uintAt(end, unit) !== 0) end += unit;
    return end + unit - offset;
  }
}
