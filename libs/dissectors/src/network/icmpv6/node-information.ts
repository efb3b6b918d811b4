/** Node information queries, RFC 4620. */
import { fields, flag, ipv4, ipv6, type Reader, SET, string, u16, u32, u64 } from '@dorsal/epan';
import { readName } from '../../naming/dns/names.ts';

const Query = { name: 2, addresses: 3, ipv4Addresses: 4 } as const;
const Subject = { ipv6: 0, name: 1, ipv4: 2 } as const;

export const nodeFields = fields('icmpv6.ni', {
  qtype: u16('Qtype', {
    labels: ['NOOP', 'Supported query types (Obsolete)', 'Node Name', 'Node addresses', 'IPv4 node addresses'],
  }),
  flag: u16('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'flag.g': flag('Global-scope addresses', 0x20, SET),
      'flag.s': flag('Site-local addresses', 0x10, SET),
      'flag.l': flag('Link-local addresses', 0x08, SET),
      'flag.c': flag('Compression', 0x04, SET),
      'flag.a': flag('Unicast Addresses', 0x02, ['All unicast address', 'Unicast addresses on the queried interface']),
      'flag.t': flag('Truncated', 0x01, SET),
      'flag.rsv': u16('Reserved', { base: 'hex', mask: 0xffc0 }),
    },
  }),
  nonce: u64('Nonce', { base: 'hex' }),
  'query.subject_ipv6': ipv6('IPv6 subject address'),
  'query.subject_fqdn': string('FQDN subject'),
  'query.subject_ipv4': ipv4('IPv4 subject address'),
  'reply.node_ttl': u32('TTL'),
  'reply.node_name': string('Name Node'),
  'reply.node_address': ipv6('IPv6 Node address'),
  'reply.ipv4_address': ipv4('IPv4 Node address'),
});
const f = nodeFields;

export function readNodeQuery(r: Reader): void {
  r.showAll(f.qtype, f.flag, f.nonce);
  if (r.remaining === 0) return;
  const subject = r.u8At(1);
  if (subject === Subject.ipv6) r.show(f['query.subject_ipv6']);
  if (subject === Subject.ipv4) r.show(f['query.subject_ipv4']);
  if (subject === Subject.name) readName(r, f['query.subject_fqdn']);
}

export function readNodeReply(r: Reader): void {
  const query = r.read(f.qtype);
  r.showAll(f.flag, f.nonce);
  if (r.remaining === 0) return;
  if (query === Query.name) {
    r.show(f['reply.node_ttl']);
    while (r.remaining > 0 && r.u8At() !== 0) readName(r, f['reply.node_name']);
  } else if (query === Query.addresses || query === Query.ipv4Addresses) {
    const address = query === Query.addresses ? f['reply.node_address'] : f['reply.ipv4_address'];
    while (r.remaining > 0) r.showAll(f['reply.node_ttl'], address);
  }
}
