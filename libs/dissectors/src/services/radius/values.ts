/** The kinds of value that an attribute can have, RFC 8044. */
import {
  Address,
  absoluteTime,
  briefBytes,
  bytes,
  displayText,
  type Field,
  type FieldOptions,
  hexBytes,
  ipv4,
  ipv6,
  type Labels,
  labelOf,
  type Packet,
  printable,
  type Reader,
  string,
  u8,
  u32,
} from '@dorsal/epan';

export interface Attribute {
  readonly name: string;
  readonly fields: readonly Field[];
  /** Shows the value. Returns what the attribute's own line says of it, if labels are printed. */
  read(r: Reader, context: Context): string | undefined;
}

export interface Context {
  readonly p: Packet;
  /** Undoes the hiding of a password, if the shared secret is known. */
  readonly reveal: ((hidden: Buffer) => string) | undefined;
}

export type Kind = (name: string) => Attribute;

const VLAN_TAGS: Readonly<Record<number, string>> = { 49: 'Tagged', 50: 'Untagged' };
const HIGHEST_TAG = 0x1f;

function named(name: string, suffix: string = ''): FieldOptions<unknown> {
  return { name: `radius.${name.replaceAll('-', '_')}${suffix}` };
}

/** For `radius.show_length`. It is named after the attribute's own field. */
export function lengthField({ name, fields }: Pick<Attribute, 'name' | 'fields'>): Field<number> {
  const own = fields.find(({ title }) => title === name)?.name || named(name).name;
  return u8('Length', { name: `${own}.len`, generated: true });
}

/** One field, whose label's value the attribute's line repeats. */
function single<T>(make: (name: string) => Field<T>, describe?: (value: T) => string): Kind {
  return (name) => {
    const field = make(name);
    return {
      name,
      fields: [field],
      read(r, { p }) {
        if (
          field.size > 0 &&
          (field.type === 'uint' ? r.remaining > field.size || r.remaining === 0 : r.remaining !== field.size)
        ) {
          return ` val=[wrong length for ${field.type === 'uint' ? 'integer' : 'the type'}]`;
        }
        const value = r.read(field, r.remaining);
        return p.hasLabels
          ? ` val=${describe ? describe(value) : displayText(field, value as never, p.names)}`
          : undefined;
      },
    };
  };
}

export const text: Kind = single((name) => string(name, { ...named(name), encoding: 'utf8' }), printable);
export const octets: Kind = single(
  (name) => bytes(name, named(name)),
  (value) => briefBytes(value),
);
export const integer: Kind = single((name) => u32(name, named(name)));
export const address: Kind = single((name) => ipv4(name, named(name)), String);
export const address6: Kind = single((name) => ipv6(name, named(name)), String);
export const date: Kind = single((name) => absoluteTime(name, named(name)));

export function choice(labels: Labels): Kind {
  return single(
    (name) => u32(name, { ...named(name), labels }),
    (value) => `${labelOf(labels, value) ?? 'Unknown'}(${value})`,
  );
}

export const prefix6: Kind = single(
  (name) => bytes(name, named(name)),
  (value) => `${Address.ipv6At(Buffer.concat([value.subarray(2)], 16))}/${value[1] ?? 0}`,
);

/** An address of which some values are instructions. Its field keeps the hyphens of its name. */
export function addressOr(special: Readonly<Record<string, string>>): Kind {
  const format = (value: Address): string => special[`${value}`] ?? `${value}`;
  return single((name) => ipv4(name, { name: `radius.${name}`, format }));
}

export const hidden: Kind = (name) => {
  const plain = string(name, named(name));
  const cipher = bytes(`${name} (encrypted)`, named(name, '_encrypted'));
  return {
    name,
    fields: [plain, cipher],
    read(r, { reveal }) {
      if (!reveal || name !== 'User-Password') return r.show(cipher) && ' val=Encrypted';
      const password = reveal(r.bytesAt(r.pos, r.remaining));
      return r.add(plain, password, r.pos, r.remaining) && ` val=Decrypted: ${printable(password)}`;
    },
  };
};

/** The attributes of one tunnel share a tag, RFC 2868. */
export function tagged(kind: Kind): Kind {
  return (name) => {
    const inner = kind(name);
    const tag = u8('Tag', { ...named(name, '.tag'), base: 'hex' });
    return {
      name,
      fields: [tag, ...inner.fields],
      read(r, context) {
        if (r.remaining === 0 || r.u8At() > HIGHEST_TAG) return inner.read(r, context);
        const value = r.read(tag);
        return ` Tag=0x${hexBytes(Uint8Array.of(value))}${inner.read(r, context)}`;
      },
    };
  };
}

export const chapPassword: Kind = (name) => {
  const whole = octets(name);
  const parts = [
    u8('CHAP Ident', { name: 'radius.CHAP_Ident', base: 'hex' }),
    bytes('CHAP String', { name: 'radius.CHAP_String' }),
  ];
  return {
    name,
    fields: [...whole.fields, ...parts],
    read(r, context) {
      const start = r.pos;
      const description = whole.read(r, context);
      r.enter(r.last);
      r.seek(start).showAll(...parts);
      r.close();
      return description;
    },
  };
};

export const egressVlan: Kind = (name) => {
  const tag = u32('Tag', { name: 'radius.egress_vlanid_tag', base: 'hex', mask: 0xff000000, labels: VLAN_TAGS });
  const pad = u32('Pad', { name: 'radius.egress_vlanid_pad', base: 'hex', mask: 0x00fff000 });
  const id = u32('Vlan ID', { name: 'radius.egress_vlanid', mask: 0x00000fff });
  return {
    name,
    fields: [tag, pad, id],
    read(r) {
      if (r.remaining !== 4) return ' val=[wrong length for Egress-VLANID ]';
      const value = r.showBits(tag, pad, id);
      return ` val=${VLAN_TAGS[value >>> 24] ?? 'Unknown'}, Vlan ID: ${value & 0xfff}`;
    },
  };
};
