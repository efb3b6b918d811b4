/** The headers of read and write calls, and the records that follow them. */
import { type Field, hex, type Packet, printable, type Reader } from '@dorsal/epan';
import { ERROR_CODES, ERROR_DECODES, f, INDEXES, RECORD_ERRORS } from './fields.ts';
import { readRelationId, type Scope } from './relation.ts';

const RECORD_DECODE = 0x80;

export class RecordHeader {
  readonly index: number;
  /** Of the data that follows the header. */
  readonly length: number;

  constructor(index: number, length: number) {
    this.index = index;
    this.length = length;
  }
}

export function showSized(r: Reader, field: Field<string>, length: number): void {
  const start = r.pos;
  r.bytes(length);
  r.add(field, 'data', start, length)?.setValueLabel(`${length} byte`);
}

const quoted = (code: number, names: Readonly<Record<number, string>>): string =>
  `"${names[code] ?? `(${hex(code)})`}"`;

/** Four codes, the most general first; a little-endian call reverses them. */
export function readStatus(r: Reader, p: Packet): number {
  const status = r.u32At();
  const isAboutRecord = ((status >> 16) & 0xff) === RECORD_DECODE;
  const details = isAboutRecord ? [f.recordError, f.recordDetail] : [f.error_code1, f.error_code2];
  const item = r.open(f.status, 4);
  const [code, decode, first, second] = [f.error_code, f.error_decode, ...details].map((field, place) =>
    r.readAt(field, r.pos + (r.little ? 3 - place : place)),
  );
  r.skip(4).close();
  const names = [
    quoted(code, ERROR_CODES),
    quoted(decode, ERROR_DECODES),
    quoted(first, isAboutRecord ? RECORD_ERRORS : {}),
    quoted(second, {}),
  ];
  const text = status === 0 ? 'OK' : `Error: ${names.join(', ')}`;
  item?.append(`: ${text}`);
  p.info?.append(`, ${text}`);
  return status;
}

function readHeader(r: Reader, scope: Scope): RecordHeader {
  const sequence = r.read(f.seq_number);
  readRelationId(r, scope);
  const [api, slot, subslot] = [r.read(f.api), r.read(f.slot_nr), r.read(f.subslot_nr)];
  showSized(r, f.padding, 2);
  const [index, length] = [r.read(f.index), r.read(f.record_data_length)];
  const place = `Api:${hex(api)}, Slot:${hex(slot)}/${hex(subslot)}`;
  r.parent?.append(`: Seq:${sequence}, ${place}, Len:${length}`);
  scope.p.info?.append(`, ${place}, Index:${INDEXES[index] ?? `(${hex(index)})`}`);
  return new RecordHeader(index, length);
}

function endHeader(r: Reader, p: Packet, { length }: RecordHeader): void {
  showSized(r, f.padding, r.remaining);
  if (length > 0) p.info?.append(`, ${length} bytes`);
}

export function readWriteRequest(r: Reader, scope: Scope): RecordHeader {
  const header = readHeader(r, scope);
  endHeader(r, scope.p, header);
  return header;
}

export function readWriteResponse(r: Reader, scope: Scope): void {
  const header = readHeader(r, scope);
  const [first, second, status] = [r.read(f.add_val1), r.read(f.add_val2), readStatus(r, scope.p)];
  r.parent?.append(`, Index:${hex(header.index)}, Status:${hex(status)}, Val1:${first}, Val2:${second}`);
  endHeader(r, scope.p, header);
}

export function readReadRequest(r: Reader, scope: Scope): void {
  const header = readHeader(r, scope);
  // Only a read outside any relation names a target.
  if (!scope.relation) r.show(f.target_ar_uuid);
  endHeader(r, scope.p, header);
}

export function readReadResponse(r: Reader, scope: Scope): RecordHeader {
  const header = readHeader(r, scope);
  const [first, second] = [r.read(f.add_val1), r.read(f.add_val2)];
  r.parent?.append(`, AddVal1:${first}, AddVal2:${second}`);
  endHeader(r, scope.p, header);
  return header;
}

export function readRedundancyCheck(r: Reader): void {
  showSized(r, f.padding, 2);
  r.show(f.mrp_domain_uuid);
  r.showAt(f.mrp_check, r.pos);
  r.showBits(f['mrp_check.mrm'], f['mrp_check.domainUUID'], f.mrp_check_reserved_1, f.mrp_check_reserved_2);
}

export function readRedundancyAdjust(r: Reader): void {
  showSized(r, f.padding, 2);
  r.showAll(f.mrp_domain_uuid, f.mrp_role);
  showSized(r, f.padding, 2);
  const length = r.u8();
  r.add(f.mrp_length_domain_name, length, r.pos - 1, 1);
  r.show(f.mrp_domain_name, length);
  if (r.pos % 4 !== 0 && r.remaining > 0) showSized(r, f.padding, -r.pos & 3);
}

export function readIdentification(r: Reader): void {
  r.showAll(f.vendor_id_high, f.vendor_id_low, f.order_id, f.im_serial_number, f.im_hardware_revision);
  r.showAll(f.im_revision_prefix, f.im_sw_revision_functional_enhancement, f.im_revision_bugfix);
  r.showAll(f.im_sw_revision_internal_change, f.im_revision_counter, f.im_profile_id, f.im_profile_specific_type);
  r.showAll(f.im_version_major, f.im_version_minor, f.im_supported);
}

export function readTags(r: Reader): void {
  const [purpose, location] = [r.read(f.im_tag_function), r.read(f.im_tag_location)];
  r.parent?.append(`: TagFunction:"${printable(purpose)}", TagLocation:"${printable(location)}"`);
}

export function readStationName(r: Reader): void {
  r.show(f.cminitiator_station_name, r.read(f.station_name_length));
  if (r.remaining > 0) showSized(r, f.padding, r.remaining);
}
