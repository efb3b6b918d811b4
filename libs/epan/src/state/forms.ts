import { Codec, type Form, portableNamed, type Vocabulary } from '@dorsal/spill';
import { Address, type AddressKind } from '../address.ts';
import type { Registry } from '../engine/registry.ts';
import { Slot } from '../engine/slot.ts';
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

/** For values that pass from one session to another, each of which has its own slots, or to another process. */
export function codecBetweenSessions(vocabulary: Vocabulary, registry: Registry, forms: readonly Form[] = []): Codec {
  const slotForm: Form<Slot | undefined> = {
    prototype: Slot.prototype,
    pack: (slot, to) => to.value(slot?.facts.name),
    unpack: (from) => registry.slots.get(from.value() as string),
  };
  const load = (name: string): void => {
    const likeliest = registry.slots.get(name.split(/[./]/, 1)[0]);
    for (const slot of [likeliest, ...registry.slots.values()]) if (!portableNamed(name)) void slot?.protocol;
  };
  return new Codec(vocabulary, [...FORMS, slotForm, ...forms], load);
}
