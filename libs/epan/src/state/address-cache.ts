import { Address, type AddressKind, word } from '../address.ts';

const SLOT_BITS = 12;

/** Recent addresses. Most packets repeat one, which then costs no allocation and keeps its text. */
export class AddressCache {
  private readonly slots: Address[] = new Array(1 << SLOT_BITS).fill(Address.none);

  ether(bytes: Uint8Array, at: number): Address {
    return this.obtain('ether', word(bytes, at), (bytes[at + 4] << 24) | (bytes[at + 5] << 16), 0, 0);
  }

  ipv4(bytes: Uint8Array, at: number): Address {
    return this.obtain('ipv4', word(bytes, at), 0, 0, 0);
  }

  ipv6(bytes: Uint8Array, at: number): Address {
    return this.obtain('ipv6', word(bytes, at), word(bytes, at + 4), word(bytes, at + 8), word(bytes, at + 12));
  }

  private obtain(kind: AddressKind, a: number, b: number, c: number, d: number): Address {
    const slot = Math.imul(a ^ (b >>> 13) ^ c ^ d, 0x9e3779b1) >>> (32 - SLOT_BITS);
    const known = this.slots[slot];
    if (known.a === a && known.b === b && known.c === c && known.d === d && known.kind === kind) return known;
    this.slots[slot] = new Address(kind, a, b, c, d);
    return this.slots[slot];
  }
}
