/** Selective acknowledgements, and their non-renegable kind (draft-tuexen-tsvwg-sctp-multipath). */
import {
  expert,
  type Field,
  type FieldTable,
  fields,
  type Item,
  type Packet,
  type Reader,
  u16,
  u32,
} from '@dorsal/epan';
import { showAcknowledged } from './analysis.ts';
import type { Bundle } from './bundle.ts';
import { CREDIT } from './fields.ts';
import type { Sender } from './sender.ts';

const generated = true;
const MANY_TSNS = 100;

type GapFields = Readonly<
  Record<'blocks' | 'start' | 'startTsn' | 'end' | 'endTsn' | 'covered', Field<number>> & { many: Field }
>;

function gapFields(chunk: 'SACK' | 'NR-SACK', gap: 'gap' | 'nr-gap'): GapFields {
  const [prefix, key] = [`sctp.${chunk}`, gap].map((name) => name.toLowerCase().replace('-', '_'));
  const covered = `${prefix}_number_of_tsns_${key}_acked`;
  return fields('sctp', {
    blocks: u16(`Number of ${gap} acknowledgement blocks`, { name: `${prefix}_number_of_${key}_blocks` }),
    start: u16('Start', { name: `${prefix}_${key}_block_start` }),
    startTsn: u32('Start TSN', { name: `${prefix}_${key}_block_start_tsn`, generated }),
    end: u16('End', { name: `${prefix}_${key}_block_end` }),
    endTsn: u32('End TSN', { name: `${prefix}_${key}_block_end_tsn`, generated }),
    covered: u32(`Number of TSNs in ${gap} acknowledgement blocks`, { name: covered, generated }),
    many: expert('warning', 'sequence', `More than ${MANY_TSNS} TSNs were ${gap}-acknowledged in this ${chunk}.`, {
      name: `${covered}.${MANY_TSNS}`,
    }),
  });
}

const sackGaps = gapFields('SACK', 'gap');
const renegableGaps = gapFields('NR-SACK', 'gap');
const finalGaps = gapFields('NR-SACK', 'nr-gap');

const s = fields('sctp', {
  sack_cumulative_tsn_ack: u32('Cumulative TSN ACK (relative)'),
  sack_cumulative_tsn_ack_raw: u32('Cumulative TSN ACK (absolute)'),
  sack_a_rwnd: u32(CREDIT),
  sack_number_of_duplicated_tsns: u16('Number of duplicated TSNs'),
  sack_duplicate_tsn: u32('Duplicate TSN'),
  'sack_a_rwnd.expert': expert('note', 'sequence', 'Zero Advertised Receiver Window Credit'),
  sack_gap_block_malformed: expert('error', 'protocol', 'Malformed gap block.'),
  sack_gap_block_out_of_order: expert('warning', 'protocol', 'Gap blocks not in strict order.'),
  nr_sack_cumulative_tsn_ack: u32('Cumulative TSN ACK'),
  nr_sack_a_rwnd: u32(CREDIT),
  nr_sack_number_of_duplicated_tsns: u16('Number of duplicated TSNs'),
  nr_sack_reserved: u16('Reserved', { base: 'hex' }),
  nr_sack_duplicate_tsn: u32('Duplicate TSN'),
});

export const sackFields: readonly FieldTable[] = [s, sackGaps, renegableGaps, finalGaps];

/** The cumulative TSN, as it is shown and as it was sent, and whose chunks it counts if they are analysed. */
interface Base {
  readonly shown: number;
  readonly absolute: number;
  readonly sender: Sender | undefined;
}

function acknowledgeUpTo(r: Reader, p: Packet, bundle: Bundle, [shown, item]: [number, Item | undefined]): Base {
  const absolute = r.u32At(r.pos - 4);
  const sender = bundle.isAnalysed ? bundle.association?.receiver : undefined;
  r.enter(item);
  showAcknowledged(r, p, sender?.acknowledge(undefined, absolute, p));
  r.close();
  return { shown, absolute, sender };
}

/** Returns where the last block ends. */
function readGaps(r: Reader, p: Packet, own: GapFields, blocks: number, { shown, absolute, sender }: Base): number {
  let [covered, lastEnd] = [0, 0];
  for (let index = 0; index < blocks; index++) {
    const [start, end] = [r.u16At(), r.u16At(r.pos + 2)];
    const [first, last] = [(shown + start) >>> 0, (shown + end) >>> 0];
    r.group('', 4)?.setLabel(`${own === finalGaps ? 'NR-' : ''}Gap Acknowledgement for TSN ${first} to ${last}`);
    r.enter(r.show(own.start));
    r.add(own.startTsn, first, r.pos - 2, 2);
    r.close();
    r.enter(r.show(own.end));
    const item = r.add(own.endTsn, last, r.pos - 2, 2);
    r.close();
    if (start > end) r.expert(s.sack_gap_block_malformed, item);
    else showAcknowledged(r, p, sender?.acknowledge(absolute + start, absolute + end, p));
    if (lastEnd > start) r.expert(s.sack_gap_block_out_of_order, item);
    r.close();
    covered += Math.max(0, end + 1 - start);
    lastEnd = end;
  }
  const item = covered > 0 ? r.add(own.covered, covered) : undefined;
  if (covered > MANY_TSNS) r.expert(own.many, item);
  return lastEnd;
}

export function showSack(r: Reader, p: Packet, bundle: Bundle): void {
  const tsn = bundle.readTsn(r, bundle.association?.receiver, s.sack_cumulative_tsn_ack, s.sack_cumulative_tsn_ack_raw);
  const base = acknowledgeUpTo(r, p, bundle, tsn);
  const credit = r.read(s.sack_a_rwnd);
  if (credit === 0) r.expert(s['sack_a_rwnd.expert'], r.last);
  const [gaps, duplicates] = [r.read(sackGaps.blocks), r.read(s.sack_number_of_duplicated_tsns)];
  const furthest = readGaps(r, p, sackGaps, gaps, base);
  for (let index = 0; index < duplicates; index++) r.show(s.sack_duplicate_tsn);
  p.info?.append(`(Ack=${base.shown}${furthest ? `+${furthest}` : ''}, Arwnd=${credit}) `);
  r.parent?.append(
    ` (Cumulative TSN: ${base.absolute}, a_rwnd: ${credit}, gaps: ${gaps}, duplicate TSNs: ${duplicates})`,
  );
}

export function showNrSack(r: Reader, p: Packet, bundle: Bundle): void {
  const base = acknowledgeUpTo(r, p, bundle, [r.read(s.nr_sack_cumulative_tsn_ack), r.last]);
  const credit = r.read(s.nr_sack_a_rwnd);
  const [gaps, final] = [r.read(renegableGaps.blocks), r.read(finalGaps.blocks)];
  const duplicates = r.read(s.nr_sack_number_of_duplicated_tsns);
  r.show(s.nr_sack_reserved);
  readGaps(r, p, renegableGaps, gaps, base);
  readGaps(r, p, finalGaps, final, base);
  for (let index = 0; index < duplicates; index++) r.show(s.nr_sack_duplicate_tsn);
  r.parent?.append(
    ` (Cumulative TSN: ${base.absolute}, a_rwnd: ${credit}, gaps: ${gaps}, nr-gaps: ${final}, duplicate TSNs: ${duplicates})`,
  );
}
