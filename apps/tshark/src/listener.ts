import type { Packet } from '@dorsal/epan';
import type { Output } from '@dorsal/system';

/** Sees every packet, whatever the display filter says, as statistics do. */
export interface Listener {
  packet(p: Packet): void;
  /** After the last packet, and after the printer has ended. */
  finish(out: Output): void;
}
