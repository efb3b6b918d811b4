/** The fields of TLS, as opposed to DTLS. */
import { bytes, event, expert, fields, frameNumber, none, u8, u32 } from '@dorsal/epan';
import type { StreamData } from '../../transport/ports.ts';
import { commonFields } from './fields.ts';
import { CONTENT_TYPES } from './labels.ts';

export const tlsFields = commonFields('tls');

export const ownFields = fields('tls', {
  'record.opaque_type': u8('Opaque Type', { labels: CONTENT_TYPES }),
  ignored_unknown_record: expert('warning', 'protocol', 'Ignored Unknown Record'),
  'handshake.reassembled_in': frameNumber('Reassembled Handshake Message in frame', { generated: false }),
  stream_data: event<StreamData>('Decrypted application data'),
});

declare module '@dorsal/epan' {
  interface Events {
    'tls.stream_data': typeof ownFields.stream_data;
  }
}

export const handshakeFragmentFields = fields('tls.handshake', {
  list: none('Reassembled Handshake Fragments', { name: 'tls.handshake.fragments' }),
  piece: frameNumber('Handshake Fragment', { name: 'tls.handshake.fragment' }),
  count: u32('Handshake Fragment count', { name: 'tls.handshake.fragment.count' }),
});

const needsAllLayers = true;

export const segmentFields = fields('tls', {
  list: none('Reassembled TLS segments', { name: 'tls.segments', needsAllLayers }),
  piece: frameNumber('TLS segment', { name: 'tls.segment', needsAllLayers }),
  count: u32('Segment count', { name: 'tls.segment.count', needsAllLayers }),
  length: u32('Reassembled PDU length', { name: 'tls.reassembled.length', needsAllLayers }),
  data: bytes('Reassembled PDU data', { name: 'tls.reassembled.data', needsAllLayers }),
  reassembled_in: frameNumber('Reassembled PDU in frame', { needsAllLayers }),
  'segment.data': bytes('TLS segment data', { needsAllLayers }),
});
