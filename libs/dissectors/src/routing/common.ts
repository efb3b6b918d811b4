/** What the routing and switching protocols share. */
import {
  Address,
  type ChecksumFields,
  checksumStatus,
  expert,
  type Field,
  type FieldTable,
  type FlagLabels,
  fields,
  flag,
  MALFORMED,
  type Reader,
  type Severity,
  u16,
} from '@dorsal/epan';

export const CAPABLE: FlagLabels = ['Capable', 'Not capable'];

export function checksumFields(
  name: string,
  badName: string,
  severity: Severity = 'error',
): ChecksumFields & FieldTable {
  return fields(name, {
    value: u16('Checksum', { name, base: 'hex' }),
    status: checksumStatus(),
    bad: expert(severity, 'checksum', 'Bad checksum', { name: badName }),
  });
}

/** Flags from the lowest bit up, given as titles by the ends of their names. */
export function flagsFromLowest(
  prefix: string,
  labels: FlagLabels | undefined,
  titles: Readonly<Record<string, string>>,
): Record<string, Field> {
  return Object.fromEntries(
    Object.entries(titles).map(([key, title], bit) => [`${prefix}.${key}`, flag(title, 2 ** bit, labels)]),
  );
}

/** An address of which only the first `length` bytes are sent. */
export function readPrefix(r: Reader, length: number, isIpv6: boolean): Address {
  const bytes = Buffer.alloc(isIpv6 ? 16 : 4);
  if (length > bytes.length) throw MALFORMED;
  bytes.set(r.bytes(length));
  return isIpv6 ? Address.ipv6At(bytes) : Address.ipv4At(bytes);
}

/** Shows such an address of `bits` significant bits. */
export function showPrefix(r: Reader, field: Field<Address>, bits: number, unit: number = 1): Address {
  const start = r.pos;
  const address = readPrefix(r, Math.ceil(bits / 8 / unit) * unit, field.type === 'ipv6');
  r.add(field, address, start, r.pos - start);
  return address;
}
