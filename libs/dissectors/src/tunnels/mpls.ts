import { bool, fields, type Packet, protocol, type Reader, u16, u32 } from '@dorsal/epan';

const RESERVED_LABELS: Readonly<Record<number, string>> = {
  0: 'IPv4 Explicit-Null',
  1: 'Router Alert',
  2: 'IPv6 Explicit-Null',
  3: 'Implicit-Null',
  7: 'Entropy Label Indicator (ELI)',
  13: 'Generic Associated Channel Label (GAL)',
  14: 'OAM Alert',
};
const LAST_RESERVED = 15;
const BOTTOM = 0x100;
const TYPES = [0x8847, 0x8848];
/** MPLS does not say what it carries, so the first four bits must. */
const BY_FIRST_NIBBLE: Readonly<Record<number, string>> = { 0: 'pwethheuristic', 4: 'ip', 6: 'ipv6' };

const f = fields('mpls', {
  label: u32('MPLS Label', { mask: 0xfffff000, base: 'dec_hex' }),
  reservedLabel: u32('MPLS Label', { name: 'mpls.label', mask: 0xfffff000, labels: RESERVED_LABELS }),
  exp: u32('MPLS Experimental Bits', { mask: 0xe00 }),
  bottom: u32('MPLS Bottom Of Label Stack', { mask: BOTTOM }),
  ttl: u32('MPLS TTL', { mask: 0xff }),
});

function readEntry(r: Reader, p: Packet): number {
  const label = r.u32At() >>> 12;
  const isReserved = label <= LAST_RESERVED;
  const root = p.openRoot(r, 4);
  const entry = r.showBits(isReserved ? f.reservedLabel : f.label, f.exp, f.bottom, f.ttl);
  root?.append(`, Label: ${label}${isReserved ? ` (${RESERVED_LABELS[label] ?? 'Reserved - Unknown'})` : ''}`);
  root?.append(`, Exp: ${(entry >> 9) & 7}, S: ${(entry >> 8) & 1}, TTL: ${entry & 0xff}`);
  r.close();
  return entry;
}

/** The label stack of MPLS, RFC 3032. */
export const mpls = protocol({
  name: 'mpls',
  title: 'MultiProtocol Label Switching Header',
  column: 'MPLS',
  fields: f,
  joins: {
    ethertype: TYPES,
    'gre.proto': TYPES,
    'chdlc.protocol': TYPES,
    'ppp.protocol': [0x281, 0x283],
    'ip.proto': [137],
    'udp.port': [6635],
  },
  tables: ['mpls.label'],
  calls: [...Object.values(BY_FIRST_NIBBLE), 'data'],
  needs: ['ip', 'ipv6'],
  ownRoot: true,
  dissect(r, p) {
    let entry: number;
    do entry = readEntry(r, p);
    while (!(entry & BOTTOM) && r.remaining > 0);
    p.info?.set('MPLS Label Switched Packet');
    if (r.remaining === 0 || p.dispatch('mpls.label', entry >>> 12, r)) return;
    p.call(BY_FIRST_NIBBLE[r.u8At() >> 4] ?? 'data', r);
    if (p.callee) r.limit(r.pos + p.callee.length);
  },
});

const pw = fields('pweth', {
  present: bool('PW (ethernet)', { name: 'pweth', hidden: true }),
  cw: bool('PW Control Word (ethernet)', { hidden: true }),
  'cw.sequence_number': u16('PW sequence number (ethernet)', { label: (number) => `Sequence Number: ${number}` }),
});

/** An Ethernet pseudowire with a control word, RFC 4448. */
export const pwethcw = protocol({
  name: 'pwethcw',
  title: 'PW Ethernet Control Word',
  fields: pw,
  joins: { 'mpls.label': [] },
  calls: ['eth_withoutfcs'],
  dissect(r, p) {
    p.root?.setLength(4);
    r.add(pw.present, true);
    r.add(pw.cw, true);
    r.skip(2).show(pw['cw.sequence_number']);
    p.call('eth_withoutfcs', r);
  },
});

/** An Ethernet pseudowire without a control word. */
export const pwethnocw = protocol({
  name: 'pwethnocw',
  title: 'Ethernet PW (no CW)',
  joins: { 'mpls.label': [] },
  calls: ['eth_withoutfcs'],
  ownRoot: true,
  dissect: (r, p) => void p.call('eth_withoutfcs', r),
});

/** Tells the two apart: a control word starts with two zero bytes, which few addresses do. */
export const pwethheuristic = protocol({
  name: 'pwethheuristic',
  title: 'Ethernet PW (CW heuristic)',
  joins: { 'mpls.label': [] },
  calls: ['pwethcw', 'pwethnocw'],
  ownRoot: true,
  dissect: (r, p) => void p.call(r.u16At(0) === 0 ? 'pwethcw' : 'pwethnocw', r),
});
