export type TableKey = number | string;

/** Where a protocol can hand a packet on to. The plan is made from these, and the engine holds it to them. */
export interface Links {
  /** Protocols, for `p.call`, `p.embed`, `p.quote` and `p.bind`. */
  readonly calls?: readonly string[];
  /** Dispatch tables, for `p.dispatch`. */
  readonly tables?: readonly string[];
  /** Lists of heuristics, for `p.guess`. */
  readonly guesses?: readonly string[];
}

/** In `calls`: the user chooses what comes next, so it may be anything. */
export const ANY_PROTOCOL = '*';

/** The keys from `first` to `last`, for `joins`. */
export function span(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}
