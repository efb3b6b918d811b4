import {
  type CallData,
  eachTlv,
  expert,
  Fragments,
  fields,
  frameNumber,
  hex,
  interest,
  ipv6,
  none,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  u8,
  u16,
  u24,
  u32,
} from '@dorsal/epan';
import {
  AddressFields,
  DSCP_LABELS,
  ECN_LABELS,
  fragmentFields,
  handOverDatagram,
  plainHeader,
  trafficClassText,
  versionLabel,
} from '../common.ts';
import { GeoFields } from '../geoip.ts';
import { IP_PROTOCOLS, IpProtocol } from '../ip-protocols.ts';
import type { Chain } from './chain.ts';
import { embeddedFields, showEmbedded } from './embedded.ts';
import { JUMBO_PAYLOAD, OPTION_LAYOUT } from './options.ts';

const HEADER = 40;
const LENGTH_AT = 4;
const SOURCE_AT = 8;
const FRAGMENT_HEADER = 8;
const EXTENSIONS: Readonly<Record<number, Extract<keyof CallData, `ipv6.${string}`>>> = {
  [IpProtocol.hopByHop]: 'ipv6.hopopts',
  [IpProtocol.routing]: 'ipv6.routing',
  [IpProtocol.fragment]: 'ipv6.fraghdr',
  [IpProtocol.destinationOptions]: 'ipv6.dstopts',
};

const f = fields('ipv6', {
  version: u8('Version', { label: versionLabel }),
  ipVersion: u8('Version', {
    name: 'ip.version',
    mask: 0xf0,
    hidden: true,
    format: (version) => `${version} [This field makes the filter match on "ip.version == 6" possible]`,
  }),
  tclass: u32('Traffic Class', {
    base: 'hex',
    mask: 0x0ff00000,
    format: trafficClassText,
    bits: {
      'tclass.dscp': u32('Differentiated Services Codepoint', { mask: 0x0fc00000, labels: DSCP_LABELS }),
      'tclass.ecn': u32('Explicit Congestion Notification', { mask: 0x00300000, labels: ECN_LABELS }),
    },
  }),
  flow: u24('Flow Label', { base: 'hex', mask: 0x0fffff }),
  plen: u16('Payload Length'),
  nxt: u8('Next Header', { labels: IP_PROTOCOLS }),
  hlim: u8('Hop Limit'),
  'reassembled.in': frameNumber('Reassembled IPv6 in frame'),
  bogus_ipv6_version: expert('error', 'protocol', 'Bogus IP version'),
  plen_exceeds_framing: expert('warning', 'protocol', 'IPv6 payload length does not match expected framing length'),
  plen_zero: expert(
    'chat',
    'protocol',
    'IPv6 payload length equals 0 (maybe because of "TCP segmentation offload" (TSO))',
  ),
  invalid_header: expert('error', 'malformed', 'Invalid IPv6 header'),
  'opt.jumbo.missing': expert(
    'error',
    'malformed',
    'IPv6 payload length equals 0 and Hop-By-Hop present and Jumbo Payload option missing',
  ),
});

const addresses = new AddressFields('ipv6', ipv6);
const anyDetail = interest(f);
const anyEmbedded = interest(...embeddedFields);
const fragments = fragmentFields('ipv6', 'IPv6', none('IPv6 Fragments', { name: 'ipv6.fragments' }));
const datagrams = new Fragments('ipv6', {
  source: 'Reassembled IPv6',
  fields: fragments,
  reassembledIn: f['reassembled.in'],
});

const geo = new GeoFields('ipv6');

const prefs = preferences('ipv6', {
  use_geoip: pref.toggle('Look addresses up in MaxMind databases', true),
  defragment: pref.toggle('Reassemble fragmented datagrams', true),
  summary_in_tree: pref.toggle("Show the addresses in the protocol's line", true),
  tso_support: pref.toggle('Take a payload length of zero for segmentation offload', false),
});

const extensionLength = (r: Reader, offset: number): number => (r.u8At(offset + 1) + 1) * 8;

/** The length that a jumbo option gives, RFC 2675. */
function jumboLength(r: Reader): number {
  let length = 0;
  eachTlv(r.windowAt(HEADER + 2, extensionLength(r, HEADER) - 2), OPTION_LAYOUT, (option, type) => {
    if (type === JUMBO_PAYLOAD) length ||= option.u32At(2);
  });
  return length;
}

/** Cuts the window to the packet. */
function readLength(r: Reader, p: Packet): void {
  let length = r.read(f.plen);
  const item = r.last;
  const next = r.u8At();
  const framed = r.length - HEADER;
  if (length === 0 && next === IpProtocol.hopByHop) {
    length = jumboLength(r);
    if (length === 0) r.expert(f['opt.jumbo.missing'], item);
    else item?.append(' (Jumbogram)');
  } else if (length === 0 && next === IpProtocol.tcp && p.preference(prefs.tso_support)) {
    length = framed;
  } else if (length === 0 && next !== IpProtocol.noNext) {
    r.expert(f.plen_zero, item);
  }
  if (length > framed && !p.isQuoted) {
    r.expert(f.plen_exceeds_framing, item, `IPv6 payload length exceeds framing length (${framed} bytes)`);
  }
  r.limit(HEADER + length);
}

function readAddresses(r: Reader, p: Packet): void {
  p.src = addresses.readSource(r, p);
  p.dst = addresses.readDestination(r, p);
  if (p.wantsAny(anyEmbedded)) {
    showEmbedded(r.windowAt(SOURCE_AT, 16), 'src');
    showEmbedded(r.windowAt(SOURCE_AT + 16, 16), 'dst');
  }
  if (p.preference(prefs.use_geoip)) geo.show(r, p, SOURCE_AT);
  if (p.root && p.preference(prefs.summary_in_tree))
    p.root.append(`, Src: ${p.names.long(p.src)}, Dst: ${p.names.long(p.dst)}`);
}

/** Returns what follows the fragment header, if this packet gives the next protocol anything. */
function defragment(r: Reader, p: Packet, fragment: NonNullable<Chain['fragment']>, next: number): Reader | undefined {
  const { id, offset, isLast } = fragment;
  p.info?.set(`IPv6 fragment (off=${offset} more=${isLast ? 'n' : 'y'} ident=${hex(id, 8)} nxt=${next})`);
  if (p.preference(prefs.defragment) && !p.isQuoted && r.remaining > 0 && r.available === r.remaining) {
    const whole = datagrams.addToDatagram(r, p, fragment);
    if (whole) return whole;
  } else if (offset === 0 && !p.isQuoted) {
    r.isFragment = true;
    return r;
  }
  p.call('data', r);
  return undefined;
}

function walkHeaders(start: Reader, p: Packet, first: number, hopLimit: number): void {
  const chain: Chain = { hopLimit, fragment: undefined };
  let r: Reader | undefined = start;
  let next = first;
  while (r && EXTENSIONS[next]) {
    const name = EXTENSIONS[next];
    const length = next === IpProtocol.fragment ? FRAGMENT_HEADER : extensionLength(r, r.pos);
    next = r.u8At();
    chain.fragment = undefined;
    p.embed(name, r.take(length), chain);
    if (r.pos > r.captured) return;
    if (r === start) p.root?.setLength(r.pos);
    if (chain.fragment) r = defragment(r, p, chain.fragment, next);
  }
  if (!r) return;
  if (next !== IpProtocol.noNext) {
    handOverDatagram(r, p, next, p.root ? { ttl: hopLimit, extensions: p.root } : plainHeader(hopLimit));
    return;
  }
  p.info?.set('IPv6 no next header');
  p.call('data', r);
}

/** Most runs want only the addresses of a packet without extension headers. Returns false if there is more to it. */
function passOn(r: Reader, p: Packet): boolean {
  if (r.captured < HEADER || p.wantsAny(anyDetail) || r.u8At(0) >> 4 !== 6) return false;
  const length = r.u16At(LENGTH_AT);
  const next = r.u8At(LENGTH_AT + 2);
  if (length === 0 || (next !== IpProtocol.tcp && next !== IpProtocol.udp)) return false;
  readAddresses(r.limit(HEADER + length).seek(SOURCE_AT), p);
  handOverDatagram(r, p, next, plainHeader(r.u8At(LENGTH_AT + 3)));
  return true;
}

/** Internet Protocol version 6, RFC 8200. */
export const ipv6Protocol = protocol({
  name: 'ipv6',
  title: 'Internet Protocol Version 6',
  column: 'IPv6',
  fields: [f, addresses.table, geo.table, fragments, ...embeddedFields],
  preferences: prefs,
  joins: {
    ethertype: [0x86dd],
    'ip.proto': [IpProtocol.ipv6],
    wtap_encap: [130],
    'null.type': [24, 28, 30],
    'gre.proto': [0x86dd],
    'ppp.protocol': [0x0057, 0x86dd],
    'chdlc.protocol': [0x86dd],
  },
  tables: ['ip.proto'],
  calls: [...Object.values(EXTENSIONS), 'data'],
  needs: Object.values(EXTENSIONS),
  dissect(r, p) {
    if (passOn(r, p)) return;
    p.root?.setLength(Math.min(HEADER, r.captured));
    if (r.length < HEADER) {
      p.info?.set(`Invalid IPv6 header (${r.length} bytes, need exactly ${HEADER})`);
      r.expert(f.invalid_header, undefined, 'IPv6 header must be exactly 40 bytes');
    }
    const version = r.u8At() >> 4;
    const item = r.add(f.version, version, 0, 1);
    r.peek(f.ipVersion);
    if (version !== 6) {
      r.expert(f.bogus_ipv6_version, item, 'Bogus IPv6 version');
      p.info?.set(`Bogus IPv6 version (${version}, must be 6)`);
      return;
    }
    r.peek(f.tclass);
    r.skip(1).read(f.flow);
    readLength(r, p);
    const next = r.read(f.nxt);
    const hopLimit = r.read(f.hlim);
    readAddresses(r, p);
    walkHeaders(r, p, next, hopLimit);
  },
});
