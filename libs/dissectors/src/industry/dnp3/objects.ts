/** Object headers, and the points that follow them. */
import {
  bytes,
  count,
  expert,
  type Field,
  fields,
  hex,
  type Item,
  type Reader,
  type Time,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { GROUPS, INDICATIONS_GROUP, objectName, STRING_GROUPS, type Variation } from './library.ts';
import { type Point, f as pointFields } from './points.ts';

const PREFIXES = [
  'None',
  ...['Index', 'Object Size'].flatMap((what) => [1, 2, 4].map((size) => `${size}-Octet ${what} Prefix`)),
];
const widths = (what: string): string[] => [8, 16, 32].map((bits) => `${bits}-bit ${what}`);

const RANGES = [
  ...widths('Start and Stop Indices'),
  ...widths('Absolute Address in Range Field'),
  'No Range Field',
  ...widths('Single Field Quantity'),
  'Reserved',
  'Free-format Qualifier',
];

const Range = { firstAbsolute: 3, none: 6, firstQuantity: 7, reserved: 10, freeFormat: 11 } as const;
const FIRST_SIZE_PREFIX = 4;

const INDICATIONS = [
  'Broadcast message received',
  'Class 1 Data Available',
  'Class 2 Data Available',
  'Class 3 Data Available',
  'Time Sync Required from Master',
  'Digital Outputs in Local Mode',
  'Device Trouble',
  'Device Restart',
];

/** A field in each of its three widths. */
function sized(key: string, title: string): Field<number>[] {
  return [u8, u16, u32].map((make, index) => make(`${title} (${8 << index} bit)`, { name: `dnp3.al.${key}` }));
}

const START = sized('range.start', 'Start');
const STOP = sized('range.stop', 'Stop');
const ADDRESS = sized('range.abs', 'Address');
const QUANTITY = sized('range.quantity', 'Quantity');
const PREFIX = [...sized('index', 'Index'), ...sized('size', 'Size')];

const f = fields('dnp3', {
  ...Object.fromEntries([START, STOP, ADDRESS, QUANTITY, PREFIX].flat().entries()),
  'al.obj': u16('Object', {
    base: 'hex',
    label: (word) => `Object(s): ${objectName(word) ?? 'Unknown Object\\Variation'} (${hex(word, 4)})`,
  }),
  'al.objq.prefix': u8('Prefix Code', { mask: 0x70, labels: { ...PREFIXES } }),
  'al.objq.range': u8('Range Code', { mask: 0x0f, labels: { ...RANGES } }),
  'al.point_index': u32('Point Index', { generated: true }),
  'al.unknown_data_chunk': bytes('Unknown Data Chunk'),
  unknown_object: expert('warning', 'protocol', 'Unknown Object\\Variation'),
  num_items_neg: expert('error', 'malformed', 'Negative number of items'),
});

export { f as objectFields };

interface Header {
  readonly group: number;
  readonly variation: number;
  readonly prefix: number;
  readonly first: number;
  readonly points: number;
}

function readQualifier(r: Reader): [prefix: number, range: number] {
  const line = r.group('', 1);
  const prefix = r.peek(f['al.objq.prefix']);
  const range = r.read(f['al.objq.range']);
  line?.setLabel(
    `Qualifier Field, Prefix: ${PREFIXES[prefix] ?? 'Unknown Prefix Type'}, Range: ${RANGES[range] ?? 'Unknown Range Type'}`,
  );
  r.close();
  return [prefix, range];
}

function readRange(r: Reader, code: number): [first: number, points: number] {
  const line = r.group();
  let [first, points] = [0, 0];
  if (code < Range.firstAbsolute) {
    first = r.read(START[code]);
    points = r.read(STOP[code]) - first + 1;
  } else if (code < Range.none) [first, points] = [r.read(ADDRESS[code - Range.firstAbsolute]), 1];
  else if (code === Range.freeFormat) points = r.read(QUANTITY[0]);
  else if (code > Range.none && code < Range.reserved) points = r.read(QUANTITY[code - Range.firstQuantity]);
  line?.setLabel(`Number of Items: ${points}`);
  if (code < Range.none) line?.generated();
  r.close();
  return [first, points];
}

/** Opens a point's line, and returns it with the point's number. */
function openPoint(r: Reader, { prefix, first }: Header, index: number): [Item | undefined, number] {
  const item = r.group();
  const value = PREFIX[prefix - 1] && r.read(PREFIX[prefix - 1]);
  const number = prefix > 0 && prefix < FIRST_SIZE_PREFIX ? value : first + index;
  if (prefix === 0) r.add(f['al.point_index'], number, r.pos);
  return [item?.setLabel(`Point Number ${number}`), number];
}

function readPacked(r: Reader, header: Header, bits: number): void {
  const perByte = 8 / bits;
  for (let index = 0; index < header.points; index++) {
    const [item, number] = openPoint(r, header, index);
    const place = header.prefix === 0 ? index % perByte : 0;
    const value = (r.u8At() >> (place * bits)) & ((1 << bits) - 1);
    if (header.group === INDICATIONS_GROUP) item?.append(` (${INDICATIONS[number] ?? 'Invalid IIN bit'})`);
    item?.append(`, Value: ${value}`);
    r.addUnit(bits === 1 ? pointFields.bit : pointFields['2bit'], value, r.pos, 1);
    if (header.prefix !== 0 || place === perByte - 1 || index === header.points - 1) r.skip(1);
    r.close();
  }
}

function readPoints(r: Reader, header: Header, parts: NonNullable<Variation['parts']>, clock: Point['clock']): void {
  for (let index = 0; index < header.points; index++) {
    const [item] = openPoint(r, header, index);
    for (const part of parts) part(r, { item, variation: header.variation, clock });
    r.close();
  }
}

const octetString: Variation = {
  name: '',
  parts: [(r, { item, variation }) => [r.show(pointFields.octet_string, variation), item?.append(', Octet String')]],
};

/** Reads one header and its points; a request to read has only their indices. Returns the group and variation. */
export function readObject(r: Reader, hasValues: boolean, clock: { base: Time }): number {
  const word = r.u16At(r.pos, false);
  const [group, variation] = [word >> 8, word & 0xff];
  const item = r.add(f['al.obj'], word, r.pos, 2);
  r.skip(2).enter(item);
  if (objectName(word) === undefined) r.expert(f.unknown_object);
  const [prefix, range] = readQualifier(r);
  const [first, points] = readRange(r, range);
  const header = { group, variation, prefix, first, points };
  const layout = group in STRING_GROUPS ? octetString : GROUPS[group]?.variations[variation - 1];
  if (points > 0) item?.append(`, ${count(points, 'point')}`);
  if (points < 0) r.skip(r.remaining).expert(f.num_items_neg);
  else if (!hasValues || (layout && !layout.parts && !layout.bits) || variation === 0) {
    if (prefix > 0) readPoints(r, header, [], clock);
  } else if (layout?.bits) readPacked(r, header, layout.bits);
  else if (layout?.parts) readPoints(r, header, layout.parts, clock);
  else if (points > 0) r.show(f['al.unknown_data_chunk'], r.remaining);
  r.close();
  return word;
}
