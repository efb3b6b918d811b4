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
  private readonly innermostFirst: readonly Layer[];
  private readonly size: number;
  private readonly frame: Buffer = Buffer.allocUnsafeSlow(LARGEST_SNAPSHOT);

  constructor(headers: DummyHeaders, hasDirection: boolean) {
    this.innermostFirst = layersOf(headers, hasDirection).reverse();
    let [size, largest] = [0, LARGEST_SNAPSHOT];
    for (const layer of this.innermostFirst) {
      size += layer.size;
      largest = Math.min(largest, (layer.largest ?? LARGEST_SNAPSHOT) - size);
    }
    this.size = size;
    this.largestPayload = headers.transport?.payloadProtocol === undefined ? largest : largest & ~3;
  }

  /** The result is valid until the next call. */
  wrap(payload: Uint8Array, isOutbound: boolean): Buffer {
    const { frame } = this;
    let [start, end] = [this.size, this.size + payload.length];
    frame.fill(0, 0, start).set(payload, start);
    for (const layer of this.innermostFirst) {
      start -= layer.size;
      layer.write(frame.subarray(start, end), isOutbound);
      const paddedEnd = layer.padded ? start + layer.padded(end - start) : end;
      while (end < paddedEnd) frame[end++] = 0;
    }
    return frame.subarray(0, end);
  }
}
