import { builtin } from '../fields/builtin.ts';
import type { Field, Value } from '../fields/field.ts';
import { Cursor } from './cursor.ts';
import { decodeAt, fromUnit, naturalLength, unitAt } from './decode.ts';
import { MALFORMED } from './faults.ts';
import type { Item } from './item.ts';
import type { Source } from './source.ts';
import { ONE_MORE_SEGMENT, type StreamRequest, type Terminator } from './stream-request.ts';
import type { Tree } from './tree.ts';

/**
 * A window on a packet that reads fields and records the wanted ones.
 *
 * Methods that return an item do so only when labels will be printed. So `r.show(f.x)?.append(`...`)` costs nothing
 * otherwise: `?.` skips the template too. For the same reason, nothing but labels may depend on an item.
 */
export class Reader extends Cursor {
  /** Set if the window ends where a stream's data ends for now, and its transport can wait for more. */
  stream: StreamRequest | undefined;

  constructor(tree: Tree, source: Source, base: number, length: number, onWire: number, captured: number) {
    super(tree, source, base, length, onWire, captured);
    this.stream = undefined;
  }

  /** The item added last. */
  get last(): Item | undefined {
    return this.tree.last;
  }

  /** The item that new ones go beneath. */
  get parent(): Item | undefined {
    return this.tree.full ? this.tree.parent : undefined;
  }

  /** A window on `length` bytes from `offset`, or on all the rest. It may claim more than there is. */
  windowAt(offset: number, length: number = Math.max(0, this.length - offset)): Reader {
    if (!(offset >= 0 && length >= 0)) throw MALFORMED;
    const onWire = Math.max(0, Math.min(length, this.onWire - offset));
    const captured = Math.max(0, Math.min(length, this.captured - offset));
    const inner = new Reader(this.tree, this.source, this.base + offset, length, onWire, captured);
    inner.little = this.little;
    inner.isFragment = this.isFragment;
    if (offset + length === this.length) inner.stream = this.stream;
    return inner;
  }

  /** Makes this a window on the rest of another reader, big-endian. */
  reuseFor(outer: Reader): this {
    const { pos, length } = outer;
    if (!(pos >= 0)) throw MALFORMED;
    const rest = Math.max(0, length - pos);
    this.reuseOn(outer.source, outer.base + pos, rest, Math.max(0, Math.min(rest, outer.captured - pos)));
    this.onWire = Math.max(0, Math.min(rest, outer.onWire - pos));
    this.isFragment = outer.isFragment;
    if (pos <= length) this.stream = outer.stream;
    return this;
  }

  reuseOn(source: Source, base: number, length: number, captured: number): this {
    // Storing an object costs more than comparing it, and these seldom change.
    if (this.source !== source) this.source = source;
    if (this.buffer !== source.buffer) this.buffer = source.buffer;
    this.base = base;
    this.pos = 0;
    this.length = this.onWire = length;
    this.captured = captured;
    this.little = this.isFragment = false;
    this.stream = undefined;
    return this;
  }

  /** A window on the next `length` bytes, which this reader moves past. */
  take(length: number = this.remaining): Reader {
    const inner = this.windowAt(this.pos, length);
    this.pos += length;
    return inner;
  }

  /**
   * Asks the transport to hold the bytes from `pos` on, and to call again with `needed` more. Returns false if it
   * cannot; then dissect what there is.
   */
  waitFor(needed: number = ONE_MORE_SEGMENT): boolean {
    if (!this.stream) return false;
    this.stream.start = this.base + this.pos;
    this.stream.needed = needed;
    this.stream.terminator = undefined;
    return true;
  }

  /**
   * `waitFor`, for a message whose end a terminator finds, which has had the bytes so far. Until then the message is
   * not put together, and each segment brings only its first `headLength` bytes again.
   */
  waitUntil(terminator: Terminator, headLength: number): boolean {
    if (!this.stream || !this.waitFor(ONE_MORE_SEGMENT)) return false;
    this.stream.terminator = terminator;
    this.stream.headLength = headLength;
    return true;
  }

  /** Reads a field, moves past it and returns its value. */
  read<T>(field: Field<T>, length: number = naturalLength(this, field, this.pos)): T {
    const value = this.readAt(field, this.pos, length);
    this.pos += length;
    return value;
  }

  /** Reads a field without moving, as when several share the same bytes. */
  peek<T>(field: Field<T>, length?: number): T {
    return this.readAt(field, this.pos, length);
  }

  readAt<T>(field: Field<T>, offset: number, length: number = naturalLength(this, field, offset)): T {
    if (!field.simple || length > 4) return this.readOther(field, offset, length) as T;
    const little = field.little || this.little;
    let raw: number;
    if (length === 1) raw = this.u8At(offset);
    else if (length === 2) raw = this.u16At(offset, little);
    else raw = length === 4 ? this.u32At(offset, little) : this.uintAt(offset, length, little);
    if (this.tree.wanted[field.id] !== 0) this.recordUnit(field, raw, offset, length);
    if (field.isBare) return raw as T;
    const value = field.mask === 0 ? raw : (raw & field.mask) >>> field.shift;
    return (field.type === 'boolean' ? value !== 0 : value) as T;
  }

  private readOther(field: Field, offset: number, length: number): Value {
    if (field.isInteger) {
      const raw = unitAt(this, field, offset, length);
      this.addUnit(field, raw, offset, length);
      return fromUnit(field, raw, length);
    }
    const start = this.check(offset, length);
    const value = decodeAt(this, field, offset, length);
    this.checkString(field, this.tree.add(field, value, this.source, start, length), start, length);
    return value;
  }

  /** Like `read`, for a value that the dissector does not need: it is decoded only if someone else does. */
  show(field: Field, length: number = naturalLength(this, field, this.pos)): Item | undefined {
    const item = this.showAt(field, this.pos, length);
    this.pos += length;
    return item;
  }

  showAt(field: Field, offset: number, length: number = naturalLength(this, field, offset)): Item | undefined {
    const start = this.check(offset, length);
    if (length > 8 && field.isInteger) throw MALFORMED;
    if (this.tree.wanted[field.id] === 0) return this.checkString(field, undefined, start, length);
    if (field.isInteger) return this.addUnit(field, unitAt(this, field, offset, length), offset, length);
    const value = field.type === 'bytes' ? undefined : decodeAt(this, field, offset, length);
    return this.checkString(field, this.tree.add(field, value, this.source, start, length), start, length);
  }

  /** Points out text after a NUL, which the value does not show. */
  private checkString(field: Field, item: Item | undefined, start: number, length: number): Item | undefined {
    if (
      field.type !== 'string' ||
      this.tree.wanted[builtin.expert.id] === 0 ||
      field.options.encoding?.startsWith('utf16')
    )
      return item;
    const { buffer } = this;
    let at = start;
    while (at < start + length && buffer[at] !== 0) at++;
    while (at < start + length && buffer[at] === 0) at++;
    if (at < start + length) this.expert(builtin['string.trailing_stray_characters'], item);
    return item;
  }

  /** Shows fields of fixed size, one after the other. */
  showAll(...fields: Field[]): void {
    for (const field of fields) this.show(field);
  }

  /** Shows masked fields that share the unit at `pos`, and moves past it. Returns the whole unit. */
  showBits(...fields: Field[]): number {
    const { size, little } = fields[0];
    for (const field of fields) this.showAt(field, this.pos, size);
    const unit = this.uintAt(this.pos, size, little || this.little);
    this.pos += size;
    return unit;
  }

  /** Adds a field whose value was worked out; it stands for `length` bytes at `offset`. */
  add<T>(field: Field<T>, value: NoInfer<T>, offset: number = 0, length: number = 0): Item | undefined {
    if (this.tree.wanted[field.id] === 0) return undefined;
    return this.tree.add(field, value as Value, this.source, this.base + offset, length);
  }

  /** Adds an integer field, and its bits, from a unit that has not been masked yet. */
  addUnit(field: Field, raw: number | bigint, offset: number = 0, length: number = 0): Item | undefined {
    return this.tree.wanted[field.id] === 0 ? undefined : this.recordUnit(field, raw, offset, length);
  }

  private recordUnit(field: Field, raw: number | bigint, offset: number, length: number): Item | undefined {
    const { tree } = this;
    const value = field.isBare && typeof raw === 'number' ? raw : fromUnit(field, raw, length || field.size);
    const item = tree.record(field, value, this.source, this.base + offset, length);
    item.raw = raw;
    if (field.bits.length === 0) return tree.full ? item : undefined;
    const { parent } = tree;
    tree.parent = item;
    for (let i = 0; i < field.bits.length; i++) this.addUnit(field.bits[i], raw, offset, length);
    tree.parent = parent;
    if (!tree.full) return undefined;
    tree.last = item;
    return item;
  }

  /** Adds a line of plain text about `length` bytes at `offset`. */
  note(label: string = '', offset: number = this.pos, length: number = 0): Item | undefined {
    return this.add(builtin.text, undefined, offset, length)?.setLabel(label);
  }

  /**
   * Shows a field at `pos` without moving, and puts what follows beneath it until `close`. A field that has no
   * value may be opened without a length, and then ends where it is closed.
   */
  open(field: Field, length?: number): Item | undefined {
    const valueless = field.type === 'none' || field.type === 'protocol';
    const item = valueless
      ? this.add(
          field,
          field.type === 'protocol' ? this.available : undefined,
          this.pos,
          Math.min(length ?? this.available, this.available),
        )
      : this.showAt(field, this.pos, length);
    this.tree.push(item, valueless && length === undefined);
    return item;
  }

  /** Opens a subtree that has only a label. Give a computed label through `?.setLabel`. */
  group(label: string = '', length?: number): Item | undefined {
    return this.open(builtin.text, length)?.setLabel(label);
  }

  /** Puts what follows beneath an item that was added before, until `close`. */
  enter(item: Item | undefined): void {
    this.tree.push(item, false);
  }

  /** Ends the innermost `open`, `group` or `enter`. Those still open when the layer ends are closed for it. */
  close(): Item | undefined {
    return this.tree.pop(this.base + Math.min(this.pos, this.captured));
  }

  /** Raises an expert finding beneath an item, or else beneath the current parent. */
  expert(field: Field, under?: Item, message: string = field.title): void {
    this.tree.expert(field, under, message);
  }

  /** Raises an expert finding beneath a line of its own. */
  expertNote(field: Field, message: string = field.title, offset: number = this.pos, length: number = 0): void {
    this.tree.expert(field, this.note(message, offset, length), message);
  }
}
