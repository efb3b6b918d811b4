import {
  bytes,
  type Field,
  fields,
  flag,
  float,
  none,
  printable,
  protocol,
  type Reader,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';

const SIGNATURE = '\x89PNG\r\n\x1a\n';
/** Gamma and chromaticities count hundred-thousandths. */
const SCALE = 100_000;
const COLOUR_TYPES = {
  0: 'Greyscale',
  2: 'Truecolour',
  3: 'Indexed-colour',
  4: 'Greyscale with alpha',
  6: 'Truecolour with alpha',
};

const f = fields('png', {
  signature: bytes('PNG Signature', { size: SIGNATURE.length }),
  'chunk.len': u32('Len'),
  'chunk.type': string('Chunk', { size: 4 }),
  'chunk.flag.ancillary': flag('Ancillary', 0x20000000, ['This is an ANCILLARY chunk', 'This is a CRITICAL chunk']),
  'chunk.flag.private': flag('Private', 0x200000, ['This is a PRIVATE chunk', 'This is a PUBLIC chunk'], { size: 4 }),
  'chunk.flag.stc': flag('Safe To Copy', 0x20, ['This chunk is SAFE TO COPY', 'This chunk is NOT safe to copy'], {
    size: 4,
  }),
  'chunk.data': none('Data'),
  'chunk.crc': u32('CRC', { base: 'hex' }),
  'text.keyword': string('Keyword', { encoding: 'latin1' }),
  'text.string': string('String', { encoding: 'latin1' }),
  'srgb.intent': u8('Intent', {
    labels: ['Perceptual', 'Relative colorimetric', 'Saturation', 'Absolute colorimetric'],
  }),
  'gama.gamma': float('Gamma'),
  'bkgd.palette_index': u8('Palette Index'),
  'bkgd.greyscale': u16('Greyscale', { base: 'hex' }),
});

/** The fields of each of these tables are in the order of their chunk. */
const header = fields('png.ihdr', {
  width: u32('Width'),
  height: u32('Height'),
  bitdepth: u8('Bit Depth'),
  colour_type: u8('Colour Type', { labels: COLOUR_TYPES }),
  compression_method: u8('Compression Method', { labels: ['Deflate'] }),
  filter_method: u8('Filter Method', { labels: ['Adaptive'] }),
  interlace_method: u8('Interlace Method', { labels: ['No interlace', 'Adam7'] }),
});
const time = fields('png.time', {
  year: u16('Year'),
  month: u8('Month'),
  day: u8('Day'),
  hour: u8('Hour'),
  minute: u8('Minute'),
  second: u8('Second'),
});
const pixels = fields('png.phys', {
  horiz: u32('Horizontal pixels per unit'),
  vert: u32('Vertical pixels per unit'),
  unit: u8('Unit', { labels: ['Unit is unknown', 'Unit is METRE'] }),
});
const background = fields('png.bkgd', {
  red: u16('Red', { base: 'hex' }),
  green: u16('Green', { base: 'hex' }),
  blue: u16('Blue', { base: 'hex' }),
});
const chromaticities = fields('png.chrm', {
  'white.x': float('White X'),
  'white.y': float('White Y'),
  'red.x': float('Red X'),
  'red.y': float('Red Y'),
  'green.x': float('Green X'),
  'green.y': float('Green Y'),
  'blue.x': float('Blue X'),
  'blue.y': float('Blue Y'),
});

type Show = (r: Reader) => void;

const inOrder =
  (table: Record<string, Field>): Show =>
  (r) =>
    r.showAll(...Object.values(table));

const scaled =
  (...list: Field<number>[]): Show =>
  (r) => {
    for (const field of list) r.add(field, Math.fround(r.u32() / SCALE), r.pos - 4, 4);
  };

function showText(r: Reader): void {
  r.show(f['text.keyword'], r.stringzLength() - 1);
  r.skip(1).show(f['text.string']);
}

function showBackground(r: Reader): void {
  if (r.length > 2) inOrder(background)(r);
  else r.show(r.length === 1 ? f['bkgd.palette_index'] : f['bkgd.greyscale']);
}

const CHUNKS: ReadonlyMap<string, readonly [name: string, show?: Show]> = new Map([
  ['IHDR', ['Image Header', inOrder(header)]],
  ['PLTE', ['Palette']],
  ['IDAT', ['Image data chunk']],
  ['IEND', ['Image Trailer']],
  ['bKGD', ['Background colour', showBackground]],
  ['cHRM', ['Primary chromaticities and white point', scaled(...Object.values(chromaticities))]],
  ['gAMA', ['Image gamma', scaled(f['gama.gamma'])]],
  ['iCCP', ['Embedded ICC profile']],
  ['iTXt', ['International textual data']],
  ['pHYs', ['Physical pixel dimensions', inOrder(pixels)]],
  ['sBIT', ['Significant bits']],
  ['sRGB', ['Standard RGB colour space', (r) => r.show(f['srgb.intent'])]],
  ['tEXt', ['Textual data', showText]],
  ['tIME', ['Image last-modification time', inOrder(time)]],
  ['tRNS', ['Transparency']],
]);

function showChunk(r: Reader): void {
  const type = r.textAt(r.pos + 4, 4);
  const [name, show] = CHUNKS.get(type) ?? ['unknown'];
  r.group()?.setLabel(`${name} (${printable(type)})`);
  const length = r.read(f['chunk.len']);
  r.showAt(f['chunk.type'], r.pos);
  r.showBits(f['chunk.flag.ancillary'], f['chunk.flag.private'], f['chunk.flag.stc']);
  const data = r.take(length);
  if (show) show(data);
  else if (length > 0) data.show(f['chunk.data']);
  r.show(f['chunk.crc']);
  r.close();
}

const isPng = (r: Reader): boolean => r.captured >= 20 && r.startsWith(SIGNATURE);

/** Portable Network Graphics, ISO/IEC 15948. */
export const png = protocol({
  name: 'png',
  title: 'Portable Network Graphics',
  fields: [f, header, time, pixels, background, chromaticities],
  joins: { media_type: ['image/png'] },
  heuristics: { http: { name: 'png_http', priority: 10, test: isPng } },
  accepts: isPng,
  dissect(r, p) {
    p.info?.append(' (PNG)');
    r.show(f.signature);
    while (r.remaining > 0) showChunk(r);
  },
});
