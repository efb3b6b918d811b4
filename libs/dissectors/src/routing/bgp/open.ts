/** The OPEN message and its capabilities, RFC 5492. */
import {
  bytes,
  eachTlv,
  expert,
  fields,
  flag,
  hex,
  ipv4,
  none,
  type Packet,
  type Reader,
  string,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';
import { counted, type Kinds, namesOf, repeated, runSteps, showKind } from '../../shared/steps.ts';
import { afi, safi } from './families.ts';

const CAPABILITY = 2;
const DIRECTIONS = { 1: 'Receive', 2: 'Send', 3: 'Both' };
const EXTENDED_PARAMETERS = 0xff;
const PARAMETERS: Readonly<Record<number, string>> = { 1: 'Authentication', [CAPABILITY]: 'Capability' };

const f = fields('bgp.open', {
  version: u8('Version'),
  myas: u16('My AS', { format: (number) => `${number}${number === 23456 ? ' (AS_TRANS)' : ''}` }),
  holdtime: u16('Hold Time'),
  identifier: ipv4('BGP Identifier'),
  'opt.len': u8('Optional Parameters Length'),
  opt: none('Optional Parameters'),
  'opt.param': none('Optional Parameter'),
  'opt.param.type': u8('Parameter Type', { labels: PARAMETERS }),
  'opt.param.len': u8('Parameter Length'),
  'opt.param.unknown': bytes('Unknown'),
});

const c = fields('bgp.cap', {
  head: none('Capability', { name: 'bgp.cap' }),
  length: u8('Length'),
  unknown: bytes('Unknown'),
  reserved: bytes('Reserved', { size: 1 }),
  'mp.afi': afi('AFI'),
  'mp.safi': safi('SAFI'),
  'enh.afi': afi('AFI'),
  'enh.safi': safi('SAFI'),
  'enh.nhafi': afi('Next hop AFI'),
  'gr.timers': u16('Restart Timers', {
    base: 'hex',
    format: (word) =>
      `${hex(word, 4)}${word & 0x8000 ? ', Restart state' : ''}${word & 0x4000 ? ', Graceful notification' : ''}`,
    bits: {
      'gr.timers.restart_flag': flag('Restart state', 0x8000, YES_NO),
      'gr.timers.notification_flag': flag('Graceful notification', 0x4000, YES_NO),
      'gr.timers.restart_time': u16('Time', { mask: 0x0fff }),
    },
  }),
  'gr.afi': afi('AFI'),
  'gr.safi': safi('SAFI'),
  'gr.flag': u8('Flag', {
    base: 'hex',
    summary: 'set',
    bits: { 'gr.flag.pfs': flag('Preserve forwarding state', 0x80, YES_NO) },
  }),
  'gr.helper_mode_only': expert('chat', 'request', 'Graceful Restart Capability supported in Helper mode only'),
  'orf.afi': afi('AFI'),
  'orf.safi': safi('SAFI'),
  'orf.number': u8('Number'),
  'orf.type': u8('Type', {
    labels: { 2: 'Communities ORF-Type', 3: 'Extended Communities ORF-Type', 128: 'Cisco PrefixList ORF-Type' },
  }),
  'orf.sendreceive': u8('Send Receive', { labels: DIRECTIONS }),
  '4as': u32('AS Number'),
  'ap.afi': afi('AFI'),
  'ap.safi': safi('SAFI'),
  'ap.sendreceive': u8('Send/Receive', { labels: DIRECTIONS }),
  'orf.fqdn.hostname.len': u8('Hostname Length'),
  'orf.fqdn.hostname': string('Hostname'),
  'orf.fqdn.domain_name.len': u8('Domain Name Length'),
  'orf.fqdn.domain_name': string('Domain Name'),
});

function showRestart(r: Reader, p: Packet): void {
  if (r.remaining === c['gr.timers'].size) r.expert(c['gr.helper_mode_only'], r.last);
  runSteps(r, p, [c['gr.timers'], repeated(c['gr.afi'], c['gr.safi'], c['gr.flag'])]);
}

const filtering = [
  c['orf.afi'],
  c.reserved,
  c['orf.safi'],
  c['orf.number'],
  repeated(c['orf.type'], c['orf.sendreceive']),
];

const CAPABILITIES: Kinds = {
  0: ['Reserved capability'],
  1: ['Multiprotocol extensions capability', c['mp.afi'], c.reserved, c['mp.safi']],
  2: ['Route refresh capability'],
  3: ['Cooperative route filtering capability', ...filtering],
  4: ['Multiple routes to a destination capability'],
  5: ['Extended Next Hop Encoding', repeated(c['enh.afi'], (r) => r.show(c['enh.safi'], 2), c['enh.nhafi'])],
  6: ['BGP-Extended Message'],
  7: ['BGPsec capability'],
  8: ['Multiple Labels capability'],
  9: ['BGP Role'],
  64: ['Graceful Restart capability', showRestart],
  65: ['Support for 4-octet AS number capability', c['4as']],
  66: ['Deprecated Dynamic Capability (Cisco)'],
  67: ['Support for Dynamic capability'],
  68: ['Multisession BGP Capability'],
  69: ['Support for Additional Paths', repeated(c['ap.afi'], c['ap.safi'], c['ap.sendreceive'])],
  70: ['Enhanced route refresh capability'],
  71: ['Long-Lived Graceful Restart (LLGR) Capability'],
  72: ['CP-ORF Capability'],
  73: [
    'FQDN Capability',
    counted(c['orf.fqdn.hostname.len'], c['orf.fqdn.hostname']),
    counted(c['orf.fqdn.domain_name.len'], c['orf.fqdn.domain_name']),
  ],
  128: ['Route refresh capability (Cisco)'],
  130: ['Cooperative route filtering capability (Cisco)', ...filtering],
  131: ['Multisession BGP Capability (Cisco)'],
};

const types = fields('bgp.cap', { type: u8('Type', { labels: namesOf(CAPABILITIES) }) });

export const openFields = [f, c, types];

function showCapabilities(r: Reader, p: Packet): void {
  eachTlv(r, { typeSize: 1, lengthSize: 1 }, (capability, type) => {
    capability.open(c.head, capability.length)?.append(`: ${CAPABILITIES[type]?.[0] ?? `Unknown capability ${type}`}`);
    capability.showAll(types.type, c.length);
    showKind(capability, p, CAPABILITIES[type], c.unknown);
    capability.close();
  });
}

export function showOpen(r: Reader, p: Packet): void {
  r.showAll(f.version, f.myas, f.holdtime, f.identifier);
  // RFC 9072 widens the lengths to two bytes.
  const isExtended = r.remaining > 1 && r.u8At() === EXTENDED_PARAMETERS && r.u8At(r.pos + 1) === EXTENDED_PARAMETERS;
  const lengthSize = isExtended ? 2 : 1;
  const length = r.skip(isExtended ? 2 : 0).read(f['opt.len'], lengthSize);
  if (length === 0) return;
  r.open(f.opt, length);
  eachTlv(r.take(length), { typeSize: 1, lengthSize }, (parameter, type) => {
    parameter.open(f['opt.param'], parameter.length)?.append(`: ${PARAMETERS[type] ?? `Unknown Parameter ${type}`}`);
    parameter.show(f['opt.param.type']);
    parameter.show(f['opt.param.len'], lengthSize);
    if (type === CAPABILITY) showCapabilities(parameter, p);
    else parameter.show(f['opt.param.unknown']);
    parameter.close();
  });
}
