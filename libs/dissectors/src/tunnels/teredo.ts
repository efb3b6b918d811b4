import { Address, bytes, fields, ipv4, none, protocol, type Reader, u8, u16 } from '@dorsal/epan';

const Indicator = { origin: 0, authentication: 1 } as const;
const IPV6_HEADER = 40;

const f = fields('teredo', {
  auth: none('Teredo Authentication header'),
  'auth.idlen': u8('Client identifier length'),
  'auth.aulen': u8('Authentication value length'),
  'auth.id': bytes('Client identifier'),
  'auth.value': bytes('Authentication value'),
  'auth.nonce': bytes('Nonce value', { size: 8 }),
  'auth.conf': bytes('Confirmation byte', { size: 1 }),
  orig: none('Teredo Origin Indication header'),
  'orig.port': u16('Origin UDP port'),
  'orig.addr': ipv4('Origin IPv4 address'),
});

function showAuthentication(r: Reader): void {
  r.open(f.auth);
  const [id, value] = [r.skip(2).read(f['auth.idlen']), r.read(f['auth.aulen'])];
  if (id > 0) r.show(f['auth.id'], id);
  if (value > 0) r.show(f['auth.value'], value);
  r.showAll(f['auth.nonce'], f['auth.conf']);
  r.close();
}

/** The port and address are inverted, to hide them from NATs. */
function showOrigin(r: Reader): void {
  r.open(f.orig);
  r.add(f['orig.port'], r.skip(2).u16() ^ 0xffff, r.pos - 2, 2);
  r.add(f['orig.addr'], Address.ipv4(~r.u32()), r.pos - 4, 4);
  r.close();
}

function holdsIpv6(r: Reader): boolean {
  let at = r.u16At(0) === Indicator.authentication ? 13 + r.u8At(2) + r.u8At(3) : 0;
  if (r.u16At(at) === Indicator.origin) at += 8;
  return r.u8At(at) >> 4 === 6 && at + IPV6_HEADER + r.u16At(at + 4) === r.length;
}

/** IPv6 through NATs, RFC 4380. */
export const teredo = protocol({
  name: 'teredo',
  title: 'Teredo IPv6 over UDP tunneling',
  column: 'Teredo',
  fields: f,
  joins: { 'udp.port': [3544] },
  heuristics: { udp: { name: 'teredo_udp', priority: 30, test: holdsIpv6, disabled: true } },
  calls: ['ipv6'],
  dissect(r, p) {
    if (r.u16At() === Indicator.authentication) showAuthentication(r);
    if (r.u16At() === Indicator.origin) showOrigin(r);
    p.call('ipv6', r);
  },
});
