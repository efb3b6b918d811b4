import type { Packet } from '../engine/packet.ts';
import { u32 } from '../fields/define.ts';
import { fields } from '../fields/field.ts';
import { type Preference, pref } from '../preferences.ts';
import { MALFORMED } from '../tree/faults.ts';
import type { Reader } from '../tree/reader.ts';
import { ONE_MORE_SEGMENT } from '../tree/stream-request.ts';

/** TCP lists this table as its own, because the size is shown in its subtree. */
export const messageFields = fields('tcp', {
  'pdu.size': u32('PDU Size', { generated: true, needsAllLayers: true }),
});

/** The preference by which the user keeps one protocol from waiting for the rest of a message. */
export function reassemblySwitch(): Preference<boolean> {
  return pref.toggle('Reassemble messages that span TCP segments', true);
}

/** With the switch off, `r.waitFor` fails, so each segment is dissected as it comes. */
export function obeySwitch(r: Reader, p: Packet, reassembly: Preference<boolean>): void {
  if (!r.stream || p.preference(reassembly)) return;
  r.stream = undefined;
  r.isFragment = true;
}

/** How a protocol's messages are told apart in a stream. */
export interface Framing {
  /** The bytes that `length` needs. */
  readonly header: number;
  /** The protocol's `reassemblySwitch`. */
  readonly reassembly?: Preference<boolean>;
  /** The whole length of the message at the start of `r`; 0 if that takes more bytes to tell. */
  length(r: Reader, p: Packet): number;
}

/**
 * Calls `dissect` with a window on each whole message of a stream, and has the transport hold an unfinished one.
 * A protocol that uses this has `ownRoot`, and opens a subtree for each message.
 */
export function eachMessage(r: Reader, p: Packet, framing: Framing, dissect: (r: Reader, p: Packet) => void): void {
  if (framing.reassembly) obeySwitch(r, p, framing.reassembly);
  while (r.remaining > 0) {
    r.check(r.pos, 1);
    if (r.available < framing.header && r.waitFor(ONE_MORE_SEGMENT)) return;
    const length = framing.length(r.windowAt(r.pos), p);
    if (length === 0 && r.waitFor(ONE_MORE_SEGMENT)) return;
    if (length < Math.max(framing.header, 1)) throw MALFORMED;
    if (r.available < length && r.waitFor(length - r.available)) return;
    if (p.transport === 'tcp') {
      r.enter(p.transportRoot);
      r.add(messageFields['pdu.size'], length, r.pos, Math.min(length, r.available));
      r.close();
    }
    const message = r.take(length);
    message.stream = undefined;
    if (!p.isolate(message, dissect)) return;
  }
}
