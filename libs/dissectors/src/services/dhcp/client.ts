/** The options by which a client says who it is. */
import {
  bytes,
  ether,
  expert,
  fields,
  flag,
  guid,
  hexBytes,
  type Reader,
  string,
  stringz,
  u8,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { HARDWARE_TYPES } from '../../link/hardware-types.ts';
import { readName } from '../../naming/dns/names.ts';
import { enterprise } from '../../shared/enterprises.ts';
import { hasAtLeast } from './decoders.ts';
import { DUID_TYPES, Duid, hardwareAddressText, isMac } from './duid.ts';

const IdType = { other: 0, lastHardware: 47, duid: 255 } as const;
const WITH_HARDWARE_ADDRESS = 7;
const WITH_UUID = 17;
const BINARY_NAME = 0x04;
const DELAYED_AUTHENTICATION = 1;
const COUNTER = 0;
const SECRET_AND_HASH = 20;

export const clientFields = fields('dhcp', {
  'hw.type': u8('Hardware type', { base: 'hex', labels: HARDWARE_TYPES }),
  'hw.mac_addr': ether('Client MAC address'),
  client_hardware_address: string('Client hardware address'),
  client_id: bytes('Identifier'),
  'client_id.uuid': guid('Client Identifier (UUID)', { little: true }),
  'client_id.iaid': string('IAID'),
  'client_id.duid_type': u16('DUID Type', { labels: DUID_TYPES }),
  'client_id.duid_llt_hw_type': u16('Hardware type', { labels: HARDWARE_TYPES }),
  'client_id.duid_ll_hw_type': u16('Hardware type', { labels: HARDWARE_TYPES }),
  'client_id.time': u32('Time'),
  'client_id.link_layer_address': string('Link layer address'),
  'client_id.enterprise_num': enterprise('Enterprise-number'),
  'client_id.type': u8('Type'),
  'client_id.undef': string('Client Identifier'),
  'fqdn.flags': u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'fqdn.mbz': u8('Reserved flags', { base: 'hex', mask: 0xf0 }),
      'fqdn.n': flag('Server DDNS', 0x08, ['No server updates', 'Some server updates']),
      'fqdn.e': flag('Encoding', BINARY_NAME, ['Binary encoding', 'ASCII encoding']),
      'fqdn.o': flag('Server overrides', 0x02, ['Override', 'No override']),
      'fqdn.s': flag('Server', 0x01, ['Server', 'Client']),
    },
  }),
  'fqdn.rcode1': u8('A-RR result'),
  'fqdn.rcode2': u8('PTR-RR result'),
  'fqdn.name': string('Client name'),
  'option.user_class': u8('Instance of User Class', { format: (index) => `[${index}]` }),
  'option.user_class.length': u8('User Class Length'),
  'option.user_class.data': bytes('User Class Data'),
  'option.user_class.text': string('User Class Data (Text)'),
  'option.nonstd_data': expert('note', 'protocol', 'Non standard compliant option data'),
});
const f = clientFields;

export const authenticationFields = fields('dhcp.option.dhcp_authentication', {
  protocol: u8('Protocol', { labels: ['configuration token', 'delayed authentication'] }),
  alg_delay: u8('Delay Algorithm', { labels: { 1: 'HMAC_MD5' } }),
  algorithm: u8('Algorithm'),
  rdm: u8('Replay Detection Method', { labels: ['Monotonically-increasing counter'] }),
  rdm_replay_detection: u64('RDM Replay Detection Value', { base: 'hex' }),
  rdm_rdv: stringz('Replay Detection Value'),
  secret_id: u32('Secret ID', { base: 'hex' }),
  hmac_md5_hash: bytes('HMAC MD5 Hash'),
  information: stringz('Authentication Information'),
});

/** RFC 4361. */
function showNodeId(r: Reader): void {
  r.add(f['client_id.iaid'], hexBytes(r.bytes(4)), 1, 4);
  const type = r.read(f['client_id.duid_type']);
  if (type === Duid.enterprise) r.showAll(f['client_id.enterprise_num'], f.client_id);
  if (type !== Duid.link && type !== Duid.linkAndTime) return;
  const hardware = r.read(type === Duid.link ? f['client_id.duid_ll_hw_type'] : f['client_id.duid_llt_hw_type']);
  if (type === Duid.linkAndTime) r.show(f['client_id.time']);
  if (r.remaining === 0) return;
  r.add(f['client_id.link_layer_address'], hardwareAddressText(r, hardware, r.pos, r.remaining), r.pos, r.remaining);
}

/** Shows a hardware address or a UUID (RFC 4578). Returns whether the value is either. */
export function showMachineId(r: Reader): boolean {
  const type = r.length > 0 ? r.u8At() : IdType.other;
  if (r.length === WITH_UUID && type === IdType.other) {
    r.skip(1).show(f['client_id.uuid']);
  } else if (r.length === WITH_HARDWARE_ADDRESS && type > IdType.other && type <= IdType.lastHardware) {
    r.show(f['hw.type']);
    if (isMac(type, r.remaining)) r.show(f['hw.mac_addr']);
    else r.add(f.client_hardware_address, hardwareAddressText(r, type, r.pos, r.remaining), r.pos, r.remaining);
  }
  return r.pos > 0;
}

export function showClientId(r: Reader): void {
  if (r.length < 2 || showMachineId(r)) return;
  if (r.u8At() === IdType.duid) showNodeId(r.skip(1));
  else if (r.u8At() === IdType.other) r.showAll(f['client_id.type'], f['client_id.undef']);
}

/** RFC 4702. */
export function showFqdn(r: Reader): void {
  if (!hasAtLeast(r, 3)) return;
  const flags = r.read(f['fqdn.flags']);
  r.showAll(f['fqdn.rcode1'], f['fqdn.rcode2']);
  if (r.remaining === 0) return;
  if (flags & BINARY_NAME) readName(r, f['fqdn.name']);
  else r.show(f['fqdn.name']);
}

/** RFC 3004. Some clients send bare text instead. */
export function showUserClass(r: Reader): void {
  if (!hasAtLeast(r, 2)) return;
  if (r.u8At() >= r.length) {
    r.expert(f['option.nonstd_data'], r.show(f['option.user_class.text']));
    return;
  }
  for (let index = 0; r.remaining > 0; index++) {
    r.enter(r.add(f['option.user_class'], index, r.pos, 1 + r.u8At()));
    r.show(f['option.user_class.data'], r.read(f['option.user_class.length']));
    r.close();
  }
}

/** RFC 3118. */
export function showAuthentication(r: Reader): void {
  const a = authenticationFields;
  if (!hasAtLeast(r, 11)) return;
  const isDelayed = r.read(a.protocol) === DELAYED_AUTHENTICATION;
  r.show(isDelayed ? a.alg_delay : a.algorithm);
  r.show(r.read(a.rdm) === COUNTER ? a.rdm_replay_detection : a.rdm_rdv, 8);
  if (isDelayed && r.remaining === SECRET_AND_HASH) r.showAll(a.secret_id, a.hmac_md5_hash);
  else if (r.remaining > 0) r.show(a.information, r.remaining);
}
