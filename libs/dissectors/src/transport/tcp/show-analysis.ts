import {
  expert,
  type Field,
  fields,
  frameNumber,
  interest,
  none,
  type Packet,
  type Reader,
  relativeTime,
  u32,
} from '@dorsal/epan';
import { type Analysis, Finding } from './analysis.ts';
import type { Connection } from './connection.ts';

const generated = { generated: true };
const note = (title: string): Field => expert('note', 'sequence', title);
const warning = (title: string): Field => expert('warning', 'sequence', title);

export const analysisFields = fields('tcp.analysis', {
  root: none('SEQ/ACK analysis', { name: 'tcp.analysis', generated: true }),
  flags: none('TCP Analysis Flags', generated),
  acks_frame: frameNumber('This is an ACK to the segment in frame'),
  ack_rtt: relativeTime('The RTT to ACK the segment was', generated),
  initial_rtt: relativeTime('iRTT', generated),
  bytes_in_flight: u32('Bytes in flight', generated),
  push_bytes_sent: u32('Bytes sent since last PSH flag', generated),
  rto: relativeTime('The RTO for this segment was', generated),
  rto_frame: frameNumber('RTO based on delta from frame'),
  duplicate_ack: none('Duplicate ACK', { generated: true, label: () => 'This is a TCP duplicate ack' }),
  duplicate_ack_num: u32('Duplicate ACK #', generated),
  duplicate_ack_frame: frameNumber('Duplicate to the ACK in frame'),
  duplicateAck: expert('note', 'sequence', 'Duplicate ACK', { name: 'tcp.analysis.duplicate_ack' }),
  retransmission: note('This frame is a (suspected) retransmission'),
  fast_retransmission: note('This frame is a (suspected) fast retransmission'),
  spurious_retransmission: note('This frame is a (suspected) spurious retransmission'),
  out_of_order: warning('This frame is a (suspected) out-of-order segment'),
  reused_ports: note('A new tcp session is started with the same ports as an earlier session in this trace'),
  lost_segment: warning('Previous segment(s) not captured (common at capture start)'),
  ack_lost_segment: warning("ACKed segment that wasn't captured (common at capture start)"),
  window_update: expert('chat', 'sequence', 'TCP window update'),
  window_full: warning('TCP window specified by the receiver is now completely full'),
  keep_alive: note('TCP keep-alive segment'),
  keep_alive_ack: note('ACK to a TCP keep-alive segment'),
  zero_window_probe: note('TCP Zero Window Probe'),
  zero_window: warning('TCP Zero Window segment'),
  zero_window_probe_ack: note('ACK to a TCP Zero Window Probe'),
});
const f = analysisFields;

export const anyAnalysis = interest(f);
export const anyOfUnacked = interest(
  f.root,
  f.acks_frame,
  f.ack_rtt,
  f.initial_rtt,
  f.bytes_in_flight,
  f.push_bytes_sent,
  f.rto,
  f.rto_frame,
);

/** In the order that they are shown: each finding's tag in the Info column, and its expert fields. */
const FINDING_ROWS: readonly (readonly [finding: number, tag: string, ...experts: Field[]])[] = [
  [Finding.reusedPorts, 'Port numbers reused', f.reused_ports],
  [Finding.retransmission, 'Retransmission', f.retransmission],
  [Finding.fastRetransmission, 'Fast Retransmission', f.fast_retransmission, f.retransmission],
  [Finding.spuriousRetransmission, 'Spurious Retransmission', f.spurious_retransmission, f.retransmission],
  [Finding.outOfOrder, 'Out-Of-Order', f.out_of_order],
  [Finding.lostSegment, 'Previous segment not captured', f.lost_segment],
  [Finding.ackedUnseen, 'ACKed unseen segment', f.ack_lost_segment],
  [Finding.windowUpdate, 'Window Update', f.window_update],
  [Finding.windowFull, 'Window Full', f.window_full],
  [Finding.keepAlive, 'Keep-Alive', f.keep_alive],
  [Finding.keepAliveAck, 'Keep-Alive ACK', f.keep_alive_ack],
  [Finding.duplicateAck, 'Dup ACK'],
  [Finding.zeroWindowProbe, 'ZeroWindowProbe', f.zero_window_probe],
  [Finding.zeroWindow, 'ZeroWindow', f.zero_window],
  [Finding.zeroWindowProbeAck, 'ZeroWindowProbeAck', f.zero_window_probe_ack],
];
const FINDINGS = FINDING_ROWS.map(([finding, tag, ...experts]) => ({ finding, tag, experts }));

function showFindings(r: Reader, p: Packet, analysis: Analysis): void {
  const { findings, original, duplicateOf, duplicateNumber } = analysis;
  r.enter(r.add(f.flags, undefined));
  for (const { finding, tag, experts } of FINDINGS) {
    if (!(findings & finding)) continue;
    for (const field of experts) r.expert(field);
    const detail = finding === Finding.duplicateAck ? ` ${duplicateOf}#${duplicateNumber}` : '';
    p.info?.prependFenced(`[TCP ${tag}${detail}] `);
    if (finding === Finding.duplicateAck) r.add(f.duplicate_ack, undefined);
    if (finding === Finding.retransmission && original && p.time.compare(original.time) !== 0) {
      r.add(f.rto, p.time.minus(original.time));
      r.add(f.rto_frame, original.frame);
    }
  }
  r.close();
  if (duplicateNumber === 0) return;
  r.add(f.duplicate_ack_num, duplicateNumber);
  r.expert(f.duplicateAck, r.add(f.duplicate_ack_frame, duplicateOf), `Duplicate ACK (#${duplicateNumber})`);
}

export function showAnalysis(r: Reader, p: Packet, analysis: Analysis, connection: Connection): void {
  const { findings, acked, bytesInFlight } = analysis;
  if (findings === 0 && !acked && !analysis.acksBeyondCapture && bytesInFlight <= 0) return;
  r.enter(r.add(f.root, undefined));
  if (acked) {
    r.add(f.acks_frame, acked.frame);
    if (p.wants(f.ack_rtt) && p.time.compare(acked.time) !== 0) r.add(f.ack_rtt, p.time.minus(acked.time));
  }
  const initialRtt = p.wants(f.initial_rtt) ? connection.finalRtt(p) : undefined;
  if (initialRtt && initialRtt.toSeconds() !== 0) r.add(f.initial_rtt, initialRtt);
  if (bytesInFlight > 0) {
    r.add(f.bytes_in_flight, bytesInFlight);
    r.add(f.push_bytes_sent, analysis.bytesSincePush);
  }
  if (findings !== 0) showFindings(r, p, analysis);
  r.close();
}
