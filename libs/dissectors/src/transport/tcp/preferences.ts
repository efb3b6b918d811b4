import { pref, preferences } from '@dorsal/epan';

const shifts = Array.from({ length: 15 }, (_, shift) => [
  `${shift}`,
  [shift === 0 ? '0 (no scaling)' : `${shift} (multiply by ${2 ** shift})`],
]);

export const prefs = preferences('tcp', {
  summary_in_tree: pref.toggle("Show the ports and numbers in the protocol's line", true),
  check_checksum: pref.toggle('Verify checksums', false),
  reassemble_out_of_order: pref.toggle('Hold segments that come early until the gap before them is filled', false),
  desegment_tcp_streams: pref.toggle('Reassemble messages that span segments', true),
  analyze_sequence_numbers: pref.toggle('Look for loss, reordering and flow control', true),
  relative_sequence_numbers: pref.toggle('Count sequence numbers from the start of the connection', true),
  default_window_scaling: pref.choice<string>('Window scale where the handshake is missing', '-1', {
    '-1': ['Not known'],
    ...Object.fromEntries(shifts),
  }),
  track_bytes_in_flight: pref.toggle('Count the bytes in flight', true),
  bif_seq_based: pref.toggle('Count bytes in flight by sequence numbers rather than by segments', false),
  calculate_timestamps: pref.toggle('Show times within the stream', true),
  try_heuristic_first: pref.toggle('Try heuristics before ports', false),
  ignore_tcp_timestamps: pref.toggle('Leave the timestamp option out of the Info column', false),
  fastrt_supersedes_ooo: pref.toggle('Call a segment a fast retransmission when it could also be out of order', true),
  no_subdissector_on_error: pref.toggle('Keep retransmitted and out-of-order data from the next protocol', true),
});
