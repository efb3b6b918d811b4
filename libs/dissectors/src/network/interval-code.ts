/** The times of IGMPv3 and MLDv2: a code with its top bit set is a small floating-point number. */
export function decodeInterval(code: number, bits: number): number {
  const mantissaBits = bits - 4;
  if (code < 1 << (bits - 1)) return code;
  return ((code & ((1 << mantissaBits) - 1)) | (1 << mantissaBits)) << (((code >> mantissaBits) & 7) + 3);
}
