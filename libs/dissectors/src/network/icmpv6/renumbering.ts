/** Router renumbering, RFC 2894. */
import { fields, flag, ipv6, none, type Reader, SET, u8, u16, u32 } from '@dorsal/epan';
import { common } from './common.ts';

const COMMAND = 0;
const USE_PREFIX_PART = 32;
const OPERATIONS: Readonly<Record<number, string>> = { 1: 'Add', 2: 'Change', 3: 'Set Global' };

const prefixFlags = {
  'pco.up.flagmask.l': flag('On-link flag(L)', 0x80, SET),
  'pco.up.flagmask.a': flag('Autonomous address-configuration flag(A)', 0x40, SET),
  'pco.up.flagmask.reserved': u8('Reserved', { mask: 0x3f }),
};

export const renumberingFields = fields('icmpv6.rr', {
  sequence_number: u32('Sequence Number'),
  segment_number: u8('Segment Number'),
  flag: u8('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'flag.t': flag('Test Command', 0x80, SET),
      'flag.r': flag('Result requested', 0x40, SET),
      'flag.a': flag('All Interfaces', 0x20, SET),
      'flag.s': flag('Site-specific', 0x10, SET),
      'flag.p': flag('Processed previously', 0x08, SET),
      'flag.rsv': u8('Reserved', { mask: 0x07 }),
    },
  }),
  maxdelay: u16('Max Delay'),
  'pco.mp': none('Match-Prefix Part'),
  'pco.mp.opcode': u8('OpCode', { labels: OPERATIONS }),
  'pco.mp.oplength': u8('OpLength'),
  'pco.mp.ordinal': u8('Ordinal', { base: 'hex' }),
  'pco.mp.matchlen': u8('MatchLen'),
  'pco.mp.minlen': u8('MinLen'),
  'pco.mp.maxlen': u8('MaxLen'),
  'pco.mp.matchprefix': ipv6('MatchPrefix'),
  'pco.up': none('Use-Prefix Part'),
  'pco.up.uselen': u8('UseLen'),
  'pco.up.keeplen': u8('KeepLen'),
  'pco.up.flagmask': u8('FlagMask', { base: 'hex', summary: 'set', bits: prefixFlags }),
  'pco.up.raflags': u8('RAFlags', { base: 'hex', summary: 'set', bits: prefixFlags }),
  'pco.up.validlifetime': u32('Valid Lifetime'),
  'pco.up.preferredlifetime': u32('Preferred Lifetime'),
  'pco.up.flag': u32('Flags', {
    base: 'hex',
    summary: 'set',
    bits: {
      'pco.up.flag.v': flag('Decrement valid lifetime', 0x80000000, SET),
      'pco.up.flag.p': flag('Decrement preferred lifetime', 0x40000000, SET),
      'pco.up.flag.reserved': u32('Reserved', { mask: 0x3fffffff }),
    },
  }),
  'pco.up.useprefix': ipv6('UsePrefix'),
});
const f = renumberingFields;

function showMatch(r: Reader): void {
  r.open(f['pco.mp']);
  const operation = r.read(f['pco.mp.opcode']);
  r.showAll(f['pco.mp.oplength'], f['pco.mp.ordinal']);
  const [length, least, most] = [f['pco.mp.matchlen'], f['pco.mp.minlen'], f['pco.mp.maxlen']].map((field) =>
    r.read(field),
  );
  r.show(common.reserved, 2);
  const prefix = r.read(f['pco.mp.matchprefix']);
  r.close()?.append(`: ${OPERATIONS[operation] ?? `Unknown ${operation}`} ${prefix}/${length} (${least}-${most})`);
}

function showUse(r: Reader): void {
  r.open(f['pco.up']);
  const length = r.read(f['pco.up.uselen']);
  const kept = r.read(f['pco.up.keeplen']);
  r.showAll(
    f['pco.up.flagmask'],
    f['pco.up.raflags'],
    f['pco.up.validlifetime'],
    f['pco.up.preferredlifetime'],
    f['pco.up.flag'],
  );
  const prefix = r.read(f['pco.up.useprefix']);
  r.close()?.append(`: ${prefix}/${length} (keep ${kept})`);
}

export function readRenumbering(r: Reader): void {
  r.showAll(f.sequence_number, f.segment_number, f.flag, f.maxdelay);
  r.show(common.reserved, 4);
  if (r.remaining === 0 || r.u8At(1) !== COMMAND) return;
  showMatch(r);
  while (r.remaining >= USE_PREFIX_PART) showUse(r);
}
