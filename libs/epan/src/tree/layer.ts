/** One protocol's turn at a packet. */
export interface Layer {
  readonly name: string;
  /** As error labels and expert lists name it. */
  readonly short: string;
  /** Which occurrence of the protocol in the packet it is, from 1: the `2` of `ip.src#2`. */
  readonly number: number;
  /** It lies in a copy of another packet, as in an ICMP error. */
  readonly isQuoted: boolean;
}

export const NO_LAYER: Layer = { name: '', short: '', number: 0, isQuoted: false };
