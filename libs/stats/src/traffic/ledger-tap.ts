/** What the taps of conversations and endpoints share. */

import type { Names, Transport } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import type { Cell, Host } from '../statistic.ts';
import type { Carrier, Hops } from './carriers.ts';
import type { Traffic } from './ledger.ts';

export const RULE: string = '='.repeat(80);

/** A tap that keeps a ledger of one carrier's hops. */
export abstract class LedgerTap {
  readonly filter: string;
  readonly carrier: Carrier;
  protected readonly host: Host;
  protected readonly hops: Hops;

  constructor(host: Host, carrier: Carrier, filter: string = '') {
    this.host = host;
    this.carrier = carrier;
    this.filter = filter;
    this.hops = carrier.watch(host);
  }
}

export function trafficCells({ frames, bytes, sentFrames, sentBytes, receivedFrames, receivedBytes }: Traffic): Cell[] {
  return [frames, bytes, sentFrames, sentBytes, receivedFrames, receivedBytes];
}

export function portText(names: Names, transport: Transport, port: number): string {
  return names.port(transport, port) ?? `${port}`;
}

export function printTitle(out: Output, title: string, filter: string): void {
  out.line(`${RULE}\n${title}\nFilter:${filter || '<No Filter>'}`);
}
