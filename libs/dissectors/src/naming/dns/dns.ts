import {
  bytes,
  eachMessage,
  type Field,
  type Framing,
  fields,
  flag,
  hex,
  i32,
  type Packet,
  type Protocol,
  protocol,
  type Reader,
  SET,
  u16,
  variant,
} from '@dorsal/epan';
import { OPCODES, Opcode, REPLY_CODES } from './constants.ts';
import { matchingFields, matchMessage, prefs } from './matching.ts';
import { showStatefulOperation } from './parameters.ts';
import { readQuestion, readRecord, sectionFields } from './sections.ts';

const HEADER = 12;
const RESPONSE = 0x8000;
const AUTHENTIC = 0x20;
const FRAMING: Framing = { reassembly: prefs.desegment_dns_messages, header: 2, length: (r) => 2 + r.u16At(0) };

type Dialect = 'dns' | 'mdns' | 'llmnr';

const opcodeOf = (flags: number): number => (flags >> 11) & 0xf;

function flagsText(flags: number): string {
  const response = flags & RESPONSE ? ` response, ${REPLY_CODES[flags & 0xf] ?? 'Unknown error'}` : '';
  return `${hex(flags, 4)} ${OPCODES[opcodeOf(flags)] ?? 'Unknown operation'}${response}`;
}

const f = fields('dns', {
  length: u16('Length'),
  id: u16('Transaction ID', { base: 'hex' }),
  flags: u16('Flags', { base: 'hex', format: flagsText }),
  'count.queries': u16('Questions'),
  'count.zones': u16('Zones'),
  'count.answers': u16('Answer RRs'),
  'count.prerequisites': u16('Prerequisites'),
  'count.auth_rr': u16('Authority RRs'),
  'count.updates': u16('Updates'),
  'count.add_rr': u16('Additional RRs'),
  'extraneous.data': bytes('Extraneous Data Bytes'),
  'extraneous.length': i32('Extraneous Data Length', { generated: true }),
});

const bit = (title: string, mask: number, set: string, clear: string, name?: string): Field =>
  flag(title, mask, [set, clear], { size: 2, name });

const flags = fields('dns.flags', {
  response: bit('Response', RESPONSE, 'Message is a response', 'Message is a query'),
  opcode: u16('Opcode', { mask: 0x7800, labels: OPCODES }),
  authoritative: bit(
    'Authoritative',
    0x400,
    'Server is an authority for domain',
    'Server is not an authority for domain',
  ),
  conflict: bit('Conflict', 0x400, 'The sender received multiple responses', 'None'),
  responseConflict: bit(
    'Conflict',
    0x400,
    'The name is not considered unique',
    'The name is considered unique',
    'dns.flags.conflict',
  ),
  truncated: bit('Truncated', 0x200, 'Message is truncated', 'Message is not truncated'),
  recdesired: bit('Recursion desired', 0x100, 'Do query recursively', "Don't do query recursively"),
  tentative: bit('Tentative', 0x100, 'Tentative', 'Not tentative'),
  recavail: bit('Recursion available', 0x80, 'Server can do recursive queries', "Server can't do recursive queries"),
  z: bit('Z', 0x40, 'reserved - incorrect!', 'reserved (0)'),
  authenticated: bit(
    'Answer authenticated',
    AUTHENTIC,
    'Answer/authority portion was authenticated by the server',
    'Answer/authority portion was not authenticated by the server',
  ),
  adBit: bit('AD bit', AUTHENTIC, ...SET, 'dns.flags.authenticated'),
  checkdisable: bit('Non-authenticated data', 0x10, 'Acceptable', 'Unacceptable'),
  rcode: u16('Reply code', { mask: 0xf, labels: REPLY_CODES }),
});

const common = [flags.response, flags.opcode];
const SHOWN_FLAGS = {
  query: [...common, flags.truncated, flags.recdesired, flags.z, flags.checkdisable],
  authenticQuery: [...common, flags.truncated, flags.recdesired, flags.z, flags.adBit, flags.checkdisable],
  response: [
    ...common,
    flags.authoritative,
    flags.truncated,
    flags.recdesired,
    flags.recavail,
    flags.z,
    flags.authenticated,
    flags.checkdisable,
    flags.rcode,
  ],
  llmnrQuery: [...common, flags.conflict, flags.truncated, flags.tentative],
  llmnrResponse: [...common, flags.responseConflict, flags.truncated, flags.tentative, flags.rcode],
};

type Sections = readonly (readonly [count: Field<number>, title: string])[];
const additional = [f['count.add_rr'], 'Additional records'] as const;
const SECTIONS: Sections = [
  [f['count.queries'], 'Queries'],
  [f['count.answers'], 'Answers'],
  [f['count.auth_rr'], 'Authoritative nameservers'],
  additional,
];
const UPDATE_SECTIONS: Sections = [
  [f['count.zones'], 'Zone'],
  [f['count.prerequisites'], 'Prerequisites'],
  [f['count.updates'], 'Updates'],
  additional,
];

function shownFlags(word: number, dialect: Dialect): readonly Field[] {
  if (dialect === 'llmnr') return word & RESPONSE ? SHOWN_FLAGS.llmnrResponse : SHOWN_FLAGS.llmnrQuery;
  return word & RESPONSE ? SHOWN_FLAGS.response : word & AUTHENTIC ? SHOWN_FLAGS.authenticQuery : SHOWN_FLAGS.query;
}

function headline(id: number, word: number): string {
  const code = word & 0xf;
  const operation = OPCODES[opcodeOf(word)] ?? `Unknown operation (${opcodeOf(word)})`;
  if (!(word & RESPONSE)) return `${operation} ${hex(id, 4)}`;
  return `${operation} response ${hex(id, 4)}${code === 0 ? '' : ` ${REPLY_CODES[code] ?? `Unknown error (${code})`}`}`;
}

function readSections(r: Reader, p: Packet, opcode: number, isMulticast: boolean): void {
  const sections = opcode === Opcode.update ? UPDATE_SECTIONS : SECTIONS;
  for (const [count] of sections) r.show(count);
  if (opcode === Opcode.stateful && r.remaining > 0 && r.bigAt(4) === 0n) showStatefulOperation(r);
  for (let index = 0; index < sections.length; index++) {
    const count = r.u16At(4 + 2 * index);
    if (count === 0) continue;
    r.group(sections[index][1]);
    for (let left = count; left > 0; left--) (index === 0 ? readQuestion : readRecord)(r, p, isMulticast);
    r.close();
  }
}

/** `r` is the message alone, and its subtree is open. */
function readMessage(r: Reader, p: Packet, dialect: Dialect): void {
  const word = r.u16At(2);
  const isResponse = (word & RESPONSE) !== 0;
  p.root?.append(isResponse ? ' (response)' : ' (query)');
  const id = r.read(f.id);
  const idItem = r.last;
  p.info?.append(headline(id, word));
  r.open(f.flags);
  for (const field of shownFlags(word, dialect)) r.addUnit(field, word, 2, 2);
  r.skip(2).close();
  readSections(r, p, opcodeOf(word), dialect === 'mdns');
  matchMessage(r, p, id, isResponse, idItem);
  if (r.remaining === 0) return;
  const { remaining } = r;
  r.group('', remaining)?.setLabel(`Extraneous Data (${remaining} bytes)`);
  r.show(f['extraneous.data'], remaining);
  r.add(f['extraneous.length'], remaining);
  r.close();
}

/** A standard query for one name, or its answer, whose counts fit its length. */
function looksLikeDns(r: Reader): boolean {
  const word = r.u16At(2);
  const [questions, answers, authorities, extras] = [r.u16At(4), r.u16At(6), r.u16At(8), r.u16At(10)];
  if (
    opcodeOf(word) !== Opcode.query ||
    questions + answers === 0 ||
    (!(word & RESPONSE) && (questions === 0 || answers > 0))
  )
    return false;
  if (questions > 10 || answers > 100 || authorities > 10 || extras > 10) return false;
  return HEADER + questions * 6 + (answers + authorities + extras) * 12 <= r.length;
}

function dialectOf(name: Dialect, title: string, short: string, port: number): Protocol {
  return protocol({
    name,
    title,
    short,
    column: name.toUpperCase(),
    fields: [f, flags, matchingFields, ...sectionFields],
    joins: { 'udp.port': [port] },
    calls: ['gss-api'],
    teachesNames: true,
    dissect: (r, p) => readMessage(r, p, name),
  });
}

/** Domain Name System, RFC 1035. */
export const dns: Protocol = {
  ...dialectOf('dns', 'Domain Name System', 'DNS', 53),
  preferences: prefs,
  joins: { 'udp.port': [53], 'sctp.port': [53], 'dtls.port': [853], media_type: ['application/dns-message'] },
  heuristics: { udp: { name: 'dns_udp', priority: 120, test: looksLikeDns } },
};

function readFramed(r: Reader, p: Packet): void {
  p.openRoot(r, r.length);
  r.show(f.length);
  readMessage(r.take(), p, 'dns');
}

export const dnsOverStream = variant(dns, {
  name: 'dns.stream',
  ownRoot: true,
  joins: { 'tcp.port': [53, 5353], 'tls.port': [853], 'tls.alpn': ['dot'] },
  dissect: (r, p) => eachMessage(r, p, FRAMING, readFramed),
});

/** Multicast DNS, RFC 6762. */
export const mdns = dialectOf('mdns', 'Multicast Domain Name System', 'mDNS', 5353);

/** RFC 4795. */
export const llmnr = dialectOf('llmnr', 'Link-local Multicast Name Resolution', 'LLMNR', 5355);
