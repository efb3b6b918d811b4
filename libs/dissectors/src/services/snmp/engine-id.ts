/** The identifier of an SNMP engine, RFC 3411. */
import {
  absoluteTime,
  bytes,
  dateText,
  ether,
  expert,
  type Field,
  fields,
  flag,
  ipv4,
  ipv6,
  type Reader,
  string,
  Time,
  u8,
  u32,
} from '@dorsal/epan';
import { ENTERPRISES } from '../../shared/enterprises.ts';

const FORMATS: Readonly<Record<number, string>> = {
  1: 'IPv4 address',
  2: 'IPv6 address',
  3: 'MAC address',
  4: 'Text, administratively assigned',
  5: 'Octets, administratively assigned',
};

const f = fields('snmp.engineid', {
  conform: flag('Engine ID Conformance', 0x80, ['RFC3411 (SNMPv3)', 'RFC1910 (Non-SNMPv3)']),
  enterprise: u32('Engine Enterprise ID', { labels: ENTERPRISES }),
  format: u8('Engine ID Format', { labels: FORMATS, unknown: 'Reserved/Enterprise-specific' }),
  ipv4: ipv4('Engine ID Data: IPv4 address'),
  ipv6: ipv6('Engine ID Data: IPv6 address'),
  mac: ether('Engine ID Data: MAC address'),
  'cisco.type': u8('Engine ID Data: Cisco type', { base: 'hex', labels: { 0: 'Agent', 1: 'Manager' } }),
  text: string('Engine ID Data: Text'),
  time: absoluteTime('Engine ID Data: Creation Time', { format: (time) => dateText(time).replace(/\.0+/, '') }),
  data: bytes('Engine ID Data'),
  agent: bytes('AgentID Trailer', { name: 'snmp.agentid_trailer' }),
  not1910: expert('warning', 'protocol', 'Data not conforming to RFC1910', { name: 'snmp.rfc1910_non_conformant' }),
  not3411: expert('warning', 'protocol', 'Data not conforming to RFC3411', { name: 'snmp.rfc3411_non_conformant' }),
});

export { f as engineFields };

const Format = { mac: 3, random: 128 } as const;
const CISCO = 9;
const NET_SNMP = [2021, 8072];
const SHORTEST = 5;
const OLD_TRAILER = 8;
const RANDOM_LENGTH = 4;
const VALUES: Readonly<Record<number, Field>> = { 1: f.ipv4, 2: f.ipv6, 3: f.mac, 4: f.text };

function readData(r: Reader, enterprise: number): void {
  const format = r.read(f.format);
  if (format === Format.random && NET_SNMP.includes(enterprise) && r.remaining >= 2 * RANDOM_LENGTH) {
    r.last?.append(`: ${enterprise === NET_SNMP[0] ? 'UCD' : 'Net'}-SNMP Random`);
    r.show(f.data, RANDOM_LENGTH);
    r.add(f.time, new Time(r.u32At(r.pos, true)), r.pos, r.remaining);
    return;
  }
  if (format === Format.mac && enterprise === CISCO && r.remaining === f.mac.size + 1) r.show(f['cisco.type']);
  const field = VALUES[format] ?? f.data;
  if (field.size < 0 || field.size === r.remaining) r.show(field);
  else r.expertNote(f.not3411, undefined, r.pos, r.remaining);
}

export function readEngineId(r: Reader): void {
  if (r.length < SHORTEST) return;
  const conforms = r.peek(f.conform);
  const enterprise = r.u32() & 0x7fffffff;
  r.add(f.enterprise, enterprise, 0, 4);
  if (conforms) readData(r, enterprise);
  else if (r.remaining === OLD_TRAILER) r.show(f.agent);
  else r.expertNote(f.not1910, undefined, r.pos, r.remaining);
}
