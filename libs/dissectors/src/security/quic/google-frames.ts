/** The frames of Google's versions Q050, T050 and T051, which have QUIC's packets but not yet its frames. */
import { bytes, fields, flag, none, type Reader, ranges, string, u8, u16, u32, u64 } from '@dorsal/epan';
import { type FrameContext, handOverCrypto } from './streams.ts';
import { QuicVersion, readVarint } from './wire.ts';

const Frame = { padding: 0, connectionClose: 2, ping: 7, crypto: 8, ack: 0x40, stream: 0x80 } as const;
const MANY_BLOCKS = 0x20;
const NUMBER_SIZES = [1, 2, 4, 6];
const SIZE_LABELS = ['1 Byte', '2 Bytes', '4 Bytes', '6 Bytes'];

const FRAME_TYPES = ranges(
  [Frame.padding, Frame.padding, 'PADDING'],
  [Frame.connectionClose, Frame.connectionClose, 'CONNECTION_CLOSE'],
  [Frame.ping, Frame.ping, 'PING'],
  [Frame.crypto, Frame.crypto, 'CRYPTO'],
  [Frame.ack, Frame.stream - 1, 'ACK (Special Frame Type)'],
  [Frame.stream, 0xff, 'STREAM (Special Frame Type)'],
);

const f = {
  ...fields('gquic', {
    frame: none('Frame'),
    frame_type: u8('Frame Type', { base: 'hex', labels: FRAME_TYPES }),
    'crypto.offset': u64('Offset'),
    'crypto.length': u64('Length'),
    'crypto.crypto_data': none('Crypto Data'),
  }),
  ...fields('gquic.frame_type', {
    'padding.length': u32('Padding Length', { generated: true }),
    padding: bytes('Padding'),
    'cc.error_code': u32('Error code'),
    'cc.reason_phrase.length': u16('Reason phrase Length'),
    'cc.reason_phrase': string('Reason phrase'),
    stream: flag('Stream', Frame.stream),
    ack: flag('ACK', Frame.ack),
    'ack.n': flag('NACK', MANY_BLOCKS),
    'ack.u': flag('Unused', 0x10),
    'ack.ll': u8('Largest Observed Length', { mask: 0x0c, labels: SIZE_LABELS }),
    'ack.mm': u8('Missing Packet Length', { mask: 0x03, labels: SIZE_LABELS }),
    'ack.largest_acked': u64('Largest Acked'),
    'ack.largest_acked_delta_time': u16('Largest Acked Delta Time'),
    'ack.num_blocks': u8('Num blocks'),
    'ack.first_ack_block_length': u64('First Ack block length'),
    'ack.gap_to_next_block': u8('Gap to next block'),
    'ack.ack_block_length': u64('Ack block length'),
    'ack.num_timestamp': u8('Num Timestamp'),
    'ack.delta_largest_acked': u8('Delta Largest Observed'),
    'ack.time_since_largest_acked': u32('Time Since Largest Acked'),
    'ack.time_since_previous_timestamp': u16('Time since Previous timestamp'),
  }),
};
export const googleFrameFields = f;

export function hasGoogleFrames(version: number): boolean {
  return version === QuicVersion.googleQ050 || version === QuicVersion.googleT050 || version === QuicVersion.googleT051;
}

function ack(r: Reader, type: number): void {
  const blockSize = NUMBER_SIZES[type & 3];
  r.show(f['ack.largest_acked'], NUMBER_SIZES[(type >> 2) & 3]);
  r.show(f['ack.largest_acked_delta_time']);
  const blocks = type & MANY_BLOCKS ? r.read(f['ack.num_blocks']) : 0;
  r.show(f['ack.first_ack_block_length'], blockSize);
  for (let i = 0; i < blocks; i++) {
    r.show(f['ack.gap_to_next_block']);
    r.show(f['ack.ack_block_length'], blockSize);
  }
  const times = r.read(f['ack.num_timestamp']);
  for (let i = 0; i < times; i++) {
    r.showAll(
      f['ack.delta_largest_acked'],
      f[i === 0 ? 'ack.time_since_largest_acked' : 'ack.time_since_previous_timestamp'],
    );
  }
}

function crypto(r: Reader, c: FrameContext): void {
  c.p.info?.append(', CRYPTO');
  const offset = readVarint(r, f['crypto.offset']);
  const data = r.take(readVarint(r, f['crypto.length']));
  data.show(f['crypto.crypto_data'], data.length);
  // Q050 has a handshake of its own rather than TLS.
  if (c.link.connection.version !== QuicVersion.googleQ050) handOverCrypto(data, c, offset);
}

function padding(r: Reader): void {
  r.parent?.append(` Length: ${r.remaining}`);
  r.add(f['padding.length'], r.remaining);
  r.show(f.padding);
}

function connectionClose(r: Reader): void {
  r.show(f['cc.error_code']);
  r.show(f['cc.reason_phrase'], r.read(f['cc.reason_phrase.length']));
}

export function showGoogleFrames(r: Reader, c: FrameContext): void {
  while (r.remaining > 0) {
    const type = r.u8At();
    const isAck = type >= Frame.ack && type < Frame.stream;
    r.open(f.frame)?.setLabel(FRAME_TYPES(type) ?? 'Unknown');
    r.open(f.frame_type);
    if (isAck) r.showBits(f.stream, f.ack, f['ack.n'], f['ack.u'], f['ack.ll'], f['ack.mm']);
    else if (type >= Frame.crypto) r.showBits(f.stream);
    else r.skip(1);
    r.close();
    if (isAck) ack(r, type);
    else if (type === Frame.crypto) crypto(r, c);
    else if (type === Frame.padding) padding(r);
    else if (type === Frame.connectionClose) connectionClose(r);
    else if (type !== Frame.ping) r.take();
    r.close();
  }
}
