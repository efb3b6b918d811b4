import { isConstant, portableName } from './constants.ts';
import { type Form, Tag, TYPED_ARRAYS, Unpackable, type Vocabulary } from './vocabulary.ts';

const FIRST_SIZE = 4096;
const LARGEST_KEPT = 1 << 20;
const MOST_DEPTH = 1000;
const SHORT_TEXT = 24;
/** Up to this many objects, a scan of those met so far beats hashing them. */
const FEW_OBJECTS = 48;
const BEYOND_LATIN1 = /[\u0100-\uffff]/;

/** Turns values into bytes: plain data and instances of classes, with their shared parts and their circles. */
export class Packer {
  /** The first `length` are the result. */
  bytes: Buffer = Buffer.alloc(0);
  length = 0;
  /** All its classes and constants have names, so another process can unpack it. */
  isPortable = true;
  private view = new DataView(this.bytes.buffer);
  private depth = 0;
  private met: object[] = [];
  private places: Map<object, number> | undefined = undefined;
  private readonly vocabulary: Vocabulary;
  private readonly forms: readonly Form[];

  constructor(vocabulary: Vocabulary, forms: readonly Form[]) {
    this.forms = forms;
    this.vocabulary = vocabulary;
  }

  /** `owner` is left out wherever it is met; the unpacker is given an object in its place. */
  start(owner?: object): this {
    this.length = this.depth = 0;
    this.isPortable = true;
    this.met = owner ? [owner] : [];
    this.places = undefined;
    if (this.bytes.length > LARGEST_KEPT) this.resize(FIRST_SIZE);
    return this;
  }

  /** Throws `Unpackable` at a function, or an object of the runtime's, that is not a `constant`. */
  value(value: unknown): void {
    if (typeof value === 'number') this.number(value);
    else if (value === undefined) this.byte(Tag.undefined);
    else if (typeof value === 'boolean') this.byte(value ? Tag.true : Tag.false);
    else if (typeof value === 'string') this.text(value);
    else if (value === null) this.byte(Tag.null);
    else if (typeof value === 'object' || typeof value === 'function') this.object(value);
    else if (typeof value === 'bigint') this.byte(Tag.bigint).text(value.toString());
    else throw new Unpackable('a symbol');
  }

  private number(value: number): void {
    const at = this.room(9);
    if ((value | 0) !== value || Object.is(value, -0)) {
      this.bytes[at] = Tag.double;
      this.view.setFloat64(at + 1, value, true);
      this.length = at + 9;
    } else if (value >= 0 && value <= 0xff - Tag.small) {
      this.bytes[at] = Tag.small + value;
      this.length = at + 1;
    } else {
      this.bytes[at] = Tag.int;
      this.view.setInt32(at + 1, value, true);
      this.length = at + 5;
    }
  }

  private text(text: string): void {
    const isWide = BEYOND_LATIN1.test(text);
    const size = isWide ? text.length * 2 : text.length;
    this.byte(isWide ? Tag.utf16 : Tag.latin1).number(size);
    const at = this.room(size);
    if (isWide || size > SHORT_TEXT) this.bytes.write(text, at, isWide ? 'utf16le' : 'latin1');
    else for (let i = 0; i < size; i++) this.bytes[at + i] = text.charCodeAt(i);
    this.length = at + size;
  }

  private object(value: object): void {
    const { forms } = this;
    const prototype = Object.getPrototypeOf(value);
    let form = 0;
    while (form < forms.length && forms[form].prototype !== prototype) form++;
    if (form < forms.length) {
      this.byte(Tag.form).number(form);
      forms[form].pack(value, this);
    } else if (isConstant(value)) {
      this.byte(Tag.constant).number(this.vocabulary.constantId(value));
      this.isPortable &&= portableName(value) !== undefined;
    } else {
      this.instance(value, prototype);
    }
  }

  private instance(value: object, prototype: object): void {
    if (typeof value === 'function') throw new Unpackable(`the function ${value.name}`);
    const place = this.meet(value);
    if (place >= 0) this.byte(Tag.again).number(place);
    else this.contents(value, prototype);
  }

  private contents(value: object, prototype: object): void {
    if (++this.depth > MOST_DEPTH) throw new Unpackable(`objects nested over ${MOST_DEPTH} deep`);
    if (prototype === Array.prototype) this.array(value as unknown[]);
    else if (prototype === Map.prototype) this.pairs(Tag.map, (value as Map<unknown, unknown>).size, value as never);
    else if (prototype === Set.prototype) this.members(value as Set<unknown>);
    else if (ArrayBuffer.isView(value)) this.typedArray(value, prototype);
    else this.properties(value as Record<string, unknown>, prototype);
    this.depth--;
  }

  /** Where it was met before, or -1. */
  private meet(value: object): number {
    const { met, places } = this;
    const place = places ? (places.get(value) ?? -1) : met.indexOf(value);
    if (place >= 0) return place;
    if (places) places.set(value, places.size);
    else if (met.push(value) > FEW_OBJECTS) this.places = new Map(met.map((each, index) => [each, index]));
    return -1;
  }

  private array(elements: readonly unknown[]): void {
    this.byte(Tag.array).number(elements.length);
    for (let i = 0; i < elements.length; i++) {
      if (elements[i] === undefined && !(i in elements)) this.byte(Tag.hole);
      else this.value(elements[i]);
    }
  }

  private pairs(tag: number, size: number, pairs: Iterable<readonly [unknown, unknown]>): void {
    this.byte(tag).number(size);
    for (const [key, value] of pairs) {
      this.value(key);
      this.value(value);
    }
  }

  private members(members: ReadonlySet<unknown>): void {
    this.byte(Tag.set).number(members.size);
    for (const member of members) this.value(member);
  }

  private typedArray(value: ArrayBufferView, prototype: object): void {
    const kind = TYPED_ARRAYS.findIndex((type) => type.prototype === prototype);
    if (value instanceof Buffer) this.byte(Tag.buffer);
    else if (kind >= 0) this.byte(Tag.typedArray).number(kind);
    else throw new Unpackable(`an instance of ${value.constructor.name}`);
    this.number(value.byteLength);
    const at = this.room(value.byteLength);
    this.bytes.set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength), at);
    this.length = at + value.byteLength;
  }

  private properties(value: Record<string, unknown>, prototype: object | null): void {
    if (prototype === null) throw new Unpackable('an object without a prototype');
    const shape = this.vocabulary.shapeOf(value, prototype);
    if (!shape) {
      this.pairs(Tag.record, Object.keys(value).length, Object.entries(value));
      return;
    }
    this.isPortable &&= shape.isPortable;
    this.byte(Tag.shaped).number(shape.id);
    // Own keys come first, and this loop reads them several times faster than by name.
    let left = shape.keys.length;
    for (const key in value) if (left-- > 0) this.value(value[key]);
  }

  private byte(byte: number): this {
    const at = this.room(1);
    this.bytes[at] = byte;
    this.length = at + 1;
    return this;
  }

  private room(size: number): number {
    if (this.length + size > this.bytes.length) this.resize(Math.max(FIRST_SIZE, (this.length + size) * 2));
    return this.length;
  }

  private resize(size: number): void {
    const larger = Buffer.allocUnsafeSlow(size);
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
