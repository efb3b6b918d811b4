import { eachLine, type Packet, printable, protocol, type Reader } from '@dorsal/epan';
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

const SHORTEST_XML = '<?xml version="1.0" encoding="UTF-8"?>'.length + 1;

/** XHTML is often served as `text/html`. */
function isXml(r: Reader): boolean {
  return r.captured >= SHORTEST_XML && (r.startsWith('<?xml') || r.startsWith('<?XML'));
}

function showLines(r: Reader, p: Packet): void {
  let lines = 0;
  eachLine(r, ({ start, next }) => {
    r.note(printable(r.textAt(start, next - start, 'utf8')), start, next - start);
    lines++;
  });
  p.root?.append(` (${lines} lines)`);
}

declare module '@dorsal/epan' {
  interface CallData {
    'data-text-lines': Media | undefined;
  }
}

/** Text without more structure than its lines. */
export const textLines = protocol({
  name: 'data-text-lines',
  title: 'Line-based text data',
  short: 'Line-based text data',
  joins: { media_type: TYPES },
  ownRoot: true,
  calls: ['xml'],
  dissect(r, p, media) {
    if (isXml(r) && p.call('xml', r)) return;
    p.openRoot(r, r.captured);
    announceMediaType(p, media);
    if (p.hasLabels) showLines(r, p);
  },
});
