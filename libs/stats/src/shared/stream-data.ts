import type { Address } from '@dorsal/epan';

/** The value of a `stream_data` event: what one packet carries of a stream. */
export interface StreamData {
  readonly stream: number;
  /** Set if the protocol's streams have names in place of numbers. */
  readonly name?: string;
  /** Within a connection that carries many. */
  readonly substream?: number;
  /** Set if the protocol knows which end is the server. */
  readonly isFromServer?: boolean;
  readonly src: Address;
  readonly srcPort: number;
  readonly dst: Address;
  readonly dstPort: number;
  /** Valid until the next packet. */
  readonly bytes: Uint8Array;
  /** Present if the bytes are a TCP segment, which may be out of order. */
  readonly segment?: Segment;
}

export interface Segment {
  readonly seq: number;
  readonly ack: number;
  readonly flags: number;
  /** On the wire; fewer bytes may have been captured. */
  readonly length: number;
}

export const TcpFlag = { fin: 0x01, syn: 0x02, ack: 0x10 } as const;
