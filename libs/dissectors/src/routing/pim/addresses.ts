/** PIM's encoded addresses, RFC 7761 section 4.9.1. */
import {
  type Address,
  type Field,
  type FieldTable,
  fields,
  flag,
  type Item,
  ipv4,
  ipv6,
  MALFORMED,
  type Reader,
  SET,
  u8,
} from '@dorsal/epan';
import { ADDRESS_FAMILIES, AddressFamily } from '../../network/address-families.ts';

const LAST_ATTRIBUTE = 0x40;

/** The part that an address plays, as a field for each version of IP. */
type Role = { v4: Field<Address>; v6: Field<Address> };

function role(title: string, v4: string, v6: string = `${v4}_ip6`): Role {
  return fields('', { v4: ipv4(title, { name: `pim.${v4}` }), v6: ipv6(title, { name: `pim.${v6}` }) });
}

export const roles = {
  unicast: role('Unicast', 'unicast', 'unicast_ipv6'),
  group: role('Group', 'group'),
  source: role('Source', 'source'),
  upstream: role('Upstream-neighbor', 'upstream_neighbor'),
  join: role('IP address', 'join_ip', 'join_ip6'),
  prune: role('IP address', 'prune_ip', 'prune_ip6'),
  listed: role('Address', 'address_list'),
  bootstrap: role('BSR', 'bsr'),
  rendezvous: role('RP', 'rp'),
  originator: role('Originator', 'originator'),
};

export const encoding = fields('pim', {
  addr_address_family: u8('Address Family', { labels: ADDRESS_FAMILIES }),
  addr_encoding_type: u8('Encoding Type', { labels: ['Native', 'Native with Join Attribute'] }),
  mask_len: u8('Masklen'),
  'group_addr.flags': u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'group_addr.flags.b': flag('Bidirectional PIM', 0x80, SET),
      'group_addr.flags.reserved': u8('Reserved', { base: 'hex', mask: 0x7e }),
      'group_addr.flags.z': flag('Admin Scope Zone', 1, SET),
    },
  }),
  'source_addr.flags': u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'source_addr.flags.reserved': u8('Reserved', { base: 'hex', mask: 0xf8 }),
      'source_addr.flags.s': flag('Sparse', 4, SET),
      'source_addr.flags.w': flag('WildCard', 2, SET),
      'source_addr.flags.r': flag('Rendezvous Point Tree', 1, SET),
    },
  }),
});

export const addressFields: readonly FieldTable[] = [encoding, ...Object.values(roles)];

/** Shows the address as `outer`, and beneath it its encoding. An address with `flags` has a mask too. */
function showEncoded(r: Reader, outer: Role, inner: Role, flags?: Field, title?: string): Item | undefined {
  const family = r.u8At();
  if (family !== AddressFamily.ipv4 && family !== AddressFamily.ipv6) throw MALFORMED;
  const version = family === AddressFamily.ipv4 ? 'v4' : 'v6';
  const address = r.readAt(outer[version], r.pos + (flags ? 4 : 2));
  r.enter(title ? r.last?.setLabel(`${title}: ${address}`) : r.last);
  r.show(encoding.addr_address_family);
  const hasAttributes = r.read(encoding.addr_encoding_type) !== 0;
  if (flags) {
    const letters = flags === encoding['source_addr.flags'] ? lettersOf(r.u8At()) : '';
    r.show(flags);
    const bits = r.read(encoding.mask_len);
    r.parent?.append(`/${bits}${letters && ` (${letters})`}`);
  }
  r.show(inner[version]);
  for (let more = hasAttributes; more; r.skip(r.u8())) more = !(r.u8() & LAST_ATTRIBUTE);
  return r.close();
}

function lettersOf(flags: number): string {
  return [...'SWR'].filter((_, index) => flags & (4 >> index)).join('');
}

export function showUnicast(r: Reader, outer: Role, title?: string): Item | undefined {
  return showEncoded(r, outer, roles.unicast, undefined, title);
}

export function showGroup(r: Reader, title?: string): Item | undefined {
  return showEncoded(r, roles.group, roles.group, encoding['group_addr.flags'], title);
}

export function showSource(r: Reader, outer: Role): void {
  showEncoded(r, outer, roles.source, encoding['source_addr.flags']);
}
