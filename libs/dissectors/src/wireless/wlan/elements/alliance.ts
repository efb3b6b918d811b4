/** The elements of the Wi-Fi Alliance: Wi-Fi Direct, Passpoint, Agile Multiband and the transition to OWE. */
import {
  bytes,
  eachTlv,
  ether,
  type Field,
  fields,
  flag,
  hex,
  type Packet,
  type Reader,
  SET,
  string,
  u8,
  u16,
  YES_NO,
} from '@dorsal/epan';
import { counted, echoed, ifMore, type Kinds, namesOf, numbered, type Step, showKind } from '../../../shared/steps.ts';
import { attributes, told } from '../../attributes.ts';
import { bit, decimal, hexadecimal, type Subfields, subfields } from '../../subfields.ts';

const Hotspot = { subscription: 0x02, domain: 0x04 } as const;
const PRESENCE = ['Present', 'Not Present'] as const;

const hotspotFlags = subfields('wlan.hs20.indication', 1, {
  dgaf_disabled: decimal(1, 'DGAF Disabled'),
  pps_mo_id_present: bit('PPS MO ID Present', PRESENCE),
  anqp_domain_id_present: bit('ANQP Domain ID Present', PRESENCE),
  reserved: bit('Reserved', SET),
  version_number: decimal(4, 'Version Number', ['1.x', '2.x', '3.x']),
});

const f = fields('wlan', {
  'hs20.indication.pps_mo_id': u16('PPS MO ID'),
  'hs20.indication.domain_id': u16('ANQP Domain ID'),
  'wfa.ie.owe.bssid': ether('BSSID'),
  'wfa.ie.owe.ssid_length': u8('SSID length'),
  'wfa.ie.owe.ssid': string('SSID'),
});

function hotspot(r: Reader): void {
  const flags = r.showBits(...Object.values(hotspotFlags));
  if (flags & Hotspot.subscription) r.show(f['hs20.indication.pps_mo_id']);
  if (flags & Hotspot.domain) r.show(f['hs20.indication.domain_id']);
}

const mbo = fields('wlan.wfa.ie.mbo', {
  capability: u8('MBO Capability Indication', {
    name: 'wlan.wfa.ie.mbo_oce.ap_cap',
    base: 'hex',
    bits: {
      'ap_cap.cell': flag('AP is cellular data aware', 0x40, YES_NO),
      'ap_cap.reserved': u8('Reserved', { base: 'hex', mask: 0xbf }),
    },
  }),
  'non_pref_chan.op_class': u8('Operating Class'),
  'non_pref_chan.chan': u8('Channel'),
  'non_pref_chan.pref': u8('Preference', {
    labels: {
      0: 'non-operable band/channel for the STA',
      1: 'band/channel the STA prefers not to operate in',
      255: 'band/channel the STA prefers to operate in',
    },
  }),
  'non_pref_chan.reason': u8('Reason Code', { labels: ['Unspecified reason'], unknown: false }),
  cellular_cap: u8('Cellular Data Connectivity', {
    labels: numbered(
      1,
      'Cellular data connection available',
      'Cellular data connection not available',
      'Not Cellular data capable',
    ),
  }),
  'assoc_disallow.reason': u8('Reason Code', {
    labels: numbered(
      1,
      'Unspecified reason',
      'Maximum number of associated STAs reached',
      'Air interface is overloaded',
      'Authentication server overloaded',
      'Insufficient RSSI',
    ),
  }),
  'transition.reason': u8('Transition Reason Code', {
    labels: [
      'Unspecified',
      'Excessive frame loss rate',
      'Excessive delay for current traffic stream',
      'Insufficient bandwidth for current traffic stream',
      'Load balancing',
      'Low RSSI',
      'Received excessive number of retransmissions',
      'High interference',
      'Gray zone',
      'Transitioning to a premium AP',
    ],
  }),
});

function shunnedChannels(r: Reader): void {
  r.show(mbo['non_pref_chan.op_class']);
  while (r.remaining > 2) r.show(mbo['non_pref_chan.chan']);
  r.showAll(mbo['non_pref_chan.pref'], mbo['non_pref_chan.reason']);
}

const MULTIBAND: Kinds = {
  1: ['MBO AP Capability Indication', mbo.capability],
  2: ['Non-preferred Channel Report', ifMore(shunnedChannels)],
  3: ['Cellular Data Capabilities', mbo.cellular_cap],
  4: ['Association Disallowed', mbo['assoc_disallow.reason']],
  5: ['Cellular Data Connection Preference'],
  6: ['Transition Reason Code BTM Request', mbo['transition.reason']],
  7: ['Transition Rejection Reason Code'],
  8: ['Association Retry Delay'],
  101: ['OCE Capability Indication'],
  102: ['RSSI-based (Re-)Association Rejection'],
  103: ['Reduced WAN Metrics'],
  104: ['RNR Completeness'],
};

const attribute = fields('wlan.wfa.ie.mbo_oce', {
  attr: bytes('MBO/OCE attribute'),
  attr_id: u8('ID', { labels: namesOf(MULTIBAND) }),
  attr_len: u8('Length'),
});

function multiband(whole: Reader, p: Packet): void {
  eachTlv(whole, { typeSize: 1, lengthSize: 1 }, (r, type) => {
    r.open(attribute.attr, r.length)?.append(` (${MULTIBAND[type]?.[0] ?? 'Unknown'})`);
    r.showAll(attribute.attr_id, attribute.attr_len);
    showKind(r, p, MULTIBAND[type]);
    r.close();
  });
}

/** Bits that each show as a number. */
function digits(titles: Readonly<Record<string, string>>): Subfields {
  return Object.fromEntries(Object.entries(titles).map(([key, title]) => [key, hexadecimal(1, title)]));
}

const deviceBits = subfields(
  'wifi_p2p.p2p_capability.device_capability',
  1,
  digits({
    service_discovery: 'Service Discovery',
    client_discoverability: 'P2P Client Discoverability',
    concurrent_operation: 'Concurrent Operation',
    infrastructure_managed: 'P2P Infrastructure Managed',
    device_limit: 'P2P Device Limit',
    invitation_procedure: 'P2P Invitation Procedure',
  }),
);
const groupBits = subfields(
  'wifi_p2p.p2p_capability.group_capability',
  1,
  digits({
    group_owner: 'P2P Group Owner',
    persistent_group: 'Persistent P2P Group',
    group_limit: 'P2P Group Limit',
    intra_bss_distribution: 'Intra-BSS Distribution',
    cross_connection: 'Cross Connection',
    persistent_reconnect: 'Persistent Reconnect',
    group_formation: 'Group Formation',
    ip_address_allocation: 'IP Address Allocation',
  }),
);
const methodBits = subfields(
  'wifi_p2p.dev_info.config_methods',
  2,
  digits({
    usba: 'USBA (Flash Drive)',
    ethernet: 'Ethernet',
    label: 'Label',
    display: 'Display',
    ext_nfc_token: 'External NFC Token',
    int_nfc_token: 'Integrated NFC Token',
    nfc_interface: 'NFC Interface',
    pushbutton: 'PushButton',
    keypad: 'Keypad',
  }),
);

const direct = fields('wifi_p2p', {
  'p2p_capability.device_capability': u8('Device Capability Bitmap', { base: 'hex' }),
  'p2p_capability.group_capability': u8('Group Capability Bitmap', { base: 'hex' }),
  device_id: ether('Device ID'),
  'extended_listen_timing.period': u16('Availability Period'),
  'extended_listen_timing.interval': u16('Availability Interval'),
});

const device = fields('wifi_p2p.dev_info', {
  p2p_dev_addr: ether('P2P Device address'),
  config_methods: u16('Config Methods', { base: 'hex' }),
  pri_dev_type: bytes('Primary Device Type', { size: 8 }),
  'pri_dev_type.category': u16('Primary Device Type: Category'),
  'pri_dev_type.oui': bytes('Primary Device Type: OUI', { size: 4 }),
  'pri_dev_type.subcategory': u16('Primary Device Type: Subcategory'),
  num_sec: u8('Number of Secondary Device Types'),
  sec_dev_type: bytes('Secondary Device Type', { size: 8 }),
  dev_name_type: u16('Device Name attribute type', { base: 'hex' }),
  dev_name_len: u16('Device Name attribute length'),
  dev_name: string('Device Name'),
});

const channels = ['listen_channel', 'operating_channel'].map((key) =>
  fields(`wifi_p2p.${key}`, {
    country_string: string('Country String', { size: 3 }),
    operating_class: u8('Operating Class'),
    channel_number: u8('Channel Number'),
  }),
);
const [listening, operating] = channels.map((each) => [
  each.country_string,
  told(each.operating_class, ': Operating Class '),
  told(each.channel_number, '  Channel Number '),
]);

function bitmap(field: Field<number>, bits: Record<string, Field>, before: string): Step[] {
  return [echoed(field, (value) => before + hex(value)), (r) => r.seek(r.pos - 1).showBits(...Object.values(bits))];
}

/** Its numbers are big-endian, as in WPS. */
function deviceInformation(r: Reader): void {
  r.little = false;
  r.show(device.p2p_dev_addr);
  r.showBits(device.config_methods, ...Object.values(methodBits));
  r.showAt(device.pri_dev_type, r.pos);
  r.showAll(device['pri_dev_type.category'], device['pri_dev_type.oui'], device['pri_dev_type.subcategory']);
  for (let left = r.read(device.num_sec); left > 0; left--) r.show(device.sec_dev_type);
  r.show(device.dev_name_type);
  r.show(device.dev_name, r.read(device.dev_name_len));
}

const DIRECT: Kinds = {
  0: ['Status'],
  2: [
    'P2P Capability',
    ...bitmap(direct['p2p_capability.device_capability'], deviceBits, ': Device '),
    ...bitmap(direct['p2p_capability.group_capability'], groupBits, '  Group '),
  ],
  3: ['P2P Device ID', echoed(direct.device_id)],
  4: ['Group Owner Intent'],
  5: ['Configuration Timeout'],
  6: ['Listen Channel', ...listening],
  7: ['P2P Group BSSID'],
  8: [
    'Extended Listen Timing',
    told(direct['extended_listen_timing.period'], ': Availability Period ', ' msec'),
    told(direct['extended_listen_timing.interval'], ', Availability Interval ', ' msec'),
  ],
  9: ['Intended P2P Interface Address'],
  10: ['P2P Manageability'],
  11: ['Channel List'],
  12: ['Notice of Absence'],
  13: ['P2P Device Info', deviceInformation],
  14: ['P2P Group Info'],
  15: ['P2P Group ID'],
  16: ['P2P Interface'],
  17: ['Operating Channel', ...operating],
};

const directHeader = fields('wifi_p2p', {
  type: u8('Attribute Type', { labels: namesOf(DIRECT) }),
  length: u16('Attribute Length'),
});

export const ALLIANCE_TYPES: Kinds = {
  9: ['P2P', attributes({ ...directHeader, kinds: DIRECT })],
  16: ['Hotspot 2.0 Indication', hotspot],
  22: ['Multi Band Operation - Optimized Connectivity Experience', multiband],
  28: ['OWE Transition Mode', f['wfa.ie.owe.bssid'], counted(f['wfa.ie.owe.ssid_length'], f['wfa.ie.owe.ssid'])],
};

export const allianceFields = [
  hotspotFlags,
  f,
  mbo,
  attribute,
  deviceBits,
  groupBits,
  methodBits,
  direct,
  device,
  ...channels,
  directHeader,
];
