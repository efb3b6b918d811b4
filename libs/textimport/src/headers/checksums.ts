/** The Internet checksum, RFC 1071, from the sum of the words. */
export function internetChecksum(total: number): number {
  let sum = total;
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000);
  return sum ^ 0xffff;
}

export function sumWords(bytes: Uint8Array, length: number = bytes.length): number {
  const even = length & ~1;
  let sum = even < length ? bytes[even] << 8 : 0;
  for (let at = 0; at < even; at += 2) sum += (bytes[at] << 8) | bytes[at + 1];
  return sum;
}

const CASTAGNOLI = 0x82f63b78;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ CASTAGNOLI : crc >>> 1;
  return crc;
});

/** RFC 9260, appendix A. */
export function crc32c(bytes: Uint8Array, length: number = bytes.length): number {
  let crc = -1;
  for (let at = 0; at < length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
