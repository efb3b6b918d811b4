import {
  bytes,
  durationText,
  ether,
  type Field,
  fields,
  flag,
  ipv4,
  type Packet,
  printable,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';
import { CLASSES } from './dns/constants.ts';
import { netbiosName, takeNetbiosName } from './netbios-name.ts';

const RESPONSE = 0x8000;
const WAIT = 7;
const Type = { address: 32, status: 33 } as const;
const TYPES: Readonly<Record<number, string>> = { 32: 'NB', 33: 'NBSTAT' };
const OPCODES: Readonly<Record<number, string>> = {
  0: 'Name query',
  5: 'Registration',
  6: 'Release',
  7: 'Wait for acknowledgment',
  8: 'Refresh',
  9: 'Refresh (alternate opcode)',
  15: 'Multi-homed registration',
};
const REPLY_CODES = [
  'No error',
  'Request was invalidly formatted',
  'Server failure',
  'Requested name does not exist',
  'Request is not implemented',
  'Request was refused',
  'Name is owned by another node',
  'Name is in conflict',
];
const GROUP = ['Group name', 'Unique name'] as const;
const flagsWord = { base: 'hex', summary: 'set' } as const;

const bits = {
  'flags.response': flag('Response', RESPONSE, ['Message is a response', 'Message is a query']),
  'flags.opcode': u16('Opcode', { mask: 0x7800, labels: OPCODES }),
  'flags.authoritative': flag('Authoritative', 0x400, [
    'Server is an authority for domain',
    'Server is not an authority for domain',
  ]),
  'flags.truncated': flag('Truncated', 0x200, ['Message is truncated', 'Message is not truncated']),
  'flags.recdesired': flag('Recursion desired', 0x100, ['Do query recursively', "Don't do query recursively"]),
  'flags.recavail': flag('Recursion available', 0x80, [
    'Server can do recursive queries',
    "Server can't do recursive queries",
  ]),
  'flags.broadcast': flag('Broadcast', 0x10, ['Broadcast packet', 'Not a broadcast packet']),
  'flags.rcode': u16('Reply code', { mask: 0xf, labels: REPLY_CODES }),
};
const { 'flags.authoritative': _authority, 'flags.recavail': _recursion, 'flags.rcode': _code, ...queryBits } = bits;
const nodeType = (): Field => u16('ONT', { mask: 0x6000, labels: ['B-node'] });

const f = fields('nbns', {
  id: u16('Transaction ID', { base: 'hex' }),
  flags: u16('Flags', { ...flagsWord, bits }),
  queryFlags: u16('Flags', { name: 'nbns.flags', ...flagsWord, bits: queryBits }),
  'count.queries': u16('Questions'),
  'count.answers': u16('Answer RRs'),
  'count.auth_rr': u16('Authority RRs'),
  'count.add_rr': u16('Additional RRs'),
  name: string('Name'),
  type: u16('Type', { labels: TYPES }),
  class: u16('Class', { labels: CLASSES }),
  ttl: u32('Time to live', { format: durationText }),
  data_length: u16('Data length'),
  nb_flags: u16('Name flags', {
    ...flagsWord,
    bits: { 'nb_flags.group': flag('Name type', 0x8000, GROUP), 'nb_flags.ont': nodeType() },
  }),
  addr: ipv4('Addr'),
  number_of_names: u8('Number of names'),
  netbios_name: string('Name'),
  name_flags: u16('Name flags', {
    ...flagsWord,
    bits: {
      'name_flags.group': flag('Name type', 0x8000, GROUP),
      'name_flags.ont': nodeType(),
      'name_flags.drg': flag('Name is being deregistered', 0x1000, YES_NO),
      'name_flags.cnf': flag('Name is in conflict', 0x800, YES_NO),
      'name_flags.act': flag('Name is active', 0x400, YES_NO),
      'name_flags.prm': flag('Permanent node name', 0x200, YES_NO),
    },
  }),
  data: bytes('Data'),
});

/** In the order that they are sent. */
const statistics = fields('nbns', {
  unit_id: ether('Unit ID'),
  jumpers: u8('Jumpers', { base: 'hex' }),
  test_result: u8('Test result', { base: 'hex' }),
  version_number: u16('Version number', { base: 'hex' }),
  period_of_statistics: u16('Period of statistics', { base: 'hex' }),
  num_crcs: u16('Number of CRCs'),
  num_alignment_errors: u16('Number of alignment errors'),
  num_collisions: u16('Number of collisions'),
  num_send_aborts: u16('Number of send aborts'),
  num_good_sends: u32('Number of good sends'),
  num_good_receives: u32('Number of good receives'),
  numretransmits: u16('Number of retransmits'),
  num_no_resource_conditions: u16('Number of no resource conditions'),
  numcommand_blocks: u16('Number of command blocks'),
  numpending_sessions: u16('Number of pending sessions'),
  max_num_pending_sessions: u16('Max number of pending sessions'),
  max_total_sessions_possible: u16('Max total sessions possible'),
  session_data_packet_size: u16('Session data packet size'),
});

const SECTIONS = ['Queries', 'Answers', 'Authoritative nameservers', 'Additional records'];

function showFlags(r: Reader): void {
  r.show(r.u16At() & RESPONSE ? f.flags : f.queryFlags);
}

function readAddresses(r: Reader, info: Packet['info']): void {
  while (r.remaining >= 6) {
    const flags = r.read(f.nb_flags);
    r.last?.append(` (${'BPMH'[(flags >> 13) & 3]}-node, ${flags & 0x8000 ? 'group' : 'unique'})`);
    const address = r.read(f.addr);
    info?.append(` ${address}`);
  }
}

function readStatus(r: Reader): void {
  for (let left = r.read(f.number_of_names); left > 0; left--) {
    const { text, described } = netbiosName(r.bytes(16));
    r.add(f.netbios_name, text.replace(/<..>$/, ''), r.pos - 16, 16)?.setValueLabel(described);
    r.show(f.name_flags);
  }
  for (const field of Object.values(statistics)) if (r.remaining >= field.size) r.show(field);
}

/** `info` is given for the entries that the Info column names. */
function readEntry(r: Reader, info: Packet['info'], isQuestion: boolean, opcode: number): void {
  const start = r.pos;
  const item = r.group();
  const { text, described } = takeNetbiosName(r);
  r.add(f.name, isQuestion ? text : described, start, r.pos - start)?.setValueLabel(printable(described));
  const type = r.read(f.type);
  const kind = r.read(f.class);
  item?.setLabel(`${printable(text)}: type ${TYPES[type] ?? 'Unknown'}, class ${CLASSES[kind] ?? 'Unknown'}`);
  if (opcode !== WAIT) info?.append(` ${TYPES[type] ?? 'Unknown'}${isQuestion ? ` ${printable(text)}` : ''}`);
  if (!isQuestion) {
    r.show(f.ttl);
    const data = r.take(r.read(f.data_length));
    if (type === Type.address && opcode === WAIT) showFlags(data);
    else if (type === Type.address) readAddresses(data, info);
    else if (type === Type.status) readStatus(data);
    else data.show(f.data);
  }
  r.close();
}

/** NetBIOS Name Service, RFC 1002. */
export const nbns = protocol({
  name: 'nbns',
  title: 'NetBIOS Name Service',
  column: 'NBNS',
  fields: [f, statistics],
  joins: { 'udp.port': [137] },
  dissect(r, p) {
    r.show(f.id);
    const flags = r.u16At();
    const opcode = (flags >> 11) & 0xf;
    const isResponse = (flags & RESPONSE) !== 0;
    const code = isResponse ? flags & 0xf : 0;
    p.info?.set(`${OPCODES[opcode] ?? `Unknown operation (${opcode})`}${isResponse ? ' response' : ''}`);
    if (code !== 0) p.info?.append(`, ${REPLY_CODES[code] ?? 'Unknown error'}`);
    showFlags(r);
    const counts = [f['count.queries'], f['count.answers'], f['count.auth_rr'], f['count.add_rr']].map((field) =>
      r.read(field),
    );
    for (const [section, count] of counts.entries()) {
      if (count === 0) continue;
      r.group(SECTIONS[section]);
      for (let left = count; left > 0; left--)
        readEntry(r, section === Number(isResponse) ? p.info : undefined, section === 0, opcode);
      r.close();
    }
  },
});
