/** What the headers of one IPv6 packet share. */
import { type Field, fields, type Reader, u8, u16 } from '@dorsal/epan';
import { IP_PROTOCOLS } from '../ip-protocols.ts';

export interface Chain {
  readonly hopLimit: number;
  /** Set by a fragment header that is not the whole packet. */
  fragment: { readonly id: number; readonly offset: number; readonly isLast: boolean } | undefined;
}

export type ExtensionFields = Record<'nxt' | 'len' | 'len_oct', Field<number>>;

export function extensionFields(prefix: string): ExtensionFields {
  return fields(prefix, {
    nxt: u8('Next Header', { labels: IP_PROTOCOLS }),
    len: u8('Length'),
    len_oct: u16('Length', { unit: [' byte', ' bytes'], generated: true }),
  });
}

export function showExtensionStart(r: Reader, f: ExtensionFields): void {
  r.showAll(f.nxt, f.len);
  r.add(f.len_oct, r.length, 1, 1);
}
