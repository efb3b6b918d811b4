/** Vendors' options: those of PXE (option 43), and those named by an enterprise number (RFC 3925). */
import { bytes, type Field, fields, flag, ipv4, type Reader, SET, string, stringz, u8, u16, u24 } from '@dorsal/epan';
import { enterprise } from '../../shared/enterprises.ts';
import {
  codeField,
  type Decoder,
  type Message,
  type Option,
  type Options,
  one,
  type Suboptions,
  f as shared,
  showSuboptions,
} from './decoders.ts';

const BROADBAND_FORUM = 3561;
const BOOT_SERVERS = {
  0: 'PXE bootstrap server',
  1: 'Microsoft Windows NT Boot Server',
  2: 'Intel LCM Boot Server',
  3: 'DOS/UNDI Boot Server',
  4: 'NEC ESMPRO Boot Server',
  5: 'IBM WSoD Boot Server',
  6: 'IBM LCCM Boot Server',
  7: 'CA Unicenter TNG Boot Server',
  8: 'HP OpenView Boot Server',
  65535: 'PXE API Test server',
};

const f = fields('dhcp', {
  'option.vendor.value': bytes('Value'),
  'option.vi_class.enterprise': enterprise('Enterprise'),
  'option.vi_class.length': u8('CableLab Address Mode'),
  'option.vi_class.data': stringz('NetInfo Parent Server Tag'),
  'option.vi.enterprise': enterprise('Enterprise'),
  'option.vi.length': u8('Length'),
  'option.vi.value': bytes('Value'),
  'vendor.suboption': u8('Option 125 Suboption'),
  'vendor.data': bytes('Data'),
});

const pxe = fields('dhcp.option.vendor.pxeclient', {
  suboption: codeField('Option 43 Suboption', (code): string | undefined => PXE_OPTIONS[code]?.name),
  padding: u8('Padding'),
  mtftp_ip: ipv4('mtftp IP'),
  mtftp_client_port: u16('mtftp client port'),
  mtftp_server_port: u16('mtftp server port'),
  mtftp_timeout: u8('mtftp timeout'),
  mtftp_delay: u8('mtftp delay'),
  discovery_control: u8('discovery control', {
    base: 'hex',
    summary: 'set',
    bits: {
      'discovery_control.broadcast': flag('Disable Broadcast', 0x01, SET),
      'discovery_control.multicast': flag('Disable Multicast', 0x02, SET),
      'discovery_control.serverlist': flag('Serverlist only', 0x04, SET),
      'discovery_control.bstrap': flag('Bootstrap override', 0x08, SET),
    },
  }),
  multicast_address: ipv4('multicast address'),
  boot_servers: bytes('boot servers'),
  'boot_servers.type': u16('Type', { labels: BOOT_SERVERS }),
  'boot_servers.count': u8('IP count'),
  'boot_servers.ip': ipv4('IP'),
  boot_menu: bytes('boot menu'),
  'boot_menu.type': u16('Type', { labels: ['Local boot'] }),
  'boot_menu.length': u8('Length'),
  'boot_menu.desc': string('Description'),
  menu_prompt: bytes('menu prompt'),
  'menu_prompt.timeout': u8('Timeout'),
  'menu_prompt.prompt': string('Prompt'),
  multicast_address_alloc: bytes('multicast address alloc'),
  credential_types: bytes('credential types'),
  boot_item: bytes('boot item'),
  'boot_item.type': u16('Type'),
  'boot_item.layer': bytes('Layer'),
  end: u8('PXE Client End'),
});

const tr111 = fields('dhcp.option.vi.tr111', {
  suboption: codeField('Option 125 Suboption', (code): string | undefined => TR111_OPTIONS[code]?.name),
  device_manufacturer_oui: u24('DeviceManufacturerOUI', { base: 'oui' }),
  device_serial_number: stringz('DeviceSerialNumber'),
  device_product_class: stringz('DeviceProductClass'),
  gateway_manufacturer_oui: stringz('GatewayManufacturerOUI'),
  gateway_serial_number: stringz('GatewaySerialNumber'),
  gateway_product_class: stringz('GatewayProductClass'),
});

export const vendorFields = [f, pxe, tr111];

/** A PXE option, with the entries that it holds if `showEntry` is given. */
function pxeOption(field: Field, showEntry?: (r: Reader) => void): Option {
  const name = `PXE ${field.title}`;
  if (!showEntry) return one(field, name);
  const show: Decoder = (r) => {
    r.open(field);
    while (r.remaining > 0) showEntry(r);
    r.close();
  };
  return { name, show };
}

function showBootServer(r: Reader): void {
  r.show(pxe['boot_servers.type']);
  for (let left = r.read(pxe['boot_servers.count']); left > 0; left--) r.show(pxe['boot_servers.ip']);
}

function showMenuEntry(r: Reader): void {
  r.show(pxe['boot_menu.type']);
  r.show(pxe['boot_menu.desc'], r.read(pxe['boot_menu.length']));
}

const PXE_OPTIONS: Options = {
  1: pxeOption(pxe.mtftp_ip),
  2: pxeOption(pxe.mtftp_client_port),
  3: pxeOption(pxe.mtftp_server_port),
  4: pxeOption(pxe.mtftp_timeout),
  5: pxeOption(pxe.mtftp_delay),
  6: pxeOption(pxe.discovery_control),
  7: pxeOption(pxe.multicast_address),
  8: pxeOption(pxe.boot_servers, showBootServer),
  9: pxeOption(pxe.boot_menu, showMenuEntry),
  10: pxeOption(pxe.menu_prompt, (r) => r.showAll(pxe['menu_prompt.timeout'], pxe['menu_prompt.prompt'])),
  11: pxeOption(pxe.multicast_address_alloc),
  12: pxeOption(pxe.credential_types),
  71: pxeOption(pxe.boot_item, (r) => r.showAll(pxe['boot_item.type'], pxe['boot_item.layer'])),
};

/** The standard has six hex digits here, though some devices send three bytes. */
function showDeviceOui(r: Reader): void {
  const oui = r.length === 3 ? r.u24() : Number.parseInt(r.text(), 16) & 0xffffff;
  r.add(tr111.device_manufacturer_oui, oui, 0, r.length);
}

const TR111_OPTIONS: Options = {
  1: { name: tr111.device_manufacturer_oui.title, show: showDeviceOui },
  2: one(tr111.device_serial_number),
  3: one(tr111.device_product_class),
  4: one(tr111.gateway_manufacturer_oui),
  5: one(tr111.gateway_serial_number),
  6: one(tr111.gateway_product_class),
};

const PXE: Suboptions = {
  code: pxe.suboption,
  value: f['option.vendor.value'],
  options: PXE_OPTIONS,
  bare: { 0: pxe.padding, 255: pxe.end },
};
const TR111: Suboptions = { code: tr111.suboption, value: f['option.vi.value'], options: TR111_OPTIONS };

export function showVendorInformation(r: Reader, message: Message): void {
  if (message.vendorClass.startsWith('PXEClient')) {
    r.parent?.append(' (PXEClient)');
    showSuboptions(r, message, PXE);
  } else {
    r.show(f['option.vendor.value']);
  }
}

export function showVendorClasses(r: Reader): void {
  while (r.remaining > 0) {
    r.show(f['option.vi_class.enterprise']);
    r.show(f['option.vi_class.data'], r.read(f['option.vi_class.length']));
  }
}

function showOpaqueOptions(r: Reader): void {
  while (r.remaining > 0) {
    r.enter(r.show(f['vendor.suboption']));
    r.show(f['vendor.data'], r.read(shared['option.suboption_length']));
    r.close();
  }
}

export function showVendorOptions(r: Reader, message: Message): void {
  while (r.remaining > 0) {
    const vendor = r.read(f['option.vi.enterprise']);
    r.enter(r.last);
    const options = r.take(r.read(f['option.vi.length']));
    if (vendor === BROADBAND_FORUM) showSuboptions(options, message, TR111);
    else showOpaqueOptions(options);
    r.close();
  }
}
