/** The Relay Agent Information option, RFC 3046. */
import { bytes, ether, fields, ipv4, type Reader, string, stringz, u8, u16, u32 } from '@dorsal/epan';
import { enterprise } from '../../shared/enterprises.ts';
import { address, codeField, type Message, type Options, one, type Suboptions, showSuboptions } from './decoders.ts';

const f = fields('dhcp.option.agent_information_option', {
  suboption: codeField('Option 82 Suboption', (code): string | undefined => OPTIONS[code]?.name),
  value: bytes('Value'),
  agent_circuit_id: bytes('Agent Circuit ID'),
  agent_remote_id: bytes('Agent Remote ID'),
  reserved: bytes('Reserved'),
  docsis_device_class: u32('DOCSIS Device Class', { base: 'hex' }),
  link_selection: ipv4('Link selection'),
  subscriber_id: stringz('Subscriber ID'),
  radius_attributes: bytes('RADIUS Attributes'),
  authentication: bytes('Authentication'),
  'vi.enterprise': enterprise('Enterprise'),
  'vi.data_length': u8('Data Length'),
  flags: u8('Flags', { base: 'hex' }),
  server_id_override: ipv4('Server ID Override'),
  relay_agent_id: bytes('Relay Agent Identifier'),
  ani_att: u16('Access Technology Type'),
  ani_network_name: string('Access Network Name'),
  ani_ap_name: string('Access Point Name'),
  ani_ap_bssid: ether('Access Point BSSID'),
  ani_operator_id: bytes('Access Network Operator ID'),
  ani_operator_realm: string('Access Network Operator Realm'),
  link_selection_cisco: ipv4('Link selection (Cisco proprietary)'),
  vrf_name: string('VRF name'),
  server_id_override_cisco: ipv4('Server ID Override (Cisco proprietary)'),
});

export { f as relayFields };

/** RFC 4243. */
function showVendors(r: Reader): void {
  while (r.remaining > 0) {
    r.enter(r.show(f['vi.enterprise']));
    r.show(f.value, r.read(f['vi.data_length']));
    r.close();
  }
}

const OPTIONS: Options = {
  0: { name: 'Padding' },
  1: one(f.agent_circuit_id),
  2: one(f.agent_remote_id),
  3: one(f.reserved),
  4: one(f.docsis_device_class),
  5: address(f.link_selection),
  6: one(f.subscriber_id),
  7: one(f.radius_attributes),
  8: one(f.authentication),
  9: { name: 'Vendor-Specific Information', show: showVendors },
  10: one(f.flags),
  11: address(f.server_id_override),
  12: one(f.relay_agent_id),
  13: one(f.ani_att),
  14: one(f.ani_network_name),
  15: one(f.ani_ap_name),
  16: one(f.ani_ap_bssid),
  17: one(f.ani_operator_id),
  18: one(f.ani_operator_realm),
  19: { name: 'Source Port' },
  150: address(f.link_selection_cisco),
  151: one(f.vrf_name, 'VRF name/VPN ID'),
  152: address(f.server_id_override_cisco),
};

const SUBOPTIONS: Suboptions = { code: f.suboption, value: f.value, options: OPTIONS };

export function showRelayInformation(r: Reader, message: Message): void {
  showSuboptions(r, message, SUBOPTIONS);
}
