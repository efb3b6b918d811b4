import { HEX_PAIRS } from './format/numbers.ts';

export type AddressKind = 'none' | 'ether' | 'ipv4' | 'ipv6' | 'text';

const ADDRESS_SIZES: Readonly<Record<AddressKind, number>> = { none: 0, ether: 6, ipv4: 4, ipv6: 16, text: 0 };

export function word(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

function dotted(value: number): string {
  // Joined, since that gives a flat string, which is quicker to write than a concatenation.
  return [value >>> 24, (value >>> 16) & 0xff, (value >>> 8) & 0xff, value & 0xff].join('.');
}

/** An immutable address, held as four signed 32-bit words so that it compares and hashes as numbers. */
export class Address {
  readonly kind: AddressKind;
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly d: number;
  private text: string | undefined;

  constructor(kind: AddressKind, a: number, b: number, c: number, d: number, text?: string) {
    this.kind = kind;
    this.a = a;
    this.b = b;
    this.c = c;
    this.d = d;
    this.text = text;
  }

  static readonly none: Address = new Address('none', 0, 0, 0, 0, '');

  static ipv4(value: number): Address {
    return new Address('ipv4', value | 0, 0, 0, 0);
  }

  static ipv4At(bytes: Uint8Array, at: number = 0): Address {
    return new Address('ipv4', word(bytes, at), 0, 0, 0);
  }

  static ipv6At(bytes: Uint8Array, at: number = 0): Address {
    return new Address('ipv6', word(bytes, at), word(bytes, at + 4), word(bytes, at + 8), word(bytes, at + 12));
  }

  static etherAt(bytes: Uint8Array, at: number = 0): Address {
    return new Address('ether', word(bytes, at), (bytes[at + 4] << 24) | (bytes[at + 5] << 16), 0, 0);
  }

  /** An address of any other family, known by how it prints. */
  static named(text: string): Address {
    return new Address('text', 0, 0, 0, 0, text);
  }

  get size(): number {
    return ADDRESS_SIZES[this.kind];
  }

  equals(other: Address): boolean {
    if (this === other) return true;
    return (
      this.a === other.a &&
      this.b === other.b &&
      this.c === other.c &&
      this.d === other.d &&
      this.kind === other.kind &&
      (this.kind !== 'text' || this.text === other.text)
    );
  }

  /** Byte order, between addresses of one kind. */
  compare(other: Address): number {
    return (
      (this.a >>> 0) - (other.a >>> 0) ||
      (this.b >>> 0) - (other.b >>> 0) ||
      (this.c >>> 0) - (other.c >>> 0) ||
      (this.d >>> 0) - (other.d >>> 0)
    );
  }

  byteAt(index: number): number {
    const value = index < 4 ? this.a : index < 8 ? this.b : index < 12 ? this.c : this.d;
    return (value >>> (24 - 8 * (index & 3))) & 0xff;
  }

  toBytes(): Buffer {
    const bytes = Buffer.allocUnsafe(this.size);
    for (let i = 0; i < bytes.length; i++) bytes[i] = this.byteAt(i);
    return bytes;
  }

  toString(): string {
    this.text ??= this.kind === 'ipv4' ? dotted(this.a) : this.kind === 'ether' ? this.etherText() : this.ipv6Text();
    return this.text;
  }

  private etherText(): string {
    return [0, 1, 2, 3, 4, 5].map((index) => HEX_PAIRS[this.byteAt(index)]).join(':');
  }

  /** RFC 5952. */
  private ipv6Text(): string {
    const { a, b, c, d } = this;
    if (a === 0 && b === 0 && c === 0xffff) return `::ffff:${dotted(d)}`;
    if (a === 0 && b === 0 && c === 0 && d >>> 16 !== 0) return `::${dotted(d)}`;
    const groups = [a >>> 16, a & 0xffff, b >>> 16, b & 0xffff, c >>> 16, c & 0xffff, d >>> 16, d & 0xffff];
    let gapStart = -1;
    let gapLength = 1;
    for (let i = 0, run = 0; i < 8; i++) {
      run = groups[i] === 0 ? run + 1 : 0;
      if (run > gapLength) [gapStart, gapLength] = [i + 1 - run, run];
    }
    const join = (part: number[]): string => part.map((group) => group.toString(16)).join(':');
    if (gapStart < 0) return join(groups);
    return `${join(groups.slice(0, gapStart))}::${join(groups.slice(gapStart + gapLength))}`;
  }
}

function parseIpv4(text: string): Uint8Array | undefined {
  const parts = text.split('.');
  const valid = parts.length === 4 && parts.every((part) => /^(0|[1-9]\d{0,2})$/.test(part) && Number(part) < 256);
  return valid ? Uint8Array.from(parts, Number) : undefined;
}

function parseIpv6Groups(text: string, last: boolean): number[] | undefined {
  const bytes: number[] = [];
  const groups = text === '' ? [] : text.split(':');
  for (const [index, group] of groups.entries()) {
    const tail = last && index === groups.length - 1 ? parseIpv4(group) : undefined;
    if (tail) bytes.push(...tail);
    else if (/^[\da-f]{1,4}$/i.test(group)) bytes.push(...Buffer.from(group.padStart(4, '0'), 'hex'));
    else return undefined;
  }
  return bytes;
}

/** An IPv4 or IPv6 address from its usual text. */
export function parseIpAddress(text: string): Address | undefined {
  const ipv4 = parseIpv4(text);
  if (ipv4) return Address.ipv4At(ipv4);
  const halves = text.split('::');
  const head = parseIpv6Groups(halves[0], halves.length === 1);
  const tail = parseIpv6Groups(halves[1] ?? '', true);
  if (!head || !tail || halves.length > 2) return undefined;
  const gap = 16 - head.length - tail.length;
  if (halves.length === 1 ? gap !== 0 : gap < 2) return undefined;
  return Address.ipv6At(Uint8Array.from([...head, ...new Uint8Array(gap), ...tail]));
}
