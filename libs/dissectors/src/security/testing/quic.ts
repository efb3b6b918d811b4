/** Builds protected QUIC packets. */
import { createCipheriv } from 'node:crypto';
import { be, hex, join, type Part } from '../../testing/packets.ts';
import { expandLabel, hmac, xor } from '../decryption/primitives.ts';

export const varint = (value: number) => (value < 64 ? be(1, value) : be(2, 0x4000 + value));
export const sized = (...parts: Part[]) => join(varint(join(...parts).length), ...parts);
export const cryptoFrame = (offset: number, data: Buffer) => join([6], varint(offset), sized(data));
export const streamFrame = (id: number, offset: number, ...data: Part[]) =>
  join([0x0e, id], varint(offset), sized(...data));

export function initialSecret(id: Buffer, side: 'client' | 'server'): Buffer {
  return expandLabel('sha256', hmac('sha256', hex('38762cf7f55934b34d179ae6a4c80cadccbb7f0a'), id), `${side} in`, 32);
}

/** `header` ends in a packet number of one byte. A key update changes `secret`, but not `headerSecret`. */
export function protect(header: Buffer, payload: Buffer, secret: Buffer, headerSecret = secret): Buffer {
  const nonce = xor(expandLabel('sha256', secret, 'quic iv', 12), header.subarray(-1));
  const cipher = createCipheriv('aes-128-gcm', expandLabel('sha256', secret, 'quic key', 16), nonce).setAAD(header);
  const sealed = join(cipher.update(payload), cipher.final(), cipher.getAuthTag());
  const headerKey = expandLabel('sha256', headerSecret, 'quic hp', 16);
  const mask = createCipheriv('aes-128-ecb', headerKey, null).update(sealed.subarray(3, 19));
  const packet = join(header, sealed);
  packet[0] ^= mask[0] & (header[0] & 0x80 ? 0x0f : 0x1f);
  packet[header.length - 1] ^= mask[1];
  return packet;
}

/** An Initial packet if `type` is 0, a Handshake packet if it is 2. */
export function longPacket(type: number, dcid: Buffer, scid: Buffer, number: number, secret: Buffer, payload: Buffer) {
  const ids = join([dcid.length], dcid, [scid.length], scid);
  const header = join([0xc0 + type * 16], be(4, 1), ids, type === 0 ? [0] : [], varint(payload.length + 17), [number]);
  return protect(header, payload, secret);
}
