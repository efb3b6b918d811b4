/** The Quick-Start option of IPv4 and IPv6, RFC 4782. */
import { type Field, fields, type Reader, u8, u32 } from '@dorsal/epan';

export const QUICK_START_RATES: readonly string[] = [
  '0 bit/s',
  '80 Kbit/s',
  '160 Kbit/s',
  '320 Kbit/s',
  '640 Kbit/s',
  '1.28 Mbit/s',
  '2.56 Mbit/s',
  '5.12 Mbit/s',
  '10.24 Mbit/s',
  '20.48 Mbit/s',
  '40.96 Mbit/s',
  '81.92 Mbit/s',
  '163.84 Mbit/s',
  '327.68 Mbit/s',
  '655.36 Mbit/s',
  '1.31072 Gbit/s',
];

const REQUEST = 0;
const FUNCTIONS: Readonly<Record<number, string>> = { 0: 'Rate request', 8: 'Rate report' };

export type QuickStartFields = Record<
  `qs_${'func' | 'rate' | 'ttl' | 'ttl_diff' | 'unused' | 'nonce' | 'reserved'}`,
  Field<number>
>;

export function quickStartFields(prefix: string): QuickStartFields {
  return fields(prefix, {
    qs_func: u8('Function', { mask: 0xf0, labels: FUNCTIONS }),
    qs_rate: u8('Rate', { mask: 0x0f, labels: QUICK_START_RATES }),
    qs_ttl: u8('QS TTL'),
    qs_ttl_diff: u8('TTL Diff', { generated: true }),
    qs_unused: u8('Not Used'),
    qs_nonce: u32('QS Nonce', { base: 'hex', mask: 0xfffffffc }),
    qs_reserved: u32('Reserved', { base: 'hex', mask: 3 }),
  });
}

export function readQuickStart(r: Reader, f: QuickStartFields, ttl: number): void {
  const kind = r.peek(f.qs_func);
  const rate = r.read(f.qs_rate);
  r.parent?.append(`: ${FUNCTIONS[kind] ?? 'Unknown'} (${kind}), ${QUICK_START_RATES[rate]}`);
  const own = r.read(kind === REQUEST ? f.qs_ttl : f.qs_unused);
  if (kind === REQUEST) {
    r.add(f.qs_ttl_diff, (ttl - own) & 0xff, r.pos - 1, 1);
    r.parent?.append(`, QS TTL ${own}, QS TTL diff ${(ttl - own) & 0xff}`);
  }
  r.showBits(f.qs_nonce, f.qs_reserved);
}
