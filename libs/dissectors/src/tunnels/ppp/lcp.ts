import { bytes, ether, fields, flag, hex, ipv4, type Reader, ranges, string, u8, u16, u24, u32 } from '@dorsal/epan';
import { echoed, ifMore } from '../../shared/steps.ts';
import { controlProtocol } from './control.ts';
import { PPP_PROTOCOLS, PppProtocol } from './protocols.ts';

const CONTROL_CHARACTERS =
  'NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US'.split(
    ' ',
  );
const TITLES: Readonly<Record<string, string>> = { DC1: 'DC1 (XON)', DC3: 'DC3 (XOFF)' };
const ALL_CHARACTERS = 0xffffffff;
const ENDPOINT_CLASSES = [
  'Null',
  'Locally assigned address',
  'Internet Protocol (IP) address',
  'IEEE 802.1 globally assigned MAC address',
  'PPP magic-number block',
  'Public switched network directory number',
];
const protocolNumber = { base: 'hex', labels: PPP_PROTOCOLS } as const;

const f = fields('lcp', {
  magic_number: u32('Magic Number', { base: 'hex' }),
  data: bytes('Data'),
  message: string('Message'),
  secs_remaining: u32('Seconds Remaining'),
  rej_proto: u16('Rejected Protocol', protocolNumber),
});

const o = fields('lcp.opt', {
  oui: u24('OUI', { base: 'oui' }),
  kind: u8('Kind', { base: 'dec_hex' }),
  data: bytes('Data'),
  mru: u16('Maximum Receive Unit'),
  asyncmap: u32('Async Control Character Map', {
    base: 'hex',
    summary: 'set',
    bits: Object.fromEntries(
      CONTROL_CHARACTERS.map(
        (name, bit) => [`asyncmap.${name.toLowerCase()}`, flag(TITLES[name] ?? name, 2 ** bit)] as const,
      ).reverse(),
    ),
  }),
  auth_protocol: u16('Authentication Protocol', protocolNumber),
  algorithm: u8('Algorithm', {
    labels: ranges(
      [0, 4, 'Reserved'],
      [5, 5, 'CHAP with MD5'],
      [6, 6, 'CHAP with SHA-1'],
      [128, 128, 'MS-CHAP'],
      [129, 129, 'MS-CHAP-2'],
    ),
  }),
  quality_protocol: u16('Quality Protocol', protocolNumber),
  magic_number: u32('Magic Number', { base: 'hex' }),
  operation: u8('Operation', {
    labels: [
      'Location is determined by user authentication',
      'Message is dialing string',
      'Message is location identifier',
      'Message is E.164',
      'Message is distinguished name',
      'unassigned',
      'Location is determined during CBCP negotiation',
    ],
  }),
  mrru: u16('MRRU'),
  ep_disc_class: u8('Class', {
    labels: ENDPOINT_CLASSES,
  }),
  ip_address: ipv4('IP Address'),
  '802_1_address': ether('IEEE 802.1 Address'),
  link_discrim: u16('Link Discriminator', { base: 'dec_hex' }),
});

function characterMapText(map: number): string {
  const names = CONTROL_CHARACTERS.filter((_, bit) => map & (1 << bit)).map((name) => TITLES[name] ?? name);
  return `: ${hex(map, 8)} (${map === ALL_CHARACTERS ? 'All' : names.join(', ') || 'None'})`;
}

const ENDPOINTS = [o.data, o.data, o.ip_address, o['802_1_address']];

function showEndpoint(r: Reader): void {
  const kind = r.read(o.ep_disc_class);
  r.parent?.append(`: Class: ${ENDPOINT_CLASSES[kind] ?? 'Unknown'}`);
  if (r.remaining > 0) r.show(ENDPOINTS[kind] ?? o.data);
}

const protocolText = (number: number): string => `: ${PPP_PROTOCOLS[number] ?? 'Unknown'} (${hex(number, 2)})`;

/** PPP's Link Control Protocol, RFC 1661 and 1570. */
export const lcp = controlProtocol({
  name: 'lcp',
  title: 'PPP Link Control Protocol',
  number: PppProtocol.lcp,
  fields: [f, o],
  codes: {
    8: ['Protocol Reject', f.rej_proto, ifMore(f.data)],
    9: ['Echo Request', f.magic_number, ifMore(f.data)],
    10: ['Echo Reply', f.magic_number, ifMore(f.data)],
    11: ['Discard Request', f.magic_number, ifMore(f.data)],
    12: ['Identification', f.magic_number, ifMore(f.message)],
    13: ['Time Remaining', f.magic_number, f.secs_remaining, ifMore(f.message)],
  },
  options: {
    0: ['vendor', 'Vendor Specific', o.oui, o.kind, ifMore(o.data)],
    1: ['mtu_bytes', 'Maximum Receive Unit', echoed(o.mru)],
    2: ['asyncmap_bytes', 'Async Control Character Map', echoed(o.asyncmap, characterMapText)],
    3: ['auth_protocol_bytes', 'Authentication Protocol', echoed(o.auth_protocol, protocolText), ifMore(o.algorithm)],
    4: ['quality_protocol_bytes', 'Quality Protocol', echoed(o.quality_protocol, protocolText), ifMore(o.data)],
    5: ['magic_number_bytes', 'Magic Number', echoed(o.magic_number, (number) => `: ${hex(number, 8)}`)],
    7: ['field_compress', 'Protocol Field Compression'],
    8: ['addr_field_compress', 'Address and Control Field Compression'],
    13: ['callback', 'Callback', o.operation, ifMore(o.data)],
    17: ['multilink_mrru', 'Multilink MRRU', echoed(o.mrru)],
    18: ['multilink_ssnh', 'Multilink Short Sequence Number Header'],
    19: ['multilink_ep_disc', 'Multilink Endpoint Discriminator', showEndpoint],
    23: ['link_discrim_bytes', 'Link Discriminator for BACP', echoed(o.link_discrim)],
  },
});
