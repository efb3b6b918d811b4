import type { Packet } from '../engine/packet.ts';
import { Limit } from '../limits.ts';

/** How far a decompressor got before it failed is not known, so each failure counts as this much. */
const COST_OF_FAILURE = Limit.expansion / 16;

/**
 * Runs a decompressor, which must throw rather than yield over `most` bytes. The limit is for the whole packet, as
 * one packet can hold hundreds of messages that each grow a millionfold. Undefined if it fails.
 */
export function expand(p: Packet, decompress: (most: number) => Buffer | undefined): Buffer | undefined {
  const most = Limit.expansion - p.expanded;
  if (most <= 0) return undefined;
  try {
    const plain = decompress(most);
    p.expanded += plain?.length ?? 0;
    return plain;
  } catch (error) {
    p.expanded += (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE' ? most : COST_OF_FAILURE;
    return undefined;
  }
}
