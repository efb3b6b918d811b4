import {
  bytes,
  checksumStatus,
  expert,
  fields,
  flag,
  hex,
  ipv6,
  type Packet,
  protocol,
  pseudoHeaderSum,
  type Reader,
  SET,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import type { IpHeader } from '../common.ts';
import { readIcmpChecksum } from '../icmp/checksum.ts';
import { EchoMatcher } from '../icmp/echo.ts';
import { extensionFields, PROBE_RESULTS, probeFields, showExtensions, showProbe } from '../icmp/extensions.ts';
import { IpProtocol } from '../ip-protocols.ts';
import { common, showEach } from './common.ts';
import {
  discoveryFields,
  readNeighborAdvertisement,
  readNeighborSolicitation,
  readOptionsOnly,
  readRedirect,
  readRouterAdvertisement,
} from './discovery.ts';
import { optionFields, showOptions } from './discovery-options.ts';
import { multicastFields, readListener, readQuery, readReport, readRouterDiscovery } from './multicast.ts';
import { nodeFields, readNodeQuery, readNodeReply } from './node-information.ts';
import { readRenumbering, renumberingFields } from './renumbering.ts';
import { RPL_CODES, readRpl, rplFields } from './rpl.ts';

const Type = { echo: 128, probe: 160 } as const;
const TEREDO_PORT = 3544;
const TEREDO_PREFIX = 0x20010000;

interface Message {
  readonly name: string;
  readonly codes?: Readonly<Record<number, string>>;
  read?(r: Reader, p: Packet, header: IpHeader | undefined): void;
}

const f = fields('icmpv6', {
  type: u8('Type', { labels: (type): string | undefined => MESSAGES[type]?.name }),
  code: u8('Code'),
  length: u8('Length of original datagram'),
  mtu: u32('MTU'),
  pointer: u32('Pointer'),
  'echo.identifier': u16('Identifier', { base: 'hex' }),
  'echo.sequence_number': u16('Sequence'),
  'ext.echo.seq': u8('Sequence number', { base: 'dec_hex' }),
  nonce: bytes('Nonce'),
  'mip6.identifier': u16('Identifier', { base: 'dec_hex' }),
  'mip6.home_agent_address': ipv6('Home Agent Address'),
  'mip6.flag': u16('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'mip6.flag.m': flag('Managed address configuration', 0x8000, SET),
      'mip6.flag.o': flag('Other configuration', 0x4000, SET),
      'mip6.flag.rsv': u16('Reserved', { mask: 0x3fff }),
    },
  }),
});

const checksum = fields('icmpv6.checksum', {
  value: u16('Checksum', { name: 'icmpv6.checksum', base: 'hex' }),
  status: checksumStatus(),
  bad: expert('warning', 'checksum', 'Bad checksum', { name: 'icmpv6.checksum_bad.expert' }),
});

const probe = probeFields('icmpv6.ext.echo');
const echoes = new EchoMatcher('ICMPv6', {
  responseIn: 'Response In',
  responseTo: 'Response To',
  time: 'Response Time',
});

function readError(r: Reader, p: Packet): void {
  const stated = r.u8At() * 8;
  if (stated > 0) r.show(f.length);
  r.show(common.reserved, stated > 0 ? 3 : 4);
  p.quote('ipv6', r.take(stated > 0 ? Math.min(stated, r.remaining) : r.remaining));
  if (r.remaining > 0) showExtensions(r.take());
}

function quoteAfter(field: typeof f.mtu): Message['read'] {
  return (r, p) => {
    r.show(field);
    p.quote('ipv6', r);
  };
}

function readEcho(r: Reader, p: Packet, header: IpHeader | undefined): void {
  const isRequest = r.u8At(0) === Type.echo;
  const isTeredoTest = isRequest && p.dstPort === TEREDO_PORT && p.src.a === TEREDO_PREFIX;
  if (isTeredoTest) {
    p.column?.set('Teredo');
    p.info?.set('Direct IPv6 Connectivity Test');
  }
  const id = r.read(f['echo.identifier']);
  const sequence = r.read(f['echo.sequence_number']);
  p.info?.append(` id=${hex(id, 4)}, seq=${sequence}${header?.ttl === undefined ? '' : `, hop limit=${header.ttl}`}`);
  if (isTeredoTest) {
    r.show(f.nonce, 4);
    return;
  }
  if (isRequest) echoes.request(r, p);
  else echoes.reply(r, p);
  p.embed('data', r);
}

function readProbe(r: Reader): void {
  r.showAll(f['echo.identifier'], f['ext.echo.seq']);
  showProbe(r, probe, r.u8At(0) === Type.probe);
}

function readHomeAgents(r: Reader): void {
  r.show(f['mip6.identifier']);
  r.show(common.reserved, 2);
  showEach(r, f['mip6.home_agent_address']);
}

function readUnknown(r: Reader): void {
  r.expert(common['undecoded.type'], undefined, `ICMPv6 type ${r.u8At(0)} is not dissected`);
  r.show(common.data);
}

const PRIVATE: Message = { name: 'Private experimentation', read: readUnknown };

const MESSAGES: Readonly<Record<number, Message>> = {
  1: {
    name: 'Destination Unreachable',
    codes: [
      'no route to destination',
      'Administratively prohibited',
      'Beyond scope of source address',
      'Address unreachable',
      'Port unreachable',
      'Source address failed ingress/egress policy',
      'Reject route to destination',
      'Error in Source Routing Header',
    ],
    read: readError,
  },
  2: { name: 'Packet Too Big', read: quoteAfter(f.mtu) },
  3: {
    name: 'Time Exceeded',
    codes: ['hop limit exceeded in transit', 'fragment reassembly time exceeded'],
    read: readError,
  },
  4: {
    name: 'Parameter Problem',
    codes: [
      'erroneous header field encountered',
      'unrecognized Next Header type encountered',
      'unrecognized IPv6 option encountered',
      'IPv6 First Fragment has incomplete IPv6 Header Chain',
    ],
    read: quoteAfter(f.pointer),
  },
  100: PRIVATE,
  101: PRIVATE,
  128: { name: 'Echo (ping) request', read: readEcho },
  129: { name: 'Echo (ping) reply', read: readEcho },
  130: { name: 'Multicast Listener Query', read: readQuery },
  131: { name: 'Multicast Listener Report', read: readListener },
  132: { name: 'Multicast Listener Done', read: readListener },
  133: { name: 'Router Solicitation', read: readOptionsOnly },
  134: { name: 'Router Advertisement', read: readRouterAdvertisement },
  135: { name: 'Neighbor Solicitation', read: readNeighborSolicitation },
  136: { name: 'Neighbor Advertisement', read: readNeighborAdvertisement },
  137: { name: 'Redirect', read: readRedirect },
  138: {
    name: 'Router Renumbering',
    codes: { 0: 'Command', 1: 'Result', 255: 'Sequence number reset' },
    read: readRenumbering,
  },
  139: {
    name: 'Node Information Query',
    codes: ['Query subject = IPv6 addresses', 'Query subject = DNS name or empty', 'Query subject = IPv4 addresses'],
    read: readNodeQuery,
  },
  140: { name: 'Node Information Reply', codes: ['Successful', 'Refused', 'Unknown query type'], read: readNodeReply },
  141: { name: 'Inverse Neighbor Discovery Solicitation', read: readOptionsOnly },
  142: { name: 'Inverse Neighbor Discovery Advertisement', read: readOptionsOnly },
  143: { name: 'Multicast Listener Report Message v2', read: readReport },
  144: { name: 'Home Agent Address Discovery Request', read: readHomeAgents },
  145: { name: 'Home Agent Address Discovery Reply', read: readHomeAgents },
  146: { name: 'Mobile Prefix Solicitation', read: readHomeAgents },
  147: {
    name: 'Mobile Prefix Advertisement',
    read(r, p) {
      r.showAll(f['mip6.identifier'], f['mip6.flag']);
      showOptions(r, p);
    },
  },
  148: { name: 'Certification Path Solicitation', read: readUnknown },
  149: { name: 'Certification Path Advertisement', read: readUnknown },
  151: { name: 'Multicast Router Advertisement', read: readRouterDiscovery },
  152: { name: 'Multicast Router Solicitation' },
  153: { name: 'Multicast Router Termination' },
  154: { name: 'FMIPv6', read: readUnknown },
  155: { name: 'RPL Control', codes: RPL_CODES, read: readRpl },
  156: { name: 'Locator Update', read: readUnknown },
  157: { name: 'Duplicate Address Request', read: readUnknown },
  158: { name: 'Duplicate Address Confirmation', read: readUnknown },
  159: { name: 'MPL Control Message', read: readUnknown },
  160: { name: 'Extended Echo request', codes: ['No error'], read: readProbe },
  161: { name: 'Extended Echo reply', codes: PROBE_RESULTS, read: readProbe },
  200: PRIVATE,
  201: PRIVATE,
};

/** Internet Control Message Protocol for IPv6, RFC 4443. */
export const icmpv6 = protocol({
  name: 'icmpv6',
  title: 'Internet Control Message Protocol v6',
  column: 'ICMPv6',
  fields: [
    f,
    checksum,
    common,
    probe,
    echoes.fields,
    discoveryFields,
    optionFields,
    multicastFields,
    nodeFields,
    renumberingFields,
    ...rplFields,
    ...extensionFields,
  ],
  joins: { 'ip.proto': [IpProtocol.icmpv6] },
  calls: ['ipv6', 'data'],
  dissect(r, p, header) {
    const type = r.read(f.type);
    const message = MESSAGES[type] ?? { name: `Unknown (${type})`, read: readUnknown };
    p.info?.set(message.name);
    const code = r.read(f.code);
    const meaning = message.codes ? ` (${message.codes[code] ?? `Unknown (${code})`})` : '';
    r.last?.append(meaning);
    p.info?.append(meaning);
    readIcmpChecksum(r, p, checksum, pseudoHeaderSum(p, IpProtocol.icmpv6, r.length));
    message.read?.(r, p, header);
  },
});
