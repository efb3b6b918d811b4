/** The options with a structure of their own that describe the network. */
import { bytes, expert, type Field, fields, ipv4, type Reader, string, stringz, u8 } from '@dorsal/epan';
import { readName } from '../../naming/dns/names.ts';
import { hasAtLeast, type Message, showRecords } from './decoders.ts';

const DOMAIN_SEARCH = 119;
const SIP_SERVERS = 120;
const SIP_NAMES = 0;
const WIDEST_MASK = 32;
const LONG_OPTION = 'Encoding Long Options detected (RFC 3396)';

const NAME_SERVICES: Readonly<Record<number, string>> = {
  0: 'Local naming information (e.g., an /etc/hosts file on a UNIX machine)',
  6: 'Domain Name Server Option',
  41: 'Network Information Servers Option',
  44: 'NetBIOS over TCP/IP Name Server Option',
  65: 'Network Information Service+ Servers Option',
};
const LOCATED = [
  'Location of the DHCP server',
  'Location of the network element believed to be closest to the client',
  'Location of the client',
];
const ADDRESS_PARTS = {
  0: 'Language',
  1: 'A1',
  2: 'A2',
  3: 'A3',
  4: 'A4',
  5: 'A5',
  6: 'A6',
  16: 'PRD (Leading street direction)',
  17: 'POD (Trailing street suffix)',
  18: 'STS (Street suffix)',
  19: 'HNO (House number)',
  20: 'HNS (House number suffix)',
  21: 'LMK (Landmark or vanity address)',
  22: 'LOC (Additional location information)',
  23: 'NAM (Name)',
  24: 'PC (Postal/zip code)',
};

export const networkFields = fields('dhcp.option', {
  dhcp_name_service_search_option: stringz('Name Service'),
  'dhcp_name_service.invalid': expert('error', 'protocol', 'Invalid Name Service'),
  dhcp_dns_domain_search_list_rfc_3396_detected: stringz(LONG_OPTION),
  dhcp_dns_domain_search_list_refer_last_option: stringz('For the data, please refer to last option 119'),
  dhcp_dns_domain_search_list_fqdn: stringz('FQDN'),
  'sip_server.rfc_3396_detected': stringz(LONG_OPTION),
  'sip_server.refer_last_option': stringz('For the data, please refer to last option 120'),
  'sip_server.encoding': u8('SIP Server Encoding', { labels: ['Fully Qualified Domain Name', 'IPv4 Address'] }),
  'sip_server.name': stringz('SIP Server Name'),
  'sip_server.address': ipv4('SIP Server Address'),
  classless_static_route: bytes('Subnet/MaskWidth-Router', { label: routeText }),
  'classless_static.route': expert('error', 'protocol', 'Mask width > 32'),
  'civic_location.what': u8('What', { labels: LOCATED }),
  'civic_location.country': stringz('Country'),
  'civic_location.ca_type': u8('CA Type', { labels: ADDRESS_PARTS }),
  'civic_location.ca_length': u8('CA Length'),
  'civic_location.ca_value': stringz('CA Value'),
  'rdnss.reserved': u8('Reserved', { base: 'hex', mask: 0xfc }),
  'rdnss.preference': u8('Preference', { mask: 0x03, labels: ['Medium', 'High', 'Reserved', 'Low'] }),
  'rdnss.primary_dns': ipv4('Primary DNS'),
  'rdnss.secondary_dns': ipv4('Secondary DNS'),
  'rdnss.domain': string('Domains and networks'),
});
const f = networkFields;

function routeText(route: Uint8Array): string {
  const subnet = [...route.subarray(1, -4), 0, 0, 0, 0].slice(0, 4).join('.');
  return ` ${route[0] === 0 ? 'default' : `${subnet}/${route[0]}`}-${route.subarray(-4).join('.')}`;
}

/** RFC 3442. */
export function showRoutes(r: Reader): void {
  if (!hasAtLeast(r, 5)) return;
  while (r.remaining > 0 && r.u8At() <= WIDEST_MASK) r.show(f.classless_static_route, 5 + Math.ceil(r.u8At() / 8));
  if (r.remaining > 0) r.expert(f['classless_static.route'], undefined, `Mask width (${r.u8At()}) > 32`);
}

/** RFC 2937. */
export function showNameServices(r: Reader): void {
  while (r.remaining >= 2) {
    const code = r.u16();
    const name = NAME_SERVICES[code];
    if (name) r.add(f.dhcp_name_service_search_option, `${name} (${code})`, r.pos - 2, 2);
    else r.expert(f['dhcp_name_service.invalid']);
  }
}

/** The whole value of an option that may come in parts; undefined for any but the last. */
function joined(
  r: Reader,
  message: Message,
  code: number,
  partField: Field<string>,
  lastField: Field<string>,
): Reader | undefined {
  const parts = message.parts(code);
  if (parts.length < 2) return r;
  const number = parts.findIndex(({ base }) => base === r.base) + 1;
  r.add(partField, `${number}/${parts.length}`, 0, r.length);
  if (number === parts.length)
    return message.p.readerOf(Buffer.concat(parts.map((part) => part.bytesAt(0, part.length))));
  r.add(lastField, `${parts.length}/${parts.length}`, 0, r.length);
  return undefined;
}

function showNames(r: Reader, field: Field<string>): void {
  while (r.remaining > 0) readName(r, field);
}

/** RFC 3397. */
export function showDomainSearch(part: Reader, message: Message): void {
  const r = joined(
    part,
    message,
    DOMAIN_SEARCH,
    f.dhcp_dns_domain_search_list_rfc_3396_detected,
    f.dhcp_dns_domain_search_list_refer_last_option,
  );
  if (r) showNames(r, f.dhcp_dns_domain_search_list_fqdn);
}

/** RFC 3361. */
export function showSipServers(part: Reader, message: Message): void {
  const r = joined(part, message, SIP_SERVERS, f['sip_server.rfc_3396_detected'], f['sip_server.refer_last_option']);
  if (!r) return;
  if (r.read(f['sip_server.encoding']) === SIP_NAMES) showNames(r.take(), f['sip_server.name']);
  else showRecords(r, f['sip_server.address']);
}

/** RFC 4776. */
export function showCivicAddress(r: Reader): void {
  if (!hasAtLeast(r, 3)) return;
  r.show(f['civic_location.what']);
  r.show(f['civic_location.country'], 2);
  while (r.remaining >= 2) {
    r.show(f['civic_location.ca_type']);
    r.show(f['civic_location.ca_value'], r.read(f['civic_location.ca_length']));
  }
}

/** RFC 6731. */
export function showRdnss(r: Reader): void {
  if (!hasAtLeast(r, 10)) return;
  r.showBits(f['rdnss.reserved'], f['rdnss.preference']);
  r.showAll(f['rdnss.primary_dns'], f['rdnss.secondary_dns']);
  showNames(r, f['rdnss.domain']);
}
