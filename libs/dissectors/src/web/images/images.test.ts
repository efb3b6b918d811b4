import { describe, expect, it } from 'vitest';
import { be, hex, join, type Part } from '../../testing/index.ts';
import { dissectBody } from '../testing/http.ts';

describe('images', () => {
  it('reads a GIF, whatever its declared type', () => {
    const { info, fields } = dissectBody(
      'a/b',
      'GIF89a',
      hex('0200 0300 80 00 00 000000ffffff 21fe 0161 00 2c 0000 0000 0200 0300 00 02 0144 00 3b'),
    );
    expect(info).toContain('(GIF89a)');
    expect(fields).toMatchObject({
      'image-gif.image.height': '3',
      'image-gif.data_block': '61,,44,',
      'image-gif.end': '',
    });
  });

  it('reads the chunks of a PNG', () => {
    const chunk = (type: string, ...data: Part[]) => join(be(4, join(...data).length), type, ...data, be(4, 0));
    const { fields } = dissectBody(
      'image/png',
      hex('89504e470d0a1a0a'),
      chunk('IHDR', be(4, 2), be(4, 3), [8, 6, 0, 0, 0]),
      chunk('gAMA', be(4, 45455)),
      chunk('tEXt', 'Title\0x'),
      chunk('IDAT', [1]),
      chunk('IEND'),
    );
    expect(fields).toMatchObject({ 'png.ihdr.width': '2', 'png.gama.gamma': '0.45455', 'png.text.string': 'x' });
  });

  it('reads the segments of a JPEG, and its Exif directories once each', () => {
    const segment = (marker: number, ...data: Part[]) => join([0xff, marker], be(2, join(...data).length + 2), ...data);
    const tiff = hex('4d4d002a 00000008 0001 011a 0005 00000001 0000001a 00000008 00000048 00000001');
    const { text, fields } = dissectBody(
      'image/jpeg',
      hex('ffd8'),
      segment(0xe0, 'JFIF\0', hex('0102 01 0048 0048 0000')),
      segment(0xe1, 'Exif\0\0', tiff),
      segment(0xc2, hex('08 0003 0002 01 012200')),
      segment(0xda, hex('01 0100 003f00')),
      hex('01ff0002 ffd9'),
    );
    expect(text).toContain('Huffman coding) - Progressive DCT (0xFFC2)');
    expect(fields).toMatchObject({
      'image-jfif.sof.lines': '3',
      'image-jfif.ifd.value_rational.numerator': '72',
      'image-jfif.entropy_coded_segment': '01:ff:00:02',
    });
  });

  it('leaves what is no image to its media type', () => {
    expect(dissectBody('image/png', 'not found').fields['frame.protocols']).toMatch(/http:media$/);
  });
});
