/** The `ENC_` constants: byte order, character sets and formats of time. */
import { decodeBytes, type Reader, Time } from '@dorsal/epan';
import { fail } from '../vm/values.ts';

const ISO_8859_PARTS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15, 16];
const isoCode = (part: number): number => 8 + 2 * part;

// biome-ignore format: a table
export const ENCODINGS = {
  BIG_ENDIAN: 0, LITTLE_ENDIAN: 0x80000000, NA: 0, CHARENCODING_MASK: 0xfffe,
  ASCII: 0, UTF_8: 2, UTF_16: 4, UCS_2: 6, UCS_4: 8, WINDOWS_1250: 42, MAC_ROMAN: 48, WINDOWS_1252: 58,
  WINDOWS_1251: 60, CP866: 64, BCD_DIGITS_0_9: 68, GB18030: 80, EUC_KR: 82,
  ...Object.fromEntries(ISO_8859_PARTS.map((part) => [`ISO_8859_${part}`, isoCode(part)])),
  TIME_SECS_NSECS: 0, TIME_TIMESPEC: 0, TIME_NTP: 2, TIME_SECS_USECS: 16, TIME_TIMEVAL: 16, TIME_SECS: 18,
  TIME_MSECS: 20, TIME_SECS_NTP: 24, TIME_NSECS: 40, TIME_USECS: 48,
  ISO_8601_DATE: 0x10000, ISO_8601_TIME: 0x20000, ISO_8601_DATE_TIME: 0x30000, RFC_822: 0x40000, RFC_1123: 0x80000,
  STR_TIME_MASK: 0x1f0000, STR_NUM: 0x1000000, STR_HEX: 0x2000000, STRING: 0x3000000, STR_MASK: 0xfffe,
  SEP_NONE: 0x10000, SEP_COLON: 0x20000, SEP_DASH: 0x40000, SEP_DOT: 0x80000, SEP_SPACE: 0x100000, SEP_MASK: 0x1f0000,
  VARINT_PROTOBUF: 2, VARINT_QUIC: 4, VARINT_ZIGZAG: 8,
} as const;

const CHARSETS: Readonly<Record<number, string>> = {
  ...Object.fromEntries(ISO_8859_PARTS.map((part) => [isoCode(part), `iso-8859-${part}`])),
  [ENCODINGS.WINDOWS_1250]: 'windows-1250',
  [ENCODINGS.WINDOWS_1251]: 'windows-1251',
  [ENCODINGS.WINDOWS_1252]: 'windows-1252',
  [ENCODINGS.MAC_ROMAN]: 'macintosh',
  [ENCODINGS.CP866]: 'ibm866',
  [ENCODINGS.GB18030]: 'gb18030',
  [ENCODINGS.EUC_KR]: 'euc-kr',
};

const NTP_TO_UNIX = 2_208_988_800;

export const isLittle = (encoding: number): boolean => (encoding & ENCODINGS.LITTLE_ENDIAN) !== 0;
const charsetOf = (encoding: number): number => encoding & ENCODINGS.CHARENCODING_MASK;

/** The width of the NUL that ends a string. */
export function unitOf(encoding: number): number {
  const charset = charsetOf(encoding);
  return charset === ENCODINGS.UCS_4 ? 4 : charset === ENCODINGS.UTF_16 || charset === ENCODINGS.UCS_2 ? 2 : 1;
}

function decodeUcs4(bytes: Buffer, little: boolean): string {
  return Array.from({ length: bytes.length >> 2 }, (_, index) => {
    const code = little ? bytes.readUInt32LE(index * 4) : bytes.readUInt32BE(index * 4);
    return String.fromCodePoint(code > 0x10ffff ? 0xfffd : code);
  }).join('');
}

/** The low digit of a byte comes first, and a high one of 15 is filler. */
function decodeBcd(bytes: Buffer): string {
  const digits = bytes.toString('hex').replace(/(.)(.)/g, '$2$1');
  return digits.replace(/f$/, '').replace(/[a-f]/g, '?');
}

export function textAt(r: Reader, offset: number, length: number, encoding: number): string {
  const charset = charsetOf(encoding);
  if (charset === ENCODINGS.ASCII) return r.textAt(offset, length);
  if (charset === ENCODINGS.UTF_8) return r.textAt(offset, length, 'utf8');
  if (charset === isoCode(1)) return r.textAt(offset, length, 'latin1');
  const bytes = r.bytesAt(offset, length);
  if (unitOf(encoding) === 2) return decodeBytes(bytes, 0, length, isLittle(encoding) ? 'utf16le' : 'utf16be');
  if (charset === ENCODINGS.UCS_4) return decodeUcs4(bytes, isLittle(encoding));
  if (charset === ENCODINGS.BCD_DIGITS_0_9) return decodeBcd(bytes);
  return new TextDecoder(CHARSETS[charset] ?? fail(`The encoding ${charset} is not supported`)).decode(bytes);
}

function fromTicks(ticks: bigint, perSecond: bigint): Time {
  return new Time(Number(ticks / perSecond), Number(((ticks % perSecond) * 1_000_000_000n) / perSecond));
}

/** An NTP time whose top bit is clear lies after 2036. */
const fromNtp = (seconds: number): number => seconds - NTP_TO_UNIX + (seconds < 2 ** 31 ? 2 ** 32 : 0);

export function timeAt(r: Reader, offset: number, length: number, encoding: number): Time {
  const little = isLittle(encoding);
  const whole = (): bigint => r.bigAt(offset, length, little);
  const seconds = (): number => r.uintAt(offset, length > 8 ? 8 : 4, little);
  const fraction = (): number => (length >= 8 ? r.u32At(offset + (length > 8 ? 8 : 4), little) : 0);
  switch (charsetOf(encoding)) {
    case ENCODINGS.TIME_SECS_NSECS:
      return new Time(seconds(), fraction());
    case ENCODINGS.TIME_SECS_USECS:
      return new Time(seconds(), fraction() * 1000);
    case ENCODINGS.TIME_NTP:
    case ENCODINGS.TIME_SECS_NTP:
      return new Time(fromNtp(seconds()), Math.floor((fraction() / 2 ** 32) * 1e9));
    case ENCODINGS.TIME_SECS:
      return fromTicks(whole(), 1n);
    case ENCODINGS.TIME_MSECS:
      return fromTicks(whole(), 1000n);
    case ENCODINGS.TIME_USECS:
      return fromTicks(whole(), 1_000_000n);
    case ENCODINGS.TIME_NSECS:
      return fromTicks(whole(), 1_000_000_000n);
    default:
      return fail(`The time encoding ${charsetOf(encoding)} is not supported`);
  }
}

const ISO_TIME = /^\s*(?:(\d{4}-\d\d-\d\d)[T ]?)?(\d\d:\d\d(?::\d\d)?)?(?:[.,](\d+))?(Z|[+-]\d\d(?::?\d\d)?)?/;
const MAIL_TIME = /^\s*\w{3}, +\d+ \w{3} \d+ \d\d:\d\d(?::\d\d)? (?:[A-Z]+|[+-]\d{4})/;

/** A time that is written out, and how many characters it takes. One without a zone is in UTC. */
export function parseTime(text: string, encoding: number): [Time, number] | undefined {
  const isIso = (encoding & ENCODINGS.ISO_8601_DATE_TIME) !== 0;
  const [all = '', date, clock, digits = '', zone = 'Z'] = (isIso ? ISO_TIME : MAIL_TIME).exec(text) ?? [];
  if (all.trim() === '') return undefined;
  const day = date ?? new Date().toISOString().slice(0, 10);
  const milliseconds = Date.parse(isIso ? `${day}T${clock ?? '00:00'}${zone.replace(/^.\d\d$/, '$&:00')}` : all);
  if (Number.isNaN(milliseconds)) return undefined;
  return [new Time(milliseconds / 1000, Number(digits.padEnd(9, '0').slice(0, 9))), all.length];
}

/** Bytes that are written in hexadecimal, and how many characters they take. */
export function parseHex(text: string): [Buffer, number] | undefined {
  const [all] = /^\s*[\da-f]{2}(?:[-:. ]?[\da-f]{2})*/i.exec(text) ?? [];
  return all === undefined ? undefined : [Buffer.from(all.replace(/[^\da-f]/gi, ''), 'hex'), all.length];
}

/** An integer of variable length, and that length. */
export function varintAt(r: Reader, offset: number, encoding: number): [bigint, number] {
  if (encoding & ENCODINGS.VARINT_QUIC) {
    const size = 1 << (r.u8At(offset) >> 6);
    return [BigInt.asUintN(size * 8 - 2, r.bigAt(offset, size, false)), size];
  }
  let value = 0n;
  let size = 0;
  do value |= BigInt(r.u8At(offset + size) & 0x7f) << BigInt(7 * size);
  while (r.u8At(offset + size++) & 0x80 && size < 10);
  return [encoding & ENCODINGS.VARINT_ZIGZAG ? (value >> 1n) ^ -(value & 1n) : value, size];
}
