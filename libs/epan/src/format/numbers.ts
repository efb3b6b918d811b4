export const HEX_PAIRS: readonly string[] = Array.from({ length: 256 }, (_, byte) =>
  byte.toString(16).padStart(2, '0'),
);

/** Bare lower-case digits, at least `digits` of them. */
export function hexDigits(value: number | bigint, digits: number = 1): string {
  if (typeof value === 'number' && value >= 0) {
    if (digits === 2 && value <= 0xff) return HEX_PAIRS[value];
    if (digits === 4 && value <= 0xffff) return HEX_PAIRS[value >> 8] + HEX_PAIRS[value & 0xff];
  }
  return value.toString(16).padStart(digits, '0');
}

/** `0x00ff`. */
export function hex(value: number | bigint, digits: number = 1): string {
  return `0x${hexDigits(value, digits)}`;
}

/** `1 byte`, `2 bytes`. */
export function count(value: number, noun: string, plural: string = `${noun}s`): string {
  return `${value} ${value === 1 ? noun : plural}`;
}

/** As C's `%g` with this many significant digits. */
export function general(value: number, digits: number = 6): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value < 0 ? '-inf' : 'inf';
  const trim = (text: string): string => (text.includes('.') ? text.replace(/\.?0+$/, '') : text);
  const [mantissa, power] = value.toExponential(digits - 1).split('e');
  const exponent = Number(power);
  if (exponent >= -4 && exponent < digits) return trim(value.toFixed(digits - 1 - exponent));
  return `${trim(mantissa)}e${power[0]}${power.slice(1).padStart(2, '0')}`;
}

/** By four bits of a mask and then four of a value. */
const NIBBLES: readonly string[] = Array.from({ length: 256 }, (_, index) => {
  const bit = (place: number): string => (index & (place << 4) ? (index & place ? '1' : '0') : '.');
  return bit(8) + bit(4) + bit(2) + bit(1);
});

/** `..01 0...`: the bits of `raw` under `mask`, in a unit of `width` bits. */
export function bitPattern(raw: number | bigint, mask: number | bigint, width: number): string {
  if (typeof raw === 'number' && typeof mask === 'number' && width % 4 === 0 && width <= 32) {
    let text = '';
    for (let shift = width - 4; shift >= 0; shift -= 4)
      text += NIBBLES[((mask >>> shift) & 15) * 16 + ((raw >>> shift) & 15)] + (shift > 0 ? ' ' : '');
    return text;
  }
  const values = raw.toString(2).padStart(width, '0').slice(-width);
  const shown = mask.toString(2).padStart(width, '0').slice(-width);
  let text = '';
  for (let bit = 0; bit < width; bit++) {
    if (bit > 0 && bit % 4 === 0) text += ' ';
    text += shown[bit] === '1' ? values[bit] : '.';
  }
  return text;
}
