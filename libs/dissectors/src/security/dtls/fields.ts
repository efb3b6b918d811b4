import { bytes, expert, fields, frameNumber, none, u8, u16, u24, u32, u48 } from '@dorsal/epan';
import { commonFields } from '../tls/fields.ts';
import { CONTENT_TYPES } from '../tls/labels.ts';

export const dtlsFields = commonFields('dtls');

export const ownFields = fields('dtls', {
  'record.special_type': u8('Special Type', { labels: CONTENT_TYPES }),
  'record.epoch': u16('Epoch'),
  'record.sequence_number': u48('Sequence Number'),
  'record.connection_id': bytes('Connection ID'),
  enc_content: bytes('Encrypted Record Content'),
  'handshake.message_seq': u16('Message Sequence'),
  'handshake.fragment_offset': u24('Fragment Offset'),
  'handshake.fragment_length': u24('Fragment Length'),
  'handshake.fragment_past_end_msg': expert('error', 'protocol', 'Fragment runs past the end of the message'),
});

export const fragmentFields = fields('dtls', {
  list: none('Message fragments', { name: 'dtls.fragments' }),
  piece: frameNumber('Message fragment', { name: 'dtls.fragment' }),
  count: u32('Message fragment count', { name: 'dtls.fragment.count' }),
  length: u32('Reassembled DTLS length', { name: 'dtls.reassembled.length' }),
});
