/** What other protocols need of TLS. It is kept apart so that they do not load the rest. */
import { flowState, type Packet, type Slot } from '@dorsal/epan';

interface Upgrade {
  /** The protocol that asked for TLS. */
  application: string | undefined;
  /** The protocol that it switched to in turn, within the records. */
  inner?: Slot;
  /** Set while TLS hands decrypted bytes on. */
  isInside: boolean;
}

export const upgrades = flowState((): Upgrade => ({ application: undefined, isInside: false }), 48);

/** Sends the rest of the flow to TLS, which will carry `application`. The caller lists `tls` in its `calls`. */
export function startTls(p: Packet, application: string): void {
  upgrades.of(p).application = application;
  p.bind('tls');
}

/** Whether the bytes being read came out of TLS records. */
export function isInsideTls(p: Packet): boolean {
  return upgrades.peek(p.flow)?.isInside ?? false;
}
