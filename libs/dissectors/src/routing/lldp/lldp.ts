import {
  type Address,
  bytes,
  ether,
  type Field,
  fields,
  hex,
  hexBytes,
  ipv4,
  ipv6,
  oid,
  type Packet,
  printable,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  u24,
  u32,
} from '@dorsal/epan';
import { ADDRESS_FAMILIES, AddressFamily } from '../../network/address-families.ts';
import { ifMore, type Kinds, namesOf, type Step, showKind } from '../../shared/steps.ts';
import { CAPABLE, flagsFromLowest } from '../common.ts';
import { bridging } from './bridging.ts';
import { cisco } from './cisco.ts';
import { ethernet } from './ethernet.ts';
import { media } from './media.ts';
import type { Organization } from './organization.ts';

const END = 0;
const LENGTH = 0x01ff;

const usage = string('Manufacturer Usage Description URL');
const iana: Organization = {
  name: 'ICANN, IANA Department',
  subtype: u8('IANA Subtype', { name: 'lldp.iana.subtype', base: 'hex', labels: { 1: usage.title } }),
  kinds: { 1: [usage.title, usage] },
  fields: [fields('lldp.iana', { mudurl: usage })],
};

const Oui = { cisco: 0x000142, bridging: 0x0080c2, ethernet: 0x00120f, media: 0x0012bb, iana: 0x00005e } as const;
const ORGANIZATIONS: Readonly<Record<number, Organization>> = {
  [Oui.bridging]: bridging,
  [Oui.ethernet]: ethernet,
  [Oui.media]: media,
  [Oui.iana]: iana,
  [Oui.cisco]: cisco,
};

const CAPABILITIES = {
  other: 'Other',
  repeater: 'Repeater',
  bridge: 'Bridge',
  wlan_access_pt: 'WLAN access point',
  router: 'Router',
  telephone: 'Telephone',
  docsis_cable_device: 'DOCSIS cable device',
  station_only: 'Station only',
};

/** The kinds of identifier, each with its mark in the Info column. */
const Id = {
  reserved: ['Reserved', 'Rs'],
  chassis: ['Chassis component', 'CC'],
  alias: ['Interface alias', 'IA'],
  port: ['Port component', 'PC'],
  mac: ['MAC address', 'MA'],
  network: ['Network address', 'NA'],
  name: ['Interface name', 'IN'],
  circuit: ['Agent circuit Id', 'AC'],
  local: ['Locally assigned', 'LA'],
} as const;
type IdKind = (typeof Id)[keyof typeof Id];
const CHASSIS_IDS = [Id.reserved, Id.chassis, Id.alias, Id.port, Id.mac, Id.network, Id.name, Id.local];
const PORT_IDS = [Id.reserved, Id.alias, Id.port, Id.mac, Id.network, Id.name, Id.circuit, Id.local];

type IdFields = Record<'id.mac' | 'id.ip4' | 'id.ip6', Field<Address>> & { subtype: Field<number>; id: Field };

function idFields(title: string, kinds: readonly IdKind[], id: Field): IdFields {
  return fields(`lldp.${title.toLowerCase()}`, {
    subtype: u8(`${title} Id Subtype`, { labels: namesOf(kinds) }),
    id,
    'id.mac': ether(id.title),
    'id.ip4': ipv4(id.title),
    'id.ip6': ipv6(id.title),
  });
}

const chassis = idFields('Chassis', CHASSIS_IDS, bytes('Chassis Id'));
const port = idFields('Port', PORT_IDS, string('Port Id'));

const f = fields('lldp', {
  'tlv.len': u16('TLV Length', { mask: LENGTH }),
  'network_address.subtype': u8('Network Address family', { labels: ADDRESS_FAMILIES }),
  time_to_live: u16('Seconds'),
  'port.desc': string('Port Description'),
  'tlv.system.name': string('System Name'),
  'tlv.system.desc': string('System Description'),
  'tlv.system_cap': u16('Capabilities', {
    base: 'hex',
    bits: flagsFromLowest('tlv.system_cap', CAPABLE, CAPABILITIES),
  }),
  'tlv.enable_system_cap': u16('Enabled Capabilities', {
    base: 'hex',
    bits: flagsFromLowest('tlv.enable_system_cap', CAPABLE, CAPABILITIES),
  }),
  'mgn.address.len': u8('Address String Length'),
  'mgn.address.subtype': u8('Address Subtype', { labels: ADDRESS_FAMILIES }),
  'mgn.addr.ip4': ipv4('Management Address'),
  'mgn.addr.ip6': ipv6('Management Address'),
  'mgn.addr.hex': bytes('Management Address'),
  'mgn.interface.subtype': u8('Interface Subtype', { labels: { 1: 'Unknown', 2: 'ifIndex', 3: 'System port number' } }),
  'mgn.interface.number': u32('Interface Number'),
  'mgn.obj.len': u8('OID String Length'),
  'mgn.obj.id': oid('Object Identifier'),
  'orgtlv.oui': u24('Organization Unique Code', { base: 'oui' }),
  unknown_subtype: u8('Unknown Subtype'),
  'unknown_subtype.content': bytes('Unknown Subtype Content'),
});

function readId(r: Reader, kind: IdKind, own: IdFields): string {
  if (kind === Id.mac) return `${r.read(own['id.mac'])}`;
  const family = kind === Id.network && r.read(f['network_address.subtype']);
  if (family === AddressFamily.ipv4) return `${r.read(own['id.ip4'])}`;
  if (family === AddressFamily.ipv6) return `${r.read(own['id.ip6'])}`;
  r.showAt(own.id, r.pos);
  return kind === Id.network || kind === Id.port || kind === Id.circuit ? hexBytes(r.bytes()) : printable(r.text());
}

function identifier(title: string, kinds: readonly IdKind[], own: IdFields): Step {
  return (r, p) => {
    const kind = kinds[r.read(own.subtype)] ?? Id.reserved;
    const id = readId(r, kind, own);
    r.parent?.setLabel(`${title} Subtype = ${kind[0]}, Id: ${id}`);
    p.info?.append(`${kind[1]}/${id} `);
  };
}

function showLifetime(r: Reader, p: Packet): void {
  const seconds = r.read(f.time_to_live);
  r.parent?.setLabel(`Time To Live = ${seconds} sec`);
  p.info?.append(`${seconds} `);
}

function text(field: Field<string>, mark?: string): Step {
  return (r, p) => {
    const value = r.read(field);
    r.parent?.setLabel(`${field.title} = ${printable(value)}`);
    if (mark) p.info?.append(`${mark}=${printable(value)} `);
  };
}

function showManagementAddress(r: Reader): void {
  const address = r.take(r.read(f['mgn.address.len']));
  const family = address.read(f['mgn.address.subtype']);
  address.show(
    family === AddressFamily.ipv4
      ? f['mgn.addr.ip4']
      : family === AddressFamily.ipv6
        ? f['mgn.addr.ip6']
        : f['mgn.addr.hex'],
  );
  r.showAll(f['mgn.interface.subtype'], f['mgn.interface.number']);
  const length = r.read(f['mgn.obj.len']);
  if (length > 0) r.show(f['mgn.obj.id'], length);
}

function showOrganizational(r: Reader, p: Packet): void {
  const oui = r.read(f['orgtlv.oui']);
  const owner = ORGANIZATIONS[oui];
  if (owner === bridging || owner === ethernet)
    r.last?.setValueLabel(`${hexBytes(r.bytesAt(0, 3), ':')} (${owner.name})`);
  const subtype = r.read(owner?.subtype ?? f.unknown_subtype);
  const kind = owner?.kinds[subtype];
  const name = kind?.[0] ?? (owner ? `Unknown subtype ${hex(subtype)}` : `Unknown (${subtype})`);
  r.parent?.setLabel(`${owner?.name ?? p.names.vendor(oui) ?? 'Unknown'} - ${name}`);
  showKind(r, p, kind, owner ? undefined : f['unknown_subtype.content']);
}

const TLVS: Kinds = {
  [END]: ['End of LLDPDU'],
  1: ['Chassis Id', identifier('Chassis', CHASSIS_IDS, chassis)],
  2: ['Port Id', identifier('Port', PORT_IDS, port)],
  3: ['Time to Live', showLifetime],
  4: ['Port Description', text(f['port.desc'])],
  5: ['System Name', text(f['tlv.system.name'], 'SysN')],
  6: ['System Description', text(f['tlv.system.desc'], 'SysD')],
  7: [
    'System Capabilities',
    (r) => r.parent?.setLabel('Capabilities'),
    f['tlv.system_cap'],
    f['tlv.enable_system_cap'],
  ],
  8: ['Management Address', ifMore(showManagementAddress)],
  127: ['Organization Specific', showOrganizational],
};

const types = fields('lldp', {
  'tlv.type': u16('TLV Type', { mask: 0xfe00, labels: namesOf(TLVS) }),
  ...Object.fromEntries(Object.values(ORGANIZATIONS).map(({ name, subtype }) => [name, subtype])),
});

/** The Link Layer Discovery Protocol, IEEE 802.1AB. */
export const lldp = protocol({
  name: 'lldp',
  title: 'Link Layer Discovery Protocol',
  column: 'LLDP',
  fields: [f, types, chassis, port, ...Object.values(ORGANIZATIONS).flatMap((owner) => owner.fields)],
  joins: { ethertype: [0x88cc] },
  dissect(r, p) {
    while (r.remaining > 0) {
      const type = r.u8At() >> 1;
      r.group(TLVS[type]?.[0] ?? 'Unknown TLV');
      const length = r.showBits(types['tlv.type'], f['tlv.len']) & LENGTH;
      showKind(r.take(length), p, TLVS[type]);
      r.close();
      if (type === END) r.limit(r.pos);
    }
  },
});
