import {
  count,
  eachMessage,
  expert,
  type Field,
  type Framing,
  fields,
  frameNumber,
  keysPreference,
  MALFORMED,
  type Packet,
  preferences,
  protocol,
  type Reader,
  reassemblySwitch,
  Time,
  u16,
} from '@dorsal/epan';
import { readParts } from '../../shared/layout.ts';
import { elementFields } from './elements.ts';
import { f, fromMilliseconds } from './fields.ts';
import { FIXED_VERSIONS, type FixedVersion } from './fixed.ts';
import { moreElementFields } from './more-elements.ts';
import { readRecord, recordFields } from './records.ts';
import { checkSequence, sequenceFields } from './sequence.ts';
import { type Exporter, findTemplate, readOptionsTemplate, readTemplate, templateFields } from './templates.ts';
import { vendorFields } from './vendors.ts';

const Version = { netflow9: 9, ipfix: 10 } as const;
const FIRST_DATA_SET = 256;
const SET_HEADER = 4;

const DATA_TEMPLATES = { title: 'Data Template', tag: 'Data-Template', read: readTemplate };
const OPTIONS_TEMPLATES = { title: 'Options Template', tag: 'Options-Template', read: readOptionsTemplate };
/** By set identifier: those of NetFlow 9, then those of IPFIX. */
const TEMPLATE_SETS = [DATA_TEMPLATES, OPTIONS_TEMPLATES, DATA_TEMPLATES, OPTIONS_TEMPLATES];
const SET_NAMES = [
  'Data Template (V9)',
  'Options Template(V9)',
  'Data Template (V10 [IPFIX])',
  'Options Template (V10 [IPFIX])',
];

const set = fields('cflow', {
  flowset_id: u16('FlowSet Id', { labels: (id) => SET_NAMES[id] ?? (id < FIRST_DATA_SET ? '(Reserved)' : '(Data)') }),
  flowset_length: u16('FlowSet Length'),
  template_frame: frameNumber('Template Frame'),
  no_template_found: expert('warning', 'malformed', 'No template found'),
});

/** Returns the number of records, as `readSet` does. */
function readDataSet(r: Reader, p: Packet, exporter: Exporter, id: number): number {
  const template = findTemplate(p, exporter, id);
  p.info?.append(` [Data:${id}]`);
  if (!template || template.length === 0) {
    r.expertNote(set.no_template_found, `Data (${count(r.remaining, 'byte')}), no template found`, r.pos, r.available);
    r.skip(r.remaining);
    return 0;
  }
  r.add(set.template_frame, template.frame);
  let flows = 0;
  while (r.remaining >= template.length) {
    flows++;
    r.group()?.setLabel(`Flow ${flows}`);
    readRecord(r, template);
    r.close();
  }
  r.parent?.append(` (${flows} flows)`);
  return flows;
}

function readSet(r: Reader, p: Packet, exporter: Exporter, index: number): number {
  const line = r.group('', r.length);
  const id = r.read(set.flowset_id);
  line?.setLabel(`${exporter.isIpfix ? 'Set' : 'FlowSet'} ${index} [id=${id}]`);
  r.show(set.flowset_length);
  const records = id >= FIRST_DATA_SET ? readDataSet(r, p, exporter, id) : 0;
  if (id < TEMPLATE_SETS.length) {
    const { title, tag, read } = TEMPLATE_SETS[id];
    const ids: number[] = [];
    while (r.remaining >= SET_HEADER && r.u16At() !== 0) ids.push(read(r, p, exporter));
    line?.append(` (${title}): ${ids}`);
    p.info?.append(` [${tag}:${ids}]`);
  }
  if (r.remaining > 0) r.show(f.padding, r.remaining);
  r.close();
  return records;
}

/** From the sequence number on. */
function readSets(r: Reader, p: Packet, isIpfix: boolean): void {
  const number = r.read(f.sequence);
  const item = r.last;
  const domain = r.read(isIpfix ? f.od_id : f.source_id);
  p.info?.append(` Obs-Domain-ID=${`${domain}`.padStart(5)}`);
  let records = 0;
  for (let index = 1; r.remaining >= SET_HEADER; index++) {
    const length = r.u16At(r.pos + 2);
    if (length < SET_HEADER) throw MALFORMED;
    records += readSet(r.take(length), p, { isIpfix, domain }, index);
  }
  checkSequence(r, p, { domain, number, item, advance: isIpfix ? records : 1 });
}

/** Seconds, then nanoseconds if there are two parts. */
function showTimestamp(r: Reader, ...parts: Field[]): void {
  r.enter(r.add(f.timestamp, new Time(r.u32At(), parts.length > 1 ? r.u32At(r.pos + 4) : 0), r.pos, 4 * parts.length));
  r.showAll(...parts);
  r.close();
}

function readCountAndUptime(r: Reader): number {
  const records = r.read(f.count);
  r.add(f.sysuptime, fromMilliseconds(r.u32()), r.pos - 4, 4);
  return records;
}

function readFixed(r: Reader, p: Packet, version: number, { header, size, record }: FixedVersion): void {
  const flows = readCountAndUptime(r);
  p.info?.set(`total: ${flows} (v${version}) flow${flows === 1 ? '' : 's'}`);
  showTimestamp(r, f.unix_secs, f.unix_nsecs);
  readParts(r, header, undefined);
  for (let index = 1; index <= flows && r.remaining >= size; index++) {
    r.group('', size)?.setLabel(`pdu ${index}/${flows}`);
    readParts(r.take(size), record, undefined);
    r.close();
  }
}

function readVersion9(r: Reader, p: Packet): void {
  const records = readCountAndUptime(r);
  p.info?.set(`total: ${records} (v9) record${records === 1 ? '' : 's'}`);
  showTimestamp(r, f.unix_secs);
  readSets(r, p, false);
}

function readIpfix(r: Reader, p: Packet): void {
  const length = r.read(f.len);
  p.info?.set(`IPFIX flow (${`${length}`.padStart(4)} bytes)`);
  showTimestamp(r.limit(length), f.exporttime);
  readSets(r, p, true);
}

function readMessage(r: Reader, p: Packet): void {
  p.openRoot(r, r.length);
  const version = r.read(f.version);
  if (version === Version.ipfix) readIpfix(r, p);
  else if (version === Version.netflow9) readVersion9(r, p);
  else if (version in FIXED_VERSIONS) readFixed(r, p, version, FIXED_VERSIONS[version]);
}

const NETFLOW_PORTS = [2055, 9996];
const IPFIX_PORT = 4739;

const prefs = preferences('cflow', {
  desegment: reassemblySwitch(),
  'netflow.ports': keysPreference('UDP ports of NetFlow', NETFLOW_PORTS, { 'udp.port': 'cflow' }),
  'ipfix.ports': keysPreference('UDP and SCTP ports of IPFIX', [IPFIX_PORT], {
    'udp.port': 'cflow',
    'sctp.port': 'cflow',
  }),
});

const FRAMING: Framing = {
  reassembly: prefs.desegment,
  header: 4,
  length: (r) => (r.u16At(0) === Version.ipfix ? r.u16At(2) : r.length),
};

/** NetFlow 1, 5, 7 and 9, and IPFIX. */
export const netflow = protocol({
  name: 'cflow',
  title: 'Cisco NetFlow/IPFIX',
  column: 'CFLOW',
  ownRoot: true,
  fields: [f, set, templateFields, recordFields, sequenceFields, vendorFields, ...elementFields, ...moreElementFields],
  preferences: prefs,
  joins: { 'udp.port': [...NETFLOW_PORTS, IPFIX_PORT], 'tcp.port': [IPFIX_PORT], 'sctp.port': [IPFIX_PORT] },
  accepts: (r) => r.u16At(0) in FIXED_VERSIONS || r.u16At(0) === Version.netflow9 || r.u16At(0) === Version.ipfix,
  dissect: (r, p) => (p.transport === 'tcp' ? eachMessage(r, p, FRAMING, readMessage) : readMessage(r, p)),
});
