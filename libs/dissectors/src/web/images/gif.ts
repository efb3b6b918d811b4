import {
  briefBytes,
  bytes,
  count,
  fields,
  hexDigits,
  none,
  protocol,
  type Reader,
  string,
  u8,
  u16,
} from '@dorsal/epan';

const Block = { extension: 0x21, image: 0x2c } as const;
const HAS_COLOR_MAP = 0x80;
const TRUTH = ['False', 'True'];
const EXTENSIONS: Readonly<Record<number, string>> = {
  1: 'Plain Text',
  249: 'Graphics Control',
  254: 'Comment',
  255: 'Application',
};

const f = fields('image-gif', {
  version: string('Version', { size: 6 }),
  'screen.width': u16('Screen width'),
  'screen.height': u16('Screen height'),
  'global.color_map.present': u8('Global color map is present', { mask: HAS_COLOR_MAP, labels: TRUTH }),
  'global.color_bpp': u8('Bits per color minus 1', { mask: 0x70 }),
  'global.color_map.ordered': u8('Global color map is ordered', { mask: 0x08, labels: TRUTH }),
  'global.bpp': u8('Image bits per pixel minus 1', { mask: 0x07 }),
  image_background_index: u8('Background color index'),
  'global.pixel_aspect_ratio': u8('Global pixel aspect ratio', {
    label: (ratio) => `${ratio}, yields an aspect ratio of (15 + ${ratio}) / 64 = ${((15 + ratio) / 64).toFixed(2)}`,
  }),
  'global.color_map': bytes('Global color map'),
  extension: none('Extension'),
  'extension.label': u8('Extension label', { base: 'hex', labels: EXTENSIONS }),
  image: none('Image'),
  'image.left': u16('Image left position'),
  'image.top': u16('Image top position'),
  'image.width': u16('Image width'),
  'image.height': u16('Image height'),
  'local.color_map.present': u8('Local color map is present', { mask: HAS_COLOR_MAP, labels: TRUTH }),
  'local.color_bpp': u8('Bits per color minus 1', { mask: 0x70 }),
  'local.color_map.ordered': u8('Local color map is ordered', { mask: 0x08, labels: TRUTH }),
  'local.color_map': bytes('Local color map'),
  'image.code_size': u8('LZW minimum code size'),
  data_block: bytes('Data block', { format: (block) => `${briefBytes(block) || '<none>'} (length = ${block.length})` }),
  end: none('Trailer (End of the GIF stream)', { size: 1 }),
});

/** Shows the byte that describes a color map, and returns the map's length. */
function readSettings(r: Reader, scope: 'global' | 'local', isGif89: boolean): number {
  const settings = r.u8At();
  const title = scope === 'global' ? 'Global' : 'Local';
  const [colorBits, pixelBits] = [1 + ((settings & 0x60) >> 4), 1 + (settings & 7)];
  const map = settings & HAS_COLOR_MAP ? ` (${title} color table present)` : '';
  r.group('', 1)?.setLabel(
    `${title} settings:${map} (${count(colorBits, 'bit')} per color) (${count(pixelBits, 'bit')} per pixel)`,
  );
  const ordered = isGif89 ? [f[`${scope}.color_map.ordered`]] : [];
  r.showBits(f[`${scope}.color_map.present`], f[`${scope}.color_bpp`], ...ordered, f['global.bpp']);
  r.close();
  return map ? 3 << pixelBits : 0;
}

function showDataBlocks(r: Reader): void {
  for (let length = -1; length !== 0; ) {
    length = r.u8();
    r.add(f.data_block, r.bytes(length), r.pos - length - 1, length + 1);
  }
}

function showExtension(r: Reader): void {
  r.open(f.extension);
  const label = r.skip(1).read(f['extension.label']);
  r.parent?.append(`: ${EXTENSIONS[label] ?? `<Warning: Unknown extension 0x${hexDigits(label, 2).toUpperCase()}>`}`);
  showDataBlocks(r);
  r.close();
}

function showImage(r: Reader, isGif89: boolean): void {
  r.open(f.image);
  r.skip(1).showAll(f['image.left'], f['image.top'], f['image.width'], f['image.height']);
  const mapLength = readSettings(r, 'local', isGif89);
  if (mapLength > 0) r.show(f['local.color_map'], mapLength);
  r.show(f['image.code_size']);
  showDataBlocks(r);
  r.close();
}

function showScreen(r: Reader, isGif89: boolean): void {
  r.showAll(f['screen.width'], f['screen.height']);
  const mapLength = readSettings(r, 'global', isGif89);
  r.show(f.image_background_index);
  if (r.u8() !== 0 && isGif89) r.showAt(f['global.pixel_aspect_ratio'], r.pos - 1);
  if (mapLength > 0) r.show(f['global.color_map'], mapLength);
}

const isGif = (r: Reader): boolean => r.captured >= 20 && (r.startsWith('GIF87a') || r.startsWith('GIF89a'));

/** Graphics Interchange Format, versions 87a and 89a. */
export const gif = protocol({
  name: 'image-gif',
  title: 'Compuserve GIF',
  short: 'GIF image',
  fields: f,
  joins: { media_type: ['image/gif'] },
  heuristics: { http: { name: 'gif_http', priority: 30, test: isGif } },
  accepts: isGif,
  dissect(r, p) {
    const version = r.read(f.version);
    p.root?.append(`, Version: ${version}`);
    p.info?.append(` (${version})`);
    r.little = true;
    const isGif89 = version === 'GIF89a';
    showScreen(r, isGif89);
    while (r.remaining > 0 && (r.u8At() === Block.extension || r.u8At() === Block.image)) {
      if (r.u8At() === Block.image) showImage(r, isGif89);
      else showExtension(r);
    }
    if (r.remaining > 0) r.show(f.end);
  },
});
