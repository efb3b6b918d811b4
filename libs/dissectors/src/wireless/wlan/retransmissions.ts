/** Frames that their sender repeats, for `wlan.retransmitted`. */
import { fields, frameNumber, none, type Packet, type Reader, sharedFact } from '@dorsal/epan';

export const retransmissionFields = fields('wlan.analysis', {
  retransmission: none('Retransmitted frame', { generated: true }),
  retransmission_frame: frameNumber('Retransmission of frame'),
});

const latest = sharedFact<string, { sequenceControl: number; frame: number }>('wlan.latest');

/** Returns whether a frame has the numbers of its sender's last one, and if so marks it, with or without Retry. */
export function markRetransmission(r: Reader, p: Packet, sequenceControl: number): boolean {
  const sender = `${p.src}`;
  const last = latest.get(p, sender);
  if (last?.sequenceControl !== sequenceControl) {
    latest.set(p, sender, { sequenceControl, frame: p.number });
    return false;
  }
  p.info?.append(' [retransmitted]');
  r.add(retransmissionFields.retransmission, undefined, 0, 0);
  r.add(retransmissionFields.retransmission_frame, last.frame, 0, 0);
  return true;
}
