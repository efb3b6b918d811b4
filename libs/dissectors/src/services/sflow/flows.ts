/** The records of a flow sample. */
import { bytes, ether, type Field, fields, flag, type Packet, type Reader, SET, string, u8, u32 } from '@dorsal/epan';
import { IP_PROTOCOLS } from '../../network/ip-protocols.ts';
import type { Part } from '../../shared/layout.ts';
import { type AddressFields, addressFields, type Layouts, readAddress } from './common.ts';

const HEADER_PROTOCOLS = {
  1: 'Ethernet',
  2: 'Token Bus',
  3: 'Token Ring',
  4: 'FDDI',
  5: 'Frame Relay',
  6: 'X.25',
  7: 'PPP',
  8: 'SMDS',
  9: 'ATM AAL5',
  10: 'ATM AAL5-IP (e.g., Cisco AAL5 mux)',
  11: 'IPv4',
  12: 'IPv6',
  13: 'MPLS',
  14: 'PPP over SONET/SDH (RFC 1662, 2615)',
  15: '802.11 MAC',
  16: '802.11n Aggregated MPDU',
  17: 'A-MSDU Subframe',
};

export const HEADER_DISSECTORS: Readonly<Record<number, string>> = {
  1: 'eth_withoutfcs',
  11: 'ip',
  12: 'ipv6',
  13: 'mpls',
};
const PATH_TYPES: Readonly<Record<number, string>> = { 1: 'AS Set', 2: 'AS Sequence' };

const f = fields('sflow_245', {
  flow_record_format: u32('Format', { labels: (format) => FLOW_RECORDS[format]?.[0] }),
  header_protocol: u32('Header protocol', { labels: HEADER_PROTOCOLS }),
  'header.frame_length': u32('Frame Length'),
  'header.payload_stripped': u32('Payload stripped'),
  'header.sampled_header_length': u32('Sampled header length'),
  header: bytes('Header of sampled packet'),
  'ethernet.length': u32('Length of MAC Packet'),
  'ethernet.source_mac_address': ether('Source MAC Address'),
  'ethernet.destination_mac_address': ether('Destination MAC Address'),
  'ethernet.packet_type': u32('Ethernet Packet Type'),
  'ip.length': u32('Length of IP Packet'),
  protocol: u32('IP Protocol', { name: 'sflow.ip_protocol', labels: IP_PROTOCOLS }),
  'ip.source_port': u32('Source Port'),
  destinationPort: u32('Destination Port', { name: 'sflow.ip.destination_port' }),
  ipv6_priority: u32('Priority'),
  'vlan.in': u32('Incoming 802.1Q VLAN'),
  'pri.in': u32('Incoming 802.1p priority'),
  'vlan.out': u32('Outgoing 802.1Q VLAN'),
  'pri.out': u32('Outgoing 802.1p priority'),
  'nexthop.src_mask': u32('Next hop source mask'),
  'nexthop.dst_mask': u32('Next hop destination mask'),
  as: u32('AS Router'),
  srcAS: u32('AS Source'),
  peerAS: u32('AS Peer'),
  dstASentries: u32('AS Destinations'),
  pathType: u32('AS Type', { name: 'sflow.as_type', labels: PATH_TYPES }),
  dstAS: u32('AS Destination'),
  communityEntries: u32('Gateway Communities'),
  localpref: u32('localpref'),
  'extended_mpls.in_label_stack_entries': u32('In Label Stack Entries'),
  'extended_mpls.in_label': u32('Label'),
  'extended_mpls.out_label_stack_entries': u32('Out Label Stack Entries'),
  'extended_mpls.out_label': u32('Label'),
});

const tcpFlags = fields(
  'sflow_245.ip.tcp_flag',
  Object.fromEntries(
    ['cwr', 'ece', 'urg', 'ack', 'psh', 'rst', 'syn', 'fin'].map((key, bit) => [
      key,
      flag(`TCP Flag (${key.toUpperCase()})`, 0x80 >> bit, SET),
    ]),
  ),
);

const service = fields('sflow_245', {
  ipv4_precedence_type: u8('Precedence', {
    mask: 0xe0,
    labels: {
      ...[
        'Routine',
        'Priority',
        'Immediate',
        'Flash',
        'Flash Override',
        'CRITIC/ECP',
        'Internetwork Control',
        'Network Control',
      ],
    },
  }),
  ipv4_delay: flag('Delay', 0x10, ['Low', 'Normal']),
  ipv4_throughput: flag('Throughput', 0x08, ['High', 'Normal']),
  ipv4_reliability: flag('Reliability', 0x04, ['High', 'Normal']),
  ipv4_cost: flag('Cost (RFC1349)', 0x02, ['Minimize Monetary', 'Normal']),
});

const user = fields('sflow_5.extended_user', {
  source_character_set: u32('Source Character Set'),
  source_user_string_length: u32('Source User String Length (bytes)'),
  source_user: string('Source User'),
  destination_character_set: u32('Destination Character Set'),
  destination_user_string_length: u32('Destination User String Length (bytes)'),
  destination_user: string('Destination User'),
});

const url = fields('sflow_5.extended_url', {
  direction: u32('Direction', {
    label: (side) => `${side === 1 ? 'Source' : 'Destination'} Address is Server(${side})`,
  }),
  url_length: u32('URL Length (bytes)'),
  url: string('URL'),
  host_length: u32('Host Length (bytes)'),
  host: string('Host'),
});

const nextHop = addressFields('Next hop', 'nexthop', 'nexthop.v6');
const source = addressFields('Source IP address', 'ipv4_src', 'ipv6_src');
const destination = addressFields('Destination IP address', 'ipv4_dst', 'ipv6_dst');

const address =
  (own: AddressFields): Part<Packet> =>
  (r) =>
    readAddress(r, r.u32(), own);
const lowByte =
  (table: Record<string, Field>): Part<Packet> =>
  (r) =>
    r.skip(3).showBits(...Object.values(table));
const mac =
  (field: Field): Part<Packet> =>
  (r) => [r.show(field), r.align(4)];
const text =
  (length: Field<number>, value: Field): Part<Packet> =>
  (r) => [r.show(value, r.read(length)), r.align(4)];

function showEach(r: Reader, count: number, member: Field): void {
  for (let index = 0; index < count; index++) r.show(member);
}

function list(count: Field<number>, member: Field): Part<Packet> {
  return (r) => {
    const length = r.read(count);
    r.enter(r.last);
    showEach(r, length, member);
    r.close();
  };
}

function path(r: Reader): void {
  for (let left = r.read(f.dstASentries); left > 0; left--) {
    const item = r.open(f.pathType);
    const type = r.u32();
    const length = r.u32();
    item?.setLabel(`${PATH_TYPES[type] ?? 'Unknown AS type'}, (${length} entries)`);
    showEach(r, length, f.dstAS);
    r.close();
  }
}

function sampledHeader(r: Reader, p: Packet): void {
  const dissector = HEADER_DISSECTORS[r.read(f.header_protocol)];
  const original = r.read(f['header.frame_length']);
  r.show(f['header.payload_stripped']);
  const length = (r.read(f['header.sampled_header_length']) + 3) & ~3;
  r.open(f.header, length);
  // The header is the start of a longer packet, as if cut by a snapshot length.
  const header = r.windowAt(r.pos, length);
  header.length = header.onWire = Math.max(original, length);
  if (dissector) p.quote(dissector, header);
  r.close();
}

function ipData(family: keyof AddressFields): Part<Packet>[] {
  return [
    f['ip.length'],
    f.protocol,
    source[family],
    destination[family],
    f['ip.source_port'],
    f.destinationPort,
    lowByte(tcpFlags),
  ];
}

export const FLOW_RECORDS: Layouts = {
  1: ['Raw packet header', sampledHeader],
  2: [
    'Ethernet frame data',
    f['ethernet.length'],
    mac(f['ethernet.source_mac_address']),
    mac(f['ethernet.destination_mac_address']),
    f['ethernet.packet_type'],
  ],
  3: ['IPv4 data', ...ipData('v4'), lowByte(service)],
  4: ['IPv6 data', ...ipData('v6'), f.ipv6_priority],
  1001: ['Extended switch data', f['vlan.in'], f['pri.in'], f['vlan.out'], f['pri.out']],
  1002: ['Extended router data', address(nextHop), f['nexthop.src_mask'], f['nexthop.dst_mask']],
  1003: [
    'Extended gateway data',
    address(nextHop),
    f.as,
    f.srcAS,
    f.peerAS,
    path,
    list(f.communityEntries, f.dstAS),
    f.localpref,
  ],
  1004: [
    'Extended user data',
    user.source_character_set,
    text(user.source_user_string_length, user.source_user),
    user.destination_character_set,
    text(user.destination_user_string_length, user.destination_user),
  ],
  1005: ['Extended URL data', url.direction, text(url.url_length, url.url), text(url.host_length, url.host)],
  1006: [
    'Extended MPLS data',
    address(nextHop),
    list(f['extended_mpls.in_label_stack_entries'], f['extended_mpls.in_label']),
    list(f['extended_mpls.out_label_stack_entries'], f['extended_mpls.out_label']),
  ],
  1007: ['Extended NAT data', address(source), address(destination)],
};

export const flowFormat: Field<number> = f.flow_record_format;
export const flowFields = [f, tcpFlags, service, user, url, nextHop, source, destination];
