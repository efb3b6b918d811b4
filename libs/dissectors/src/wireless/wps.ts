/** The attributes of Wi-Fi Protected Setup, in management frames and in EAP. */
import {
  bytes,
  ether,
  type Field,
  fields,
  flag,
  hex,
  type Packet,
  type Reader,
  string,
  u8,
  u16,
  u24,
  u32,
} from '@dorsal/epan';
import { echoed, type Kinds, namesOf, numbered, runSteps, type Step } from '../shared/steps.ts';
import { attributes, retold, told } from './attributes.ts';
import { tableOf } from './subfields.ts';

export const ALLIANCE_ID = 0x00372a;
const STANDARD_DEVICES = 0x0050f204;
const HEX = { base: 'hex' } as const;
const PRESENCE = ['Present', 'Not Present'] as const;
const MESSAGES = numbered(
  1,
  'Beacon',
  'Probe Request',
  'Probe Response',
  'M1',
  'M2',
  'M2D',
  'M3',
  'M4',
  'M5',
  'M6',
  'M7',
  'M8',
  'WSC_ACK',
  'WSC_NACK',
  'WSC_DONE',
);
const ENROLLEES = ['Enrollee, Info only', 'Enrollee, open 802.1X', 'Registrar'];

const named = (labels: Readonly<Record<number, string>>) => ({ base: 'hex', labels }) as const;
const extraFields: Field[] = [];

function declared<T extends Record<string, Field>>(prefix: string, table: T): T {
  extraFields.push(...Object.values(fields(prefix, table)));
  return table;
}

type Bits = Readonly<Record<string, readonly [title: string, mask: number]>>;

/** A value, and then its bits beside it. */
function withBits(field: Field<number>, prefix: string, bits: Bits): Step[] {
  const { size } = field;
  const parts = Object.entries(bits).map(([key, [title, mask]]) => [key, u16(title, { base: 'hex', mask, size })]);
  const list = Object.values<Field>(declared(prefix, Object.fromEntries(parts)));
  return [retold(field), (r) => r.seek(r.pos - size).showBits(...list)];
}

const METHODS: Bits = {
  usba: ['USB', 0x0001],
  ethernet: ['Ethernet', 0x0002],
  label: ['Label', 0x0004],
  display: ['Display', 0x0008],
  virt_display: ['Virtual Display', 0x2000],
  phy_display: ['Physical Display', 0x4000],
  nfcext: ['External NFC', 0x0010],
  nfcint: ['Internal NFC', 0x0020],
  nfcinf: ['NFC Interface', 0x0040],
  pushbutton: ['Push Button', 0x0080],
  virt_pushbutton: ['Virtual Push Button', 0x0200],
  phy_pushbutton: ['Physical Push Button', 0x0400],
  keypad: ['Keypad', 0x0100],
};

/** By category: its name, the end of its subcategory's field name, and the subcategories. */
const DEVICES: Readonly<Record<number, readonly [name: string, key: string, kinds: string]>> = {
  1: [
    'Computer',
    'computer',
    'PC|Server|Media Center|Ultra-mobile PC|Notebook|Desktop|MID (Mobile Internet Device)|Netbook',
  ],
  2: [
    'Input Device',
    'input_device',
    'Keyboard|Mouse|Joystick|Trackball|Gaming controller|Remote|Touchscreen|Biometric reader|Barcode reader',
  ],
  3: [
    'Printers, Scanners, Faxes and Copiers',
    'printers_scanners_faxes_copiers',
    'Printer or Print Server|Scanner|Fax|Copier|All-in-one (Printer, Scanner, Fax, Copier)',
  ],
  4: ['Camera', 'camera', 'Digital Still Camera|Video Camera|Web Camera|Security Camera'],
  5: ['Storage', 'storage', 'NAS'],
  6: ['Network Infrastructure', 'network_infrastructure', 'AP|Router|Switch|Gateway|Bridge'],
  7: ['Displays', 'displays', 'Television|Electronic Picture Frame|Projector|Monitor'],
  8: [
    'Multimedia Devices',
    'multimedia_devices',
    'DAR|PVR|MCX|Set-top box|Media Server/Media Adapter/Media Extender|Portable Video Player',
  ],
  9: [
    'Gaming Devices',
    'gaming_devices',
    'Xbox|Xbox360|Playstation|Game Console/Game Console Adapter|Portable Gaming Device',
  ],
  10: [
    'Telephone',
    'telephone',
    'Windows Mobile|Phone - single mode|Phone - dual mode|Smartphone - single mode|Smartphone - dual mode',
  ],
  11: [
    'Audio Devices',
    'audio_devices',
    'Audio tuner/receiver|Speakers|Portable Music Player (PMP)|Headset (headphones + microphone)|Headphones|Microphone|Home Theater Systems',
  ],
};

const subcategories = declared(
  'wps.primary_device_type',
  Object.fromEntries(
    Object.values(DEVICES).map(([, key, kinds]) => [
      `subcategory_${key}`,
      u16('Subcategory', named(numbered(1, ...kinds.split('|')))),
    ]),
  ),
);

const f = fields('wps', {
  version: u8('Version', HEX),
  wifi_protected_setup_state: u8('Wifi Protected Setup State', named(['Reserved', 'Not configured', 'Configured'])),
  ap_setup_locked: u8('AP Setup Locked', HEX),
  ap_channel: u16('AP Channel'),
  selected_registrar: u8('Selected Registrar', HEX),
  device_password_id: u16(
    'Device Password ID',
    named(['PIN (default)', 'User specified', 'Machine specified', 'Rekey', 'PushButton', 'Registrar specified']),
  ),
  config_methods: u16('Configuration Methods', HEX),
  selected_registrar_config_methods: u16('Selected Registrar Config Methods', HEX),
  authentication_type_flags: u16('Authentication Type Flags', HEX),
  encryption_type_flags: u16('Encryption Type Flags', HEX),
  connection_type_flags: u8('Connection Types', named(numbered(1, 'ESS', 'IBSS'))),
  response_type: u8('Response Type', named([...ENROLLEES, 'AP'])),
  request_type: u8('Request Type', named([...ENROLLEES, 'WLAN Manager Registrar'])),
  message_type: u8('Message Type', named(MESSAGES)),
  rf_bands: u8('RF Bands', named(numbered(1, '2.4 GHz', '5 GHz', '2.4 and 5 GHz'))),
  association_state: u16(
    'Association State',
    named(['Not associated', 'Connection success', 'Configuration Failure', 'Association Failure', 'IP Failure']),
  ),
  configuration_error: u16(
    'Configuration Error',
    named([
      'No Error',
      'OOB Interface Read Error',
      'Decryption CRC Failure',
      '2.4 channel not supported',
      '5.0 channel not supported',
      'Signal too weak',
      'Network auth failure',
      'Network association failure',
      'No DHCP response',
      'failed DHCP config',
      'IP address conflict',
      "Couldn't connect to Registrar",
      'Multiple PBC sessions detected',
      'Rogue activity suspected',
      'Device busy',
      'Setup locked',
      'Message Timeout',
      'Registration Session Timeout',
      'Device Password Auth Failure',
    ]),
  ),
  os_version: u32('OS Version', HEX),
  mac_address: ether('MAC'),
  authenticator: bytes('Authenticator'),
  primary_device_type: bytes('Primary Device Type', { size: 8 }),
  'primary_device_type.category': u16('Category', named(namesOf(DEVICES))),
  vendor_extension: bytes('Vendor Extension'),
  vendor_id: u24('Vendor ID'),
});

const ext = fields('wps.ext', {
  version2: u8('Version2', HEX),
  authorizedmacs: bytes('AuthorizedMACs'),
  network_key_shareable: u8('Network Key Shareable', HEX),
  request_to_enroll: u8('Request to Enroll', HEX),
  settings_delay_time: u8('Settings Delay Time', HEX),
  multi_ap_flags: u8('Multi-AP Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'multi_ap.backhaul_sta': flag('Backhaul STA', 0x80, PRESENCE),
      'multi_ap.backhaul_bss': flag('Backhaul BSS', 0x40, PRESENCE),
      'multi_ap.fronthaul_bss': flag('Fronthaul BSS', 0x20, PRESENCE),
      'multi_ap.teardown': flag('Teardown', 0x10, ['Required', 'Not required']),
      'multi_ap.reserved': u8('Reserved', { base: 'hex', mask: 0x0f }),
    },
  }),
});

const truth = (value: number): string => (value ? ': TRUE' : ': FALSE');

const EXTENSIONS: Kinds = {
  0: ['Version2', echoed(ext.version2, (version) => `: ${version >> 4}.${version & 0xf}`)],
  1: ['AuthorizedMACs', ext.authorizedmacs],
  2: ['Network Key Shareable', echoed(ext.network_key_shareable, truth)],
  3: ['Request to Enroll', echoed(ext.request_to_enroll, truth)],
  4: ['Settings Delay Time', told(ext.settings_delay_time, ': ', ' second(s)')],
  6: ['Multi-AP Extension', ext.multi_ap_flags],
};

const extensions = attributes({
  ...declared('wps.ext', {
    type: u8('WFA Extension Subelement ID', { name: 'wps.ext.id', labels: namesOf(EXTENSIONS) }),
    length: u8('WFA Extension Subelement Length', { name: 'wps.ext.len' }),
  }),
  kinds: EXTENSIONS,
});

function vendorExtension(r: Reader, p: Packet): void {
  r.showAt(f.vendor_extension, r.pos);
  if (r.read(f.vendor_id) === ALLIANCE_ID) runSteps(r, p, [extensions]);
}

function deviceType(r: Reader): void {
  r.showAt(f.primary_device_type, r.pos);
  if (r.u32At(r.pos + 2) !== STANDARD_DEVICES) return;
  const device = DEVICES[r.read(f['primary_device_type.category'])];
  if (device) r.skip(4).show(subcategories[`subcategory_${device[1]}`]);
}

function messageType(r: Reader, p: Packet): void {
  const type = r.u8At();
  p.info?.append(`, ${MESSAGES[type] ?? 'Unknown'}`);
}

/** An attribute whose value is text, or bytes, in a field of its own. */
function text(name: string, key: string): Kinds[number] {
  return [name, retold(declared('wps', { [key]: string(name) })[key])];
}

function opaque(name: string, key: string, title: string = name): Kinds[number] {
  return [name, declared('wps', { [key]: bytes(title) })[key]];
}

const KINDS: Kinds = {
  4097: ['AP Channel', echoed(f.ap_channel, (channel) => `: ${hex(channel, 4)}`)],
  4098: ['Association State', retold(f.association_state)],
  4100: [
    'Authentication Type Flags',
    ...withBits(f.authentication_type_flags, 'wps.authentication_type', {
      open: ['Open', 0x01],
      wpapsk: ['WPA PSK', 0x02],
      shared: ['Shared', 0x04],
      wpa: ['WPA', 0x08],
      wpa2: ['WPA2', 0x10],
      wpa2psk: ['WPA2PSK', 0x20],
    }),
  ],
  4101: ['Authenticator', (r) => r.show(f.authenticator)?.append(' (1st 64 bits of HMAC)')],
  4104: ['Config Methods', ...withBits(f.config_methods, 'wps.config_methods', METHODS)],
  4105: ['Configuration Error', retold(f.configuration_error)],
  4109: [
    'Connection Type Flags',
    ...withBits(f.connection_type_flags, 'wps.connection_type_flags', { ess: ['ESS', 0x1], ibss: ['IBSS', 0x2] }),
  ],
  4112: [
    'Encryption Type Flags',
    ...withBits(f.encryption_type_flags, 'wps.encryption_type_flags', {
      none: ['None', 0x1],
      wep: ['WEP', 0x2],
      tkip: ['TKIP', 0x4],
      aes: ['AES', 0x8],
    }),
  ],
  4113: text('Device Name', 'device_name'),
  4114: ['Device Password ID', retold(f.device_password_id)],
  4116: opaque('E Hash1', 'e_hash1', 'Enrollee Hash 1'),
  4117: opaque('E Hash2', 'e_hash2', 'Enrollee Hash 2'),
  4120: opaque('Encrypted Settings', 'encrypted_settings'),
  4122: opaque('Enrollee Nonce', 'enrollee_nonce'),
  4128: ['MAC Address', f.mac_address],
  4129: text('Manufacturer', 'manufacturer'),
  4130: ['Message Type', messageType, retold(f.message_type)],
  4131: text('Model Name', 'model_name'),
  4132: text('Model Number', 'model_number'),
  4141: ['OS Version', retold(f.os_version)],
  4146: opaque('Public Key', 'public_key'),
  4153: opaque('Registrar Nonce', 'registrar_nonce'),
  4154: ['Request Type', retold(f.request_type)],
  4155: ['Response Type', retold(f.response_type)],
  4156: ['RF Bands', retold(f.rf_bands)],
  4157: opaque('R Hash1', 'r_hash1', 'Registrar Hash 1'),
  4158: opaque('R Hash2', 'r_hash2', 'Registrar Hash 2'),
  4161: ['Selected Registrar', retold(f.selected_registrar)],
  4162: text('Serial Number', 'serial_number'),
  4164: ['Wifi Protected Setup State', retold(f.wifi_protected_setup_state)],
  4165: text('SSID', 'ssid'),
  4167: opaque('UUID E', 'uuid_e', 'UUID Enrollee'),
  4168: opaque('UUID R', 'uuid_r', 'UUID Registrar'),
  4169: ['Vendor Extension', vendorExtension],
  4170: ['Version', retold(f.version)],
  4179: [
    'Selected Registrar Config Methods',
    ...withBits(f.selected_registrar_config_methods, 'wps.selected_registrar_config_methods', METHODS),
  ],
  4180: ['Primary Device Type', deviceType],
  4181: opaque('Secondary Device Type List', 'secondary_device_type_list'),
  4183: ['Ap Setup Locked', retold(f.ap_setup_locked)],
  4184: opaque('Application Extension', 'application_extension'),
  4202: opaque('Requested Device Type', 'requested_dev_type'),
};

const list = attributes({
  ...declared('wps', { type: u16('Data Element Type', named(namesOf(KINDS))), length: u16('Data Element Length') }),
  kinds: KINDS,
  label: (name, type) => name ?? `Unknown Type (${hex(type, 4)})`,
});

/** Unlike the elements around them, they are big-endian. */
export function showSetup(r: Reader, p: Packet): void {
  r.little = false;
  runSteps(r, p, [list]);
}

export const setupFields = [f, ext, tableOf(extraFields)];
