import { fields, flag, protocol, u8, u16, u32, YES_NO } from '@dorsal/epan';
import { IP_PROTOCOLS } from '../ip-protocols.ts';
import type { Chain } from './chain.ts';

const OFFSET = 0xfff8;

const f = fields('ipv6.fraghdr', {
  nxt: u8('Next header', { labels: IP_PROTOCOLS }),
  reserved_octet: u8('Reserved octet', { base: 'hex' }),
  offset: u16('Offset', { mask: OFFSET, format: (units) => `${units} (${units * 8} bytes)` }),
  reserved_bits: u16('Reserved bits', { mask: 0x0006 }),
  more: flag('More Fragments', 0x0001, YES_NO, { size: 2 }),
  ident: u32('Identification', { base: 'hex' }),
});

declare module '@dorsal/epan' {
  interface CallData {
    'ipv6.fraghdr': Chain;
  }
}

export const fragmentHeader = protocol({
  name: 'ipv6.fraghdr',
  title: 'Fragment Header for IPv6',
  short: 'IPv6 Fragment',
  fields: f,
  dissect(r, _, chain) {
    r.showAll(f.nxt, f.reserved_octet);
    const word = r.showBits(f.offset, f.reserved_bits, f.more);
    const id = r.read(f.ident);
    if (word & (OFFSET | 1)) chain.fragment = { id, offset: word & OFFSET, isLast: !(word & 1) };
  },
});
