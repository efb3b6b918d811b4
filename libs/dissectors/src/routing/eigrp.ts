import {
  type Address,
  bytes,
  eachTlv,
  expert,
  type Field,
  type FieldMaker,
  fields,
  flag,
  hex,
  internetChecksum,
  ipv4,
  ipv6,
  type Packet,
  protocol,
  type Reader,
  readChecksum,
  SET,
  u8,
  u16,
  u24,
  u32,
  u48,
} from '@dorsal/epan';
import { AddressFamily } from '../network/address-families.ts';
import {
  echoed,
  grouped,
  type Kinds,
  namesOf,
  numbered,
  packed,
  repeated,
  runSteps,
  type Step,
  showKind,
  skipped,
} from '../shared/steps.ts';
import { checksumFields, flagsFromLowest, readPrefix } from './common.ts';

const Opcode = { hello: 5, ack: 8 } as const;
const OPCODES = numbered(
  1,
  'Update',
  'Request',
  'Query',
  'Reply',
  'Hello',
  'IPX/SAP Update',
  'Route Probe',
  'Hello (Ack)',
  'Stub-Info',
  'SIA-Query',
  'SIA-Reply',
);
const ROUTER_KINDS: Readonly<Record<number, string>> = {
  0: '(Address-Family)',
  1: '(Multi-Cast)',
  32768: '(Service-Family)',
};
const GOODBYE = 0xff;
const release = { format: (version: number): string => `${version >> 8}.${`${version & 0xff}`.padStart(2, '0')}` };

const f = fields('eigrp', {
  version: u8('Version'),
  opcode: u8('Opcode', { labels: OPCODES }),
  flags: u32('Flags', {
    base: 'hex',
    summary: 'set',
    bits: flagsFromLowest('flags', SET, {
      init: 'Init',
      condrecv: 'Conditional Receive',
      restart: 'Restart',
      eot: 'End Of Table',
    }),
  }),
  seq: u32('Sequence'),
  ack: u32('Acknowledge'),
  vrid: u16('Virtual Router ID', { format: (id) => `${id} ${ROUTER_KINDS[id] ?? ''}` }),
  as: u16('Autonomous System'),
  'tlv.len': u16('Length'),
  'par.holdtime': u16('Hold Time'),
  peer_termination: expert('note', 'response', 'Peer Termination'),
  'auth.type': u16('Type', { labels: numbered(1, 'TEXT', 'MD5', 'SHA256') }),
  'auth.length': u16('Length'),
  'auth.keyid': u32('Key ID'),
  'auth.keyseq': u32('Key Sequence'),
  nullpad: bytes('Nullpad', { size: 8 }),
  'auth.digest': bytes('Digest'),
  'seq.addrlen': u8('Address length'),
  'seq.ipv4addr': ipv4('IP Address'),
  'seq.ipv6addr': ipv6('IPv6 Address'),
  release_version: u16('EIGRP Release', release),
  tlv_version: u16('EIGRP TLV version', release),
  next_mcast_seq: u32('Multicast Sequence'),
  stub_options: u16('Stub Options', {
    base: 'hex',
    summary: 'set',
    bits: flagsFromLowest('stub_options', SET, {
      connected: 'Connected',
      static: 'Static',
      summary: 'Summary',
      redist: 'Redistributed',
      leakmap: 'Leak-Map',
      recvonly: 'Receive-Only',
    }),
  }),
  'tidlist.flags': u16('TID List Flags', { base: 'hex' }),
  'tidlist.len': u16('TID List Size'),
  tidlist: u16('TID List'),
  tid: u16('Topology'),
  afi: u16('AFI', { labels: { [AddressFamily.ipv4]: 'IPv4', [AddressFamily.ipv6]: 'IPv6' } }),
  routerid: ipv4('RouterID'),
});

const weights = fields(
  'eigrp.par',
  Object.fromEntries([1, 2, 3, 4, 5, 6].map((index) => [`k${index}`, u8(`K${index}`)])),
);

const legacy = fields('eigrp.old_metric', {
  delay: u32('Scaled Delay'),
  bw: u32('Scaled BW'),
  mtu: u24('MTU'),
  hopcount: u8('Hop Count'),
  rel: u8('Reliability'),
  load: u8('Load'),
  intag: u8('Route Tag'),
});

const wide = fields('eigrp.metric', {
  offset: u8('Offset'),
  priority: u8('Priority'),
  reliability: u8('Reliability'),
  load: u8('Load'),
  mtu: u24('MTU'),
  hopcount: u8('Hop Count'),
  delay: u48('Delay'),
  bandwidth: u48('Bandwidth'),
  reserved: u16('Reserved', { base: 'hex' }),
});

const metricFlags = fields(
  'eigrp.metric',
  flagsFromLowest('flags', undefined, {
    srcwd: 'Source Withdraw',
    cd: 'Candidate Default',
    active: 'Route is Active',
    repl: 'Route is Replicated',
  }),
);

const origin = fields('eigrp.extdata', {
  origrid: ipv4('Originating RouterID'),
  as: u32('Originating A.S.'),
  tag: u32('Administrative Tag'),
  metric: u32('External Metric'),
  reserved: u16('Reserved'),
  proto: u8('External Protocol ID', {
    labels: numbered(
      1,
      'IGRP',
      'EIGRP',
      'Static Route',
      'RIP',
      'Hello',
      'OSPF',
      'IS-IS',
      'EGP',
      'BGP',
      'IDRP',
      'Connected Route',
    ),
  }),
});

const originFlags = fields('eigrp.opaque', {
  'flag.ext': flag('Route is External', 1),
  'flag.cd': flag('Route is Candidate Default', 2),
});

type RouteFields = { nexthop: Field<Address>; prefixlen: Field<number>; destination: Field<Address> };

function routeFields(prefix: string, address: FieldMaker<Address>): RouteFields {
  return fields(prefix, {
    nexthop: address('NextHop'),
    prefixlen: u8('Prefix Length'),
    destination: address('Destination'),
  });
}

const v4 = routeFields('eigrp.ipv4', ipv4);
const v6 = routeFields('eigrp.ipv6', ipv6);
const checksum = checksumFields('eigrp.checksum', 'eigrp.checksum.bad', 'warning');

const { values } = Object;
const showFlags = grouped('Flags', packed(...values(metricFlags)));
const legacyMetric = grouped('Legacy Metric', ...values(legacy), showFlags);
const wideMetric = grouped('Wide Metric', ...values(wide), skipped(1), showFlags);
const externalData = grouped(
  'External Data',
  ...values(origin),
  grouped('External Flags', packed(...values(originFlags))),
);

function destinations(own: RouteFields): Step {
  return (r) => {
    for (let separator = '='; r.remaining > 0; separator = ',') {
      const bits = r.read(own.prefixlen);
      const start = r.pos;
      // IPv6 sends one more byte for a prefix of whole bytes.
      const length = own === v6 ? Math.min((bits >> 3) + 1, 16) : Math.ceil(bits / 8);
      const address = readPrefix(r, length, own === v6);
      r.add(own.destination, address, start, length);
      r.parent?.append(`  ${separator}   ${address}/${bits}`);
    }
  };
}

/** A route of the second TLV version, which says its address family. */
function wideRoute(...middle: Step[]): Step {
  return (r, p) => {
    r.show(f.tid);
    const own = r.read(f.afi) === AddressFamily.ipv6 ? v6 : v4;
    const attributeWords = r.u8At(r.pos + f.routerid.size);
    runSteps(r, p, [f.routerid, wideMetric, skipped(attributeWords * 2), own.nexthop, ...middle, destinations(own)]);
  };
}

function showParameters(r: Reader): void {
  const isGoodbye = r.bytesAt(r.pos, 5).every((weight) => weight === GOODBYE);
  r.showAll(...values(weights), f['par.holdtime']);
  if (isGoodbye) r.expert(f.peer_termination, r.parent?.append(': Peer Termination'));
}

function showVersions(r: Reader): void {
  const [software, tlvs] = [r.read(f.release_version), r.read(f.tlv_version)];
  r.parent?.append(`: EIGRP=${software >> 8}.${software & 0xff}, TLV=${tlvs >> 8}.${tlvs & 0xff}`);
}

function showPeer(r: Reader): void {
  r.show(r.read(f['seq.addrlen']) === 4 ? f['seq.ipv4addr'] : f['seq.ipv6addr']);
}

const TLVS: Kinds = {
  1: ['Parameters', showParameters],
  2: [
    'Authentication',
    echoed(f['auth.type'], (type) => ` ${['', 'TEXT', 'MD5', 'SHA256'][type] ?? ''}`),
    f['auth.length'],
    f['auth.keyid'],
    f['auth.keyseq'],
    f.nullpad,
    f['auth.digest'],
  ],
  3: ['Sequence', repeated(showPeer)],
  4: ['Software Version', showVersions],
  5: ['Next multicast sequence', echoed(f.next_mcast_seq)],
  6: ['Peer Stub Information', f.stub_options],
  7: ['Peer Termination'],
  8: ['Peer Topology ID List', f['tidlist.flags'], f['tidlist.len'], repeated(f.tidlist)],
  258: ['Internal Route(IPv4)', v4.nexthop, legacyMetric, destinations(v4)],
  259: ['External Route(IPv4)', v4.nexthop, externalData, legacyMetric, destinations(v4)],
  1026: ['Internal Route(IPv6)', v6.nexthop, legacyMetric, destinations(v6)],
  1027: ['External Route(IPv6)', v6.nexthop, externalData, legacyMetric, destinations(v6)],
  1538: ['Internal Route', wideRoute()],
  1539: ['External Route', wideRoute(externalData)],
};

const types = fields('eigrp', { tlv_type: u16('Type', { base: 'hex', labels: namesOf(TLVS) }) });

function showTlv(r: Reader, p: Packet, type: number): void {
  r.group(TLVS[type]?.[0] ?? `Unknown TLV (${hex(type, 4)})`, r.length);
  r.showAll(types.tlv_type, f['tlv.len']);
  showKind(r, p, TLVS[type]);
  r.close();
}

/** Cisco's Enhanced Interior Gateway Routing Protocol, RFC 7868. */
export const eigrp = protocol({
  name: 'eigrp',
  title: 'Cisco EIGRP',
  column: 'EIGRP',
  fields: [f, types, checksum, weights, legacy, wide, metricFlags, origin, originFlags, v4, v6],
  joins: { 'ip.proto': [88] },
  dissect(r, p) {
    r.show(f.version);
    const opcode = r.read(f.opcode);
    readChecksum(r, checksum, internetChecksum(r, r.length, r.pos));
    r.showAll(f.flags, f.seq);
    const isAck = r.read(f.ack) !== 0 && opcode === Opcode.hello;
    p.info?.set(OPCODES[isAck ? Opcode.ack : opcode] ?? `Unknown OpCode (${hex(opcode, 4)})`);
    r.showAll(f.vrid, f.as);
    eachTlv(r, { typeSize: 2, lengthSize: 2, inclusive: true }, (tlv, type) => showTlv(tlv, p, type));
  },
});
