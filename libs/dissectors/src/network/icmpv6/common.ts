import { Address, bytes, expert, type Field, fields, type Reader } from '@dorsal/epan';

export const common = fields('icmpv6', {
  reserved: bytes('Reserved'),
  data: bytes('Data'),
  unknown_data: bytes('Unknown Data'),
  'unknown_data.expert': expert('note', 'undecoded', 'Unknown Data (not interpreted)'),
  'undecoded.type': expert('note', 'undecoded', 'Undecoded type'),
  'undecoded.option': expert('note', 'undecoded', 'Undecoded option'),
});

export const INFINITY: Readonly<Record<number, string>> = { 4294967295: 'Infinity' };

/** Reads an address of which only the first `length` bytes are sent. */
export function readPrefix(r: Reader, field: Field<Address>, length: number): Address {
  const whole = Buffer.alloc(16);
  const start = r.pos;
  whole.set(r.bytes(Math.min(length, 16)));
  const prefix = Address.ipv6At(whole);
  r.add(field, prefix, start, r.pos - start);
  return prefix;
}

export function showEach(r: Reader, field: Field, most: number = Infinity): void {
  for (let shown = 0; shown < most && r.remaining >= field.size; shown++) r.show(field);
}
