import {
  bytes,
  eachTlv,
  ether,
  type Field,
  type FieldOptions,
  fields,
  ipv4,
  ipv6,
  type Packet,
  printable,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { runSteps, type Steps } from '../shared/steps.ts';

const OPCODES = ['Hello', 'Coup', 'Resign', 'Advertise'];
const ADVERTISE = 3;
const V1_STATES: Readonly<Record<number, string>> = {
  0: 'Initial',
  1: 'Learn',
  2: 'Listen',
  4: 'Speak',
  8: 'Standby',
  16: 'Active',
};
const V2_STATES: Readonly<Record<number, string>> = {
  1: 'Init',
  2: 'Learn',
  3: 'Listen',
  4: 'Speak',
  5: 'Standby',
  6: 'Active',
};
const INTERFACE_STATES: Readonly<Record<number, string>> = { 1: 'Dormant', 2: 'Passive', 3: 'Active' };
const PORTS = [1985, 2029];
const V1_GROUP = '224.0.0.2';

function usually<T>(usual: T): FieldOptions<T> {
  return { format: (value) => `${value === usual ? 'Default' : 'Non-Default'} (${printable(`${value}`)})` };
}

const f = fields('hsrp', {
  version: u8('Version'),
  opcode: u8('Op Code', { labels: OPCODES }),
  state: u8('State', { labels: V1_STATES }),
  hellotime: u8('Hellotime', usually(3)),
  holdtime: u8('Holdtime', usually(10)),
  priority: u8('Priority'),
  group: u8('Group'),
  reserved: u8('Reserved'),
  auth_data: string('Authentication Data', { size: 8, ...usually('cisco') }),
  virt_ip: ipv4('Virtual IP Address'),
  'adv.tlvtype': u16('Adv type', { labels: { 1: 'HSRP interface state', 2: 'IP redundancy' } }),
  'adv.tlvlength': u16('Adv length'),
  'adv.state': u8('Adv state', { labels: INTERFACE_STATES }),
  'adv.reserved1': u8('Adv reserved1'),
  'adv.activegrp': u16('Adv active groups'),
  'adv.passivegrp': u16('Adv passive groups'),
  'adv.reserved2': u32('Adv reserved2'),
  md5_ip_address: ipv4("Sender's IP Address"),
});

const g = fields('hsrp2', {
  group_state_tlv: u8('Group State TLV'),
  interface_state_tlv: u8('Interface State TLV'),
  text_auth_tlv: u8('Text Authentication TLV'),
  md5_auth_tlv: u8('MD5 Authentication TLV'),
  version: u8('Version'),
  opcode: u8('Op Code', { labels: OPCODES }),
  state: u8('State', { labels: V2_STATES }),
  ipversion: u8('IP Ver.', { labels: { 4: 'IPv4', 6: 'IPv6' } }),
  group: u16('Group'),
  identifier: ether('Identifier'),
  priority: u32('Priority'),
  hellotime: u32('Hellotime', usually(3000)),
  holdtime: u32('Holdtime', usually(10000)),
  virt_ip: ipv4('Virtual IP Address'),
  virt_ip_v6: ipv6('Virtual IPv6 Address'),
  active_groups: u16('Active Groups'),
  passive_groups: u16('Passive Groups'),
  auth_data: string('Authentication Data', { size: 8, ...usually('cisco') }),
  md5_algorithm: u8('MD5 Algorithm', { labels: { 1: 'MD5' } }),
  md5_padding: u8('Padding', { base: 'hex' }),
  md5_flags: u16('MD5 Flags'),
  md5_key_id: u32('MD5 Key ID'),
  md5_auth_data: bytes('MD5 Authentication Data', { size: 16 }),
});

function summarise(p: Packet, opcode: number, state: string = 'Unknown'): void {
  p.info?.set(`${OPCODES[opcode] ?? 'Unknown'} (state ${state})`);
}

function showGroupState(r: Reader, p: Packet): void {
  r.show(g.version);
  summarise(p, r.read(g.opcode), V2_STATES[r.read(g.state)]);
  const address = r.read(g.ipversion) === 4 ? g.virt_ip : g.virt_ip_v6;
  r.showAll(g.group, g.identifier, g.priority, g.hellotime, g.holdtime, address);
}

function showInterfaceState(r: Reader, p: Packet): void {
  const [active, passive] = [r.read(g.active_groups), r.read(g.passive_groups)];
  p.info?.set(`Interface State TLV (Act=${active} Pass=${passive})`);
}

const TLVS: Readonly<Record<number, readonly [head: Field<number>, body: Steps]>> = {
  1: [g.group_state_tlv, [showGroupState]],
  2: [g.interface_state_tlv, [showInterfaceState]],
  3: [g.text_auth_tlv, [g.auth_data]],
  4: [g.md5_auth_tlv, [g.md5_algorithm, g.md5_padding, g.md5_flags, f.md5_ip_address, g.md5_key_id, g.md5_auth_data]],
};

function showTlvs(r: Reader, p: Packet): void {
  eachTlv(r, { typeSize: 1, lengthSize: 1 }, (tlv, type, length) => {
    if (!TLVS[type]) return;
    const [head, body] = TLVS[type];
    r.enter(tlv.add(head, type, 0, tlv.length)?.setValueLabel(`Type=${type} Len=${length}`));
    runSteps(tlv.skip(2), p, body);
    r.close();
  });
}

function showFirstVersion(r: Reader, p: Packet): void {
  r.show(f.version);
  const opcode = r.read(f.opcode);
  if (opcode === ADVERTISE) {
    r.showAll(f['adv.tlvtype'], f['adv.tlvlength']);
    summarise(p, opcode, INTERFACE_STATES[r.read(f['adv.state'])]);
    r.showAll(f['adv.reserved1'], f['adv.activegrp'], f['adv.passivegrp'], f['adv.reserved2']);
  } else {
    summarise(p, opcode, V1_STATES[r.read(f.state)]);
    r.showAll(f.hellotime, f.holdtime, f.priority, f.group, f.reserved, f.auth_data, f.virt_ip);
    showTlvs(r, p);
  }
}

/** Cisco's Hot Standby Router Protocol: RFC 2281, and its second version. */
export const hsrp = protocol({
  name: 'hsrp',
  title: 'Cisco Hot Standby Router Protocol',
  column: 'HSRP',
  fields: [f, g],
  joins: { 'udp.port': PORTS },
  accepts: (_, p) => PORTS.includes(p.dstPort),
  dissect(r, p) {
    const isFirstVersion = `${p.dst}` === V1_GROUP || r.u8At() === 0;
    if (!isFirstVersion) p.column?.set('HSRPv2');
    (isFirstVersion ? showFirstVersion : showTlvs)(r, p);
  },
});
