import type { Form } from '@dorsal/spill';
import { Address, type AddressKind } from '../address.ts';
import { Time } from '../time.ts';

const KINDS: readonly AddressKind[] = ['none', 'ether', 'ipv4', 'ipv6', 'text'];

const addressForm: Form<Address> = {
  prototype: Address.prototype,
  pack(address, to) {
    const { kind } = address;
    to.value(KINDS.indexOf(kind));
    if (kind === 'text') to.value(address.toString());
    else for (const word of [address.a, address.b, address.c, address.d]) to.value(word);
  },
  unpack(from) {
    const kind = KINDS[from.value() as number];
    if (kind === 'text') return Address.named(from.value() as string);
    const word = (): number => from.value() as number;
    const address = new Address(kind, word(), word(), word(), word());
    return kind === 'none' ? Address.none : address;
  },
};

const timeForm: Form<Time> = {
  prototype: Time.prototype,
  pack({ seconds, nanoseconds }, to) {
    to.value(seconds);
    to.value(nanoseconds);
  },
  unpack: (from) => new Time(from.value() as number, from.value() as number),
};

/** How the engine's own values are packed. */
export const FORMS: readonly Form[] = [addressForm, timeForm];
