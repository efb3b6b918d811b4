/** `-z endpoints,TYPE`. */

import type { Output } from '@dorsal/system';
import { mapped } from '../shared/collections.ts';
import { printedName } from '../shared/names.ts';
import { left, right } from '../shared/text.ts';
import type { Cell, Statistic, Table, Tap } from '../statistic.ts';
import { type Carrier, type Hop, NO_ADDRESS } from './carriers.ts';
import { type Endpoint, EndpointLedger } from './ledger.ts';
import { LedgerTap, portText, printTitle, RULE, trafficCells } from './ledger-tap.ts';

const HEADINGS = '|  Packets  | |  Bytes  | | Tx Packets | | Tx Bytes | | Rx Packets | | Rx Bytes |';
const COUNT_COLUMNS = ['frames', 'bytes', 'tx_frames', 'tx_bytes', 'rx_frames', 'rx_bytes'];

export class Endpoints extends LedgerTap implements Tap {
  readonly ledger: EndpointLedger = new EndpointLedger(this.host.room);
  private readonly count = ({ src, srcPort, dst, dstPort }: Hop): void => {
    const { length } = this.host.session.packet.record;
    this.ledger.count(src, srcPort, true, length);
    if (dst !== NO_ADDRESS) this.ledger.count(dst, dstPort, false, length);
  };

  packet(): void {
    this.hops(this.count);
  }

  print(out: Output): void {
    const { session } = this.host;
    const { title, transport } = this.carrier;
    printTitle(out, `${title} Endpoints`, this.filter);
    out.line(`${' '.repeat(23)}${transport ? '|  Port  |' : ''}${HEADINGS}`);
    for (const { address, port, traffic } of this.ledger.ranked()) {
      out.text(`${left(printedName(session, address), 20)}      `);
      if (transport) out.text(`${right(portText(session.names, transport, port), 5)}     `);
      out.text(`${right(traffic.frames, 6)}     ${right(traffic.bytes, 9)}     `);
      out.text(`${right(traffic.sentFrames, 6)}       ${right(traffic.sentBytes, 9)}      `);
      out.line(`${right(traffic.receivedFrames, 6)}       ${right(traffic.receivedBytes, 9)}   `);
    }
    out.line(RULE);
  }

  table(): Table {
    const hasPorts = this.carrier.transport !== undefined;
    const rowOf = (each: Endpoint): Cell[] => [
      `${each.address}`,
      ...(hasPorts ? [each.port] : []),
      ...trafficCells(each.traffic),
    ];
    return {
      columns: ['address', ...(hasPorts ? ['port'] : []), ...COUNT_COLUMNS],
      rows: mapped(this.ledger.ranked(), rowOf),
    };
  }
}

export function endpoints(carrier: Carrier): Statistic {
  return { name: `endpoints,${carrier.name}`, start: (host, filter) => new Endpoints(host, carrier, filter) };
}
