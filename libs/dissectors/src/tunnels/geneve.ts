import {
  bytes,
  count,
  expert,
  type Field,
  fields,
  flag,
  hex,
  protocol,
  type Reader,
  ranges,
  u8,
  u16,
  u24,
  u32,
  u64,
} from '@dorsal/epan';
import { ETHERTYPES } from '../link/ethertypes.ts';

const CRITICAL = 0x80;
const GOOGLE = 0x132;
const CLASSES = ranges(
  [0, 0xff, 'Standard'],
  [0x100, 0x100, 'Linux'],
  [0x101, 0x101, 'Open vSwitch'],
  [0x102, 0x102, 'Open Virtual Networking (OVN)'],
  [0x103, 0x103, 'In-band Network Telemetry (INT)'],
  [0x104, 0x104, 'VMware'],
  [0x105, 0x105, 'Amazon.com, Inc.'],
  [0x106, 0x106, 'Cisco Systems, Inc.'],
  [0x107, 0x107, 'Oracle Corporation'],
  [0x108, 0x110, 'Amazon.com, Inc.'],
  [0x111, 0x118, 'IBM'],
  [0x119, 0x128, 'Ericsson'],
  [0x129, 0x129, 'Oxide Computer Company'],
  [0x130, 0x131, 'Cisco Systems, Inc.'],
  [GOOGLE, 0x135, 'Google LLC'],
  [0x136, 0x136, 'InfoQuick Global Connection Tech Ltd.'],
  [0x137, 0xfeff, 'Unassigned'],
  [0xfff0, 0xffff, 'Experimental'],
);

const typeText = (type: number): string => `${hex(type, 2)} (${type & CRITICAL ? 'Critical' : 'Non-critical'})`;

const f = fields('geneve', {
  version: u8('Version'),
  flags: u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'flags.oam': flag('Operations, Administration and Management Frame', 0x80),
      'flags.critical': flag('Critical Options Present', 0x40),
      'flags.reserved': flag('Reserved', 0x3f),
    },
  }),
  proto_type: u16('Protocol Type', { base: 'hex', labels: ETHERTYPES }),
  vni: u24('Virtual Network Identifier (VNI)', { base: 'hex_dec' }),
  reserved: u8('Reserved', { base: 'hex' }),
  options: bytes('Geneve Options', { label: ({ length }) => `Options: (${count(length, 'byte')})` }),
  option: bytes('Option'),
  'version.unknown': expert('warning', 'protocol', 'Unknown version'),
});

const option = fields('geneve.option', {
  class: u16('Class', { base: 'hex', labels: CLASSES }),
  type: u8('Type', { base: 'hex', format: typeText }),
  'type.critical': flag('Critical Option', CRITICAL, undefined, { hidden: true }),
  flags: u8('Flags', { base: 'hex' }),
  'flags.reserved': flag('Reserved', 0xe0),
  length: u8('Length', { unit: [' byte', ' bytes'] }),
  'gcp.vnid': u32('GCP Virtual Network ID', { mask: 0xfffffff0 }),
  'gcp.reserved': flag('GCP Reserved bits', 0xe, undefined, { size: 4 }),
  'gcp.direction': flag('GCP Traffic Direction', 1, ['Egress', 'Ingress'], { size: 4 }),
  'gcp.endpoint': bytes('GCP Endpoint ID'),
  'gcp.profile': u64('GCP Profile ID'),
  'unknown.data': bytes('Unknown Option Data'),
});

const GOOGLE_OPTIONS: Readonly<Record<number, readonly [name: string, ...Field[]]>> = {
  1: ['GCP Virtual Network ID', option['gcp.vnid'], option['gcp.direction'], option['gcp.reserved']],
  2: ['GCP Endpoint ID', option['gcp.endpoint']],
  3: ['GCP Profile ID', option['gcp.profile']],
};

function showOption(r: Reader): void {
  const [owner, type, word] = [r.u16At(0), r.u8At(2), r.u8At(3)];
  const [name, ...parts] = (owner === GOOGLE && GOOGLE_OPTIONS[type]) || ['Unknown', option['unknown.data']];
  r.open(f.option, r.length)?.setLabel(
    `${name}, Class: ${CLASSES(owner) ?? 'Unknown'} (${hex(owner, 4)}) Type: ${typeText(type)}`,
  );
  r.show(option.class);
  r.showBits(option.type, option['type.critical']);
  const flags = r.add(option.flags, word >> 5, r.pos, 1);
  r.enter(word >> 5 ? flags : flags?.hide());
  r.peek(option['flags.reserved']);
  r.close();
  r.add(option.length, r.length, r.pos, 1);
  r.skip(1);
  for (const part of parts) r.showAt(part, r.pos);
  r.close();
}

/** Generic Network Virtualization Encapsulation, RFC 8926. */
export const geneve = protocol({
  name: 'geneve',
  title: 'Generic Network Virtualization Encapsulation',
  column: 'Geneve',
  fields: [f, option],
  joins: { 'udp.port': [6081] },
  tables: ['ethertype'],
  calls: ['data'],
  dissect(r, p) {
    const first = r.u8();
    const length = (first & 0x3f) * 4;
    const version = r.add(f.version, first >> 6, 0, 1);
    if (first >> 6 !== 0) r.expert(f['version.unknown'], version, `Unknown version ${first >> 6}`);
    r.add(option.length, length, 0, 1);
    const flags = r.read(f.flags);
    const type = r.read(f.proto_type);
    p.info?.set(`Encapsulated ${ETHERTYPES[type] ?? `${hex(type, 4)} (unknown)`}`);
    const vni = r.read(f.vni);
    p.root?.append(`, VNI: ${hex(vni, 6)}${flags & 0x80 ? ', OAM' : ''}`).setLength(8 + length);
    if (r.read(f.reserved) === 0) r.last?.hide();
    if (length > 0) {
      r.open(f.options, length);
      const options = r.take(length);
      while (options.remaining > 0) showOption(options.take(4 + (options.u8At(options.pos + 3) & 0x1f) * 4));
      r.close();
    }
    if (!p.dispatch('ethertype', type, r)) p.call('data', r);
  },
});
