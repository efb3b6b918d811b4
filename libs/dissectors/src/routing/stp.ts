import {
  type Address,
  bytes,
  double,
  eachTlv,
  ether,
  expert,
  type Field,
  type FieldTable,
  fields,
  flag,
  hex,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  stringz,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';

const Type = { configuration: 0, rapid: 2, topologyChange: 0x80 } as const;
const Version = { multiple: 3, shortestPath: 4 } as const;
const KINDS: Readonly<Record<number, string>> = { [Version.multiple]: 'MST', [Version.shortestPath]: 'SPT' };
const PER_VLAN = 0x010b;
const TOPOLOGY_CHANGE = 1;
const MSTI_LENGTH = 16;
const SYSTEM_EXTENSION = 0x0fff;

const tcack = flag('Topology Change Acknowledgment', 0x80, YES_NO, { name: 'stp.flags.tcack' });
const tc = flag('Topology Change', TOPOLOGY_CHANGE, YES_NO, { name: 'stp.flags.tc' });
const rapidBits = fields('stp.flags', {
  tcack,
  agreement: flag('Agreement', 0x40, YES_NO),
  forwarding: flag('Forwarding', 0x20, YES_NO),
  learning: flag('Learning', 0x10, YES_NO),
  port_role: u8('Port Role', { mask: 0x0c, labels: { 1: 'Alternate or Backup', 2: 'Root', 3: 'Designated' } }),
  proposal: flag('Proposal', 2, YES_NO),
  tc,
});
const flagsField = (title: string, name: string, bits: FieldTable): Field<number> =>
  u8(title, { name, base: 'hex', summary: 'set', bits });

type Bridge = { prio: Field<number>; ext: Field<number>; hw: Field<Address> };

function bridgeFields(prefix: string, title: string, idTitle: string = title): Bridge {
  return fields(prefix, {
    prio: u16(`${title} Priority`),
    ext: u16(`${idTitle} System ID Extension`),
    hw: ether(`${idTitle} System ID`),
  });
}

const root = bridgeFields('stp.root', 'Root Bridge');
const bridge = bridgeFields('stp.bridge', 'Bridge');
const cistBridge = bridgeFields('mstp.cist_bridge', 'CIST Bridge', 'CIST Bridge Identifier');

const f = fields('stp', {
  protocol: u16('Protocol Identifier', { base: 'hex', labels: ['Spanning Tree Protocol'] }),
  version: u8('Protocol Version Identifier', {
    labels: { 0: 'Spanning Tree', 2: 'Rapid Spanning Tree', 3: 'Multiple Spanning Tree', 4: 'Shortest Path Tree' },
  }),
  type: u8('BPDU Type', {
    base: 'hex',
    labels: {
      [Type.configuration]: 'Configuration',
      [Type.rapid]: 'Rapid/Multiple Spanning Tree',
      [Type.topologyChange]: 'Topology Change Notification',
    },
  }),
  flags: flagsField('BPDU flags', 'stp.flags', { tcack, tc }),
  rapidFlags: flagsField('BPDU flags', 'stp.flags', rapidBits),
  'root.cost': u32('Root Path Cost'),
  port: u16('Port identifier', { base: 'hex' }),
  msg_age: double('Message Age'),
  max_age: double('Max Age'),
  hello: double('Hello Time'),
  forward: double('Forward Delay'),
  version_1_length: u8('Version 1 Length'),
  'pvst.tlvtype': u16('Type', { base: 'hex', labels: ['Originating VLAN'] }),
  'pvst.tlvlen': u16('Length'),
  'pvst.origvlan': u16('Originating VLAN'),
  'pvst.tlvval': bytes('Value'),
  'type.unknown': expert('warning', 'protocol', 'Unknown BPDU type data'),
});

function configurationFields(kind: string): FieldTable {
  return fields('mstp', {
    config_format_selector: u8(`${kind} Config ID format selector`),
    config_name: stringz(`${kind} Config name`, { size: 32 }),
    config_revision_level: u16(`${kind} Config revision`),
    config_digest: bytes(`${kind} Config digest`, { size: 16 }),
  });
}

const mstConfiguration = configurationFields('MST');
const sptConfiguration = configurationFields('SPT');

const m = fields('mstp', {
  version_3_length: u16('Version 3 Length'),
  version_4_length: u16('Version 4 Length'),
  cist_internal_root_path_cost: u32('CIST Internal Root Path Cost'),
  cist_remaining_hops: u8('CIST Remaining hops'),
  flags: flagsField('MSTI flags', 'mstp.msti.flags', rapidBits),
  'msti.priority': u8('Priority', { base: 'hex', mask: 0xf0 }),
  'msti.msti_id': u16('MSTID', { mask: SYSTEM_EXTENSION }),
  'msti.root.hw': ether('Regional Root'),
  'msti.root_cost': u32('Internal root path cost'),
  'msti.bridge_priority': u8('Bridge Identifier Priority'),
  'msti.port_priority': u8('Port identifier priority'),
  'msti.remaining_hops': u8('Remaining hops'),
  agreement_digest: bytes('Agreement Digest', { size: 20 }),
});

const agreement = fields('mstp.agree_flags', {
  agreement_num: u8('Agreement Number', { mask: 3 }),
  dagreement_num: u8('Disagreement Number', { mask: 0x0c }),
  agreement_valid: flag('Agreement Valid Flag', 0x10, YES_NO),
  rest_role: flag('Restricted Role', 0x20, YES_NO),
});

const digest = fields('bpdu', {
  agreement_digest_format_id: u8('Agreement Digest Format Id', { mask: 0xf0 }),
  agreement_digest_format_capabilities: u8('Agreement Digest Format Capabilities', { mask: 0x0f }),
  agreement_digest_convention_id: u8('Agreement Digest Convention Id', { mask: 0xf0 }),
  agreement_digest_convention_capabilities: u8('Agreement Digest Convention Capabilities', { mask: 0x0f }),
  agreement_digest_edge_count: u16('Agreement Digest Edge Count'),
});

const prefs = preferences('stp', {
  use_system_id_extension: pref.toggle("Read a bridge priority's low 12 bits as a system extension", true),
});

/** Returns its priority, its system extension unless that is switched off, and its address. */
function readBridge(r: Reader, p: Packet, title: string, own: Bridge): unknown[] {
  r.group(title);
  const word = r.u16();
  const isSplit = p.preference(prefs.use_system_id_extension);
  const numbers = isSplit ? [word & ~SYSTEM_EXTENSION, word & SYSTEM_EXTENSION] : [word];
  r.add(own.prio, numbers[0], r.pos - 2, isSplit ? 1 : 2);
  if (isSplit) r.add(own.ext, numbers[1], r.pos - 2, 2);
  const address = r.read(own.hw);
  r.close()?.append(`: ${numbers.join(' / ')} / ${p.names.long(address)}`);
  return [...numbers, address];
}

function showInstance(r: Reader): void {
  r.group('', MSTI_LENGTH);
  r.show(m.flags);
  const priority = r.peek(m['msti.priority']);
  const [id, address] = [r.read(m['msti.msti_id']), r.read(m['msti.root.hw'])];
  r.show(m['msti.root_cost']);
  for (const field of [m['msti.bridge_priority'], m['msti.port_priority']]) r.add(field, r.u8() >> 4, r.pos - 1, 1);
  r.show(m['msti.remaining_hops']);
  r.close()?.setLabel(`MSTID ${id}, Regional Root Identifier ${priority << 12} / ${address}`);
}

function showMultiple(r: Reader, p: Packet): void {
  r.group('MST Extension', r.length);
  r.showAll(...Object.values(mstConfiguration), m.cist_internal_root_path_cost);
  readBridge(r, p, 'CIST Bridge Identifier', cistBridge);
  r.show(m.cist_remaining_hops);
  while (r.remaining >= MSTI_LENGTH) showInstance(r);
  r.close();
}

function showShortestPath(r: Reader): void {
  r.group('SPT Extension', r.length);
  r.group('MCID Data');
  r.showAll(...Object.values(sptConfiguration));
  r.close();
  const item = r.group('Agreement Data');
  const numbers = r.showBits(...Object.values(agreement));
  item?.append(` (AN: ${numbers & 3}, DAN: ${(numbers >> 2) & 3})`);
  r.skip(1).showBits(digest.agreement_digest_format_id, digest.agreement_digest_format_capabilities);
  r.showBits(digest.agreement_digest_convention_id, digest.agreement_digest_convention_capabilities);
  r.show(digest.agreement_digest_edge_count);
  r.skip(8).show(m.agreement_digest);
}

function showPerVlan(r: Reader, type: number): void {
  r.group('Unknown TLV type', r.length);
  r.showAll(f['pvst.tlvtype'], f['pvst.tlvlen']);
  if (type !== 0) r.show(f['pvst.tlvval']);
  const vlan = type === 0 && r.read(f['pvst.origvlan']);
  if (vlan !== false) r.parent?.setLabel(`Originating VLAN (PVID): ${vlan}`);
  r.close();
}

function showConfiguration(r: Reader, p: Packet, kind: string, flagsOfKind: Field<number>): void {
  const flags = r.read(flagsOfKind);
  const rootId = readBridge(r, p, 'Root Identifier', root);
  const cost = r.read(f['root.cost']);
  readBridge(r, p, 'Bridge Identifier', bridge);
  const port = r.read(f.port);
  p.info?.set(
    `${kind}. ${flags & TOPOLOGY_CHANGE ? 'TC + ' : ''}Root = ${rootId.join('/')}  Cost = ${cost}  Port = ${hex(port, 4)}`,
  );
  for (const timer of [f.msg_age, f.max_age, f.hello, f.forward]) r.add(timer, r.u16() / 256, r.pos - 2, 2);
}

function showRapid(r: Reader, p: Packet, version: number): void {
  showConfiguration(r, p, KINDS[version] ?? 'RST', f.rapidFlags);
  r.show(f.version_1_length);
  if (version >= Version.multiple && r.remaining > 0) showMultiple(r.take(r.read(m.version_3_length)), p);
  if (version >= Version.shortestPath && r.remaining > 0) showShortestPath(r.take(r.read(m.version_4_length)));
}

/** The Spanning Tree Protocol of IEEE 802.1Q in its classic, rapid, multiple and shortest-path forms, and Cisco's PVST+. */
export const stp = protocol({
  name: 'stp',
  title: 'Spanning Tree Protocol',
  column: 'STP',
  fields: [f, root, bridge, cistBridge, m, mstConfiguration, sptConfiguration, agreement, digest],
  preferences: prefs,
  joins: {
    'llc.dsap': [0x42],
    'llc.cisco_pid': [0x0108, 0x0109, PER_VLAN, 0x010c],
    'chdlc.protocol': [0x4242],
    ethertype: [0x8181],
  },
  dissect(r, p) {
    r.show(f.protocol);
    const [version, type] = [r.read(f.version), r.read(f.type)];
    if (type === Type.configuration) showConfiguration(r, p, 'Conf', f.flags);
    else if (type === Type.rapid) showRapid(r, p, version);
    else if (type === Type.topologyChange) p.info?.set('Topology Change Notification');
    else {
      p.info?.set(`Unknown BPDU type (${type})`);
      r.expertNote(f['type.unknown']);
    }
    if (p.matchedKey === PER_VLAN && type <= Type.rapid)
      eachTlv(r.align(2), { typeSize: 2, lengthSize: 2 }, showPerVlan);
  },
});
