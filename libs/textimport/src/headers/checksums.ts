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
