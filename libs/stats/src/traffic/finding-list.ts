import { EXPERT_GROUPS, type Occurrences, type Packet, SEVERITIES } from '@dorsal/epan';
import type { Sequence } from '@dorsal/spill';
import { watchField } from '../shared/watch.ts';
import type { Host, Tap } from '../statistic.ts';

const BATCH = 4096;
const SEVERITY_NAMES: ReadonlyMap<number, string> = new Map(Object.values(SEVERITIES));
const GROUP_NAMES: ReadonlyMap<number, string> = new Map(Object.values(EXPERT_GROUPS));

/** Findings that differ only in their frame share one, as long as they are near each other. */
export interface FindingKind {
  readonly severity: string;
  readonly group: string;
  readonly protocol: string;
  readonly summary: string;
}

interface Batch {
  readonly kinds: FindingKind[];
  /** For each finding its frame, and then the index of its kind. */
  readonly pairs: number[];
}

/** Every expert finding, with its frame. */
export class FindingList implements Tap {
  private batch: Batch = { kinds: [], pairs: [] };
  /** By summary: the index of the latest such kind in the batch. */
  private readonly latest = new Map<string, number>();
  private readonly batches: Sequence<Batch>;
  private readonly positions: number[] = [];
  private readonly messages: Occurrences;
  private readonly severities: Occurrences;
  private readonly groups: Occurrences;

  constructor(host: Host) {
    this.batches = host.room.sequence();
    this.messages = watchField(host, '_ws.expert.message');
    this.severities = watchField(host, '_ws.expert.severity');
    this.groups = watchField(host, '_ws.expert.group');
  }

  packet({ number }: Packet): void {
    for (let i = 0; i < this.groups.count; i++) {
      const { layer, value } = this.messages.items[i];
      if (layer.isQuoted) continue;
      const severity = SEVERITY_NAMES.get(this.severities.items[i].value as number) ?? '';
      const group = GROUP_NAMES.get(this.groups.items[i].value as number) ?? '';
      this.add(number, { severity, group, protocol: layer.short, summary: value as string });
    }
  }

  *newestFirst(): Generator<readonly [frame: number, kind: FindingKind]> {
    for (let index = this.positions.length; index >= 0; index--) {
      const { kinds, pairs } = index === this.positions.length ? this.batch : this.batches.at(this.positions[index]);
      for (let at = pairs.length - 2; at >= 0; at -= 2) yield [pairs[at], kinds[pairs[at + 1]]];
    }
  }

  private add(frame: number, kind: FindingKind): void {
    const { kinds, pairs } = this.batch;
    let index = this.latest.get(kind.summary);
    const known = index === undefined ? undefined : kinds[index];
    if (
      index === undefined ||
      known?.protocol !== kind.protocol ||
      known.severity !== kind.severity ||
      known.group !== kind.group
    ) {
      index = kinds.push(kind) - 1;
      this.latest.set(kind.summary, index);
    }
    if (pairs.push(frame, index) < 2 * BATCH) return;
    this.positions.push(this.batches.push(this.batch));
    this.batch = { kinds: [], pairs: [] };
    this.latest.clear();
  }
}
