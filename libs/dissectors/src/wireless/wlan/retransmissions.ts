/** Frames that their sender repeats, for `wlan.retransmitted`. */
import { BoundedMap, fields, frameNumber, none, type Packet, type Reader, sessionState } from '@dorsal/epan';

const MOST_SENDERS = 65_536;

export const retransmissionFields = fields('wlan.analysis', {
  retransmission: none('Retransmitted frame', { generated: true }),
  retransmission_frame: frameNumber('Retransmission of frame'),
});

const latest = sessionState(() => new BoundedMap<string, { sequenceControl: number; frame: number }>(MOST_SENDERS));

/** Returns whether a frame has the numbers of its sender's last one, and if so marks it, with or without Retry. */
export function markRetransmission(r: Reader, p: Packet, sequenceControl: number): boolean {
  const sender = `${p.src}`;
  const last = latest.of(p).get(sender);
  if (last?.sequenceControl !== sequenceControl) {
    latest.of(p).set(sender, { sequenceControl, frame: p.number });
    return false;
  }
  p.info?.append(' [retransmitted]');
  r.add(retransmissionFields.retransmission, undefined, 0, 0);
  r.add(retransmissionFields.retransmission_frame, last.frame, 0, 0);
  return true;
}
