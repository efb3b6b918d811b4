/** `-z expert`: the findings, by severity. */

import { EXPERT_GROUPS, type Occurrences, printable, SEVERITIES, type Severity } from '@dorsal/epan';
import type { OrderedMap } from '@dorsal/spill';
import type { Output } from '@dorsal/system';
import { mapped } from '../shared/collections.ts';
import { right } from '../shared/text.ts';
import { watchField } from '../shared/watch.ts';
import type { Host, Statistic, Table, Tap } from '../statistic.ts';

/** Gravest first. */
const LEVELS: readonly { word: string; heading: string; severity: Severity }[] = [
  { word: 'error', heading: 'Errors', severity: 'error' },
  { word: 'warn', heading: 'Warns', severity: 'warning' },
  { word: 'note', heading: 'Notes', severity: 'note' },
  { word: 'chat', heading: 'Chats', severity: 'chat' },
  { word: 'comment', heading: 'Comments', severity: 'comment' },
];
const GROUP_NAMES: ReadonlyMap<number, string> = new Map(Object.values(EXPERT_GROUPS));
/** With the parts that its key was joined from. */
const FINDING_WEIGHT = 120;

export interface Finding {
  readonly severity: string;
  readonly group: string;
  readonly protocol: string;
  readonly summary: string;
  readonly count: number;
}

interface Level {
  readonly heading: string;
  readonly name: string;
  /** By the protocol and the summary, with a line's end between. */
  readonly findings: OrderedMap<string, { readonly group: number; count: number }>;
  total: number;
}

function* findingsOf({ name, findings }: Level): Generator<Finding> {
  for (const [key, { group, count }] of findings.entries()) {
    const split = key.indexOf('\n');
    const [protocol, summary] = [key.slice(0, split), key.slice(split + 1)];
    yield { severity: name, group: GROUP_NAMES.get(group) ?? '', protocol, summary, count };
  }
}

export class Findings implements Tap {
  readonly filter: string;
  /** By the value of `_ws.expert.severity`. */
  private readonly levels = new Map<number, Level>();
  private readonly messages: Occurrences;
  private readonly severities: Occurrences;
  private readonly groups: Occurrences;

  /** `args` is the mildest level to list, a filter, or both. */
  constructor(host: Host, args: string) {
    const [first, ...rest] = args.split(',');
    const mildest = LEVELS.findIndex(({ word }) => word === first.toLowerCase().replace(/(ing)?s?$/, ''));
    this.filter = mildest < 0 ? args : rest.join(',');
    for (const { heading, severity } of mildest < 0 ? LEVELS : LEVELS.slice(0, mildest + 1)) {
      const [value, name] = SEVERITIES[severity];
      this.levels.set(value, { heading, name, findings: host.room.orderedMap(() => FINDING_WEIGHT), total: 0 });
    }
    this.messages = watchField(host, '_ws.expert.message');
    this.severities = watchField(host, '_ws.expert.severity');
    this.groups = watchField(host, '_ws.expert.group');
  }

  packet(): void {
    for (let i = 0; i < this.groups.count; i++) {
      const { layer, value } = this.messages.items[i];
      const level = this.levels.get(this.severities.items[i].value as number);
      if (!level || layer.isQuoted) continue;
      const { findings } = level;
      const key = `${layer.short}\n${value}`;
      (findings.get(key) ?? findings.set(key, { group: this.groups.items[i].value as number, count: 0 })).count++;
      level.total++;
    }
  }

  /** How many distinct findings there are. */
  get size(): number {
    return [...this.levels.values()].reduce((sum, { findings }) => sum + findings.size, 0);
  }

  *all(): Generator<Finding> {
    for (const level of this.levels.values()) yield* findingsOf(level);
  }

  print(out: Output): void {
    for (const level of this.levels.values()) {
      const { heading, total } = level;
      if (total === 0) continue;
      out.line(`\n${heading} (${total})\n=============\n   Frequency      Group           Protocol  Summary`);
      for (const { count, group, protocol, summary } of findingsOf(level)) {
        out.line(`  ${right(count, 10)} ${right(group, 10)} ${right(protocol, 18)}  ${printable(summary)}`);
      }
    }
  }

  table(): Table {
    return {
      columns: ['severity', 'count', 'group', 'protocol', 'summary'],
      rows: mapped(this.all(), ({ severity, count, group, protocol, summary }) => [
        severity,
        count,
        group,
        protocol,
        summary,
      ]),
    };
  }
}

export const expert: Statistic = { name: 'expert', start: (host, args) => new Findings(host, args) };
