const CASTAGNOLI = 0x82f63b78;

function entryOf(byte: number): number {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ CASTAGNOLI : crc >>> 1;
  return crc;
}

/** Made on first use, since every tool loads this library. */
let table: Int32Array | undefined;

/** RFC 9260, appendix A. */
export function crc32c(bytes: Uint8Array, length: number = bytes.length): number {
  table ??= Int32Array.from({ length: 256 }, (_, byte) => entryOf(byte));
  let crc = -1;
  for (let at = 0; at < length; at++) crc = table[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
