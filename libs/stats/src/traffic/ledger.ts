/** What conversations and endpoints share: the counts in each direction, and finding them by their ends. */

import { FlowTable, type Names, type Transport } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import type { Host } from '../statistic.ts';
import type { Carrier, Hop, Hops } from './carriers.ts';

export const RULE: string = '='.repeat(80);

export class Traffic {
  sentFrames = 0;
  sentBytes = 0;
  receivedFrames = 0;
  receivedBytes = 0;

  get frames(): number {
    return this.sentFrames + this.receivedFrames;
  }

  get bytes(): number {
    return this.sentBytes + this.receivedBytes;
  }

  add(isSent: boolean, length: number): void {
    if (isSent) {
      this.sentFrames++;
      this.sentBytes += length;
    } else {
      this.receivedFrames++;
      this.receivedBytes += length;
    }
  }
}

/** Entries by their two ends, in either direction, or by their stream. */
export class Ledger<Entry extends Traffic> {
  private readonly entries: Entry[] = [];
  private readonly byEnds = new FlowTable();
  private readonly byStream: (Entry | undefined)[] = [];

  find({ stream, src, srcPort, dst, dstPort }: Hop): Entry | undefined {
    if (stream !== undefined) return this.byStream[stream];
    return this.byEnds.find('', src, srcPort, dst, dstPort)?.state(this) as Entry | undefined;
  }

  add({ stream, src, srcPort, dst, dstPort }: Hop, entry: Entry): Entry {
    if (stream === undefined) this.byEnds.obtain('', src, srcPort, dst, dstPort).addState(this, entry);
    else this.byStream[stream] = entry;
    this.entries.push(entry);
    return entry;
  }

  /** Most frames first; equals stay in the order that they were seen. */
  ranked(): Entry[] {
    return this.entries.sort((one, other) => other.frames - one.frames);
  }
}

/** A tap that keeps a ledger of one carrier's hops. */
export abstract class LedgerTap<Entry extends Traffic> {
  readonly filter: string;
  readonly carrier: Carrier;
  readonly ledger = new Ledger<Entry>();
  protected readonly host: Host;
  protected readonly hops: Hops;

  constructor(host: Host, carrier: Carrier, filter: string = '') {
    this.host = host;
    this.carrier = carrier;
    this.filter = filter;
    this.hops = carrier.watch(host);
  }
}

export function portText(names: Names, transport: Transport, port: number): string {
  return names.port(transport, port) ?? `${port}`;
}

export function printTitle(out: Output, title: string, filter: string): void {
  out.line(`${RULE}\n${title}\nFilter:${filter || '<No Filter>'}`);
}
