/** `-z endpoints,TYPE`. */

import { Address, type Packet, printable } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { mapped } from '../shared/collections.ts';
import { left, right } from '../shared/text.ts';
import type { Cell, Statistic, Table, Tap } from '../statistic.ts';
import { type Carrier, NO_ADDRESS } from './carriers.ts';
import { LedgerTap, portText, printTitle, RULE, Traffic } from './ledger.ts';

const HEADINGS = '|  Packets  | |  Bytes  | | Tx Packets | | Tx Bytes | | Rx Packets | | Rx Bytes |';
const COUNT_COLUMNS = ['frames', 'bytes', 'tx_frames', 'tx_bytes', 'rx_frames', 'rx_bytes'];

export class Endpoint extends Traffic {
  readonly address: Address;
  readonly port: number;

  constructor(address: Address, port: number) {
    super();
    this.address = address;
    this.port = port;
  }
}

export class Endpoints extends LedgerTap<Endpoint> implements Tap {
  packet({ record }: Packet): void {
    this.hops(({ src, srcPort, dst, dstPort }) => {
      this.endpoint(src, srcPort).add(true, record.length);
      if (dst !== NO_ADDRESS) this.endpoint(dst, dstPort).add(false, record.length);
    });
  }

  print(out: Output): void {
    const { names } = this.host.session;
    const { title, transport } = this.carrier;
    printTitle(out, `${title} Endpoints`, this.filter);
    out.line(`${' '.repeat(23)}${transport ? '|  Port  |' : ''}${HEADINGS}`);
    for (const each of this.ledger.ranked()) {
      out.text(`${left(printable(names.short(each.address)), 20)}      `);
      if (transport) out.text(`${right(portText(names, transport, each.port), 5)}     `);
      out.text(`${right(each.frames, 6)}     ${right(each.bytes, 9)}     `);
      out.text(`${right(each.sentFrames, 6)}       ${right(each.sentBytes, 9)}      `);
      out.line(`${right(each.receivedFrames, 6)}       ${right(each.receivedBytes, 9)}   `);
    }
    out.line(RULE);
  }

  table(): Table {
    const hasPorts = this.carrier.transport !== undefined;
    const rowOf = (each: Endpoint): Cell[] => [
      `${each.address}`,
      ...(hasPorts ? [each.port] : []),
      ...[each.frames, each.bytes, each.sentFrames, each.sentBytes, each.receivedFrames, each.receivedBytes],
    ];
    return {
      columns: ['address', ...(hasPorts ? ['port'] : []), ...COUNT_COLUMNS],
      rows: mapped(this.ledger.ranked(), rowOf),
    };
  }

  private endpoint(address: Address, port: number): Endpoint {
    const key = { src: address, srcPort: port, dst: Address.none, dstPort: 0 };
    return this.ledger.find(key) ?? this.ledger.add(key, new Endpoint(address, port));
  }
}

export function endpoints(carrier: Carrier): Statistic {
  return { name: `endpoints,${carrier.name}`, start: (host, filter) => new Endpoints(host, carrier, filter) };
}
