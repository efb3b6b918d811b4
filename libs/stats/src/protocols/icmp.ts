/** `-z icmp,srt` and `-z icmpv6,srt`: the loss and round-trip times of pings. */
import type { Sequence } from '@dorsal/spill';
import type { Output } from '@dorsal/system';
import type { Room } from '../shared/room.ts';
import { fixed, left, right } from '../shared/text.ts';
import { watchMessages } from '../shared/watch.ts';
import type { Statistic } from '../statistic.ts';

const RULE = '='.repeat(74);
const CELL = 10;
const COLUMNS = [
  ...['requests', 'replies', 'lost', 'loss_percent'],
  ...['min_ms', 'max_ms', 'mean_ms', 'median_ms', 'deviation_ms', 'min_frame', 'max_frame'],
];

class Pings {
  requests = 0;
  private replies = 0;
  /** In milliseconds. */
  private total = 0;
  private readonly times: Sequence<number>;
  private least = { time: Infinity, frame: 0 };
  private greatest = { time: -Infinity, frame: 0 };
  private readonly room: Room;

  constructor(room: Room) {
    this.room = room;
    this.times = room.sequence();
  }

  addReply(time: number, frame: number): void {
    this.replies++;
    this.total += time;
    this.times.push(time);
    if (time < this.least.time) this.least = { time, frame };
    if (time > this.greatest.time) this.greatest = { time, frame };
  }

  /** Requests, replies, lost requests and their percentage. */
  counts(): number[] {
    const lost = Math.max(0, this.requests - this.replies);
    return [this.requests, this.replies, lost, this.requests === 0 ? 0 : (100 * lost) / this.requests];
  }

  /** Minimum, maximum, mean, median and sample deviation. */
  spread(): number[] {
    const { replies } = this;
    if (replies === 0) return [0, 0, 0, 0, 0];
    const mean = this.total / replies;
    const middles = [Math.floor((replies - 1) / 2), Math.floor(replies / 2)];
    let [rank, middleSum, squares] = [0, 0, 0];
    for (const time of this.room.sorted(this.times, (one, other) => one - other)) {
      for (const middle of middles) if (rank === middle) middleSum += time;
      squares += (time - mean) ** 2;
      rank++;
    }
    const deviation = replies > 1 ? Math.sqrt(squares / (replies - 1)) : 0;
    return [this.least.time, this.greatest.time, mean, middleSum / 2, deviation];
  }

  frames(): number[] {
    return [this.least.frame, this.greatest.frame];
  }
}

function printPings(out: Output, title: string, filter: string, pings: Pings): void {
  const [requests, replies, lost, loss] = pings.counts();
  const cells = (values: readonly (string | number)[]): string => values.map((value) => left(value, CELL)).join('');
  const times = `${cells(pings.spread().map((time) => fixed(time, 3)))}     ${cells(pings.frames())}`;
  out.line(`\n${RULE}\n${title} Service Response Time (SRT) Statistics (all times in ms):`);
  out.line(`Filter: ${filter || '<none>'}\n\nRequests  Replies   Lost      % Loss`);
  out.line(`${cells([requests, replies, lost])}${right(fixed(loss, 1), 5)}%\n`);
  out.line('Minimum   Maximum   Mean      Median    SDeviation     Min Frame Max Frame');
  out.line(`${requests === 0 ? times.trimEnd() : times}\n${RULE}`);
}

function pingTimes(title: string, requestType: number): Statistic {
  const protocol = title.toLowerCase();
  const [type, time] = [`${protocol}.type`, `${protocol}.resptime`];
  return {
    name: `${protocol},srt`,
    start(host, filter) {
      const messages = watchMessages(host, [protocol], [type, time]);
      const pings = new Pings(host.room);
      return {
        filter,
        packet(p) {
          for (const message of messages()) {
            const elapsed = message.number(time);
            if (elapsed !== undefined) pings.addReply(elapsed, p.number);
            else if (message.number(type) === requestType) pings.requests++;
          }
        },
        print: (out) => printPings(out, title, filter, pings),
        table: () => ({ columns: COLUMNS, rows: [[...pings.counts(), ...pings.spread(), ...pings.frames()]] }),
      };
    },
  };
}

export const icmpStatistics: readonly Statistic[] = [pingTimes('ICMP', 8), pingTimes('ICMPv6', 128)];
