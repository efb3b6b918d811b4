import {
  bytes,
  expert,
  type Field,
  fields,
  hexDigits,
  none,
  protocol,
  type Reader,
  string,
  stringz,
  u8,
  u16,
} from '@dorsal/epan';
import { exifFields, showExif } from './exif.ts';

const Marker = {
  temporary: 0xff01,
  firstFrame: 0xffc0,
  lastFrame: 0xffcf,
  firstRestart: 0xffd0,
  startOfImage: 0xffd8,
  endOfImage: 0xffd9,
  startOfScan: 0xffda,
  jfif: 0xffe0,
  exif: 0xffe1,
  profile: 0xffe2,
  firstExtension: 0xfff0,
  comment: 0xfffe,
} as const;
const FILL = 0xff;

const MARKERS: Readonly<Record<number, string>> = {
  65281: 'Reserved - For temporary private use in arithmetic coding',
  65476: 'Define Huffman table(s)',
  65484: 'Define arithmetic coding conditioning(s)',
  65496: 'Start of Image',
  65497: 'End of Image',
  65498: 'Start of Scan',
  65499: 'Define quantization table(s)',
  65500: 'Define number of lines',
  65501: 'Define restart interval',
  65502: 'Define hierarchical progression',
  65503: 'Expand reference component(s)',
  65534: 'Comment',
};
const PROCESSES = [
  'Baseline DCT',
  'Extended sequential DCT',
  'Progressive DCT',
  'Lossless (sequential)',
  '',
  'Differential sequential DCT',
  'Differential progressive DCT',
  'Differential lossless (sequential)',
];
const THUMBNAILS = {
  16: 'Thumbnail encoded using JPEG',
  17: 'Thumbnail encoded using 1 byte (8 bits) per pixel',
  19: 'Thumbnail encoded using 3 bytes (24 bits) per pixel',
};
const UNITS = [
  'No units; Xdensity and Ydensity specify the pixel aspect ratio',
  'Dots per inch',
  'Dots per centimeter',
];

function isFrame(marker: number): boolean {
  return marker >= Marker.firstFrame && marker <= Marker.lastFrame && !(marker in MARKERS);
}

/** The low bits of a frame's marker say how it is coded. */
function frameName(marker: number): string {
  const process = (marker & 0xf) === 8 ? 'Reserved for JPEG extensions' : PROCESSES[marker & 7];
  return `Start of Frame (${marker & 4 ? '' : 'non-'}differential, ${marker & 8 ? 'arithmetic' : 'Huffman'} coding) - ${process}`;
}

function markerName(marker: number): string | undefined {
  if (marker in MARKERS || marker < Marker.firstFrame) return MARKERS[marker];
  if (isFrame(marker)) return frameName(marker);
  if (marker < Marker.startOfImage) return `Restart interval termination - Restart with modulo 8 count ${marker & 7}`;
  return `Reserved for ${marker < Marker.firstExtension ? 'application segments' : 'JPEG extensions'} - ${marker & 0xf}`;
}

const f = fields('image-jfif', {
  marker: u16('Marker', { base: 'hex', labels: markerName }),
  marker_segment: none('Marker segment'),
  length: u16('Length'),
  identifier: stringz('Identifier'),
  version: none('Version'),
  'version.major': u8('Major Version'),
  'version.minor': u8('Minor Version'),
  units: u8('Units', { labels: UNITS }),
  Xdensity: u16('Xdensity'),
  Ydensity: u16('Ydensity'),
  Xthumbnail: u16('Xthumbnail', { size: 1 }),
  Ythumbnail: u16('Ythumbnail', { size: 1 }),
  RGB: bytes('RGB values of thumbnail pixels'),
  'extension.code': u8('Extension code', { base: 'hex', labels: THUMBNAILS }),
  sof: none('Start of Frame header'),
  'sof.precision': u8('Sample Precision (bits)'),
  'sof.lines': u16('Lines'),
  'sof.samples_per_line': u16('Samples per line'),
  'sof.nf': u8('Number of image components in frame'),
  'sof.c_i': u8('Component identifier'),
  'sof.h_i': u8('Horizontal sampling factor', { mask: 0xf0 }),
  'sof.v_i': u8('Vertical sampling factor', { mask: 0x0f }),
  'sof.tq_i': u8('Quantization table destination selector'),
  'header.sos': none('Start of Segment header'),
  'sos.ns': u8('Number of image components in scan'),
  'sos.component_selector': u8('Scan component selector'),
  'sos.dc_entropy_selector': u8('DC entropy coding table destination selector', { mask: 0xf0 }),
  'sos.ac_entropy_selector': u8('AC entropy coding table destination selector', { mask: 0x0f }),
  'sos.ss': u8('Start of spectral or predictor selection'),
  'sos.se': u8('End of spectral selection'),
  'sos.ah': u8('Successive approximation bit position high', { mask: 0xf0 }),
  'sos.al': u8('Successive approximation bit position low or point transform', { mask: 0x0f }),
  'header.comment': none('Comment header'),
  comment: string('Comment'),
  remain_seg_data: bytes('Remaining segment data', { format: ({ length }) => `${length} bytes` }),
  entropy_coded_segment: bytes('Entropy-coded segment (dissection is not yet implemented)'),
  fill_bytes: bytes('Fill bytes'),
  'app0-identifier-not-jfif': expert('warning', 'protocol', 'Initial App0 segment with "JFIF" Identifier not found'),
});

function showJfif(r: Reader): void {
  r.open(f.version, 2)?.append(`: ${r.u8At()}.${r.u8At(r.pos + 1)}`);
  r.showAll(f['version.major'], f['version.minor']);
  r.close();
  r.showAll(f.units, f.Xdensity, f.Ydensity);
  const pixels = r.read(f.Xthumbnail) * r.read(f.Ythumbnail);
  if (pixels > 0) r.show(f.RGB, 3 * pixels);
}

function showApplication(r: Reader, marker: number, isFirst: boolean): void {
  const identifier = r.read(f.identifier);
  const item = r.last;
  if (isFirst && identifier !== 'JFIF') r.expert(f['app0-identifier-not-jfif'], item);
  if (marker === Marker.jfif && identifier === 'JFIF') {
    showJfif(r);
  } else if (marker === Marker.jfif && identifier === 'JFXX') {
    r.show(f['extension.code']);
  } else if (marker === Marker.exif && identifier === 'Exif') {
    showExif(r.skip(1).take());
  } else {
    item?.append(` (${marker === Marker.jfif ? 'unknown' : 'Unknown'} identifier)`);
    r.show(f.remain_seg_data);
  }
}

function showFrame(r: Reader): void {
  r.showAll(f['sof.precision'], f['sof.lines'], f['sof.samples_per_line']);
  for (let left = r.read(f['sof.nf']); left > 0; left--) {
    r.show(f['sof.c_i']);
    r.showBits(f['sof.h_i'], f['sof.v_i']);
    r.show(f['sof.tq_i']);
  }
}

function showScan(r: Reader): void {
  for (let left = r.read(f['sos.ns']); left > 0; left--) {
    r.show(f['sos.component_selector']);
    r.showBits(f['sos.dc_entropy_selector'], f['sos.ac_entropy_selector']);
  }
  r.showAll(f['sos.ss'], f['sos.se']);
  r.showBits(f['sos.ah'], f['sos.al']);
}

function segmentKind(marker: number, isFirst: boolean): [head: Field, show: (r: Reader) => void] {
  if (isFrame(marker)) return [f.sof, showFrame];
  if (marker === Marker.startOfScan) return [f['header.sos'], showScan];
  if (marker === Marker.comment) return [f['header.comment'], (r) => r.show(f.comment)];
  if (marker >= Marker.jfif && marker <= Marker.profile)
    return [f.marker_segment, (r) => showApplication(r, marker, isFirst)];
  return [f.marker_segment, (r) => r.show(f.remain_seg_data)];
}

function showSegment(r: Reader): void {
  const marker = r.u16At();
  if (marker === Marker.temporary || (marker >= Marker.firstRestart && marker <= Marker.endOfImage)) {
    r.show(f.marker);
    return;
  }
  const [head, show] = segmentKind(marker, r.pos === f.marker.size);
  r.open(head)?.append(`: ${markerName(marker) ?? 'Reserved'} (0x${hexDigits(marker).toUpperCase()})`);
  r.show(f.marker);
  show(r.take(r.read(f.length) - f.length.size));
  r.close();
}

/** Where the next marker or its fill starts. In coded data, a zero after 0xff says that it is none. */
function nextMarker(r: Reader): number {
  let at = r.indexOf(FILL);
  while (at >= 0 && at + 1 < r.captured && r.u8At(at + 1) === 0) at = r.indexOf(FILL, at + 2);
  return at < 0 || at + 1 === r.captured ? r.captured : at;
}

function isJpeg(r: Reader): boolean {
  return (
    r.captured >= 20 && r.u16At(0) === Marker.startOfImage && (r.startsWith('JFIF\0', 6) || r.startsWith('Exif\0', 6))
  );
}

/** JPEG (ITU-T T.81), in JFIF or Exif files. */
export const jpeg = protocol({
  name: 'image-jfif',
  title: 'JPEG File Interchange Format',
  short: 'JFIF (JPEG) image',
  fields: [f, exifFields],
  joins: { media_type: ['image/jfif', 'image/jpeg', 'image/jpg'] },
  heuristics: { http: { name: 'jfif_http', priority: 20, test: isJpeg } },
  accepts: isJpeg,
  dissect(r, p) {
    p.info?.add(' ', '(JPEG JFIF image)');
    while (r.available > 0) {
      const coded = nextMarker(r) - r.pos;
      if (coded > 0) r.show(f.entropy_coded_segment, coded);
      let fill = 0;
      while (r.startsWith('\xff\xff', r.pos + fill)) fill++;
      if (fill > 0) r.show(f.fill_bytes, fill);
      if (r.available > 0) showSegment(r);
    }
  },
});
