export const NOT_A_DIGIT = 0xff;

const ASCII = 0x80;

/** The value of each ASCII character, by its place in any of the alphabets. */
export function digitTable(...alphabets: string[]): Uint8Array {
  const table = new Uint8Array(ASCII).fill(NOT_A_DIGIT);
  for (const alphabet of alphabets) {
    for (let value = 0; value < alphabet.length; value++) table[alphabet.charCodeAt(value)] = value;
  }
  return table;
}

export function digitOf(table: Uint8Array, code: number): number {
  return code < ASCII ? table[code] : NOT_A_DIGIT;
}

export const HEX_DIGITS: Uint8Array = digitTable('0123456789abcdef', '0123456789ABCDEF');
