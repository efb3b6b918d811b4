/** The routes of Ethernet VPNs, RFC 7432 and 9136. */
import {
  bytes,
  ether,
  expert,
  fields,
  hexBytes,
  ipv4,
  ipv6,
  none,
  type Packet,
  type Reader,
  u8,
  u24,
  u32,
} from '@dorsal/epan';
import { ifMore, type Kinds, namesOf, showKind } from '../../shared/steps.ts';
import { labelOrNetwork } from './labels.ts';
import { f as prefixes, readDistinguisher } from './prefixes.ts';

const ARBITRARY_SEGMENT = 0;
const SEGMENT_VALUE = { size: 9, format: (value: Uint8Array): string => hexBytes(value, ' ') };
const LABEL = { mask: 0xfffff0 };
/** What follows the length in a route to an IPv4 prefix: that, a gateway and a label. */
const IPV4_PREFIX_LENGTH = 11;

const f = fields('bgp.evpn.nlri', {
  head: none('EVPN NLRI', { name: 'bgp.evpn.nlri' }),
  len: u8('Length'),
  rd: bytes('Route Distinguisher', { size: 8 }),
  esi: bytes('ESI', { size: 10, separator: ':' }),
  'esi.type': u8('ESI Type', {
    labels: [
      'ESI 9 bytes value',
      'ESI LACP 802.1AX defined',
      'ESI MSTP defined',
      'ESI MAC address defined',
      'ESI Router ID',
      'ESI Autonomous System',
    ],
  }),
  'esi.value': bytes('ESI Value', SEGMENT_VALUE),
  'esi.type0': bytes('ESI 9 bytes value', SEGMENT_VALUE),
  etag: u32('Ethernet Tag ID'),
  maclen: u8('MAC Address Length'),
  mac_addr: ether('MAC Address'),
  iplen: u8('IP Address Length'),
  prefix_len: u8('IP prefix length'),
  'ip.addr': ipv4('IPv4 address'),
  'ipv6.addr': ipv6('IPv6 address'),
  'ipv4.gtw_addr': ipv4('IPv4 Gateway address'),
  'ipv6.gtw_addr': ipv6('IPv6 Gateway address'),
  mpls_ls1: u24('MPLS Label 1', LABEL),
  mpls_ls2: u24('MPLS Label 2', LABEL),
  noAddress: expert('note', 'protocol', 'IP Address: NOT INCLUDED', { name: 'bgp.evpn.no_ip' }),
});

function showDistinguisher(r: Reader): void {
  const item = r.showAt(f.rd, r.pos);
  const text = readDistinguisher(r);
  item?.append(` (${text})`);
}

function showSegment(r: Reader): void {
  r.open(f.esi);
  const type = r.read(f['esi.type']);
  r.peek(f['esi.value']);
  if (type === ARBITRARY_SEGMENT) r.peek(f['esi.type0']);
  r.skip(f['esi.value'].size);
  r.close();
}

function showAddress(r: Reader): void {
  const bits = r.read(f.iplen);
  if (bits === 0) r.expertNote(f.noAddress);
  else r.show(bits === 32 ? f['ip.addr'] : f['ipv6.addr']);
}

function showPrefixAndGateway(r: Reader): void {
  if (r.remaining === IPV4_PREFIX_LENGTH) r.showAll(f['ip.addr'], f['ipv4.gtw_addr']);
  else r.showAll(f['ipv6.addr'], f['ipv6.gtw_addr']);
}

const firstLabel = labelOrNetwork(f.mpls_ls1);

const ROUTES: Kinds = {
  1: ['Ethernet AD Route', showDistinguisher, showSegment, f.etag, firstLabel],
  2: [
    'MAC Advertisement Route',
    showDistinguisher,
    showSegment,
    f.etag,
    f.maclen,
    f.mac_addr,
    showAddress,
    firstLabel,
    ifMore(labelOrNetwork(f.mpls_ls2)),
  ],
  3: ['Inclusive Multicast Route', showDistinguisher, f.etag, showAddress],
  4: ['Ethernet Segment Route', showDistinguisher, showSegment, showAddress],
  5: ['IP Prefix route', showDistinguisher, showSegment, f.etag, f.prefix_len, showPrefixAndGateway, firstLabel],
};

const types = fields('bgp.evpn.nlri', { rt: u8('Route Type', { labels: namesOf(ROUTES) }) });

export const evpnFields = [f, types];

export function showEvpnRoutes(r: Reader, p: Packet): void {
  while (r.remaining > 0) {
    // No route has the type 0, so that is the start of a path identifier.
    if (r.u8At() === 0) r.show(prefixes.nlri_path_id);
    const type = r.u8At();
    const route = r.take(2 + r.u8At(r.pos + 1));
    route.open(f.head, route.length)?.append(`: ${ROUTES[type]?.[0] ?? `Unknown route type ${type}`}`);
    route.showAll(types.rt, f.len);
    showKind(route, p, ROUTES[type]);
    route.close();
  }
}
