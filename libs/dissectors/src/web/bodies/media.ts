import { bytes, count, fields, printable, protocol } from '@dorsal/epan';
import { type Media, mediaTypeOf } from '../../shared/media/media-type.ts';

const f = fields('media', { type: bytes('Media type') });

declare module '@dorsal/epan' {
  interface CallData {
    media: Media | undefined;
  }
}

/** A body whose media type has no protocol of its own. */
export const media = protocol({
  name: 'media',
  title: 'Media Type',
  short: 'Media',
  fields: f,
  dissect(r, p, given) {
    const type = printable(mediaTypeOf(p, given) ?? '');
    const parameters = given?.parameters ? `; ${printable(given.parameters)}` : '';
    p.info?.append(` (${type})`);
    r.show(f.type)?.setValueLabel(`${type}${parameters} (${count(r.length, 'byte')})`);
  },
});
