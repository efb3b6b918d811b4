/** Shows how chunks, their retransmissions and their acknowledgements belong together. */
import {
  count,
  expert,
  fields,
  frameNumber,
  type Item,
  type Packet,
  type Reader,
  relativeTime,
  u32,
  valueText,
} from '@dorsal/epan';
import type { Sender, Transmission } from './sender.ts';

const generated = true;
const USUAL_REPEATS = 2;

const a = fields('sctp', {
  ack: u32('Acknowledges TSN', { generated }),
  ack_frame: frameNumber('Acknowledges TSN in frame'),
  sack_rtt: relativeTime('The RTT since DATA was', { generated }),
  acked: frameNumber('This chunk is acked in frame'),
  data_rtt: relativeTime('The RTT to SACK was', { generated }),
  retransmission: frameNumber('This TSN is a retransmission of one in frame'),
  retransmission_time: relativeTime('Retransmitted after', { generated }),
  retransmitted: frameNumber('This TSN is retransmitted in frame'),
  retransmitted_count: u32('TSN was retransmitted this many times', { generated }),
  retransmitted_after_ack: frameNumber('Chunk was acked prior to retransmission'),
  'retransmission.expert': expert('note', 'sequence', 'Retransmitted TSN'),
  'retransmission.more_than_twice': expert('warning', 'sequence', 'This TSN was retransmitted more than 2 times.'),
  'retransmitted_after_ack.expert': expert(
    'warning',
    'sequence',
    'This TSN was acked prior to this retransmission (reneged ack?).',
  ),
});

export { a as analysisFields };

function showOriginal(r: Reader, p: Packet, { frame, time, ack }: Transmission): void {
  const item = r.add(a.retransmission, frame);
  r.expert(a['retransmission.expert'], item);
  r.enter(item);
  r.add(a.retransmission_time, p.time.minus(time));
  if (ack) {
    const late = r.add(a.retransmitted_after_ack, ack.frame);
    late?.setLabel(`This TSN was acked (in frame ${ack.frame}) prior to this retransmission (reneged ack?)`);
    r.expert(a['retransmitted_after_ack.expert'], late);
  }
  r.close();
}

function showRepeats(r: Reader, p: Packet, sent: Transmission): void {
  const { first: repeats, count: repeatCount = 0 } = sent.finalRepeats(p) ?? {};
  if (!repeats) return;
  const item = r.add(a.retransmitted_count, repeatCount);
  item?.setLabel(`This TSN was retransmitted ${count(repeatCount, 'time')}`);
  if (repeatCount > repeats.length) item?.append(` (only ${repeats.length} displayed)`);
  if (repeatCount > USUAL_REPEATS) r.expert(a['retransmission.more_than_twice'], item);
  r.enter(item);
  for (const repeat of repeats) {
    const delay = valueText(a.retransmission_time, repeat.time.minus(sent.time));
    r.add(a.retransmitted, repeat.frame)?.setLabel(
      `This TSN was retransmitted in frame ${repeat.frame} (${delay} seconds after this frame)`,
    );
  }
  r.close();
}

/** Notes a chunk of data, and shows its fate beneath `under`. Returns whether it is a retransmission. */
export function analyseData(r: Reader, p: Packet, sender: Sender, tsn: number, under: Item | undefined): boolean {
  const earlier = sender.find(tsn);
  const sent = earlier ?? sender.send(tsn, p);
  const ack = sent.finalAck(p);
  r.enter(under);
  if (earlier) {
    sender.repeat(earlier, p);
    showOriginal(r, p, earlier);
  } else showRepeats(r, p, sent);
  if (ack) {
    r.enter(r.add(a.acked, ack.frame));
    r.add(a.data_rtt, ack.time.minus(sent.time));
    r.close();
  }
  r.close();
  return earlier !== undefined;
}

export function showAcknowledged(r: Reader, p: Packet, covered: readonly Transmission[] = []): void {
  for (const { tsn, frame, time } of covered) {
    r.enter(r.add(a.ack, tsn));
    r.add(a.ack_frame, frame);
    r.add(a.sack_rtt, p.time.minus(time));
    r.close();
  }
}
