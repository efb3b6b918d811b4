/** The TIFF directories of an Exif segment. */
import {
  bytes,
  expert,
  type Field,
  fields,
  type Item,
  i32,
  none,
  type Reader,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { EXIF_TAGS, GPS_TAGS, IMAGE_TAGS, Pointer } from './exif-tags.ts';

const LITTLE_ENDIAN = 0x4949;
const INLINE = 4;
const BYTES = [' byte', ' bytes'] as const;
const TYPES = {
  1: 'BYTE',
  2: 'ASCII',
  3: 'SHORT',
  4: 'LONG',
  5: 'RATIONAL',
  7: 'UNDEFINED',
  9: 'SLONG',
  10: 'SRATIONAL',
};

const f = fields('image-jfif', {
  endianness: u16('Endianness', {
    base: 'hex',
    format: (mark) => (mark === LITTLE_ENDIAN ? 'little endian' : 'big endian'),
  }),
  start_ifd_offset: u32('Start offset of IFD starting from the TIFF header start', { unit: BYTES }),
  next_ifd_offset: u32('Offset to next IFD from start of TIFF header', { unit: BYTES }),
  'ifd.num_fields': u16('Number of fields in this IFD'),
  'ifd.tag': u16('Tag', { labels: IMAGE_TAGS }),
  'ifd.tag_exif': u16('Tag', { labels: EXIF_TAGS }),
  'ifd.tag_gps': u16('Tag', { labels: GPS_TAGS }),
  'ifd.tag_interop': u16('Tag', { labels: { 1: 'InteroperabilityIndex' } }),
  'ifd.type': u16('Type', { labels: TYPES }),
  'ifd.count': u32('Count'),
  'ifd.offset': u32('Value offset from start of TIFF header'),
  'ifd.value_byte': u8('Value'),
  'ifd.value_ascii': string('Value'),
  'ifd.value_short': u16('Value'),
  'ifd.value_long': u32('Value'),
  'ifd.value_rational': none('Value'),
  'ifd.value_rational.numerator': u32('Numerator'),
  'ifd.value_rational.denominator': u32('Denominator'),
  'ifd.value_undefined': bytes('Value (raw)'),
  'ifd.value_slong': i32('Value'),
  'ifd.value_srational': none('Value'),
  'ifd.value_srational.numerator': i32('Numerator'),
  'ifd.value_srational.denominator': i32('Denominator'),
  'ifd_value_offset.invalid': expert('warning', 'protocol', 'Invalid value'),
});

export { f as exifFields };

/** The size of one value, and how to show all of a field's. */
type ValueType = readonly [size: number, show: (r: Reader) => void];

const whole = (field: Field): ValueType => [1, (r) => r.show(field)];

const each = (field: Field): ValueType => [
  field.size,
  (r) => {
    while (r.remaining > 0) r.show(field);
  },
];

const fractions = (name: 'ifd.value_rational' | 'ifd.value_srational'): ValueType => [
  8,
  (r) => {
    while (r.remaining > 0) {
      r.open(f[name]);
      const [numerator, denominator] = [r.read(f[`${name}.numerator`]), r.read(f[`${name}.denominator`])];
      r.close()?.append(`: ${numerator}/${denominator}`);
    }
  },
];

const VALUE_TYPES: Readonly<Record<number, ValueType>> = {
  1: each(f['ifd.value_byte']),
  2: whole(f['ifd.value_ascii']),
  3: each(f['ifd.value_short']),
  4: each(f['ifd.value_long']),
  5: fractions('ifd.value_rational'),
  7: whole(f['ifd.value_undefined']),
  9: each(f['ifd.value_slong']),
  10: fractions('ifd.value_srational'),
};

type Directory = readonly [title: string, tag: Field<number>];

const DIRECTORIES: Readonly<Record<number, Directory>> = {
  [Pointer.exif]: ['Exif IFD', f['ifd.tag_exif']],
  [Pointer.gps]: ['GPS IFD', f['ifd.tag_gps']],
  [Pointer.interoperability]: ['Interoperability IFD', f['ifd.tag_interop']],
};

/** The segment's item, beneath which go all directories and long values, and the directories shown so far. */
interface Segment {
  readonly item: Item | undefined;
  readonly visited: Set<number>;
}

function showEntry(r: Reader, tagField: Field<number>, segment: Segment): void {
  const tag = r.read(tagField);
  const [size, show] = VALUE_TYPES[r.read(f['ifd.type'])] ?? [0];
  const length = size * r.read(f['ifd.count']);
  const offset = length > INLINE ? r.peek(f['ifd.offset']) : r.pos;
  if (offset + length > r.length) {
    r.expert(f['ifd_value_offset.invalid'], r.last);
  } else {
    r.enter(length > INLINE ? segment.item : undefined);
    show?.(r.windowAt(offset, length));
    r.close();
  }
  const pointer = r.u32();
  if (tagField === f['ifd.tag'] && tag in DIRECTORIES)
    showDirectories(r.windowAt(0), pointer, DIRECTORIES[tag], segment);
}

function showDirectories(r: Reader, first: number, [title, tag]: Directory, segment: Segment): void {
  r.enter(segment.item);
  for (let index = 0, at = first; at !== 0 && !segment.visited.has(at); index++) {
    segment.visited.add(at);
    r.seek(at).group(`${title} #${index}`);
    for (let left = r.read(f['ifd.num_fields']); left > 0; left--) showEntry(r, tag, segment);
    at = r.read(f.next_ifd_offset);
    r.close();
  }
  r.close();
}

/** `r` starts at the TIFF header. */
export function showExif(r: Reader): void {
  r.little = r.read(f.endianness) === LITTLE_ENDIAN;
  const first = r.skip(2).read(f.start_ifd_offset);
  showDirectories(r, first, ['Image File Directory', f['ifd.tag']], { item: r.parent, visited: new Set() });
}
