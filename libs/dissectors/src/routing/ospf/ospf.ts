import {
  bytes,
  type Field,
  fields,
  flag,
  hex,
  internetChecksum,
  ipv4,
  MALFORMED,
  none,
  type Packet,
  protocol,
  pseudoHeaderSum,
  type Reader,
  ranges,
  SET,
  string,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';
import { grouped, namesOf, repeated, runSteps, type Step, type Steps } from '../../shared/steps.ts';
import { common, type Dialect, mark, marksOf, Option, reserved, v2Options, v3Options } from './common.ts';
import { authenticationTrailer, showSignalling, f as trailers } from './trailers.ts';
import { v2 } from './v2.ts';
import { v3 } from './v3.ts';

const IP_PROTOCOL = 89;
const Authentication = { none: 0, simple: 1, cryptographic: 2 } as const;
const CHECKSUM_OFFSET = 12;
const AUTHENTICATION_OFFSET = 16;
const LSA_HEADER_LENGTH = 20;

const MESSAGES: Dialect['kinds'] = {
  1: ['Hello Packet', mark('msg.hello', 'Hello')],
  2: ['DB Description', mark('msg.dbdesc', 'Database Description')],
  3: ['LS Request', mark('msg.lsreq', 'Link State Adv Request')],
  4: ['LS Update', mark('msg.lsupdate', 'Link State Adv Update')],
  5: ['LS Acknowledge', mark('msg.lsack', 'Link State Adv Acknowledgement')],
};

const f = fields('ospf', {
  header: none('OSPF Header'),
  version: u8('Version'),
  msg: u8('Message Type', { labels: namesOf(MESSAGES) }),
  packet_length: u16('Packet Length'),
  srcrouter: ipv4('Source OSPF Router'),
  area_id: ipv4('Area ID'),
  checksum: u16('Checksum', { base: 'hex' }),
  instance_id: u8('Instance ID', {
    labels: ranges(
      [0, 31, 'IPv6 unicast AF'],
      [32, 63, 'IPv6 multicast AF'],
      [64, 95, 'IPv4 unicast AF'],
      [96, 127, 'IPv4 multicast AF'],
      [128, 255, 'Reserved'],
    ),
  }),
  'auth.type': u16('Auth Type', { labels: ['Null', 'Simple password', 'Cryptographic'] }),
  'auth.none': bytes('Auth Data (none)', { size: 8 }),
  'auth.simple': string('Auth Data (Simple)', { size: 8 }),
  'auth.unknown': bytes('Auth Unknown', { size: 8 }),
  'auth.crypt.key_id': u8('Auth Crypt Key id'),
  'auth.crypt.data_length': u8('Auth Crypt Data Length'),
  'auth.crypt.seq_nbr': u32('Auth Crypt Sequence Number'),
  'auth.crypt.data': bytes('Auth Crypt Data'),
  hello: none('OSPF Hello Packet'),
  'db.interface_mtu': u16('Interface MTU'),
  dbd: u8('DB Description', {
    base: 'hex',
    summary: 'set',
    bits: {
      'dbd.r': flag('(R) OOBResync', 8, SET),
      'dbd.i': flag('(I) Init', 4, SET),
      'dbd.m': flag('(M) More', 2, SET),
      'dbd.ms': flag('(MS) Master', 1, YES_NO),
    },
  }),
  'db.dd_sequence': u32('DD Sequence'),
  'ls.number_of_lsas': u32('Number of LSAs'),
});

const h = fields('ospf.hello', {
  network_mask: ipv4('Network Mask'),
  interface_id: u32('Interface ID'),
  hello_interval: u16('Hello Interval [sec]'),
  router_priority: u8('Router Priority'),
  router_dead_interval: u32('Router Dead Interval [sec]'),
  designated_router: ipv4('Designated Router'),
  backup_designated_router: ipv4('Backup Designated Router'),
  active_neighbor: ipv4('Active Neighbor'),
});

function advertisement(dialect: Dialect, isWhole: boolean): Step {
  return (list, p) => {
    const length = list.u16At(list.pos + LSA_HEADER_LENGTH - 2);
    if (isWhole && length < LSA_HEADER_LENGTH) throw MALFORMED;
    const r = list.take(isWhole ? length : LSA_HEADER_LENGTH);
    const type = dialect.typeOf(r);
    const [name = 'Unknown', marker, ...body] = dialect.kinds[type] ?? [];
    r.group('', r.length)?.setLabel(`LSA-type ${type} (${name}), len ${length}`);
    dialect.showIdentity(r, marker);
    r.showAll(common.advrouter, common['lsa.seqnum'], common['lsa.chksum'], common['lsa.length']);
    if (isWhole) runSteps(r, p, body);
    r.close();
  };
}

/** What follows the header, by message type. */
function bodies(dialect: Dialect, hello: Steps, description: Steps): Readonly<Record<number, Steps>> {
  const headers = repeated(advertisement(dialect, false));
  return {
    1: [grouped(f.hello, ...hello, h.designated_router, h.backup_designated_router, repeated(h.active_neighbor))],
    2: [grouped('OSPF DB Description', ...description, f.dbd, f['db.dd_sequence']), headers],
    3: [repeated(grouped('Link State Request', ...dialect.request))],
    4: [grouped('LS Update Packet', f['ls.number_of_lsas'], repeated(advertisement(dialect, true)))],
    5: [headers],
  };
}

const V2_BODIES = bodies(
  v2,
  [h.network_mask, h.hello_interval, v2Options, h.router_priority, h.router_dead_interval],
  [f['db.interface_mtu'], v2Options],
);
const V3_BODIES = bodies(
  v3,
  [h.interface_id, h.router_priority, v3Options, h.hello_interval, (r) => r.show(h.router_dead_interval, 2)],
  [reserved(1), v3Options, f['db.interface_mtu'], reserved(1)],
);

/** Where the options lie in a body, by message type. */
const V2_OPTIONS_AT: Readonly<Record<number, number>> = { 1: 6, 2: 2 };
const V3_OPTIONS_AT: Readonly<Record<number, number>> = { 1: 5, 2: 1 };

function checksumText(r: Reader, p: Packet, length: number, isV2: boolean): string {
  const found = r.u16At(CHECKSUM_OFFSET);
  if (found === 0) return ' (None)';
  if (length > r.captured || length < (isV2 ? AUTHENTICATION_OFFSET + 8 : AUTHENTICATION_OFFSET)) return '';
  // The second version leaves its authentication out of the sum.
  const initial = isV2
    ? 0xffff - Number(r.bigAt(AUTHENTICATION_OFFSET) % 0xffffn)
    : pseudoHeaderSum(p, IP_PROTOCOL, length);
  const expected = internetChecksum(r, length, CHECKSUM_OFFSET, initial) ?? found;
  return expected === found ? ' [correct]' : ` [incorrect, should be ${hex(expected, 4)}]`;
}

/** Returns the length of the digest that follows the packet. */
function readAuthentication(r: Reader, packetLength: number): number {
  const type = r.read(f['auth.type']);
  if (type !== Authentication.cryptographic) {
    const data: Field[] = [f['auth.none'], f['auth.simple']];
    r.show(data[type] ?? f['auth.unknown']);
    return 0;
  }
  r.skip(2).show(f['auth.crypt.key_id']);
  const length = r.read(f['auth.crypt.data_length']);
  r.show(f['auth.crypt.seq_nbr']);
  if (packetLength + length <= r.captured) r.showAt(f['auth.crypt.data'], packetLength, length);
  return length;
}

function showTrailers(r: Reader, p: Packet, body: Reader, type: number, isV2: boolean): void {
  const offset = (isV2 ? V2_OPTIONS_AT : V3_OPTIONS_AT)[type];
  const options = offset === undefined ? 0 : body.uintAt(offset, isV2 ? 1 : 3);
  if (r.remaining > 0 && options & (isV2 ? Option.v2LinkLocal : Option.v3LinkLocal)) showSignalling(r, p);
  if (r.remaining > 0 && !isV2 && (offset === undefined || options & Option.v3Trailer))
    runSteps(r, p, [authenticationTrailer]);
}

/** Open Shortest Path First: version 2, RFC 2328, and version 3, RFC 5340. */
export const ospf = protocol({
  name: 'ospf',
  title: 'Open Shortest Path First',
  column: 'OSPF',
  fields: [f, h, common, trailers, marksOf(MESSAGES), ...v2.fields, ...v3.fields],
  joins: { 'ip.proto': [IP_PROTOCOL] },
  dissect(r, p) {
    r.open(f.header);
    const isV2 = r.read(f.version) === 2;
    const type = r.read(f.msg);
    p.info?.set(MESSAGES[type]?.[0] ?? `Unknown (${type})`);
    if (MESSAGES[type]) r.add(MESSAGES[type][1], true, 1, 1);
    const length = r.read(f.packet_length);
    r.show(f.srcrouter);
    if (r.read(f.area_id).a === 0) r.last?.append(' (Backbone)');
    r.show(f.checksum)?.append(checksumText(r, p, length, isV2));
    const digestLength = isV2 ? readAuthentication(r, length) : 0;
    if (!isV2) runSteps(r, p, [f.instance_id, reserved(1)]);
    r.close();
    const body = r.take(length - r.pos);
    runSteps(body, p, (isV2 ? V2_BODIES : V3_BODIES)[type] ?? []);
    showTrailers(r.skip(digestLength), p, body, type, isV2);
  },
});
