/** The lists of typed values: EDNS options (RFC 6891), service parameters (RFC 9460) and stateful operations (RFC 8490). */
import {
  Address,
  bytes,
  eachTlv,
  type Field,
  fields,
  ipv4,
  ipv6,
  MALFORMED,
  none,
  printable,
  type Reader,
  string,
  type TlvLayout,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { AddressFamily } from '../../network/address-families.ts';
import { ALGORITHMS, DIGESTS, NSEC3_HASHES } from './constants.ts';
import { type DataReader, readCounted, showName } from './record-data.ts';

const LAYOUT: TlvLayout = { typeSize: 2, lengthSize: 2 };
const OPTIONS: Readonly<Record<number, string>> = {
  0: 'Reserved',
  1: 'LLQ - Long-lived query',
  2: 'UL - Update lease',
  3: 'NSID - Name Server Identifier',
  4: 'Owner (reserved)',
  5: 'DAU - DNSSEC Algorithm Understood (RFC6975)',
  6: 'DHU - DS Hash Understood (RFC6975)',
  7: 'N3U - NSEC3 Hash Understood (RFC6975)',
  8: 'CSUBNET - Client subnet',
  9: 'EDNS EXPIRE (RFC7314)',
  10: 'COOKIE',
  11: 'EDNS TCP Keepalive',
  12: 'PADDING',
  13: 'CHAIN',
  15: 'Extended DNS Error',
  20730: 'Experimental - CSUBNET - Client subnet',
};
const EXTENDED_ERRORS = [
  'Other Error',
  'Unsupported DNSKEY Algorithm',
  'Unsupported DS Digest Type',
  'Stale Answer',
  'Forged Answer',
  'DNSSEC Indeterminate',
  'DNSSEC Bogus',
  'Signature Expired',
  'Signature Not Yet Valid',
  'DNSKEY Missing',
  'RRSIGs Missing',
  'No Zone Key Bit Set',
  'NSEC Missing',
  'Cached Error',
  'Not Ready',
  'Blocked',
  'Censored',
  'Filtered',
  'Prohibited',
  'Stale NXDomain Answer',
  'Not Authoritative',
  'Not Supported',
  'No Reachable Authority',
  'Network Error',
  'Invalid Data',
  'Signature Expired before Valid',
  'Too Early',
  'Unsupported NSEC3 Iterations Value',
  'Unable to conform to policy',
  'Synthesized',
];
const KEYS: Readonly<Record<number, string>> = {
  0: 'mandatory',
  1: 'alpn',
  2: 'no-default-alpn',
  3: 'port',
  4: 'ipv4hint',
  5: 'echconfig',
  6: 'ipv6hint',
  32769: 'odohconfig',
  65535: 'key65535',
};
const OPERATIONS: Readonly<Record<number, string>> = {
  0: 'Reserved',
  1: 'Keep Alive',
  2: 'Retry Delay',
  3: 'Encryption Padding',
  64: 'Subscribe',
  65: 'Push',
  66: 'Unsubscribe',
  67: 'Reconfirm',
};

const base64 = (data: Uint8Array): string => Buffer.from(data).toString('base64');

export const parameterFields = fields('dns', {
  opt: none('Option'),
  'opt.code': u16('Option Code', { labels: OPTIONS }),
  'opt.len': u16('Option Length'),
  'opt.data': bytes('Option Data'),
  'opt.dau': u8('DAU', { labels: ALGORITHMS }),
  'opt.dhu': u8('DHU', { labels: DIGESTS }),
  'opt.n3u': u8('N3U', { labels: NSEC3_HASHES }),
  'opt.client.family': u16('Family', { labels: { 1: 'IPv4', 2: 'IPv6' } }),
  'opt.client.netmask': u8('Source Netmask'),
  'opt.client.scope': u8('Scope Netmask'),
  'opt.client.addr': bytes('Client Subnet'),
  'opt.client.addr4': ipv4('Client Subnet'),
  'opt.client.addr6': ipv6('Client Subnet'),
  'opt.cookie.client': bytes('Client Cookie', { size: 8 }),
  'opt.cookie.server': bytes('Server Cookie'),
  'opt.edns_tcp_keepalive.timeout': u16('Timeout'),
  'opt.padding': bytes('Padding'),
  'opt.chain.fqdn': string('Closest Trust Point'),
  'opt.ext_error.info_code': u16('Info Code', {
    labels: (code) => EXTENDED_ERRORS[code] ?? (code < 49152 ? 'Unassigned' : 'Reserved for Private Use'),
  }),
  'opt.ext_error.extra_text': string('Extra Text', { encoding: 'utf8' }),
  'svcb.svcpriority': u16('SvcPriority'),
  'svcb.targetname': string('TargetName'),
  'svcb.svcparam': none('SvcParam'),
  'svcb.svcparam.key': u16('SvcParamKey', { labels: KEYS }),
  'svcb.svcparam.value.length': u16('SvcParamValue length'),
  'svcb.svcparam.value': bytes('SvcParamValue'),
  'svcb.svcparam.mandatory.key': u16('Mandatory key', { labels: KEYS }),
  'svcb.svcparam.alpn.length': u8('ALPN length'),
  'svcb.svcparam.alpn': string('ALPN'),
  'svcb.svcparam.port': u16('Port'),
  'svcb.svcparam.ipv4hint.ip': ipv4('IP'),
  'svcb.svcparam.echconfig': bytes('ECHConfig', { format: base64 }),
  'svcb.svcparam.ipv6hint.ip': ipv6('IP'),
  'svcb.svcparam.odohconfig': bytes('ODoHConfig', { format: base64 }),
  dso: none('DNS Stateful Operation'),
  'dso.tlv': none('DSO TLV'),
  'dso.tlv.type': u16('Type', { labels: OPERATIONS, unknown: 'Unassigned' }),
  'dso.tlv.length': u16('Length'),
  'dso.tlv.data': bytes('Data'),
  'dso.tlv.keepalive.inactivity': u32('Inactivity Timeout'),
  'dso.tlv.keepalive.interval': u32('Keepalive Interval'),
  'dso.tlv.retrydelay.retrydelay': u32('Retry Delay'),
  'dso.tlv.encpad.padding': bytes('Padding'),
});
const f = parameterFields;

type Part = (r: Reader) => unknown;

const repeated =
  (field: Field): Part =>
  (r) => {
    while (r.remaining > 0) r.show(field);
  };

function readSubnet(r: Reader): void {
  const family = r.read(f['opt.client.family']);
  r.showAll(f['opt.client.netmask'], f['opt.client.scope']);
  const { pos, remaining } = r;
  if (remaining > 16) throw MALFORMED;
  const whole = Buffer.concat([r.bytesAt(pos, remaining)], 16);
  if (family === AddressFamily.ipv4) r.add(f['opt.client.addr4'], Address.ipv4At(whole), pos, remaining);
  else if (family === AddressFamily.ipv6) r.add(f['opt.client.addr6'], Address.ipv6At(whole), pos, remaining);
  else r.show(f['opt.client.addr']);
}

const OPTION_PARTS: Readonly<Record<number, Part>> = {
  5: repeated(f['opt.dau']),
  6: repeated(f['opt.dhu']),
  7: repeated(f['opt.n3u']),
  8: readSubnet,
  10: (r) => r.showAll(f['opt.cookie.client'], f['opt.cookie.server']),
  11: repeated(f['opt.edns_tcp_keepalive.timeout']),
  12: (r) => r.show(f['opt.padding']),
  13: repeated(f['opt.chain.fqdn']),
  15(r) {
    if (r.remaining >= 2) r.show(f['opt.ext_error.info_code']);
    if (r.remaining > 0) r.show(f['opt.ext_error.extra_text']);
  },
  20730: readSubnet,
};

function showOption(r: Reader, code: number, length: number): void {
  r.open(f.opt, r.length)?.append(`: ${OPTIONS[code] ?? `Unknown (${code})`}`);
  r.showAll(f['opt.code'], f['opt.len']);
  r.showAt(f['opt.data'], r.pos, length);
  OPTION_PARTS[code]?.(r);
  r.close();
}

const keyName = (key: number): string => KEYS[key] ?? `key${key}`;

/** Each reads one of a parameter's values, and returns it as the heading shows it. */
const VALUES: Readonly<Record<number, Part>> = {
  0: (r) => keyName(r.read(f['svcb.svcparam.mandatory.key'])),
  1: (r) => readCounted(r, f['svcb.svcparam.alpn.length'], f['svcb.svcparam.alpn']),
  3: (r) => r.read(f['svcb.svcparam.port']),
  4: (r) => r.read(f['svcb.svcparam.ipv4hint.ip']),
  5: (r) => base64(r.read(f['svcb.svcparam.echconfig'], r.remaining)),
  6: (r) => r.read(f['svcb.svcparam.ipv6hint.ip']),
  32769: (r) => base64(r.read(f['svcb.svcparam.odohconfig'], r.remaining)),
};
const otherValue: Part = (r) => Buffer.from(r.read(f['svcb.svcparam.value'], r.remaining)).toString();

function showParameter(r: Reader, key: number): void {
  r.open(f['svcb.svcparam'], r.length);
  r.showAll(f['svcb.svcparam.key'], f['svcb.svcparam.value.length']);
  const values: unknown[] = [];
  while (r.remaining > 0) values.push((VALUES[key] ?? otherValue)(r));
  r.close()?.append(`: ${keyName(key)}${values.length > 0 ? `=${printable(values.join(','))}` : ''}`);
}

const readService: DataReader = (r, p) => {
  r.show(f['svcb.svcpriority']);
  showName(r, p, f['svcb.targetname']);
  eachTlv(r, LAYOUT, showParameter);
};

export const PARAMETER_READERS: Readonly<Record<number, DataReader>> = {
  41: (r) => eachTlv(r, LAYOUT, showOption),
  64: readService,
  65: readService,
};

const OPERATION_PARTS: Readonly<Record<number, readonly Field[]>> = {
  1: [f['dso.tlv.keepalive.inactivity'], f['dso.tlv.keepalive.interval']],
  2: [f['dso.tlv.retrydelay.retrydelay']],
  3: [f['dso.tlv.encpad.padding']],
};

export function showStatefulOperation(r: Reader): void {
  r.open(f.dso);
  eachTlv(r, LAYOUT, (element, type) => {
    element.open(f['dso.tlv'], element.length)?.append(`: ${OPERATIONS[type] ?? 'Unassigned'}`);
    element.showAll(f['dso.tlv.type'], f['dso.tlv.length'], ...(OPERATION_PARTS[type] ?? [f['dso.tlv.data']]));
    element.close();
  });
  r.close();
}
