import { LARGEST_SNAPSHOT } from '@dorsal/wiretap';
import type { Layer } from './layer.ts';
import { addressesOf, ethernet, exportedPdu, type IpHeader, ipv4, ipv6 } from './network.ts';
import { type Transport, transportLayers } from './transport.ts';

/** What goes before each packet's data, outermost first. */
export interface DummyHeaders {
  /** The name of the dissector for an exported PDU. */
  dissector?: string;
  etherType?: number;
  ip?: IpHeader;
  /** Needs `ip`. */
  transport?: Transport;
}

function layersOf({ dissector, etherType, ip, transport }: DummyHeaders, hasDirection: boolean): Layer[] {
  const layers: Layer[] = [];
  if (dissector !== undefined) layers.push(exportedPdu(dissector));
  if (etherType !== undefined) layers.push(ethernet(etherType));
  if (!ip) return layers;
  const addresses = addressesOf(ip);
  layers.push((ip.version === 4 ? ipv4 : ipv6)(addresses, ip.protocol));
  return transport ? [...layers, ...transportLayers(transport, addresses, hasDirection)] : layers;
}

export class HeaderWriter {
  /** The most data for which every length field is right. */
  readonly largestPayload: number;
  /** Holds the latest packet. */
  readonly frame: Buffer = Buffer.allocUnsafeSlow(LARGEST_SNAPSHOT);
  /** Each has its view of the frame, so that none is made for a packet. */
  private readonly innermostFirst: { layer: Layer; start: number; view: Buffer }[] = [];
  private readonly size: number = 0;

  constructor(headers: DummyHeaders, hasDirection: boolean) {
    let end = LARGEST_SNAPSHOT;
    for (const layer of layersOf(headers, hasDirection)) {
      const start = this.size;
      this.innermostFirst.unshift({ layer, start, view: this.frame.subarray(start) });
      end = Math.min(end, start + (layer.largest ?? LARGEST_SNAPSHOT));
      this.size += layer.size;
    }
    const largest = end - this.size;
    this.largestPayload = headers.transport?.payloadProtocol === undefined ? largest : largest & ~3;
  }

  /** Puts `count` bytes from `data[from]` on into `frame`, behind the headers, and returns the packet's length. */
  wrap(data: Buffer, from: number, count: number, isOutbound: boolean): number {
    const { frame, size } = this;
    for (let at = 0; at < size; at++) frame[at] = 0;
    let end = size + data.copy(frame, size, from, from + count);
    for (const { layer, start, view } of this.innermostFirst) {
      layer.write(view, end - start, isOutbound);
      const paddedEnd = layer.padded ? start + layer.padded(end - start) : end;
      while (end < paddedEnd) frame[end++] = 0;
    }
    return end;
  }
}
