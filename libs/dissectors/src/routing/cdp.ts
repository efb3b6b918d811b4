import {
  bool,
  bytes,
  eachTlv,
  ether,
  type Field,
  fields,
  flag,
  hex,
  internetChecksum,
  ipv4,
  ipv6,
  type Packet,
  printable,
  protocol,
  type Reader,
  readChecksum,
  SUPPORTED,
  string,
  u8,
  u16,
  u24,
  u32,
  YES_NO,
} from '@dorsal/epan';
import { echoed, ifMore, type Kinds, namesOf, type Step, showKind } from '../shared/steps.ts';
import { checksumFields, flagsFromLowest } from './common.ts';

const PID = 0x2000;
const CLUSTER_MANAGEMENT = 0x0112;
const NLPID_IP = 0xcc;
const PREFIX_LENGTH = 5;
const milliwatts = { unit: 'mW' };

const f = fields('cdp', {
  version: u8('Version'),
  ttl: u8('TTL', { unit: [' second', ' seconds'] }),
  'tlv.len': u16('Length'),
  data: bytes('Data'),
  deviceid: string('Device ID'),
  portid: string('Sent through Interface'),
  platform: string('Platform'),
  software_version: string('Software version'),
  capabilities: u32('Capabilities', {
    base: 'hex',
    bits: flagsFromLowest('capabilities', YES_NO, {
      router: 'Router',
      trans_bridge: 'Transparent Bridge',
      src_bridge: 'Source Route Bridge',
      switch: 'Switch',
      host: 'Host',
      igmp_capable: 'IGMP capable',
      repeater: 'Repeater',
      voip_phone: 'VoIP Phone',
      remote: 'Remotely Managed Device',
      cvta: 'CVTA/STP Dispute Resolution/Cisco VT Camera',
      mac_relay: 'Two Port Mac Relay',
    }),
  }),
  number_of_addresses: u32('Number of addresses'),
  protocol_type: u8('Protocol type', { base: 'hex', labels: { 1: 'NLPID', 2: '802.2' } }),
  protocol_length: u8('Protocol length'),
  protocol: bytes('Protocol'),
  address_length: u16('Address length'),
  address: bytes('Address'),
  'nrgyz.ip_address': ipv4('IP Address'),
  'nrgyz.ipv6_address': ipv6('IPv6 Address'),
  odr_default_gateway: ipv4('ODR Default gateway'),
  ip_prefix: ipv4('IP Prefix'),
  oui: u24('OUI', { base: 'oui' }),
  protocol_id: u16('Protocol ID', { base: 'hex', labels: { [CLUSTER_MANAGEMENT]: 'Cluster Management' } }),
  vtp_management_domain: string('VTP Management Domain'),
  native_vlan: u16('Native VLAN'),
  duplex: bool('Duplex', { flagLabels: ['Full', 'Half'] }),
  voice_vlan: u16('Voice VLAN'),
  power_consumption: u16('Power Consumption', milliwatts),
  mtu: u32('MTU'),
  trust_bitmap: u8('Trust Bitmap', { base: 'hex' }),
  untrusted_port_cos: u8('Untrusted port CoS', { base: 'hex' }),
  system_name: string('System Name'),
  system_object_identifier: bytes('System Object Identifier'),
  location: string('Location'),
  request_id: u16('Request-ID'),
  management_id: u16('Management-ID'),
  power_requested: u32('Power Requested', milliwatts),
  power_available: u32('Power Available', milliwatts),
  spare_poe_tlv: u8('Spare Pair PoE', {
    base: 'hex',
    bits: {
      'spare_poe_tlv.poe': flag('PSE Four-Wire PoE', 1, SUPPORTED),
      'spare_poe_tlv.spare_pair_arch': flag('PD Spare Pair Architecture', 2, ['Shared', 'Independent']),
      'spare_poe_tlv.req_spare_pair_poe': flag('PD Request Spare Pair PoE', 4, ['On', 'Off']),
      'spare_poe_tlv.pse_spare_pair_poe': flag('PSE Spare Pair PoE', 8, ['On', 'Off']),
    },
  }),
});

const cluster = fields('cdp.cluster', {
  master_ip: ipv4('Cluster Master IP'),
  ip: ipv4('IP?'),
  version: u8('Version?', { base: 'hex' }),
  sub_version: u8('Sub Version?', { base: 'hex' }),
  status: u8('Status?', { base: 'hex' }),
  unknown: u8('UNKNOWN', { base: 'hex' }),
  commander_mac: ether('Cluster Commander MAC'),
  switch_mac: ether("Switch's MAC"),
  management_vlan: u16('Management VLAN'),
});

const checksum = checksumFields('cdp.checksum', 'cdp.bad_checksum');

const titled =
  (title: string): Step =>
  (r) =>
    r.parent?.setLabel(title);
const text = (field: Field<string>): Step => echoed(field, (value) => `: ${printable(value)}`);
const byte = (field: Field<number>): Step => echoed(field, (value) => `: ${hex(value, 2)}`);

function summarised(title: string, field: Field<string>): Step {
  return (r, p) => {
    const value = r.read(field);
    r.parent?.append(`: ${printable(value)}`);
    p.info?.append(`${title}: ${printable(value)}  `);
  };
}

function showAddress(r: Reader): void {
  r.group('Address');
  r.show(f.protocol_type);
  const id = r.read(f.protocol, r.read(f.protocol_length));
  const isIpv4 = id.length === 1 && id[0] === NLPID_IP;
  const isIpv6 = id.at(-2) === 0x86 && id.at(-1) === 0xdd;
  if (isIpv4 || isIpv6) r.last?.setValueLabel(isIpv4 ? 'IP' : 'IPv6');
  const body = r.take(r.read(f.address_length));
  if (isIpv4 || isIpv6) {
    const address = body.read(isIpv4 ? f['nrgyz.ip_address'] : f['nrgyz.ipv6_address']);
    r.parent?.setLabel(`${isIpv4 ? 'IP' : 'IPv6'} address: ${address}`);
  } else body.show(f.address);
  r.close();
}

function showAddresses(r: Reader): void {
  for (let left = r.read(f.number_of_addresses); left > 0; left--) showAddress(r);
}

function showVersion(r: Reader): void {
  while (r.remaining > 0) {
    const end = r.indexOf(0x0a);
    r.show(f.software_version, end < 0 ? r.remaining : end - r.pos);
    r.skip(1);
  }
}

function showPrefixes(r: Reader): void {
  if (r.remaining === f.odr_default_gateway.size) {
    const gateway = r.read(f.odr_default_gateway);
    r.parent?.setLabel(`ODR Default gateway: ${gateway}`);
    return;
  }
  r.parent?.setLabel(`IP Prefixes: ${Math.floor(r.remaining / PREFIX_LENGTH)}`);
  while (r.remaining >= PREFIX_LENGTH) {
    const item = r.show(f.ip_prefix);
    const length = r.u8();
    item?.append(`/${length}`);
  }
}

function showHello(r: Reader): void {
  r.show(f.oui);
  if (r.read(f.protocol_id) !== CLUSTER_MANAGEMENT) return void r.show(f.data);
  r.parent?.append(': Cluster Management');
  r.showAll(...Object.values(cluster).slice(0, -1), cluster.unknown, cluster.management_vlan);
}

function powers(field: Field<number>): Step {
  return (r) => {
    r.showAll(f.request_id, f.management_id);
    const levels: number[] = [];
    while (r.remaining >= field.size) levels.push(r.read(field));
    r.parent?.append(`: ${levels.map((level) => `${level} mW`).join(', ')}`);
  };
}

const voiceVlan: Step[] = [
  (r) => r.show(f.data, r.remaining === 2 ? 2 : 1),
  ifMore(echoed(f.voice_vlan, (vlan) => `: VLAN ${vlan}`)),
];

const TLVS: Kinds = {
  1: ['Device ID', summarised('Device ID', f.deviceid)],
  2: ['Addresses', showAddresses],
  3: ['Port ID', summarised('Port ID', f.portid)],
  4: ['Capabilities', f.capabilities],
  5: ['Software version', titled('Software Version'), showVersion],
  6: ['Platform', text(f.platform)],
  7: ['IP Prefix/Gateway (used for ODR)', showPrefixes],
  8: ['Protocol Hello', showHello],
  9: ['VTP Management Domain', text(f.vtp_management_domain)],
  10: ['Native VLAN', echoed(f.native_vlan)],
  11: ['Duplex', echoed(f.duplex, (isFull) => (isFull ? ': Full' : ': Half'))],
  14: ['VoIP VLAN Reply', ...voiceVlan],
  15: ['VoIP VLAN Query', ...voiceVlan],
  16: ['Power consumption', titled('Power Consumption'), echoed(f.power_consumption, (power) => `: ${power} mW`)],
  17: ['MTU', echoed(f.mtu)],
  18: ['Trust Bitmap', byte(f.trust_bitmap)],
  19: ['Untrusted Port CoS', titled('Untrusted port CoS'), byte(f.untrusted_port_cos)],
  20: ['System Name', text(f.system_name)],
  21: ['System Object ID', titled('System Object Identifier'), f.system_object_identifier],
  22: ['Management Address', titled('Management Addresses'), showAddresses],
  23: ['Location', cluster.unknown, text(f.location)],
  24: ['External Port-ID'],
  25: ['Power Requested', titled('Power Request'), powers(f.power_requested)],
  26: ['Power Available', powers(f.power_available)],
  27: ['Port Unidirectional'],
  29: ['EnergyWise'],
  31: ['Spare PoE', titled('Spare Pair PoE'), f.spare_poe_tlv],
};

const types = fields('cdp', { 'tlv.type': u16('Type', { base: 'hex', labels: namesOf(TLVS) }) });

function showTlv(r: Reader, p: Packet, type: number): void {
  const [name = `Unknown (${hex(type, 4)})`, firstStep] = TLVS[type] ?? [];
  r.group(firstStep ? name : `Type: ${name}, length: ${r.length}`, r.length);
  r.showAll(types['tlv.type'], f['tlv.len']);
  showKind(r, p, TLVS[type], f.data);
  r.close();
}

/** Unlike RFC 1071, Cisco adds an odd last byte as a signed number, and not as the high half of a word. */
function expectedChecksum(r: Reader): number | undefined {
  if (r.length % 2 === 0 || r.captured < r.length) return internetChecksum(r, r.length, 2);
  const last = r.u8At(r.length - 1);
  return internetChecksum(r, r.length - 1, 2, last & 0x80 ? 0xff00 + last - 1 : last);
}

/** The Cisco Discovery Protocol. */
export const cdp = protocol({
  name: 'cdp',
  title: 'Cisco Discovery Protocol',
  column: 'CDP',
  fields: [f, types, cluster, checksum],
  joins: { 'llc.cisco_pid': [PID], 'chdlc.protocol': [PID], 'gre.proto': [PID], 'ppp.protocol': [0x0207] },
  dissect(r, p) {
    r.showAll(f.version, f.ttl);
    readChecksum(r, checksum, expectedChecksum(r));
    eachTlv(r, { typeSize: 2, lengthSize: 2, inclusive: true }, (tlv, type) => showTlv(tlv, p, type));
  },
});
