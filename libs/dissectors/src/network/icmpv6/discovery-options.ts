/** The options of Neighbor Discovery, RFC 4861 and later. */
import {
  bytes,
  ether,
  eui64,
  expert,
  type Field,
  fields,
  flag,
  hexBytes,
  ipv6,
  none,
  type Packet,
  printable,
  type Reader,
  SET,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { readName } from '../../naming/dns/names.ts';
import { common, INFINITY, readPrefix } from './common.ts';

const SOURCE_LINK_ADDRESS = 1;
export const PREFERENCES: readonly string[] = ['Medium', 'High', 'Reserved', 'Low'];
const REGISTRATION_STATUS = ['Success', 'Duplicate Exists', 'Neighbor Cache Full'];
const NAMES: Readonly<Record<number, string>> = {
  1: 'Source link-layer address',
  2: 'Target link-layer address',
  3: 'Prefix information',
  4: 'Redirected header',
  5: 'MTU',
  6: 'NBMA Shortcut Limit Option',
  7: 'Advertisement Interval',
  8: 'Home Agent Information',
  9: 'Source Address List',
  10: 'Target Address List',
  11: 'CGA',
  12: 'RSA Signature',
  13: 'Timestamp',
  14: 'Nonce',
  15: 'Trust Anchor',
  16: 'Certificate',
  23: 'MAP',
  24: 'Route Information',
  25: 'Recursive DNS Server',
  26: 'RA Flags Extension',
  31: 'DNS Search List Option',
  33: 'Address Registration Option',
  34: '6LoWPAN Context Option',
  35: 'Authoritative Border Router',
  36: '6LoWPAN Capability Indication Option',
  37: 'DHCP Captive-Portal',
  38: 'PREF64 Option',
  253: 'RFC3692-style Experiment 1',
  254: 'RFC3692-style Experiment 2',
};
const lifetime = (title: string): Field<number> => u32(title, { labels: INFINITY, unknown: false });

export const optionFields = fields('icmpv6.opt', {
  option: none('ICMPv6 Option', { name: 'icmpv6.opt' }),
  type: u8('Type', { labels: NAMES }),
  length: u8('Length', { format: (units) => `${units} (${units * 8} bytes)` }),
  reserved: none('Reserved'),
  padding: none('Padding'),
  linkaddr: ether('Link-layer address'),
  src_linkaddr: ether('Source Link-layer address', { hidden: true }),
  target_linkaddr: ether('Target Link-layer address', { hidden: true }),
  otherAddress: bytes('Link-layer address', { name: 'icmpv6.opt.linkaddr' }),
  otherSource: bytes('Source Link-layer address', { name: 'icmpv6.opt.src_linkaddr', hidden: true }),
  otherTarget: bytes('Target Link-layer address', { name: 'icmpv6.opt.target_linkaddr', hidden: true }),
  'prefix.length': u8('Prefix Length'),
  'prefix.flag': u8('Flag', {
    base: 'hex',
    summary: 'set',
    bits: {
      'prefix.flag.l': flag('On-link flag(L)', 0x80, SET),
      'prefix.flag.a': flag('Autonomous address-configuration flag(A)', 0x40, SET),
      'prefix.flag.r': flag('Router address flag(R)', 0x20, SET),
      'prefix.flag.reserved': u8('Reserved', { mask: 0x1f }),
    },
  }),
  'prefix.valid_lifetime': lifetime('Valid Lifetime'),
  'prefix.preferred_lifetime': lifetime('Preferred Lifetime'),
  prefix: ipv6('Prefix'),
  redirected_packet: none('Redirected Packet'),
  mtu: u32('MTU'),
  advertisement_interval: u32('Advertisement Interval'),
  home_agent_preference: u16('Home Agent Preference'),
  home_agent_lifetime: u16('Home Agent Preference'),
  ipv6_address: ipv6('IPv6 Address'),
  nonce: bytes('Nonce'),
  'route_info.flag': u8('Flag', {
    base: 'hex',
    summary: 'set',
    bits: {
      'route_info.flag.route_preference': u8('Route Preference', { mask: 0x18, labels: PREFERENCES }),
      'route_info.flag.reserved': u8('Reserved', { mask: 0xe7 }),
    },
  }),
  route_lifetime: lifetime('Route Lifetime'),
  'rdnss.lifetime': lifetime('Lifetime'),
  rdnss: ipv6('Recursive DNS Servers'),
  efo: u16('Flags Expansion Option', {
    base: 'hex',
    summary: 'set',
    bits: {
      'efo.m': flag('Managed address configuration', 0x8000, SET),
      'efo.o': flag('Other configuration', 0x4000, SET),
      'efo.h': flag('Home Agent', 0x2000, SET),
      'efo.prf': u16('Prf (Default Router Preference)', { mask: 0x1800, labels: PREFERENCES }),
      'efo.p': flag('Proxy', 0x0400, SET),
      'efo.rsv': u16('Reserved', { mask: 0x02ff }),
    },
  }),
  'dnssl.lifetime': lifetime('Lifetime'),
  dnssl: string('Domain Names'),
  'aro.status': u8('Status', { labels: REGISTRATION_STATUS }),
  'aro.registration_lifetime': u16('Registration  Lifetime'),
  'aro.eui64': eui64('EUI-64', { format: (value) => `${hexBytes(value, ':')} (${hexBytes(value, ':')})` }),
  captive_portal: string('Captive Portal'),
  'pref64.scaled_lifetime': u16('Scaled Lifetime', { mask: 0xfff8 }),
  'pref64.plc': u16('PLC (Prefix Length Code)', {
    base: 'hex',
    mask: 7,
    labels: [96, 64, 56, 48, 40, 32].map((bits) => `${bits} bits prefix length`),
  }),
  'pref64.prefix': ipv6('Prefix'),
  invalidLength: expert('error', 'malformed', 'Invalid option length (Zero)', { name: 'icmpv6.invalid_option_length' }),
});
const f = optionFields;

/** Reads an option's body, and returns what its heading says of it. */
type OptionReader = (r: Reader, p: Packet) => string | undefined;

function readLinkAddress(r: Reader, p: Packet): string | undefined {
  const isSource = r.u8At(0) === SOURCE_LINK_ADDRESS;
  if (r.remaining !== 6) {
    r.showAt(f.otherAddress, r.pos);
    r.show(isSource ? f.otherSource : f.otherTarget);
    return undefined;
  }
  const address = r.peek(f.linkaddr);
  r.show(isSource ? f.src_linkaddr : f.target_linkaddr);
  p.info?.append(` ${isSource ? 'from' : 'is at'} ${address}`);
  return ` : ${address}`;
}

function listed(r: Reader, read: () => unknown): string {
  let text = '';
  while (r.remaining > 0) text += ` ${read()}`;
  return text;
}

const READERS: Readonly<Record<number, OptionReader>> = {
  1: readLinkAddress,
  2: readLinkAddress,
  3(r) {
    const length = r.read(f['prefix.length']);
    r.showAll(f['prefix.flag'], f['prefix.valid_lifetime'], f['prefix.preferred_lifetime']);
    r.show(f.reserved, 4);
    return ` : ${r.read(f.prefix)}/${length}`;
  },
  4(r, p) {
    r.show(f.reserved, 6);
    r.showAt(f.redirected_packet, r.pos);
    p.quote('ipv6', r.take());
    return undefined;
  },
  5(r) {
    r.show(f.reserved, 2);
    return ` : ${r.read(f.mtu)}`;
  },
  7(r) {
    r.show(f.reserved, 2);
    return ` : ${r.read(f.advertisement_interval)}`;
  },
  8(r) {
    r.show(f.reserved, 2);
    r.showAll(f.home_agent_preference, f.home_agent_lifetime);
    return undefined;
  },
  9: readAddressList,
  10: readAddressList,
  14: (r) => void r.show(f.nonce),
  24(r) {
    const length = r.read(f['prefix.length']);
    const preference = PREFERENCES[(r.read(f['route_info.flag']) >> 3) & 3];
    r.show(f.route_lifetime);
    return ` : ${preference} ${r.remaining > 0 ? readPrefix(r, f.prefix, r.remaining) : '::'}/${length}`;
  },
  25(r) {
    r.show(f.reserved, 2);
    r.show(f['rdnss.lifetime']);
    return listed(r, () => r.read(f.rdnss));
  },
  26(r) {
    r.show(f.efo);
    r.show(f.reserved, 4);
    return undefined;
  },
  31(r) {
    r.show(f.reserved, 2);
    r.show(f['dnssl.lifetime']);
    let text = '';
    while (r.remaining > 0 && r.u8At() !== 0) text += ` ${printable(readName(r, f.dnssl))}`;
    if (r.remaining > 0) r.show(f.padding);
    return text;
  },
  33(r) {
    const status = REGISTRATION_STATUS[r.read(f['aro.status'])] ?? 'Unknown';
    r.show(f.reserved, 3);
    r.show(f['aro.registration_lifetime']);
    return ` : Register ${hexBytes(r.read(f['aro.eui64']), ':')} ${status}`;
  },
  37: (r) => void r.show(f.captive_portal),
  38(r) {
    r.showBits(f['pref64.scaled_lifetime'], f['pref64.plc']);
    readPrefix(r, f['pref64.prefix'], 12);
    return undefined;
  },
};

function readAddressList(r: Reader): string {
  r.show(f.reserved, 6);
  return listed(r, () => r.read(f.ipv6_address));
}

function readUnknown(r: Reader): undefined {
  r.expert(common['undecoded.option'], undefined, `ICMPv6 option ${r.u8At(0)} is not dissected`);
  r.show(common.data);
}

export function showOptions(r: Reader, p: Packet): void {
  while (r.remaining > 0) {
    const length = r.u8At(r.pos + 1) * 8;
    const option = r.take(length || 2);
    const item = option.open(f.option, option.length);
    const type = option.read(f.type);
    item?.append(` (${NAMES[type] ?? `Unknown ${type}`}`);
    option.show(f.length);
    if (length === 0) {
      r.expert(f.invalidLength, r.last);
      return;
    }
    const detail = (READERS[type] ?? readUnknown)(option, p);
    if (option.remaining > 0) r.expert(common['unknown_data.expert'], option.show(common.unknown_data));
    option.close()?.append(`${detail ?? ''})`);
  }
}
