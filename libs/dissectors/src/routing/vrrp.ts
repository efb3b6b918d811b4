import {
  bytes,
  fields,
  internetChecksum,
  ipv4,
  ipv6,
  pref,
  preferences,
  protocol,
  pseudoHeaderSum,
  readChecksum,
  string,
  u8,
  u16,
} from '@dorsal/epan';
import { checksumFields } from './common.ts';

const IP_PROTOCOL = 112;
const Authentication = { text: 1, md5: 254 } as const;
const PRIORITIES: Readonly<Record<number, string>> = {
  0: 'Current Master has stopped participating in VRRP',
  100: 'Default priority for a backup VRRP router',
  255: "This VRRP router owns the virtual router's IP address(es)",
};
const TYPES: Readonly<Record<number, string>> = { 1: 'Advertisement' };

const f = fields('vrrp', {
  typever: u8('VRRP message version and type', {
    label: (byte) => `Version ${byte >> 4}, Packet type ${byte & 15} (${TYPES[byte & 15] ?? 'Unknown'})`,
    bits: {
      version: u8('VRRP protocol version', { mask: 0xf0 }),
      type: u8('VRRP packet type', { mask: 0x0f, labels: TYPES }),
    },
  }),
  virt_rtr_id: u8('Virtual Rtr ID'),
  prio: u8('Priority', {
    format: (priority) => `${priority} (${PRIORITIES[priority] ?? 'Non-default backup priority'})`,
  }),
  addr_count: u8('Addr Count'),
  auth_type: u8('Auth Type', {
    labels: {
      0: 'No Authentication',
      [Authentication.text]: 'Simple Text Authentication [RFC 2338] / Reserved [RFC 3768]',
      2: 'IP Authentication Header [RFC 2338] / Reserved [RFC 3768]',
      [Authentication.md5]: 'Cisco VRRP MD5 authentication',
    },
  }),
  adver_int: u8('Adver Int'),
  reserved_mbz: u8('Reserved', { mask: 0xf0 }),
  short_adver_int: u16('Adver Int', { mask: 0x0fff }),
  ip_addr: ipv4('IP Address'),
  ipv6_addr: ipv6('IPv6 Address'),
  auth_string: string('Authentication String', { size: 8 }),
  md5_auth_data: bytes('MD5 Authentication Data', { size: 16 }),
});

const checksum = checksumFields('vrrp.checksum', 'vrrp.checksum_bad.expert', 'warning');
const options = preferences('vrrp', {
  v3_checksum_as_in_v2: pref.toggle('Version 3 over IPv4 sums no pseudo-header', false),
});

/** The Virtual Router Redundancy Protocol, RFC 3768 and 5798. */
export const vrrp = protocol({
  name: 'vrrp',
  title: 'Virtual Router Redundancy Protocol',
  column: 'VRRP',
  fields: [f, checksum],
  preferences: options,
  joins: { 'ip.proto': [IP_PROTOCOL] },
  dissect(r, p) {
    const version = r.read(f.typever) >> 4;
    p.info?.set(`Announcement (v${version})`);
    r.showAll(f.virt_rtr_id, f.prio);
    const addresses = r.read(f.addr_count);
    if (version === 3) r.peek(f.reserved_mbz);
    const authentication = version === 3 ? undefined : r.read(f.auth_type);
    r.show(version === 3 ? f.short_adver_int : f.adver_int);
    const isIpv6 = p.src.kind === 'ipv6';
    const hasPseudoHeader = version === 3 && (isIpv6 || !p.preference(options.v3_checksum_as_in_v2));
    readChecksum(
      r,
      checksum,
      internetChecksum(r, r.length, r.pos, hasPseudoHeader ? pseudoHeaderSum(p, IP_PROTOCOL, r.length) : 0),
    );
    for (let index = 0; index < addresses; index++) r.show(isIpv6 ? f.ipv6_addr : f.ip_addr);
    if (authentication === Authentication.text) r.show(f.auth_string);
    if (authentication === Authentication.md5) r.showAt(f.md5_auth_data, r.length - f.md5_auth_data.size);
  },
});
