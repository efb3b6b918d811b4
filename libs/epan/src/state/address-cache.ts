import { Address, type AddressKind } from '../address.ts';

const SLOT_BITS = 12;

const slotOf = (hash: number): number => Math.imul(hash, 0x9e3779b1) >>> (32 - SLOT_BITS);

/** Recent addresses. Most packets repeat one, which then costs no allocation and keeps its text. */
export class AddressCache {
  private readonly slots: Address[] = new Array(1 << SLOT_BITS).fill(Address.none);

  ether(view: DataView, at: number): Address {
    const a = view.getInt32(at);
    const b = view.getUint16(at + 4) << 16;
    const slot = slotOf(a ^ (b >>> 13));
    const known = this.slots[slot];
    return known.a === a && known.b === b && known.kind === 'ether' ? known : this.add(slot, 'ether', a, b, 0, 0);
  }

  ipv4(view: DataView, at: number): Address {
    const a = view.getInt32(at);
    const slot = slotOf(a);
    const known = this.slots[slot];
    return known.a === a && known.kind === 'ipv4' ? known : this.add(slot, 'ipv4', a, 0, 0, 0);
  }

  ipv6(view: DataView, at: number): Address {
    const a = view.getInt32(at);
    const b = view.getInt32(at + 4);
    const c = view.getInt32(at + 8);
    const d = view.getInt32(at + 12);
    const slot = slotOf(a ^ (b >>> 13) ^ c ^ d);
    const known = this.slots[slot];
    const isSame = known.a === a && known.b === b && known.c === c && known.d === d && known.kind === 'ipv6';
    return isSame ? known : this.add(slot, 'ipv6', a, b, c, d);
  }

  private add(slot: number, kind: AddressKind, a: number, b: number, c: number, d: number): Address {
    this.slots[slot] = new Address(kind, a, b, c, d);
    return this.slots[slot];
  }
}
