import { HEX_PAIRS } from './numbers.ts';

/** A label shows this many bytes, then an ellipsis. */
export const BYTES_IN_A_LABEL = 36;
const SEPARATED_BYTES_IN_A_LABEL = 24;
const SHORT_RUN = 12;

/** All the bytes in lower-case hex, with a one-character separator or none. */
export function hexBytes(bytes: Uint8Array, separator: string = ''): string {
  const { length } = bytes;
  if (length === 0) return '';
  if (length <= SHORT_RUN) {
    let text = HEX_PAIRS[bytes[0]];
    for (let i = 1; i < length; i++) text += separator + HEX_PAIRS[bytes[i]];
    return text;
  }
  if (separator === '') return Buffer.from(bytes.buffer, bytes.byteOffset, length).toString('hex');
  const text = Buffer.allocUnsafe(length * 3).fill(separator);
  for (let i = 0; i < length; i++) {
    const pair = HEX_PAIRS[bytes[i]];
    text[i * 3] = pair.charCodeAt(0);
    text[i * 3 + 1] = pair.charCodeAt(1);
  }
  return text.toString('latin1', 0, length * 3 - 1);
}

/** Bytes as a label shows them: cut short with an ellipsis. */
export function briefBytes(bytes: Uint8Array, separator: string = ''): string {
  const most = separator === '' ? BYTES_IN_A_LABEL : SEPARATED_BYTES_IN_A_LABEL;
  return bytes.length > most ? `${hexBytes(bytes.subarray(0, most), separator)}…` : hexBytes(bytes, separator);
}

/** A GUID from its bytes in network order. */
export function guidText(bytes: Uint8Array): string {
  return hexBytes(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** The dotted form of a BER-encoded object identifier. */
export function oidText(bytes: Uint8Array): string {
  let text = '';
  let arc = 0;
  for (const byte of bytes) {
    arc = arc * 128 + (byte & 0x7f);
    if (byte & 0x80) continue;
    const top = Math.min(2, Math.floor(arc / 40));
    text += text === '' ? `${top}.${arc - top * 40}` : `.${arc}`;
    arc = 0;
  }
  return text;
}
