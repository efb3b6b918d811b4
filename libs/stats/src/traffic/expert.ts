/** `-z expert`: the findings, by severity. */

import { EXPERT_GROUPS, type Occurrences, printable, SEVERITIES, type Severity } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { obtain } from '../shared/collections.ts';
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

export interface Finding {
  readonly severity: string;
  readonly group: string;
  readonly protocol: string;
  readonly summary: string;
  count: number;
}

interface Level {
  readonly heading: string;
  readonly name: string;
  readonly findings: Map<string, Finding>;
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
      this.levels.set(value, { heading, name, findings: new Map() });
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
      const group = GROUP_NAMES.get(this.groups.items[i].value as number) ?? '';
      const create = (): Finding => ({
        severity: level.name,
        group,
        protocol: layer.short,
        summary: `${value}`,
        count: 0,
      });
      obtain(level.findings, `${layer.short}\n${value}`, create).count++;
    }
  }

  all(): Finding[] {
    return [...this.levels.values()].flatMap(({ findings }) => [...findings.values()]);
  }

  print(out: Output): void {
    for (const { heading, findings } of this.levels.values()) {
      if (findings.size === 0) continue;
      const total = [...findings.values()].reduce((sum, { count }) => sum + count, 0);
      out.line(`\n${heading} (${total})\n=============\n   Frequency      Group           Protocol  Summary`);
      for (const { count, group, protocol, summary } of findings.values()) {
        out.line(`  ${right(count, 10)} ${right(group, 10)} ${right(protocol, 18)}  ${printable(summary)}`);
      }
    }
  }

  table(): Table {
    return {
      columns: ['severity', 'count', 'group', 'protocol', 'summary'],
      rows: this.all().map(({ severity, count, group, protocol, summary }) => [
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
