export const ONE_MORE_SEGMENT = -1;
export const UNTIL_CLOSE = -2;

/** What a protocol needs of a message that is too long to be put together in memory. */
export type Overlong = 'nothing' | 'start' | 'all';

/** Finds the end of a message as its bytes come. It is kept with the flow, so it follows the rules of `groupState`. */
export interface Terminator {
  /** How many of these further bytes belong to the message, if it ends within them; else -1. */
  scan(bytes: Uint8Array): number;
}

/** Where a stream's transport learns that a message is not yet whole. */
export class StreamRequest {
  /** Where the unfinished message begins, as an index into the reader's buffer; -1 if all was used. */
  start = -1;
  /** How many more bytes it needs, or `ONE_MORE_SEGMENT`, or `UNTIL_CLOSE`. */
  needed = 0;
  /** Nothing wanted is in the message, so the transport may pass over its `needed` bytes rather than hold them. */
  isUnwanted = false;
  /** The sender closes with this segment, so nothing more will come. */
  isLast = false;
  /** See `Reader.waitUntil`. */
  terminator: Terminator | undefined = undefined;
  headLength = 0;
  /** Unless `nothing`, an overlong message is offered all the same, cut to its start: see `Source.overflow`. */
  overlong: Overlong = 'nothing';
}
