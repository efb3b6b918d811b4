/** The data of the everyday record types. */
import {
  type Address,
  bytes,
  ether,
  eui64,
  type Field,
  fields,
  flag,
  general,
  hex,
  ipv4,
  ipv6,
  printable,
  type Reader,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { IP_PROTOCOLS } from '../../network/ip-protocols.ts';
import { ROOT_NAME, takeName } from './names.ts';
import { type DataReader, plain, readCounted, seconds, showName, summarize } from './record-data.ts';

const EQUATOR = 2 ** 31;
const SEA_LEVEL = 10_000_000;

const metres = (code: number): string => `${code} (${general(((code >> 4) * 10 ** (code & 0xf)) / 100)} m)`;

function angle(hemispheres: string): (value: number) => string {
  return (value) => {
    const total = Math.abs(value - EQUATOR);
    const [degrees, minutes, rest] = [
      Math.floor(total / 3_600_000),
      Math.floor(total / 60_000) % 60,
      (total % 60_000) / 1000,
    ];
    return `${value} (${degrees} deg ${minutes} min ${rest.toFixed(3)} sec ${hemispheres[value < EQUATOR ? 1 : 0]})`;
  };
}

export const recordFields = fields('dns', {
  a: ipv4('Address'),
  aaaa: ipv6('AAAA Address'),
  ns: string('Name Server'),
  md: string('Mail Destination'),
  mf: string('Mail Forwarder'),
  mb: string('MailBox Domaine'),
  mg: string('Mail Group member'),
  mr: string('Mail Rename domaine'),
  cname: string('CNAME'),
  dname: string('Dname'),
  null: bytes('Null (data)'),
  'ptr.domain_name': string('Domain Name'),
  'soa.mname': string('Primary name server'),
  'soa.rname': string("Responsible authority's mailbox"),
  'soa.serial_number': u32('Serial Number'),
  'soa.refresh_interval': seconds('Refresh Interval'),
  'soa.retry_interval': seconds('Retry Interval'),
  'soa.expire_limit': seconds('Expire limit'),
  'soa.minimum_ttl': seconds('Minimum TTL'),
  'wks.address': ipv4('Address'),
  'wks.protocol': u8('Protocol', { labels: IP_PROTOCOLS }),
  'wks.bits': u8('Bits', { base: 'hex' }),
  'hinfo.cpu_length': u8('CPU Length'),
  'hinfo.cpu': string('CPU'),
  'hinfo.os_length': u8('OS Length'),
  'hinfo.os': string('OS'),
  'minfo.r': string('Responsible Mailbox'),
  'minfo.e': string('Error Mailbox'),
  'mx.preference': u16('Preference'),
  'mx.mail_exchange': string('Mail Exchange'),
  'kx.preference': u16('Preference'),
  'kx.key_exchange': string('Key Exchange'),
  'txt.length': u8('TXT Length'),
  txt: string('TXT'),
  mdnsText: string('TXT', { name: 'dns.txt', encoding: 'utf8' }),
  'spf.length': u8('SPF Length'),
  spf: string('SPF'),
  'rp.mailbox': string('Mailbox'),
  'rp.txt_rr': string('TXT RR'),
  'afsdb.subtype': u16('Subtype'),
  'afsdb.hostname': string('Hostname'),
  'loc.version': u8('Version'),
  'loc.size': u8('Size', { format: metres }),
  'loc.horizontal_precision': u8('Horizontal Precision', { format: metres }),
  'loc.vertical_precision': u8('Vertical Precision', { format: metres }),
  'loc.latitude': u32('Latitude', { format: angle('NS') }),
  'loc.longitude': u32('Longitude', { format: angle('EW') }),
  'loc.altitude': u32('Altitude', { format: (value) => `${value} (${general((value - SEA_LEVEL) / 100)} m)` }),
  'loc.unknown_data': bytes('Unknown data'),
  'srv.priority': u16('Priority'),
  'srv.weight': u16('Weight'),
  'srv.port': u16('Port'),
  'srv.target': string('Target'),
  'naptr.order': u16('Order'),
  'naptr.preference': u16('Preference'),
  'naptr.flags_length': u8('Flags Length'),
  'naptr.flags': string('Flags'),
  'naptr.service_length': u8('Service Length'),
  'naptr.service': string('Service'),
  'naptr.regex_length': u8('Regex Length'),
  'naptr.regex': string('Regex'),
  'naptr.replacement_length': u8('Replacement Length', { generated: true }),
  'naptr.replacement': string('Replacement'),
  'dhcid.rdata': bytes('DHCID Data'),
  eui48: ether('EUI48 Address'),
  eui64: eui64('EUI64 Address'),
  'caa.flags': u8('CAA Flags', {
    base: 'hex',
    bits: { 'caa.flags.issuer_critical': flag('Issuer Critical', 0x80, ['Critical', 'Not critical']) },
  }),
  'caa.issue': string('Issue'),
  'caa.issuewild': string('Issue Wildcard'),
  'caa.iodef': string('Report URL'),
  'caa.unknown': string('Unknown tag'),
  'caa.tag_length': u8('Tag length'),
  'caa.tag': string('Tag'),
  'caa.value': string('Value'),
  'wins.local_flag': flag('Local Flag', 1, undefined, { size: 4 }),
  'wins.lookup_timeout': u32('Lookup timeout'),
  'wins.cache_timeout': u32('Cache timeout'),
  'wins.nb_wins_servers': u32('Number of WINS servers'),
  'wins.wins_server': ipv4('WINS Server Address'),
  'winsr.local_flag': flag('Local Flag', 1, undefined, { size: 4 }),
  'winsr.lookup_timeout': u32('Lookup timeout'),
  'winsr.cache_timeout': u32('Cache timeout'),
  'winsr.name_result_domain': string('Name Result Domain'),
});
const f = recordFields;

const CAA_TAGS = new Map([
  ['issue', f['caa.issue']],
  ['issuewild', f['caa.issuewild']],
  ['iodef', f['caa.iodef']],
]);

function address(field: Field<Address>): DataReader {
  return (r, p, owner) => {
    const value = r.read(field);
    if (p.info || p.hasLabels) summarize(r, p, `addr ${value}`, `${value}`);
    if (p.names.learnsFromPackets) p.names.learn(value, owner);
  };
}

function target(field: Field<string>, word: string): DataReader {
  return (r, p) => {
    const name = showName(r, p, field);
    summarize(r, p, word + name, name);
  };
}

function exchanger(preference: Field<number>, host: Field<string>, word: string): DataReader {
  return (r, p) => {
    const rank = r.read(preference);
    const name = showName(r, p, host);
    summarize(r, p, `preference ${rank}, ${word} ${name}`, `${rank} ${name}`);
  };
}

/** The Info column gives the owner of these, rather than their data. */
function namesOnly(...names: Field<string>[]): DataReader {
  return (r, p, owner) => {
    p.info?.append(` ${printable(owner)}`);
    for (const field of names) showName(r, p, field);
  };
}

function texts(r: Reader, length: Field<number>, text: Field<string>): void {
  while (r.remaining > 0) r.show(text, r.read(length));
}

export const RECORD_READERS: Readonly<Record<number, DataReader>> = {
  1: address(f.a),
  2: target(f.ns, 'ns '),
  3: namesOnly(f.md),
  4: namesOnly(f.mf),
  5: target(f.cname, 'cname '),
  6(r, p, owner) {
    target(f['soa.mname'], 'mname ')(r, p, owner);
    showName(r, p, f['soa.rname']);
    r.showAll(
      f['soa.serial_number'],
      f['soa.refresh_interval'],
      f['soa.retry_interval'],
      f['soa.expire_limit'],
      f['soa.minimum_ttl'],
    );
  },
  7: namesOnly(f.mb),
  8: namesOnly(f.mg),
  9: namesOnly(f.mr),
  10(r, p, owner) {
    p.info?.append(` ${printable(owner)}`);
    r.show(f.null);
  },
  11(r, p) {
    const host = r.read(f['wks.address']);
    summarize(r, p, `addr ${host}`, `${host}`);
    r.show(f['wks.protocol']);
    for (let first = 0; r.remaining > 0; first += 8) {
      const bits = r.u8();
      const ports = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bit) => (bits & (0x80 >> bit) ? first + bit : []));
      if (bits !== 0) r.add(f['wks.bits'], bits, r.pos - 1, 1)?.setValueLabel(`${hex(bits, 2)} (${ports.join(', ')})`);
    }
  },
  12: target(f['ptr.domain_name'], ''),
  13(r, p) {
    const cpu = printable(readCounted(r, f['hinfo.cpu_length'], f['hinfo.cpu']));
    const os = printable(readCounted(r, f['hinfo.os_length'], f['hinfo.os']));
    summarize(r, p, `CPU ${cpu}, OS ${os}`, `${cpu} ${os}`);
  },
  14: namesOnly(f['minfo.r'], f['minfo.e']),
  15: exchanger(f['mx.preference'], f['mx.mail_exchange'], 'mx'),
  16: (r) => texts(r, f['txt.length'], r.tree.layer.name === 'mdns' ? f.mdnsText : f.txt),
  17: namesOnly(f['rp.mailbox'], f['rp.txt_rr']),
  18(r, p, owner) {
    r.show(f['afsdb.subtype']);
    namesOnly(f['afsdb.hostname'])(r, p, owner);
  },
  28: address(f.aaaa),
  29(r) {
    if (r.read(f['loc.version']) !== 0) r.show(f['loc.unknown_data']);
    else
      r.showAll(
        f['loc.size'],
        f['loc.horizontal_precision'],
        f['loc.vertical_precision'],
        f['loc.latitude'],
        f['loc.longitude'],
        f['loc.altitude'],
      );
  },
  33(r, p) {
    const [priority, weight, port] = [r.read(f['srv.priority']), r.read(f['srv.weight']), r.read(f['srv.port'])];
    const name = showName(r, p, f['srv.target']);
    summarize(
      r,
      p,
      `priority ${priority}, weight ${weight}, port ${port}, target ${name}`,
      `${priority} ${weight} ${port} ${name}`,
    );
  },
  35(r, p) {
    const [order, preference] = [r.read(f['naptr.order']), r.read(f['naptr.preference'])];
    const flags = printable(readCounted(r, f['naptr.flags_length'], f['naptr.flags']));
    readCounted(r, f['naptr.service_length'], f['naptr.service']);
    readCounted(r, f['naptr.regex_length'], f['naptr.regex']);
    const start = r.pos;
    const replacement = takeName(r);
    r.add(f['naptr.replacement_length'], replacement.length, start, r.pos - start);
    r.add(f['naptr.replacement'], replacement || ROOT_NAME, start, r.pos - start);
    summarize(r, p, `order ${order}, preference ${preference}, flags ${flags}`, `${order} ${preference} ${flags}`);
  },
  36: exchanger(f['kx.preference'], f['kx.key_exchange'], 'kx'),
  39: target(f.dname, 'dname '),
  49(r, p, owner) {
    p.info?.append(` ${printable(owner)}`);
    r.show(f['dhcid.rdata']);
  },
  99: (r) => texts(r, f['spf.length'], f.spf),
  108: plain(f.eui48),
  109: plain(f.eui64),
  257(r) {
    r.show(f['caa.flags']);
    const tag = r.textAt(r.pos + 1, r.u8At());
    const value = r.textAt(r.pos + 1 + tag.length, r.remaining - 1 - tag.length);
    r.enter(r.add(CAA_TAGS.get(tag) ?? f['caa.unknown'], value, r.pos, r.remaining));
    readCounted(r, f['caa.tag_length'], f['caa.tag']);
    r.show(f['caa.value']);
    r.close();
  },
  65281(r) {
    r.showAll(f['wins.local_flag'], f['wins.lookup_timeout'], f['wins.cache_timeout']);
    for (let left = r.read(f['wins.nb_wins_servers']); left > 0 && r.remaining > 0; left--)
      r.show(f['wins.wins_server']);
  },
  65282(r, p, owner) {
    r.showAll(f['winsr.local_flag'], f['winsr.lookup_timeout'], f['winsr.cache_timeout']);
    target(f['winsr.name_result_domain'], 'name result domain ')(r, p, owner);
  },
};
