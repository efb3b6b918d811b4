import { eachLine, printable, protocol } from '@dorsal/epan';
import { announceMediaType, type Media } from '../../shared/media/media-type.ts';

const TYPES = [
  'application/vnd.drm.message',
  'application/vnd.poc.refer-to',
  'application/x-javascript',
  'application/x-ns-proxy-autoconfig',
  'application/x-rtsp-udp-packetpair',
  'application/x-tia-p25-issi',
  'application/x-tia-p25-sndcp',
  'application/xml-external-parsed-entity',
  'text/css',
  'text/html',
  'text/javascript',
  'text/parameters',
  'text/plain',
  'text/vnd.sun.j2me.app-descriptor',
];

/** Text without more structure than its lines. */
export const textLines = protocol<Media | undefined>({
  name: 'data-text-lines',
  title: 'Line-based text data',
  short: 'Line-based text data',
  joins: { media_type: TYPES },
  dissect(r, p, media) {
    announceMediaType(p, media);
    if (!p.hasLabels) return;
    let lines = 0;
    eachLine(r, ({ start, next }) => {
      r.note(printable(r.textAt(start, next - start, 'utf8')), start, next - start);
      lines++;
    });
    p.root?.append(` (${lines} lines)`);
  },
});
