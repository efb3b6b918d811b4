import {
  type Address,
  bytes,
  ENABLED,
  ether,
  type Field,
  fields,
  flag,
  hex,
  type Packet,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  YES_NO,
} from '@dorsal/epan';

const SUBTYPES: Readonly<Record<number, string>> = {
  1: 'LACP',
  2: 'Marker Protocol',
  3: 'OAM',
  10: 'Organization Specific Slow Protocol',
};
/** From the highest bit of a port's state down. */
const STATE_LETTERS = [...'EFDCSGSA'];

const s = fields('slow', { subtype: u8('Slow Protocols subtype', { base: 'hex', labels: SUBTYPES }) });

/** The Slow Protocols, IEEE 802.3 annex 57A. */
export const slow = protocol({
  name: 'slow',
  title: 'Slow Protocols',
  column: 'Slow Protocols',
  fields: s,
  joins: { ethertype: [0x8809] },
  tables: ['slow.subtype'],
  calls: ['data'],
  dissect(r, p) {
    const subtype = r.read(s.subtype);
    p.root?.setLength(1);
    p.info?.set(`Subtype = ${SUBTYPES[subtype] ?? `Unknown (${hex(subtype, 2)})`}`);
    if (!p.dispatch('slow.subtype', subtype, r)) p.call('data', r);
  },
});

type Side = Record<'sys_priority' | 'key' | 'port_priority' | 'port' | 'state', Field<number>> & {
  sysid: Field<Address>;
  state_str: Field<string>;
  reserved: Field;
};

function sideFields(side: string, systemTitle: string): Side {
  return fields(`lacp.${side.toLowerCase()}`, {
    sys_priority: u16(`${side} System Priority`),
    sysid: ether(systemTitle),
    key: u16(`${side} Key`),
    port_priority: u16(`${side} Port Priority`),
    port: u16(`${side} Port`),
    state: u8(`${side} State`, {
      base: 'hex',
      summary: 'set',
      bits: {
        'state.activity': flag('LACP Activity', 1, ['Active', 'Passive']),
        'state.timeout': flag('LACP Timeout', 2, ['Short Timeout', 'Long Timeout']),
        'state.aggregation': flag('Aggregation', 4, ['Aggregatable', 'Individual']),
        'state.synchronization': flag('Synchronization', 8, ['In Sync', 'Out of Sync']),
        'state.collecting': flag('Collecting', 0x10, ENABLED),
        'state.distributing': flag('Distributing', 0x20, ENABLED),
        'state.defaulted': flag('Defaulted', 0x40, YES_NO),
        'state.expired': flag('Expired', 0x80, YES_NO),
      },
    }),
    state_str: string(`${side} State Flags`, { generated: true }),
    reserved: bytes('Reserved', { size: 3 }),
  });
}

const actor = sideFields('Actor', 'Actor System ID');
const partner = sideFields('Partner', 'Partner System');

const f = fields('lacp', {
  version: u8('LACP Version', { base: 'hex' }),
  tlv_type: u8('TLV Type', {
    base: 'hex',
    labels: ['Terminator', 'Actor Information', 'Partner Information', 'Collector Information'],
  }),
  tlv_length: u8('TLV Length', { base: 'hex' }),
  'collector.max_delay': u16('Collector Max Delay'),
  coll_reserved: bytes('Reserved', { size: 12 }),
  pad: bytes('Pad', { size: 50 }),
});

function showSide(r: Reader, p: Packet, name: string, side: Side): void {
  r.showAll(f.tlv_type, f.tlv_length, side.sys_priority);
  const [system, key] = [r.read(side.sysid), r.read(side.key)];
  r.show(side.port_priority);
  const [port, state] = [r.read(side.port), r.read(side.state)];
  const letters = STATE_LETTERS.map((letter, index) => (state & (0x80 >> index) ? letter : '*')).join('');
  r.add(side.state_str, letters, r.pos - 1, 1);
  r.show(side.reserved);
  p.info?.append(` ${name} ${system} P: ${port} K: ${key} ${letters}`);
}

/** The Link Aggregation Control Protocol, IEEE 802.1AX. */
export const lacp = protocol({
  name: 'lacp',
  title: 'Link Aggregation Control Protocol',
  column: 'LACP',
  fields: [f, actor, partner],
  joins: { 'slow.subtype': [1] },
  dissect(r, p) {
    const version = r.read(f.version);
    p.info?.set(`v${version}`);
    showSide(r, p, 'ACTOR', actor);
    showSide(r, p, 'PARTNER', partner);
    r.showAll(f.tlv_type, f.tlv_length, f['collector.max_delay'], f.coll_reserved, f.tlv_type, f.tlv_length, f.pad);
  },
});
