/** `-z conv,TYPE`. */

import { type Address, type Time, ZERO_TIME } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { mapped } from '../shared/collections.ts';
import { printedName } from '../shared/names.ts';
import { CLOCK_STYLES, clockText, fixed, left, right, sizeText } from '../shared/text.ts';
import type { Cell, Host, Statistic, Table, Tap } from '../statistic.ts';
import type { Carrier, Hop } from './carriers.ts';
import { type Conversation, ConversationLedger } from './ledger.ts';
import { LedgerTap, portText, printTitle, RULE, trafficCells } from './ledger-tap.ts';

const COUNT_COLUMNS = ['frames', 'bytes', 'frames_a_to_b', 'bytes_a_to_b', 'frames_b_to_a', 'bytes_b_to_a'];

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

export class Conversations extends LedgerTap implements Tap {
  readonly ledger: ConversationLedger = new ConversationLedger(this.host.room);
  private readonly count = (hop: Hop): void => this.ledger.count(hop, this.host.session.packet.record);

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
      const { traffic } = each;
      out.text(left(this.endText(each.src, each.srcPort), width));
      out.text(` <-> ${left(this.endText(each.dst, each.dstPort), width)}`);
      out.text(amount(traffic.receivedFrames, traffic.receivedBytes) + amount(traffic.sentFrames, traffic.sentBytes));
      out.text(`${amount(traffic.frames, traffic.bytes)}  ${text(each.start)}`);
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
      ...trafficCells(each.traffic),
      ...[each.start, each.start.minus(this.origin), each.end.minus(each.start)],
    ];
    return {
      columns: [...ends, ...COUNT_COLUMNS, 'start_epoch', 'start_relative', 'duration'],
      rows: mapped(this.ledger.ranked(), rowOf),
    };
  }

  /** The address, and the port if there is one, by name where names are resolved. */
  endText(address: Address, port: number): string {
    const { session } = this.host;
    const { transport } = this.carrier;
    const name = printedName(session, address);
    return transport ? `${name}:${portText(session.names, transport, port)}` : name;
  }

  private get origin(): Time {
    return this.host.session.firstTime ?? ZERO_TIME;
  }
}

export function conversations(carrier: Carrier): Statistic {
  return { name: `conv,${carrier.name}`, start: (host, filter) => new Conversations(host, carrier, filter) };
}
