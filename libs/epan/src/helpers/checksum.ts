import type { Address } from '../address.ts';
import type { Packet } from '../engine/packet.ts';
import { u8 } from '../fields/define.ts';
import type { Field, FieldOptions } from '../fields/field.ts';
import { hex } from '../format/numbers.ts';
import type { Item } from '../tree/item.ts';
import type { Reader } from '../tree/reader.ts';

export const ChecksumStatus = { bad: 0, good: 1, unverified: 2, notPresent: 3, illegal: 4 } as const;
const STATUS_LABELS = ['Bad', 'Good', 'Unverified', 'Not present', 'Illegal'];

export function checksumStatus(title: string = 'Checksum Status', options?: FieldOptions<number>): Field<number> {
  return u8(title, { base: 'none', labels: STATUS_LABELS, generated: true, ...options });
}

function addressSum({ a, b, c, d }: Address): number {
  return (a >>> 0) + (b >>> 0) + (c >>> 0) + (d >>> 0);
}

/** What the IP pseudo-header adds to the sum of a transport's checksum. */
export function pseudoHeaderSum({ src, dst }: Packet, ipProtocol: number, length: number): number {
  return addressSum(src) + addressSum(dst) + ipProtocol + length;
}

/**
 * The Internet checksum (RFC 1071) that belongs at offset `field` of the first `length` bytes of `r`; undefined if
 * they were not all captured.
 */
export function internetChecksum(r: Reader, length: number, field: number, initial: number = 0): number | undefined {
  if (length > r.captured || field + 2 > length) return undefined;
  const { buffer, base } = r;
  let sum = initial - r.u16At(field, false);
  for (let at = base, end = base + length - 1; at < end; at += 2) sum += (buffer[at] << 8) | buffer[at + 1];
  if (length & 1) sum += buffer[base + length - 1] << 8;
  return sum === 0 ? 0xffff : 0xffff - (sum % 0xffff || 0xffff);
}

/** The CRC of Ethernet, gzip and PNG. The runtime's modules are loaded late here, as each adds to start-up. */
export function crc32Of(r: Reader, offset: number, length: number): number {
  return process.getBuiltinModule('node:zlib').crc32(r.bytesAt(offset, length));
}

export interface ChecksumFields {
  readonly value: Field<number>;
  readonly status: Field<number>;
  readonly bad?: Field;
}

/** Reads a checksum and shows how it compares with `expected`; without that, as unverified. Returns its item. */
export function readChecksum(r: Reader, f: ChecksumFields, expected: number | undefined): Item | undefined {
  const start = r.pos;
  const found = r.read(f.value);
  const item = r.last;
  // One's complement has two zeros.
  const good = found === expected || (f.value.size === 2 && expected === 0 && found === 0xffff);
  if (expected === undefined) {
    item?.append(' [unverified]');
    r.add(f.status, ChecksumStatus.unverified, start);
  } else if (good) {
    item?.append(' [correct]');
    r.add(f.status, ChecksumStatus.good, start);
  } else {
    const right = hex(expected, f.value.size * 2);
    item?.append(` incorrect, should be ${right}`);
    r.add(f.status, ChecksumStatus.bad, start);
    if (f.bad) r.expert(f.bad, item, `${f.bad.title} [should be ${right}]`);
  }
  return item;
}

/** The MD5 hash of a window's captured bytes, in hex. */
export function md5Of(r: Reader): string {
  return process.getBuiltinModule('node:crypto').hash('md5', r.bytesAt(0, r.captured));
}
