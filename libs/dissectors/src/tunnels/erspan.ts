import { expert, type Field, fields, flag, protocol, type Reader, u16, u32, u64 } from '@dorsal/epan';

const GRE_TYPE_II = 0x88be;
const Version = { typeI: 0, typeII: 1, typeIII: 2 } as const;
const VERSIONS = ['Type I', 'Type II', 'Type III'];
const FRAME_TYPE = 0x7c00;
const HAS_PLATFORM = 1;
const WORD = 0xffffffff;

const f = fields('erspan', {
  version: u16('Version', { mask: 0xf000, labels: { 1: VERSIONS[1], 2: VERSIONS[2] } }),
  vlan: u16('Vlan', { mask: 0x0fff }),
  cos: u16('COS', { mask: 0xe000 }),
  encap: u16('Encap', {
    mask: 0x1800,
    labels: [
      'Originally without VLAN tag',
      'Originally ISL encapsulated',
      'Originally 802.1Q encapsulated',
      'VLAN tag preserved in frame',
    ],
  }),
  bso: u16('Bad/Short/Oversized', {
    mask: 0x1800,
    labels: ['Good or unknown integrity', 'Short frame', 'Oversized frame', 'CRC or alignment error'],
  }),
  truncated: u16('Truncated', { mask: 0x0400, labels: ['Not truncated', 'Truncated'] }),
  spanid: u16('SpanID', { mask: 0x03ff }),
  reserved: u32('Reserved', { mask: 0xfff00000 }),
  index: u32('Index', { mask: 0x000fffff }),
  timestamp: u32('Timestamp', { mask: WORD }),
  sgt: u16('Security Group Tag', { mask: 0xffff }),
  p: u16('Has Ethernet PDU', { mask: 0x8000 }),
  ft: u16('Frame Type', { mask: FRAME_TYPE, labels: { 0: 'Ethernet', 2: 'IP' } }),
  hw: u16('Hardware ID', { mask: 0x03f0 }),
  direction: flag('Direction', 8, ['Egress', 'Ingress'], { size: 2 }),
  gra: u16('Timestamp granularity', {
    mask: 6,
    labels: ['100 microseconds', '100 nanoseconds', 'IEEE 1588', 'Custom granularity'],
  }),
  o: u16('Optional Sub headers', { mask: HAS_PLATFORM }),
  platid: u32('Platform ID', { mask: 0xfc000000 }),
  'pid.rsvd': u64('Reserved', { mask: 0x03ffffffn }),
  'version.unknown': expert(
    'warning',
    'undecoded',
    'Unknown version, please report or test to use fake ERSPAN preference',
  ),
});

const nexus1000 = fields('erspan.pid1', {
  rsvd1: u32('Reserved', { mask: 0x03fff000 }),
  vsmid: u32('VSM Domain ID', { mask: 0xfff }),
  port_index: u32('Port ID/Index', { mask: WORD }),
});
const third = fields('erspan.pid3', {
  rsvd1: u32('Reserved', { mask: 0x03ffc000 }),
  port_index: u32('Port ID/Index', { mask: 0x3fff }),
  timestamp: u32('Upper 32-bit Timestamp', { mask: WORD }),
});
const fourth = fields('erspan.pid4', {
  rsvd1: u32('Reserved', { mask: 0x03ffc000 }),
  rsvd2: u32('Reserved', { mask: 0x3fff }),
  rsvd3: u32('Reserved', { mask: WORD }),
});
const fifth = fields('erspan.pid5', {
  switchid: u32('Switch ID', { mask: 0x03ff0000 }),
  port_index: u32('Port ID/Index', { mask: 0xffff }),
  timestamp: u32('Timestamp (seconds)', { mask: WORD }),
});
const seventh = fields('erspan.pid7', {
  rsvd1: u32('Reserved', { mask: 0x03f00000 }),
  source_index: u32('Source Index', { mask: 0xfffff }),
  timestamp: u32('Upper 32-bit Timestamp', { mask: WORD }),
});

/** By platform: two fields that share the first word with the platform's ID, and the second word. */
const PLATFORMS: Readonly<Record<number, Readonly<Record<string, Field>>>> = {
  0: seventh,
  1: nexus1000,
  3: third,
  4: fourth,
  5: fifth,
  6: fifth,
  7: seventh,
};

function showPlatform(r: Reader): void {
  const platform = PLATFORMS[r.peek(f.platid)];
  if (!platform) return void r.show(f['pid.rsvd']);
  const [first, second, word] = Object.values(platform);
  r.showBits(first, second);
  r.show(word);
}

/** Returns whether an Ethernet frame follows. */
function readHeader(r: Reader, version: number): boolean {
  r.showBits(f.vlan);
  r.showBits(f.cos, version === Version.typeII ? f.encap : f.bso, f.truncated, f.spanid);
  if (version === Version.typeII) {
    r.showBits(f.reserved, f.index);
    return true;
  }
  r.showAll(f.timestamp, f.sgt);
  const word = r.showBits(f.p, f.ft, f.hw, f.direction, f.gra, f.o);
  if (word & HAS_PLATFORM) showPlatform(r);
  return (word & FRAME_TYPE) === 0;
}

/** Cisco's mirrored traffic, draft-foschiano-erspan. */
export const erspan = protocol({
  name: 'erspan',
  title: 'Encapsulated Remote Switch Packet ANalysis',
  column: 'ERSPAN',
  fields: [f, nexus1000, third, fourth, fifth, seventh],
  joins: { 'gre.proto': [GRE_TYPE_II, 0x22eb] },
  calls: ['eth_withoutfcs', 'data'],
  dissect(r, p, gre) {
    p.info?.set('ERSPAN:');
    // Type I has no header, and only the lack of a sequence number tells it from type II.
    const isBare = p.matchedKey === GRE_TYPE_II && !gre?.hasSequence;
    const version = isBare ? Version.typeI : r.peek(f.version);
    if (!isBare && version !== Version.typeII && version !== Version.typeIII) {
      r.expert(f['version.unknown'], r.last);
      return;
    }
    p.root?.append(` ${VERSIONS[version]}`);
    p.call(isBare || readHeader(r, version) ? 'eth_withoutfcs' : 'data', r);
  },
});
