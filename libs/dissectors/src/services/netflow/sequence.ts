/** Finds exports that were lost or came out of order. */
import {
  BoundedMap,
  constant,
  expert,
  fields,
  frameNumber,
  groupState,
  type Item,
  type Packet,
  type Reader,
  u32,
} from '@dorsal/epan';

const MOST_DOMAINS = 4096;

const f = fields('cflow', {
  'sequence_analysis.expected_sn': u32('Expected Sequence Number', { generated: true }),
  'sequence_analysis.previous_frame': frameNumber('Previous Frame in Sequence'),
  unexpected_sequence_number: expert('warning', 'sequence', 'Unexpected flow sequence for domain ID'),
});

export { f as sequenceFields };

export interface Export {
  readonly domain: number;
  readonly number: number;
  /** The line of the number. */
  readonly item: Item | undefined;
  /** How far it moves the number on: by one in NetFlow 9, by its records in IPFIX. */
  readonly advance: number;
}

const FORGOTTEN = constant({
  what: `Sequence numbers of NetFlow forgotten, as their flow had over ${MOST_DOMAINS} observation domains`,
});
const domains = groupState(
  'netflow sequence',
  (flow) => new BoundedMap<number, { next: number; frame: number }>(MOST_DOMAINS, flow, FORGOTTEN),
);

export function checkSequence(r: Reader, p: Packet, { domain, number, item, advance }: Export): void {
  const { next = number, frame = 0 } = domains.of(p).get(domain) ?? {};
  domains.of(p).set(domain, { next: (number + advance) >>> 0, frame: p.number });
  if (next === number) return;
  item?.append(` (expected ${next})`);
  r.expert(
    f.unexpected_sequence_number,
    item,
    `${f.unexpected_sequence_number.title} ${domain} (expected ${next}, got ${number})`,
  );
  r.add(f['sequence_analysis.expected_sn'], next);
  r.add(f['sequence_analysis.previous_frame'], frame);
}
