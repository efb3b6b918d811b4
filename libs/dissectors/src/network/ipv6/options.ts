/** The hop-by-hop and destination options of RFC 8200. */
import {
  bool,
  briefBytes,
  bytes,
  eachTlv,
  expert,
  fields,
  flag,
  ipv6,
  none,
  type Packet,
  type Protocol,
  protocol,
  type Reader,
  string,
  type TlvLayout,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';
import { quickStartFields, readQuickStart } from '../quick-start.ts';
import { type Chain, extensionFields, showExtensionStart } from './chain.ts';

const PAD1 = 0;
export const JUMBO_PAYLOAD = 0xc2;
export const OPTION_LAYOUT: TlvLayout = { typeSize: 1, lengthSize: 1, bare: [PAD1] };

const NAMES: Readonly<Record<number, string>> = {
  0: 'Pad1',
  1: 'PadN',
  4: 'Tunnel Encapsulation Limit',
  5: 'Router Alert',
  7: 'CALIPSO',
  8: 'SMF_DPD',
  15: 'Performance and Diagnostic Metrics',
  38: 'Quick-Start',
  48: 'Path MTU Option',
  49: 'IOAM Option',
  65: 'Tunnel Payload Forwarding (TPF) Information',
  99: 'RPL Option',
  109: 'MPL Option',
  138: 'Endpoint Identification',
  139: 'ILNP Nonce',
  140: 'Line-Identification Option',
  194: 'Jumbo Payload',
  201: 'Home Address',
  238: 'IP_DFF',
};
const ACTIONS = [
  'Skip and continue',
  'Discard',
  'Discard and send ICMP Parameter Problem',
  'Discard and send ICMP if not multicast',
];

const isExperimental = (type: number): boolean => (type & 0x1f) === 0x1e;
const nameOf = (type: number): string | undefined =>
  isExperimental(type) ? `Experimental (0x${type.toString(16).toUpperCase()})` : NAMES[type];

const quickStart = quickStartFields('ipv6.opt');
const f = fields('ipv6.opt', {
  option: none('IPv6 Option', { name: 'ipv6.opt' }),
  type: u8('Type', {
    base: 'hex',
    labels: nameOf,
    bits: {
      'type.action': u8('Action', { mask: 0xc0, labels: ACTIONS }),
      'type.change': flag('May Change', 0x20, YES_NO),
      'type.rest': u8('Low-Order Bits', { base: 'hex', mask: 0x1f }),
    },
  }),
  length: u8('Length'),
  pad1: none('Pad1'),
  padn: bytes('PadN', { format: (padding) => briefBytes(padding) || '<none>' }),
  tel: u8('Tunnel Encapsulation Limit'),
  router_alert: u16('Router Alert', { labels: ['MLD', 'RSVP', 'Active Network'] }),
  'pmtu.min': u16('Minimum Reported PMTU'),
  'pmtu.rtn': u16('Return Minimum PMTU'),
  'pmtu.r_flag': bool('Return Flag'),
  tpf_information: u32('TPF Information', { base: 'hex' }),
  jumbo: u32('Payload Length'),
  'mipv6.home_address': ipv6('MIPv6 Home Address'),
  ilnp_nonce: bytes('ILNP Nonce'),
  'lio.length': u8('LineIDLen'),
  'lio.line_id': string('Line ID'),
  experimental: bytes('Experimental Option'),
  unknown: bytes('Unknown Option Payload'),
  'unknown_data.expert': expert('note', 'undecoded', 'Unknown Data (not interpreted)'),
});

const READERS: Readonly<Record<number, (r: Reader, p: Packet, chain: Chain) => void>> = {
  0: (r) => r.add(f.pad1, undefined, 0, 1),
  1: (r) => r.show(f.padn, r.remaining),
  4: (r) => r.show(f.tel),
  5: (r) => r.show(f.router_alert),
  38: (r, _, chain) => readQuickStart(r, quickStart, chain.hopLimit),
  48(r) {
    r.show(f['pmtu.min']);
    const word = r.u16();
    r.add(f['pmtu.rtn'], word & 0xfffe, r.pos - 2, 2);
    r.add(f['pmtu.r_flag'], (word & 1) !== 0, r.pos - 2, 2);
  },
  65: (r) => r.show(f.tpf_information),
  139: (r) => r.show(f.ilnp_nonce),
  140: (r) => r.show(f['lio.line_id'], r.read(f['lio.length'])),
  194: (r) => r.show(f.jumbo),
  201(r, p) {
    p.src = r.read(f['mipv6.home_address']);
  },
};

function showOption(r: Reader, p: Packet, chain: Chain, type: number): void {
  r.open(f.option, r.length)?.setLabel(nameOf(type) ?? `Unknown IPv6 Option (${type})`);
  if (type === PAD1) r.add(f.type, type, 0, 1);
  else r.showAll(f.type, f.length);
  if (READERS[type]) READERS[type](r, p, chain);
  else if (isExperimental(type)) r.show(f.experimental);
  else r.expert(f['unknown_data.expert'], r.show(f.unknown, r.remaining));
  r.close();
}

declare module '@dorsal/epan' {
  interface CallData {
    'ipv6.hopopts': Chain;
    'ipv6.dstopts': Chain;
  }
}

function optionsHeader(name: 'ipv6.hopopts' | 'ipv6.dstopts', title: string, short: string): Protocol<Chain> {
  const header = extensionFields(name);
  return protocol({
    name,
    title,
    short,
    fields: [header, f, quickStart],
    dissect(r, p, chain) {
      showExtensionStart(r, header);
      eachTlv(r, OPTION_LAYOUT, (option, type) => showOption(option, p, chain, type));
    },
  });
}

export const hopByHop = optionsHeader('ipv6.hopopts', 'IPv6 Hop-by-Hop Option', 'IPv6 Hop-by-Hop');
export const destinationOptions = optionsHeader('ipv6.dstopts', 'Destination Options for IPv6', 'IPv6 Destination');
