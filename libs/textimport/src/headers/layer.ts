/** One dummy header. */
export interface Layer {
  readonly size: number;
  /** The most that its length field allows, with the header. */
  readonly largest?: number;
  /** How long the packet becomes, from this header on, if it needs padding. */
  padded?(length: number): number;
  /** Fills in the zeroed header at the start of `packet`. What follows it is complete, up to `length`. */
  write(packet: Buffer, length: number, isOutbound: boolean): void;
}

export type Pair<T> = readonly [source: T, destination: T];

/** The ends are given for inbound packets. */
export function directed<T>(pair: Pair<T>, isOutbound: boolean): Pair<T> {
  return isOutbound ? [pair[1], pair[0]] : pair;
}
