import {
  bytes,
  count,
  type Field,
  Fragments,
  fields,
  flag,
  frameNumber,
  hex,
  none,
  type Packet,
  pref,
  preferences,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  u32,
  YES_NO,
} from '@dorsal/epan';

const TYPES: Readonly<Record<number, string>> = {
  1: 'ED Expedited Data',
  2: 'EA Expedited Data Acknowledgement',
  5: 'RJ Reject',
  6: 'AK Data Acknowledgement',
  7: 'ER TPDU Error',
  8: 'DR Disconnect Request',
  12: 'DC Disconnect Confirm',
  13: 'CC Connect Confirm',
  14: 'CR Connect Request',
  15: 'DT Data',
};
const Parameter = { tpduSize: 0xc0, source: 0xc1, destination: 0xc2, checksum: 0xc3, version: 0xc4 } as const;
const PARAMETERS: Readonly<Record<number, string>> = {
  133: 'ack time',
  134: 'res error',
  135: 'priority',
  136: 'transit delay',
  137: 'throughput',
  138: 'seq number',
  139: 'reassignment',
  140: 'flow control',
  [Parameter.tpduSize]: 'tpdu-size',
  [Parameter.source]: 'src-tsap',
  [Parameter.destination]: 'dst-tsap',
  [Parameter.checksum]: 'checksum',
  [Parameter.version]: 'version',
  197: 'protection',
  198: 'options',
  199: 'proto class',
  224: 'additional connection clearing info',
};
const CAUSES: Readonly<Record<number, string>> = {
  0: 'Reason not specified',
  1: 'Congestion at TSAP',
  2: 'Session entity not attached to TSAP',
  3: 'Address unknown',
  128: 'Normal Disconnect',
  129: 'Remote transport entity congestion',
  130: 'Connection negotiation failed',
  131: 'Duplicate source reference',
  132: 'Mismatched references',
  133: 'Protocol error',
  135: 'Reference overflow',
  136: 'Connection request refused',
  138: 'Header or parameter length invalid',
};
const END_OF_UNIT = 0x80;
/** The header of a data unit of class 0 or 1, which has no reference. */
const SHORT_DATA_HEADER = 2;

const f = fields('cotp', {
  li: u8('Length'),
  type: u8('PDU Type', { base: 'hex', labels: TYPES }),
  srcref: u16('Source reference', { base: 'hex' }),
  destref: u16('Destination reference', { base: 'hex' }),
  class: u8('Class', { mask: 0xf0 }),
  'opts.extended_formats': flag('Extended formats', 2),
  'opts.no_explicit_flow_control': flag('No explicit flow control', 1),
  'tpdu-number': u8('TPDU number', { base: 'hex', mask: 0x7f }),
  'next-tpdu-number': u8('Your TPDU number', { base: 'hex' }),
  eot: flag('Last data unit', END_OF_UNIT, YES_NO),
  parameter_code: u8('Parameter code', { base: 'hex', labels: PARAMETERS }),
  parameter_length: u8('Parameter length'),
  parameter_value: bytes('Parameter value'),
  'src-tsap': string('Source TSAP'),
  'src-tsap-bytes': bytes('Source TSAP'),
  'dst-tsap': string('Destination TSAP'),
  'dst-tsap-bytes': bytes('Destination TSAP'),
  tpdu_size: u8('TPDU size'),
  vp_version_nr: u8('Version'),
  checksum: u16('Checksum', { base: 'hex' }),
  cause: u8('Cause', { labels: CAUSES }),
  reject_cause: u8('Reject cause', {
    labels: ['Reason not specified', 'Invalid parameter code', 'Invalid TPDU type', 'Invalid parameter value'],
  }),
  segment_data: bytes('COTP segment data', { label: ({ length }) => `COTP segment data (${count(length, 'byte')})` }),
  segments: none('COTP Segments'),
  segment: frameNumber('COTP Segment'),
  'segment.count': u32('Segment count'),
  'reassembled.length': u32('Reassembled COTP length'),
});

const prefs = preferences('cotp', { reassemble: pref.toggle('Join the segments of a data unit', true) });

const SEGMENTS = { list: f.segments, piece: f.segment, count: f['segment.count'], length: f['reassembled.length'] };

const units = new Fragments('COTP', { source: 'Reassembled COTP', fields: SEGMENTS });

/** An access point shows as text if it is text; the other form is left for filters. */
function showAccessPoint(r: Reader, text: Field<string>, raw: Field<Uint8Array>): void {
  const value = r.bytesAt(0, r.length);
  const isText = value.every((byte) => byte >= 0x20 && byte < 0x7f);
  const textItem = r.add(text, isText ? value.toString('latin1') : `0x${value.toString('hex')}`, 0, r.length);
  const rawItem = r.show(raw, r.length);
  (isText ? rawItem : textItem)?.hide();
}

function showParameters(r: Reader): void {
  while (r.remaining > 0) {
    const code = r.read(f.parameter_code);
    const value = r.take(r.read(f.parameter_length));
    if (code === Parameter.source) showAccessPoint(value, f['src-tsap'], f['src-tsap-bytes']);
    else if (code === Parameter.destination) showAccessPoint(value, f['dst-tsap'], f['dst-tsap-bytes']);
    else if (code === Parameter.tpduSize) value.add(f.tpdu_size, 1 << (value.u8At(0) & 0x0f), 0, 1);
    else if (code === Parameter.version) value.show(f.vp_version_nr);
    else if (code === Parameter.checksum) value.show(f.checksum);
    else value.show(f.parameter_value, value.length);
  }
}

function references(header: Reader, p: Packet, name: string): void {
  const destination = header.read(f.destref);
  const source = header.read(f.srcref);
  p.info?.set(`${name} TPDU src-ref: ${hex(source, 4)} dst-ref: ${hex(destination, 4)}`);
}

function connection(header: Reader, r: Reader, p: Packet, name: string): void {
  references(header, p, name);
  header.showBits(f.class, f['opts.extended_formats'], f['opts.no_explicit_flow_control']);
  // Remote Desktop counts its own request into the header.
  if (header.remaining > 0 && PARAMETERS[header.u8At()] === undefined) r.seek(header.pos);
  else showParameters(header);
  p.call('data', r);
}

function reassemble(r: Reader, p: Packet, isLast: boolean): Reader | undefined {
  if (!p.flow || (isLast && !units.find(p))) return r;
  const unit = units.of(p);
  if (isLast && r.remaining > 0) r.showAt(f.segment_data, r.pos, r.remaining);
  unit.add(p, r.bytesAt(r.pos, r.remaining));
  if (!isLast) return undefined;
  const whole = unit.join(p);
  r.close();
  unit.show(whole);
  return whole;
}

function data(header: Reader, r: Reader, p: Packet, name: string): void {
  const isShort = header.length === SHORT_DATA_HEADER + 1;
  const reference = isShort ? 0 : header.read(f.destref);
  if (isShort) header.add(f.destref, 0, header.pos)?.generated();
  const unit = header.showBits(f['tpdu-number'], f.eot);
  const isLast = (unit & END_OF_UNIT) !== 0;
  showParameters(header);
  p.info?.set(`${name} TPDU (${unit & ~END_OF_UNIT})${isShort ? '' : ` dst-ref: ${hex(reference, 4)}`}`);
  p.info?.append(isLast ? ' EOT' : ` [COTP fragment, ${count(r.remaining, 'byte')}]`);
  const whole = p.preference(prefs.reassemble) ? reassemble(r, p, isLast) : r;
  if (whole && !p.guess('cotp', whole)) p.call('data', whole);
}

function acknowledgement(header: Reader, _: Reader, p: Packet, name: string): void {
  const reference = header.read(f.destref);
  const next = header.read(f['next-tpdu-number']);
  p.info?.set(`${name} TPDU (${next}) dst-ref: ${hex(reference, 4)}`);
  showParameters(header);
}

/** Each reads the header after its type; `r` stands at the user's data. */
const UNITS: Readonly<Record<number, typeof data>> = {
  1: data,
  2: acknowledgement,
  5: acknowledgement,
  6: acknowledgement,
  7(header, _, p) {
    const reference = header.read(f.destref);
    p.info?.set(`ER TPDU dst-ref: ${hex(reference, 4)}`);
    header.show(f.reject_cause);
  },
  8(header, r, p, name) {
    references(header, p, name);
    header.show(f.cause);
    p.call('data', r);
  },
  12: (header, _, p, name) => references(header, p, name),
  13: connection,
  14: connection,
  15: data,
};

/** The connection-oriented transport protocol, ISO 8073 and ITU-T X.224. */
export const cotp = protocol({
  name: 'cotp',
  title: 'ISO 8073/X.224 COTP Connection-Oriented Transport Protocol',
  column: 'COTP',
  fields: f,
  preferences: prefs,
  calls: ['data'],
  guesses: ['cotp'],
  accepts: (r) => r.u8At(0) > 0 && r.u8At(1) >> 4 in UNITS,
  dissect(r, p) {
    const header = r.take(r.u8At() + 1);
    p.root?.setLength(header.length);
    header.show(f.li);
    const type = header.u8() >> 4;
    header.add(f.type, type, 1, 1);
    UNITS[type](header, r, p, TYPES[type].slice(0, 2));
  },
});
