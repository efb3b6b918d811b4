import { Address, type AddressKind } from '@dorsal/epan';
import type { Sequence, SpillMap } from '@dorsal/spill';
import type { Room } from '../shared/room.ts';

const KINDS: readonly AddressKind[] = ['none', 'ether', 'ipv4', 'ipv6', 'text'];
const IPV4 = KINDS.indexOf('ipv4');
const KIND_BITS = 3;
const TAG = 16;
export const END_SIZE = 20;

/** Numbers for the addresses that are known only by their text. */
export class AddressTexts {
  private readonly numbers: SpillMap<string, number>;
  private readonly texts: Sequence<string>;

  constructor(room: Room) {
    this.numbers = room.map();
    this.texts = room.sequence();
  }

  numberOf(text: string): number {
    return this.numbers.get(text) ?? this.numbers.set(text, this.texts.push(text));
  }

  textOf(number: number): string {
    return this.texts.at(number);
  }
}

/** An address and a port as five words, which are what rows hold and compare. */
export class End {
  private a = 0;
  private b = 0;
  private c = 0;
  private d = 0;
  /** The port, and the kind of the address. */
  private tag = 0;
  private readonly texts: AddressTexts;

  constructor(texts: AddressTexts) {
    this.texts = texts;
  }

  get address(): Address {
    const kind = KINDS[this.tag & ((1 << KIND_BITS) - 1)];
    if (kind === 'text') return Address.named(this.texts.textOf(this.a >>> 0));
    return kind === 'none' ? Address.none : new Address(kind, this.a, this.b, this.c, this.d);
  }

  get port(): number {
    return this.tag >>> KIND_BITS;
  }

  set(address: Address, port: number): void {
    const { kind } = address;
    this.a = kind === 'text' ? this.texts.numberOf(address.toString()) | 0 : address.a;
    this.b = address.b;
    this.c = address.c;
    this.d = address.d;
    // Most addresses are spared the search.
    this.tag = (port << KIND_BITS) | (kind === 'ipv4' ? IPV4 : KINDS.indexOf(kind));
  }

  hash(seed: number): number {
    let hash = Math.imul(this.a ^ seed, 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ this.b, 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 15) ^ this.c, 0xc2b2ae35);
    hash = Math.imul(hash ^ (hash >>> 15) ^ this.d, 0x27d4eb2f);
    return Math.imul(hash ^ (hash >>> 15) ^ this.tag, 0x9e3779b1);
  }

  isAt(view: DataView, at: number): boolean {
    return (
      view.getInt32(at + TAG, true) === this.tag &&
      view.getInt32(at, true) === this.a &&
      view.getInt32(at + 4, true) === this.b &&
      view.getInt32(at + 8, true) === this.c &&
      view.getInt32(at + 12, true) === this.d
    );
  }

  writeAt(view: DataView, at: number): void {
    view.setInt32(at, this.a, true);
    view.setInt32(at + 4, this.b, true);
    view.setInt32(at + 8, this.c, true);
    view.setInt32(at + 12, this.d, true);
    view.setInt32(at + TAG, this.tag, true);
  }

  readAt(view: DataView, at: number): void {
    this.a = view.getInt32(at, true);
    this.b = view.getInt32(at + 4, true);
    this.c = view.getInt32(at + 8, true);
    this.d = view.getInt32(at + 12, true);
    this.tag = view.getInt32(at + TAG, true);
  }
}
