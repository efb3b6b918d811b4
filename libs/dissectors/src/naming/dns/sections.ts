/** Questions and resource records. */
import {
  bytes,
  expert,
  fields,
  flag,
  interest,
  type Packet,
  printable,
  type Reader,
  string,
  u8,
  u16,
  untilNul,
} from '@dorsal/epan';
import { CLASSES, RecordType, TYPE_LABELS, typeName } from './constants.ts';
import { ROOT_NAME, skipName, takeName } from './names.ts';
import { PARAMETER_READERS, parameterFields } from './parameters.ts';
import { type DataReader, seconds } from './record-data.ts';
import { RECORD_READERS, recordFields } from './records.ts';
import { SECURITY_READERS, securityFields } from './security.ts';

/** mDNS takes the top bit of a class for a flag. */
const TOP_BIT = 0x8000;
const CLASS = 0x7fff;
const classOptions = { base: 'hex', labels: CLASSES } as const;

const f = fields('dns', {
  'qry.name': string('Name'),
  'qry.name.len': u16('Name Length', { generated: true }),
  'count.labels': u16('Label Count', { generated: true }),
  'qry.type': u16('Type', { labels: TYPE_LABELS }),
  'qry.class': u16('Class', classOptions),
  multicastQueryClass: u16('Class', { name: 'dns.qry.class', mask: CLASS, ...classOptions }),
  'qry.qu': flag('"QU" question', TOP_BIT),
  'resp.name': string('Name'),
  'srv.service': string('Service'),
  'srv.proto': string('Protocol'),
  'srv.name': string('Name'),
  'resp.type': u16('Type', { labels: TYPE_LABELS }),
  'resp.class': u16('Class', classOptions),
  multicastClass: u16('Class', { name: 'dns.resp.class', mask: CLASS, ...classOptions }),
  'resp.cache_flush': flag('Cache flush', TOP_BIT),
  'resp.ttl': seconds('Time to live'),
  'resp.len': u16('Data length'),
  'rr.udp_payload_size': u16('UDP payload size'),
  multicastPayloadSize: u16('UDP payload size', { name: 'dns.rr.udp_payload_size', base: 'hex', mask: CLASS }),
  'resp.ext_rcode': u8('Higher bits in extended RCODE', { base: 'hex' }),
  'resp.edns0_version': u8('EDNS0 version'),
  'resp.z': u16('Z', {
    base: 'hex',
    bits: {
      'resp.z.do': flag('DO bit', 0x8000, ['Accepts DNSSEC security RRs', 'Cannot handle DNSSEC security RRs']),
      'resp.z.reserved': u16('Reserved', { base: 'hex', mask: 0x7fff }),
    },
  }),
  data: bytes('Data'),
  'undecoded.type': expert('note', 'undecoded', 'Undecoded option'),
  'ttl.high_bit_set': expert('warning', 'protocol', 'The uppermost bit of the TTL is set (RFC 2181, section 8)'),
});

export const sectionFields = [f, recordFields, securityFields, parameterFields];

const anyQueryName = interest(f['qry.name'], f['qry.name.len'], f['count.labels']);
const anyOwner = interest(f['resp.name'], f['srv.service'], f['srv.proto'], f['srv.name']);
const READERS: Readonly<Record<number, DataReader>> = { ...RECORD_READERS, ...SECURITY_READERS, ...PARAMETER_READERS };

const className = (value: number): string => CLASSES[value] ?? `Unknown (${value})`;

function nameIf(r: Reader, isNeeded: boolean): string {
  if (isNeeded) return untilNul(takeName(r)) || ROOT_NAME;
  skipName(r);
  return '';
}

export function readQuestion(r: Reader, p: Packet, isMulticast: boolean): void {
  const start = r.pos;
  const name = nameIf(r, p.info !== undefined || p.wantsAny(anyQueryName));
  const length = r.pos - start;
  const type = r.u16At();
  const word = r.u16At(r.pos + 2);
  const kind = isMulticast ? `, "${word & TOP_BIT ? 'QU' : 'QM'}" question` : '';
  p.info?.append(` ${typeName(type)} ${printable(name)}${kind}`);
  r.enter(
    r
      .note('', start, length + 4)
      ?.setLabel(
        `${printable(name)}: type ${typeName(type)}, class ${className(isMulticast ? word & CLASS : word)}${kind}`,
      ),
  );
  r.add(f['qry.name'], name, start, length);
  if (p.wants(f['qry.name.len'])) r.add(f['qry.name.len'], Buffer.byteLength(name), start, length);
  if (p.wants(f['count.labels'])) r.add(f['count.labels'], name.split('.').length, start, length);
  r.show(f['qry.type']);
  if (isMulticast) r.showBits(f.multicastQueryClass, f['qry.qu']);
  else r.show(f['qry.class']);
  r.close();
}

function showOwner(r: Reader, owner: string, type: number, start: number): void {
  const length = r.pos - start;
  if (type !== RecordType.srv) {
    r.add(f['resp.name'], owner, start, length);
    return;
  }
  const [service, transport, ...rest] = owner.split('.');
  r.add(f['srv.service'], service, start, length);
  if (transport !== undefined) r.add(f['srv.proto'], transport, start, length);
  if (rest.length > 0) r.add(f['srv.name'], rest.join('.'), start, length);
}

/** In an OPT record, the class and the time to live hold other things. */
function showClassAndTtl(r: Reader, type: number, isMulticast: boolean): void {
  const isOpt = type === RecordType.opt;
  if (isMulticast) r.showBits(isOpt ? f.multicastPayloadSize : f.multicastClass, f['resp.cache_flush']);
  else r.show(isOpt ? f['rr.udp_payload_size'] : f['resp.class']);
  if (isOpt) r.showAll(f['resp.ext_rcode'], f['resp.edns0_version'], f['resp.z']);
  else if (r.read(f['resp.ttl']) > 0x7fffffff) r.expert(f['ttl.high_bit_set'], r.last);
}

export function readRecord(r: Reader, p: Packet, isMulticast: boolean): void {
  const start = r.pos;
  const owner = nameIf(r, p.info !== undefined || p.wantsAny(anyOwner) || p.names.learnsFromPackets);
  const type = r.u16At();
  const word = r.u16At(r.pos + 2);
  const flush = isMulticast && word & TOP_BIT ? ', cache flush' : '';
  const end = r.pos + 10 + r.u16At(r.pos + 8);
  p.info?.append(` ${typeName(type)}${flush}`);
  const item = r
    .note('', start, Math.min(end, r.captured) - start)
    ?.setLabel(`${printable(owner)}: type ${typeName(type)}`);
  item?.append((type === RecordType.opt ? '' : `, class ${className(isMulticast ? word & CLASS : word)}`) + flush);
  r.enter(item);
  showOwner(r, owner, type, start);
  r.show(f['resp.type']);
  showClassAndTtl(r, type, isMulticast);
  if (r.read(f['resp.len']) > 0) (READERS[type] ?? readUnknown)(r.windowAt(0, end).seek(r.pos), p, owner);
  r.seek(end).close();
}

function readUnknown(r: Reader): void {
  r.expert(f['undecoded.type'], undefined, 'The data of this record type is not dissected');
  r.show(f.data, r.remaining);
}
