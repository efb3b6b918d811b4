/** The wire format of Protocol Buffers, shown with or without a schema. */
import {
  bitPattern,
  bool,
  bytes,
  double,
  expert,
  type Field,
  fields,
  float,
  type Item,
  i32,
  i64,
  MALFORMED,
  printable,
  type Reader,
  string,
  u8,
  u32,
  u64,
} from '@dorsal/epan';
import type { FieldSchema, MessageSchema } from './schema.ts';

const Wire = { varint: 0, fixed64: 1, delimited: 2, startGroup: 3, endGroup: 4, fixed32: 5 } as const;
const WIRE_TYPES = [
  'varint',
  '64-bit',
  'Length-delimited',
  'Start group (deprecated)',
  'End group (deprecated)',
  '32-bit',
];
const FIELD_TYPES =
  ' double float int64 uint64 int32 fixed64 fixed32 bool string group message bytes uint32 enum sfixed32 sfixed64 sint32 sint64'.split(
    ' ',
  );
const LONGEST_VARINT = 10;
const UNKNOWN = '<UNKNOWN>';

const f = fields('protobuf', {
  'message.name': string('Message Name', { hidden: true }),
  'field.name': string('Field Name', { generated: true }),
  'field.type': i32('Field Type', { labels: FIELD_TYPES, generated: true }),
  'field.number': u64('Field Number'),
  'field.wiretype': u8('Wire Type', { mask: 0x07, labels: WIRE_TYPES }),
  'field.value.length': u64('Value Length'),
  'field.value': bytes('Value'),
  'field.value.double': double('Double', { little: true }),
  'field.value.float': float('Float', { little: true }),
  'field.value.int64': i64('Int64'),
  'field.value.uint64': u64('Uint64'),
  'field.value.int32': i32('Int32'),
  'field.value.uint32': u32('Uint32'),
  'field.value.bool': bool('Bool'),
  'field.value.string': string('String', { encoding: 'utf8' }),
  'field.value.repeated': bytes('Repeated'),
  'field.wiretype.invalid': expert('warning', 'protocol', 'Unknown or unsupported wiretype'),
});

export { f as wireFields };

export interface Style {
  /** Shows the tag and the bytes of known fields too. */
  readonly showsDetails: boolean;
  readonly bytesAsString: boolean;
  readonly unknownAsString: boolean;
}

interface Scalar {
  readonly wire: number;
  /** Shows the value that fills `r`, and returns its text. */
  show(r: Reader): string;
}

function takeVarint(r: Reader): bigint {
  let value = 0n;
  for (let index = 0; index < LONGEST_VARINT; index++) {
    const byte = r.u8();
    value |= BigInt(byte & 0x7f) << BigInt(7 * index);
    if (byte < 0x80) return BigInt.asUintN(64, value);
  }
  throw MALFORMED;
}

function integer<T>(wire: number, field: Field<T>, convert: (raw: bigint) => T): Scalar {
  const show = (r: Reader): string => {
    const value = convert(wire === Wire.varint ? takeVarint(r) : r.bigAt(0, r.length, true));
    r.add(field, value, 0, r.length);
    return `${value}`;
  };
  return { wire, show };
}

const zigzag = (raw: bigint): bigint => (raw >> 1n) ^ -(raw & 1n);
const signed32 = (raw: bigint): number => Number(BigInt.asIntN(32, raw));
const unsigned32 = (raw: bigint): number => Number(BigInt.asUintN(32, raw));
const signed64 = (raw: bigint): bigint => BigInt.asIntN(64, raw);

const SCALARS: Readonly<Record<string, Scalar>> = {
  double: { wire: Wire.fixed64, show: (r) => r.read(f['field.value.double']).toFixed(6) },
  float: { wire: Wire.fixed32, show: (r) => r.read(f['field.value.float']).toFixed(6) },
  int32: integer(Wire.varint, f['field.value.int32'], signed32),
  enum: integer(Wire.varint, f['field.value.int32'], signed32),
  sint32: integer(Wire.varint, f['field.value.int32'], (raw) => signed32(zigzag(raw))),
  sfixed32: integer(Wire.fixed32, f['field.value.int32'], signed32),
  uint32: integer(Wire.varint, f['field.value.uint32'], unsigned32),
  fixed32: integer(Wire.fixed32, f['field.value.uint32'], unsigned32),
  int64: integer(Wire.varint, f['field.value.int64'], signed64),
  sint64: integer(Wire.varint, f['field.value.int64'], zigzag),
  sfixed64: integer(Wire.fixed64, f['field.value.int64'], signed64),
  uint64: integer(Wire.varint, f['field.value.uint64'], BigInt),
  fixed64: integer(Wire.fixed64, f['field.value.uint64'], BigInt),
  bool: integer(Wire.varint, f['field.value.bool'], Boolean),
  string: { wire: Wire.delimited, show: (r) => printable(r.read(f['field.value.string'])) },
};

/** A window on the value at `pos`, which `r` moves past. A delimited value's length has been read. */
function takeValue(r: Reader, wire: number): Reader {
  if (wire !== Wire.varint) return r.take(wire === Wire.fixed64 ? 8 : 4);
  const start = r.pos;
  takeVarint(r);
  return r.windowAt(start, r.pos - start);
}

/** Returns the text for the field's label. */
function showScalar(r: Reader, type: string, labels?: FieldSchema['labels']): string {
  const text = SCALARS[type].show(r);
  const label = labels?.get(Number(text));
  if (label !== undefined) r.last?.append(` (${label})`);
  return ` ${label === undefined ? text : `${label}(${text})`} (${type})`;
}

function showPacked(r: Reader, { type, labels }: FieldSchema): string {
  const texts: string[] = [];
  r.open(f['field.value.repeated']);
  while (r.remaining > 0) texts.push(showScalar(takeValue(r, SCALARS[type].wire), type, labels));
  r.close();
  return ` [${texts.join(',')}]`;
}

function showBeneath(item: Item | undefined, r: Reader, type: string, labels?: FieldSchema['labels']): string {
  r.enter(item);
  const text = showScalar(r, type, labels);
  r.close();
  return text;
}

/** Without a schema, a number is unsigned, and of 32 bits if it fits. */
function showUnknown(r: Reader, wire: number, style: Style): string {
  const raw = r.showAt(f['field.value'], 0, r.length);
  if (wire === Wire.delimited) return style.unknownAsString ? showBeneath(raw, r, 'string') : '';
  const value = wire === Wire.varint ? takeVarint(r) : r.bigAt(0, r.length, true);
  const isShort = value <= 0xffffffffn;
  r.enter(raw);
  if (isShort) r.add(f['field.value.uint32'], Number(value), 0, r.length);
  else r.add(f['field.value.uint64'], value, 0, r.length);
  r.close();
  return ` ${value} (${isShort ? 'uint32' : 'uint64'})`;
}

function showKnown(r: Reader, wire: number, field: FieldSchema, style: Style): string {
  const type = field.type === 'bytes' && style.bytesAsString ? 'string' : field.type;
  const raw = r.showAt(f['field.value'], 0, r.length);
  if (type !== 'bytes' && !style.showsDetails) raw?.hide();
  if (type === 'message') showMessage(r, field.message, style);
  if (!(type in SCALARS)) return `  (${type})`;
  if (wire !== SCALARS[type].wire) return ` =${showPacked(r, field)}`;
  return ` =${showBeneath(raw, r, type, field.labels)}`;
}

/** Whether a value of this wire type can be what the schema says; if not, the schema is of another version. */
function fits({ type, isRepeated }: FieldSchema, wire: number): boolean {
  if (type === 'group') return wire === Wire.startGroup;
  return wire === (SCALARS[type]?.wire ?? Wire.delimited) || (isRepeated && wire === Wire.delimited);
}

/** Shows what comes before a field's value, and returns a window on that. */
function showPrefix(r: Reader, start: number, tag: bigint, field: FieldSchema | undefined, style: Style): Reader {
  const [wire, tagLength] = [Number(tag & 7n), r.pos - start];
  const items = [
    r.add(f['field.name'], field?.name ?? UNKNOWN, start, tagLength),
    field && r.add(f['field.type'], FIELD_TYPES.indexOf(field.type), start, tagLength),
    r
      .add(f['field.number'], tag >> 3n, start, tagLength)
      ?.prepend(tagLength === 1 ? `${bitPattern(tag, 0x78, 8)} = ` : ''),
    r.showAt(f['field.wiretype'], start, 1),
  ];
  const length = wire === Wire.delimited ? takeVarint(r) : undefined;
  if (length !== undefined)
    items.push(r.add(f['field.value.length'], length, start + tagLength, r.pos - start - tagLength));
  if (field && !style.showsDetails) for (const item of items) item?.hide();
  if (length !== undefined) return r.take(Number(length));
  return wire === Wire.varint || wire === Wire.fixed32 || wire === Wire.fixed64 ? takeValue(r, wire) : r.take(0);
}

/** Returns false if no more fields follow: a group ends, or the rest cannot be told apart. */
function showField(r: Reader, message: MessageSchema | undefined, style: Style): boolean {
  const start = r.pos;
  const item = r.group();
  const tag = takeVarint(r);
  const wire = Number(tag & 7n);
  const declared = message?.fields.get(Number(tag >> 3n));
  const field = declared && fits(declared, wire) ? declared : undefined;
  item?.setLabel(`Field(${tag >> 3n}):${field ? ` ${field.name}` : ''}`);
  const value = showPrefix(r, start, tag, field, style);
  let text = '';
  if (wire === Wire.startGroup) showFields(r, field?.message, style);
  else if (wire > Wire.fixed32) r.expert(f['field.wiretype.invalid']);
  else if (wire !== Wire.endGroup)
    text = field ? showKnown(value, wire, field, style) : showUnknown(value, wire, style);
  r.close()?.append(text);
  return wire !== Wire.endGroup && wire <= Wire.fixed32;
}

function showFields(r: Reader, message: MessageSchema | undefined, style: Style): void {
  let goesOn = true;
  while (goesOn && r.remaining > 0) goesOn = showField(r, message, style);
}

export function showMessage(r: Reader, message: MessageSchema | undefined, style: Style): void {
  const name = message?.name ?? `${UNKNOWN} Message Type`;
  r.group('', r.length)?.setLabel(`Message: ${name}`);
  r.add(f['message.name'], name, 0, r.length);
  showFields(r, message, style);
  r.close();
}
