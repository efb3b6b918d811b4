/** `-z sip,stat`: messages by status and by method, and how long calls took to set up. */

import { type Packet, printable, type Time } from '@dorsal/epan';
import type { OrderedMap, SpillMap } from '@dorsal/spill';
import type { Output } from '@dorsal/system';
import { chained, increment, mapped } from '../shared/collections.ts';
import { countsInHashOrder, textCountsInHashOrder } from '../shared/hash-order.ts';
import { left, milliseconds, right } from '../shared/text.ts';
import { type Message, watchMessages } from '../shared/watch.ts';
import type { Cell, Host, Statistic, Table, Tap } from '../statistic.ts';
import { SIP_STATUSES } from './sip-statuses.ts';

const RULE = '='.repeat(67);
const FIELDS = ['sip.Method', 'sip.Status-Code', 'sip.resend', 'sip.Call-ID'] as const;
/** Wireshark's table has a place for it, which moves the others. */
const NO_STATUS = 999;
const FIRST_BAD_STATUS = 700;
const TIME_WEIGHT = 40;
// biome-ignore format: a list
const METHODS: readonly string[] = [
  'ACK', 'BYE', 'CANCEL', 'DO', 'INFO', 'INVITE', 'MESSAGE', 'NOTIFY', 'OPTIONS', 'PRACK', 'QAUTH', 'REFER', 'REGISTER',
  'SPRACK', 'SUBSCRIBE', 'UPDATE', 'PUBLISH',
];

const rowOfStatus = (status: number): number => (status in SIP_STATUSES ? status : status - (status % 100) + 99);

export interface SipTally {
  readonly name: string;
  readonly count: number;
  readonly resent: number;
  /** For ACK: the least, the mean and the greatest time that a call took to set up, in milliseconds. */
  readonly setup: readonly number[];
}

export class SipSummary implements Tap {
  readonly filter: string;
  private readonly messages: () => Message<(typeof FIELDS)[number]>[];
  private readonly statuses = new Map<number, number>();
  private readonly methods: OrderedMap<string, number>;
  /** By Call-ID: when the INVITE was first sent. */
  private readonly invitations: SpillMap<string, Time>;
  /** By method, or by the row of a status. */
  private readonly resends: SpillMap<string, number>;
  private count = 0;
  private resent = 0;
  /** From INVITE to ACK, in whole milliseconds. */
  private readonly setup = { count: 0, total: 0, least: 0, greatest: 0 };

  constructor(host: Host, filter: string) {
    this.filter = filter;
    this.methods = host.room.orderedMap();
    this.invitations = host.room.map(() => TIME_WEIGHT);
    this.resends = host.room.map();
    this.messages = watchMessages(host, ['sip'], FIELDS);
  }

  packet({ time }: Packet): void {
    for (const message of this.messages()) {
      const [method, status] = [message.text('sip.Method'), message.number('sip.Status-Code')];
      const call = message.text('sip.Call-ID') ?? '';
      if (status === undefined && !method) continue;
      this.count++;
      const row = status !== undefined && status < FIRST_BAD_STATUS ? rowOfStatus(status) : undefined;
      if (row !== undefined) increment(this.statuses, row);
      else if (method) increment(this.methods, method);
      if (message.number('sip.resend')) {
        this.resent++;
        increment(this.resends, `${row ?? method}`);
      } else if (method === 'INVITE') this.invitations.set(call, time);
      if (method === 'ACK') this.addSetup(this.invitations.get(call), time);
    }
  }

  print(out: Output): void {
    const { least, greatest } = this.setup;
    const packets = (name: string, count: number): string =>
      `${left(printable(name), 15)} : ${right(count, 5)} Packets`;
    out.line(`\n${RULE}\nSIP Statistics${this.filter && ` with filter ${this.filter}`}\n`);
    out.line(`Number of SIP messages: ${this.count}\nNumber of resent SIP messages: ${this.resent}\n`);
    out.line('* SIP Status Codes in reply packets');
    for (const [code, count] of this.statusRows()) out.line(`  SIP ${code} ${packets(SIP_STATUSES[code], count)}`);
    out.line('\n* List of SIP Request methods');
    for (const [name, count] of textCountsInHashOrder(this.methods)) out.line(`  ${packets(name, count)}`);
    out.line(`\n* Average setup time ${Math.floor(this.meanSetup)} ms\n Min ${least} ms\n Max ${greatest} ms\n${RULE}`);
  }

  table(): Table {
    const totals = {
      messages: this.count,
      resent: this.resent,
      setup_mean_ms: this.meanSetup,
      setup_min_ms: this.setup.least,
      setup_max_ms: this.setup.greatest,
    };
    return {
      columns: ['kind', 'code', 'name', 'value'],
      rows: chained<Cell[]>(
        Object.entries(totals).map((row) => ['total', undefined, ...row]),
        this.statusRows().map(([code, count]) => ['status', code, SIP_STATUSES[code], count]),
        mapped(textCountsInHashOrder(this.methods), (row) => ['method', undefined, ...row]),
      ),
    };
  }

  /** Every known method or status, counted or not; and any other method that was seen. */
  *tallies(kind: 'requests' | 'responses'): Generator<SipTally> {
    const tally = (key: string, name: string, count: number = 0): SipTally => ({
      name,
      count,
      resent: this.resends.get(key) ?? 0,
      setup: key === 'ACK' ? [this.setup.least, this.meanSetup, this.setup.greatest] : [0, 0, 0],
    });
    if (kind === 'responses') {
      for (const [code, text] of Object.entries(SIP_STATUSES))
        yield tally(code, `${code} ${text}`, this.statuses.get(Number(code)));
      return;
    }
    for (const method of METHODS) yield tally(method, method, this.methods.get(method));
    for (const [method, count] of this.methods.entries())
      if (!METHODS.includes(method)) yield tally(method, method, count);
  }

  private get meanSetup(): number {
    return this.setup.total / Math.max(this.setup.count, 1);
  }

  private addSetup(invited: Time | undefined, acknowledged: Time): void {
    const elapsed = invited ? Math.floor(milliseconds(acknowledged.minus(invited))) : 0;
    if (elapsed <= 0) return;
    const { setup } = this;
    setup.least = setup.count++ === 0 ? elapsed : Math.min(setup.least, elapsed);
    setup.greatest = Math.max(setup.greatest, elapsed);
    setup.total += elapsed;
  }

  private statusRows(): [number, number][] {
    return countsInHashOrder(this.statuses, [NO_STATUS, ...Object.keys(SIP_STATUSES).map(Number)]);
  }
}

export const sipSummary: Statistic = { name: 'sip,stat', start: (host, filter) => new SipSummary(host, filter) };
