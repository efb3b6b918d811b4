/** `-z conv,TYPE`. */

import { type Address, type Packet, printable, Time, ZERO_TIME } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { mapped } from '../shared/collections.ts';
import { CLOCK_STYLES, clockText, fixed, left, right, sizeText } from '../shared/text.ts';
import type { Cell, Host, Statistic, Table, Tap } from '../statistic.ts';
import type { Carrier, Hop } from './carriers.ts';
import { LedgerTap, portText, printTitle, RULE, Traffic } from './ledger.ts';

const COUNT_COLUMNS = ['frames', 'bytes', 'frames_a_to_b', 'bytes_a_to_b', 'frames_b_to_a', 'bytes_b_to_a'];

/** Its source is the sender of its first packet. */
export class Conversation extends Traffic implements Hop {
  readonly src: Address;
  readonly srcPort: number;
  readonly dst: Address;
  readonly dstPort: number;
  readonly stream: number | undefined;
  start: Time;
  /** Numbers rather than a `Time`, so that an old conversation keeps no young object alive. */
  private endSeconds: number;
  private endNanoseconds: number;

  constructor(hop: Hop, time: Time) {
    super();
    this.src = hop.src;
    this.srcPort = hop.srcPort;
    this.dst = hop.dst;
    this.dstPort = hop.dstPort;
    this.stream = hop.stream;
    this.start = time;
    this.endSeconds = time.seconds;
    this.endNanoseconds = time.nanoseconds;
  }

  get end(): Time {
    return new Time(this.endSeconds, this.endNanoseconds);
  }

  count(hop: Hop, { time, record }: Packet): void {
    this.add(hop.srcPort === this.srcPort && hop.src.equals(this.src), record.length);
    if ((time.seconds - this.endSeconds || time.nanoseconds - this.endNanoseconds) >= 0) {
      this.endSeconds = time.seconds;
      this.endNanoseconds = time.nanoseconds;
    } else if (time.compare(this.start) < 0) {
      this.start = time;
    }
  }
}

interface StartColumn {
  readonly headings: readonly [string, string];
  readonly sizeHeading: string;
  text(start: Time): string;
}

function startColumn({ timeFormat }: Host, origin: Time): StartColumn {
  const clock = CLOCK_STYLES[timeFormat];
  if (clock) {
    return {
      headings: clock.date ? [' Absolute Date  ', '     Start      '] : [' Absolute Time  ', '      Start     '],
      sizeHeading: 'Size ',
      text: (start) => clockText(start.seconds, clock),
    };
  }
  if (timeFormat === 'e') {
    return {
      headings: ['       Relative       ', '         Start        '],
      sizeHeading: 'Bytes',
      text: (start) => right(fixed(start.toSeconds(), 9), 20),
    };
  }
  return {
    headings: ['    Relative    ', '      Start     '],
    sizeHeading: 'Bytes',
    text: (start) => right(fixed(start.minus(origin).toSeconds(), 9), 14),
  };
}

export class Conversations extends LedgerTap<Conversation> implements Tap {
  private readonly count = (hop: Hop): void => {
    const { packet } = this.host.session;
    const conversation = this.ledger.find(hop) ?? this.ledger.add(hop, new Conversation(hop, packet.time));
    conversation.count(hop, packet);
  };

  packet(): void {
    this.hops(this.count);
  }

  print(out: Output): void {
    const { headings, sizeHeading, text } = startColumn(this.host, this.origin);
    const width = this.carrier.transport ? 26 : 20;
    const indent = ' '.repeat(2 * width + 7);
    const pair = `| Frames  ${sizeHeading} |`;
    const amount = (frames: number, bytes: number): string => `  ${right(frames, 6)} ${left(sizeText(bytes), 9)}`;
    printTitle(out, `${this.carrier.title} Conversations`, this.filter);
    out.line(`${indent}|       <-      | |       ->      | |     Total     |${headings[0]}|   Duration   |`);
    out.line(`${indent}${pair} ${pair} ${pair}${headings[1]}|              |`);
    for (const each of this.ledger.ranked()) {
      out.text(left(this.endText(each.src, each.srcPort), width));
      out.text(` <-> ${left(this.endText(each.dst, each.dstPort), width)}`);
      out.text(amount(each.receivedFrames, each.receivedBytes) + amount(each.sentFrames, each.sentBytes));
      out.text(`${amount(each.frames, each.bytes)}  ${text(each.start)}`);
      out.line(
        `   ${right(fixed(each.end.minus(this.origin).toSeconds() - each.start.minus(this.origin).toSeconds(), 4), 12)}`,
      );
    }
    out.line(RULE);
  }

  table(): Table {
    const hasPorts = this.carrier.transport !== undefined;
    const ends = hasPorts ? ['address_a', 'port_a', 'address_b', 'port_b', 'stream'] : ['address_a', 'address_b'];
    const rowOf = (each: Conversation): Cell[] => [
      ...(hasPorts
        ? [`${each.src}`, each.srcPort, `${each.dst}`, each.dstPort, each.stream]
        : [`${each.src}`, `${each.dst}`]),
      ...[each.frames, each.bytes, each.sentFrames, each.sentBytes, each.receivedFrames, each.receivedBytes],
      ...[each.start, each.start.minus(this.origin), each.end.minus(each.start)],
    ];
    return {
      columns: [...ends, ...COUNT_COLUMNS, 'start_epoch', 'start_relative', 'duration'],
      rows: mapped(this.ledger.ranked(), rowOf),
    };
  }

  /** The address, and the port if there is one, by name where names are resolved. */
  endText(address: Address, port: number): string {
    const { names } = this.host.session;
    const { transport } = this.carrier;
    const name = printable(names.short(address));
    return transport ? `${name}:${portText(names, transport, port)}` : name;
  }

  private get origin(): Time {
    return this.host.session.firstTime ?? ZERO_TIME;
  }
}

export function conversations(carrier: Carrier): Statistic {
  return { name: `conv,${carrier.name}`, start: (host, filter) => new Conversations(host, carrier, filter) };
}
