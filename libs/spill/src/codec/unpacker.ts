import { defineOwn, type Form, type Loader, Tag, TYPED_ARRAYS, type Vocabulary } from './vocabulary.ts';

/** Gives back, one by one, the values that a packer with the same vocabulary took. They share no bytes with it. */
export class Unpacker {
  private bytes: Buffer = Buffer.alloc(0);
  private view = new DataView(this.bytes.buffer);
  private at = 0;
  private met: unknown[] = [];
  private readonly vocabulary: Vocabulary;
  private readonly forms: readonly Form[];
  private readonly load: Loader | undefined;

  constructor(vocabulary: Vocabulary, forms: readonly Form[], load?: Loader) {
    this.forms = forms;
    this.load = load;
    this.vocabulary = vocabulary;
  }

  start(bytes: Buffer): this {
    if (bytes !== this.bytes) this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.bytes = bytes;
    this.at = 0;
    this.met = [];
    return this;
  }

  /** Gives the object that stands for the packer's owner, before any other object but those of a form is read. */
  setOwner(owner: object): void {
    this.met.push(owner);
  }

  number(): number {
    return this.value() as number;
  }

  value(): unknown {
    const tag = this.bytes[this.at++];
    if (tag >= Tag.small) return tag - Tag.small;
    switch (tag) {
      case Tag.undefined:
        return undefined;
      case Tag.null:
        return null;
      case Tag.false:
        return false;
      case Tag.true:
        return true;
      case Tag.int:
        return this.view.getInt32(this.step(4), true);
      case Tag.double:
        return this.view.getFloat64(this.step(8), true);
      case Tag.bigint:
        return BigInt(this.value() as string);
      case Tag.latin1:
      case Tag.utf16:
        return this.text(tag === Tag.latin1 ? 'latin1' : 'utf16le');
      case Tag.again:
        return this.met[this.number()];
      case Tag.constant:
        return this.vocabulary.constantAt(this.number(), this.load);
      case Tag.form:
        return this.forms[this.number()].unpack(this);
      case Tag.shaped:
        return this.shaped();
      default:
        return this.collection(tag);
    }
  }

  private text(encoding: BufferEncoding): string {
    const size = this.number();
    return size === 0 ? '' : this.bytes.toString(encoding, this.step(size), this.at);
  }

  private shaped(): object {
    const { Empty, keys } = this.vocabulary.shapeAt(this.number(), this.load);
    const object = this.meet(new Empty());
    for (let i = 0; i < keys.length; i++) object[keys[i]] = this.value();
    return object;
  }

  private collection(tag: number): object {
    const type = tag === Tag.typedArray ? TYPED_ARRAYS[this.number()] : undefined;
    const size = this.number();
    if (tag === Tag.array) return this.array(size);
    if (type) return this.meet(new type(Uint8Array.prototype.slice.call(this.take(size)).buffer as ArrayBuffer));
    if (tag === Tag.buffer) return this.meet(Buffer.from(this.take(size)));
    const result = this.meet(tag === Tag.map ? new Map() : tag === Tag.set ? new Set() : {});
    for (let i = 0; i < size; i++) {
      if (result instanceof Map) result.set(this.value(), this.value());
      else if (result instanceof Set) result.add(this.value());
      else defineOwn(result, this.value() as string, this.value());
    }
    return result;
  }

  private array(length: number): unknown[] {
    const elements = this.meet<unknown[]>([]);
    while (elements.length < length) {
      if (this.bytes[this.at] !== Tag.hole) {
        elements.push(this.value());
      } else {
        elements.length++;
        this.at++;
      }
    }
    return elements;
  }

  private meet<T>(object: T): T {
    this.met.push(object);
    return object;
  }

  private take(size: number): Uint8Array {
    return new Uint8Array(this.bytes.buffer, this.bytes.byteOffset + this.step(size), size);
  }

  private step(size: number): number {
    this.at += size;
    return this.at - size;
  }
}
