/** Each edge of the sequence analysis. testing/script.ts explains the rows; their values are the reference's. */
import { expect, test } from 'vitest';
import { extract, recordOf, tcpFlow } from '../../testing/index.ts';
import { observe } from './testing/script.ts';

const analysis = (names: string) => names.split(/\s+/).map((name) => `tcp.analysis.${name}`);
const FINDINGS = analysis(`reused_ports retransmission fast_retransmission spurious_retransmission out_of_order
  lost_segment ack_lost_segment window_update window_full keep_alive keep_alive_ack duplicate_ack_num
  duplicate_ack_frame zero_window_probe zero_window zero_window_probe_ack`);
const TIMES = analysis('acks_frame ack_rtt initial_rtt rto rto_frame');
const FLIGHT = analysis('bytes_in_flight push_bytes_sent');

test.each([
  ['in order', 'open | C len=4; S; S len=4; C [FA]; S [FA]; C', '-; -; -; -; -; -'],
  ['a gap of one byte', 'open; C len=4 | C seq=6 len=4', 'lost_segment'],
  ['a gap before a FIN', 'open | C [FA] seq=2', 'lost_segment'],
  ['a reset after a gap', 'open | C [RA] seq=9', '-'],
  ['no gap at the start of a capture', '| C seq=500 len=4; C len=4', '-; -'],
  ['an acknowledgment of one byte too many', 'open; C len=4 | S ack=6', 'ack_lost_segment'],
  ['an acknowledgment across a gap', 'open; C seq=5 len=4 | S ack=9', 'ack_lost_segment'],
  ['an acknowledgment of a filled gap', 'open; C seq=5 len=4; C seq=1 len=4 | S ack=9', '-'],
  ['an acknowledgment before the peer is seen', 'C len=4 ack=9 | C len=4 ack=90', '-'],
  ['acknowledgments of an unseen direction', 'open | S ack=11; S ack=21; S ack=31', 'ack_lost_segment; -; -'],
  ['unseen data after duplicates', 'open; S; S | S ack=11; S ack=21', 'ack_lost_segment; -'],
  [
    "unseen data after the peer's own progress",
    'open; S ack=11; C seq=1 ack=1 len=4; S len=4 ack=5; C seq=5 | S ack=21',
    'ack_lost_segment',
  ],
  ['an acknowledgment number without its flag', 'open; C len=4 | S [] ack=50', '-'],
  [
    'duplicates count up, and start again',
    'open; C len=8; S ack=5 | S ack=5; S ack=5; S ack=9; S ack=9',
    'duplicate_ack_num=1 duplicate_ack_frame=5; duplicate_ack_num=2 duplicate_ack_frame=5; -; duplicate_ack_num=1 duplicate_ack_frame=8',
  ],
  ['data is no duplicate', 'open; S | S len=4', '-'],
  ['a FIN or a reset is no duplicate', 'open; S | S [FA]; S [RA]', '-; -'],
  ['an old sequence number is no duplicate', 'open; S len=4 | S seq=1', '-'],
  [
    'a window update',
    'open; S | S win=8193; S win=8193; S win=100',
    'window_update; duplicate_ack_num=2 duplicate_ack_frame=2; window_update',
  ],
  ['no window update with a new acknowledgment', 'open; C len=4 | S win=100', '-'],
  ['a zero window', 'open | S win=0; S win=0; S win=1', 'zero_window; zero_window; window_update'],
  ['a zero window with data', 'open | S win=0 len=4', 'zero_window'],
  ['no zero window in a SYN, FIN or reset', '| C [S] win=0; S [SA]; C [FA] win=0; C [R] win=0', '-; -; -; -'],
  [
    'a probe and its answer',
    'open; S win=0 | C len=1; S ack=1 win=0; C seq=1 len=1; S ack=1',
    'zero_window_probe; zero_window zero_window_probe_ack; zero_window_probe; window_update',
  ],
  ['two bytes are no probe', 'open; S win=0 | C len=2', '-'],
  ['a byte into an open window is no probe', 'open; S win=2 | C len=1', '-'],
  ['a byte after a gap is no probe', 'open; S win=0 | C seq=2 len=1', 'lost_segment'],
  ['a closing window answers no probe', 'open; S win=0; C len=1; S ack=1 win=9 | S ack=1 win=0', 'zero_window'],
  ['data that starts with the byte of a probe', 'open; S win=0; C len=1; S ack=1 | C seq=1 len=4', '-'],
  ['a probe that is taken', 'open; S win=0; C len=1 | S ack=2', 'ack_lost_segment'],
  ['two bytes in order are no probe', 'open; S win=0; C len=2; S ack=1 win=0 | C seq=1 len=2 +100', 'retransmission'],
  ['two bytes from one back are new', 'open; S win=0; C len=1; S ack=1; C seq=1 len=1 | C seq=1 len=2', '-'],
  ['a byte in a FIN from one back', 'open; C len=4 | C [FA] seq=4 len=1 +100', 'retransmission'],
  ['one byte fills a window', 'open; S win=1 | C len=1', 'window_full'],
  [
    'a FIN of one byte that was acknowledged',
    'open; C [FA] len=1; S | C [FA] seq=1 len=1 +100',
    'retransmission spurious_retransmission',
  ],
  [
    'fast where the peer has acknowledged unseen data',
    'open; C len=4; C len=4; C len=4; S ack=5; C seq=13 ack=50 +50; S ack=5 | C seq=5 len=4',
    'retransmission',
  ],
  [
    'duplicates that a new acknowledgment ends',
    'open; C len=4; C len=4; S ack=1 +50; S ack=1; S ack=5 | C seq=5 len=4',
    'retransmission',
  ],
  [
    'a gap that is acknowledged twice',
    'open; C seq=5 len=4 | S ack=9; S ack=9; C len=4; S',
    'ack_lost_segment; duplicate_ack_num=1 duplicate_ack_frame=5; -; -',
  ],
  [
    'unseen data, a duplicate, and more',
    'open; S ack=11; C seq=1 | S ack=21; C seq=1; C seq=1; S ack=31',
    '-; duplicate_ack_num=1 duplicate_ack_frame=3; duplicate_ack_num=2 duplicate_ack_frame=3; -',
  ],
  [
    'unseen data, then a duplicate from the start',
    'open; C; C; S ack=11 | C seq=1',
    'duplicate_ack_num=1 duplicate_ack_frame=3',
  ],
  [
    "unseen data before and after the peer's acknowledgment",
    'open; S ack=11; S len=4 ack=11; C seq=1 | S ack=21',
    'ack_lost_segment',
  ],
  ['the first byte is not sent again by a later SYN-ACK', 'open; S seq=5 len=4; S [SA] +100 | S seq=9 len=4', '-'],
  ['one new byte moves the stream on', 'open; C len=1 | C len=1; C len=1', '-; -'],
  ["no acknowledgment in the peer's SYN", 'C [S] | S [SA] len=4 seq=0', '-'],
  ['a byte in order is no keep-alive, and no probe in an open window', 'open; S win=0; S | C len=1', '-'],
  ['two bytes are no keep-alive even once acknowledged', 'open; C len=4; S | C seq=4 len=2', '-'],
  [
    "unseen data, then the peer's progress, then more",
    'open; S len=4; S ack=11; C seq=1 | S ack=21',
    'ack_lost_segment',
  ],
  ['a SYN again, after a gap', 'open; C seq=9 len=4; C [S] +100 | C seq=1 len=4; C seq=13 len=4', '-; lost_segment'],
  ['a keep-alive and its answer', 'open; C len=4; S | C seq=4; S; S', 'keep_alive; keep_alive_ack; keep_alive_ack'],
  ['a keep-alive with a byte', 'open; C len=4; S | C seq=4 len=1; S', 'keep_alive; keep_alive_ack'],
  ['two bytes are no keep-alive', 'open; C len=4 | C seq=4 len=2 +100', '-'],
  ['two back is no keep-alive', 'open; C len=4 | C seq=3 len=1 +100', 'retransmission'],
  ['a FIN is no keep-alive', 'open; C [FA] | C [FA] seq=1 +100', 'retransmission'],
  ['a window that is filled', 'open; S win=10 | C len=9; C len=1; C len=1', '-; window_full; -'],
  ['no full window without data', 'open; S win=10; C len=10 | C', 'duplicate_ack_num=1 duplicate_ack_frame=3'],
  ['no full window in a FIN', 'open; S win=10 | C [FA] len=10', '-'],
  [
    'a scaled window that is filled',
    'C [S] ws=1; S [SA] ws=2; C; S win=10 | C len=10; C len=29; C len=1',
    '-; -; window_full',
  ],
  ['the window of a SYN is not scaled', 'C [S] ws=1; S [SA] ws=2 win=10; C | C len=10; C len=30', 'window_full; -'],
  ['a scale offered by the client alone', 'C [S] ws=2; S [SA]; C win=10 | S len=10; S len=30', 'window_full; -'],
  ['a scale offered by the server alone', 'C [S]; S [SA] ws=2; C; S win=10 | C len=10; C len=30', 'window_full; -'],
  ['no full window where the scale is unknown', 'S win=10 | C len=10', '-'],
  ['a retransmission', 'open; C len=4 | C seq=1 len=4', 'retransmission'],
  ['a retransmission with new data', 'open; C len=4 | C seq=1 len=8 +100', 'retransmission'],
  ['a retransmitted SYN', 'C [S] | C [S] +1000; S [SA]; S [SA] +1000', 'retransmission; -; retransmission'],
  [
    'a SYN that comes again after the handshake',
    'open; C len=4; C seq=9 len=4 | C [S] +100; C seq=5 len=4 +100',
    'retransmission; -',
  ],
  ['a spurious retransmission', 'open; C len=4; S | C seq=1 len=4 +100', 'retransmission spurious_retransmission'],
  ['all but a byte was acknowledged', 'open; C len=4; S ack=4 | C seq=1 len=4 +100', 'retransmission'],
  ['a FIN that was acknowledged', 'open; C [FA]; S | C [FA] seq=1 +100', 'retransmission'],
  [
    'fast, just within 20 ms',
    'open; C len=4; C len=4; S ack=1 +50; S ack=1 | C seq=1 len=4 +19.999',
    'retransmission fast_retransmission',
  ],
  ['not fast, at 20 ms', 'open; C len=4; C len=4; S ack=1 +50; S ack=1 | C seq=1 len=4 +20', 'retransmission'],
  ['not fast after one duplicate', 'open; C len=4; C len=4; S ack=1 +50 | C seq=1 len=4', 'retransmission'],
  ['not fast for another segment', 'open; C len=4; C len=4; S ack=1 +50; S ack=1 | C seq=5 len=4', 'retransmission'],
  [
    'fast rather than out of order',
    'open; C seq=5 len=4; S ack=1 +1; S ack=1 +1 | C seq=1 len=4 +1',
    'retransmission fast_retransmission',
  ],
  ['out of order, just within the round trip', 'open; C seq=5 len=4 | C seq=1 len=4 +19.999', 'out_of_order'],
  ['not out of order, at the round trip', 'open; C seq=5 len=4 | C seq=1 len=4 +20', 'retransmission'],
  ['out of order, just within 3 ms', 'C len=4; C seq=9 len=4 | C seq=5 len=4 +2.999', 'out_of_order'],
  ['not out of order, at 3 ms', 'C len=4; C seq=9 len=4 | C seq=5 len=4 +3', 'retransmission'],
  ['the latest segment again is not out of order', 'open; C len=4 | C seq=1 len=4 +1', 'retransmission'],
  [
    'a repeat does not renew the time of the latest',
    'open; C seq=5 len=4; C seq=5 len=4 +15 | C seq=1 len=4 +15',
    'retransmission',
  ],
  ['ports used again', 'open; C [FA]; S [FA]; C | C [S] seq=70; S [SA] seq=90 ack=71', 'reused_ports; -'],
  ['a second SYN-ACK with another number', 'C [S]; S [SA] | S [SA] seq=50', 'reused_ports lost_segment'],
  ['a SYN with data', '| C [S] len=4; S [SA]; C; C len=4', '-; -; -; -'],
  ['data of a SYN that is sent again', 'C [S] len=4; S [SA] ack=1 | C seq=1 len=4 +100', 'retransmission'],
])('findings: %s', (_, script, expected) => {
  expect(observe(script, FINDINGS)).toBe(expected);
});

test.each([
  ['both', 'open; C seq=5 len=4; S ack=1 +1; S ack=1 +1 | C seq=1 len=4 +1', 'out_of_order'],
  ['only fast', 'open; C seq=5 len=4; S ack=1 +50; S ack=1 | C seq=1 len=4', 'retransmission fast_retransmission'],
])('where out of order comes first: %s', (_, script, expected) => {
  expect(observe(script, FINDINGS, { preferences: { 'tcp.fastrt_supersedes_ooo': false } })).toBe(expected);
});

test.each([['a gap', 'open | C seq=5 len=4', '-']])('without analysis: %s', (_, script, expected) => {
  expect(observe(script, FINDINGS, { preferences: { 'tcp.analyze_sequence_numbers': false } })).toBe(expected);
});

test.each([
  [
    'the handshake',
    '| C [S]; S [SA] +7; C +5; C len=4',
    '-; acks_frame=1 ack_rtt=0.007; acks_frame=2 ack_rtt=0.005 initial_rtt=0.012; initial_rtt=0.012',
  ],
  ['the last SYN counts', 'C [S]; C [S] +1000; S [SA] | C', 'acks_frame=3 ack_rtt=0.01 initial_rtt=0.02'],
  ['no time at all', 'C [S]; S [SA] +0 | C +0', 'acks_frame=2'],
  [
    "only a segment's end is acknowledged",
    'open; C len=4; C len=4 | S ack=3; S ack=5; S ack=9; S ack=9',
    '-; acks_frame=4 ack_rtt=0.03 initial_rtt=0.02; acks_frame=5 ack_rtt=0.03 initial_rtt=0.02; initial_rtt=0.02',
  ],
  ['the first of two copies', 'open; C len=4; C seq=1 len=4 | S', 'acks_frame=4 ack_rtt=0.02 initial_rtt=0.02'],
  ['several at once', 'open; C len=4; C len=4 | S', 'acks_frame=5 ack_rtt=0.01 initial_rtt=0.02'],
  ['a FIN', 'open; C [FA] | S', 'acks_frame=4 ack_rtt=0.01 initial_rtt=0.02'],
  // The reference reads the number without the flag.
  [
    'an acknowledgment needs its flag',
    'open; C len=4 | S [] ack=5; S',
    '-; acks_frame=4 ack_rtt=0.02 initial_rtt=0.02',
  ],
  [
    'a timeout from the oldest in flight',
    'open; C len=4; C len=4 | C seq=5 len=4 +200',
    'initial_rtt=0.02 rto=0.21 rto_frame=4',
  ],
  ['a timeout with nothing in flight', 'open; C [FA]; S | C [FA] seq=1 +200', 'initial_rtt=0.02 rto=0.21 rto_frame=4'],
  [
    'a timeout from the latest, when all is acknowledged but a FIN',
    'open; C len=4; C [FA]; S | C [FA] seq=5 +200',
    'initial_rtt=0.02 rto=0.21 rto_frame=5',
  ],
  ['one byte short of the end', 'open; C len=4; S ack=4 | S ack=5', 'acks_frame=4 ack_rtt=0.02 initial_rtt=0.02'],
  ['a copy at the same time', 'open; C len=4 | C seq=1 len=4 +0', 'initial_rtt=0.02'],
])('round trips: %s', (_, script, expected) => {
  expect(observe(script, TIMES)).toBe(expected);
});

test.each([
  [
    'grow, and fall',
    'open | C len=4; C len=6; S ack=5; C len=1; S; C len=2',
    'bytes_in_flight=4 push_bytes_sent=4; bytes_in_flight=10 push_bytes_sent=10; -; bytes_in_flight=7 push_bytes_sent=11; -; bytes_in_flight=2 push_bytes_sent=13',
  ],
  [
    'since a push',
    'open | C len=4; C [PA] len=6; C len=1',
    'bytes_in_flight=4 push_bytes_sent=4; bytes_in_flight=10 push_bytes_sent=10; bytes_in_flight=11 push_bytes_sent=1',
  ],
  ['a part acknowledged', 'open; C len=10; S ack=4 | C len=1', 'bytes_in_flight=8 push_bytes_sent=11'],
  ['a retransmission', 'open; C len=4; C len=4 | C seq=1 len=4 +100', 'bytes_in_flight=8 push_bytes_sent=12'],
  ['one byte acknowledged', 'open; C len=10; S ack=2 | C len=1', 'bytes_in_flight=10 push_bytes_sent=11'],
  ['one byte earlier', 'open; C seq=2 len=4; S ack=1 | C seq=1 len=1', 'bytes_in_flight=5 push_bytes_sent=1'],
  ['none without data', 'open; C len=4 | C', '-'],
  [
    'unknown after a gap, until an acknowledgment',
    'open; C len=4 | C seq=9 len=4; C len=4; S ack=5; C len=4',
    '-; -; -; bytes_in_flight=12 push_bytes_sent=8',
  ],
  ['a gap filled late', 'open; C seq=5 len=4; S ack=1 | C seq=1 len=4', 'bytes_in_flight=8 push_bytes_sent=4'],
  [
    'less what is selectively acknowledged',
    'open; C len=4; C len=4; C len=4; C len=4; S ack=1 sack=5-9-13-17 | C len=4; S ack=1; C len=4',
    'bytes_in_flight=12 push_bytes_sent=20; -; bytes_in_flight=24 push_bytes_sent=24',
  ],
  [
    'a selective acknowledgment that is not repeated',
    'open; C len=4; C len=4; C len=4; S ack=1 sack=5-9; S ack=1 opt=0101080a0000000100000002 | C len=4',
    'bytes_in_flight=16 push_bytes_sent=16',
  ],
  ['with a FIN', 'open | C [FA] len=4', 'bytes_in_flight=4 push_bytes_sent=4'],
  ['in a SYN', '| C [S] len=4', 'bytes_in_flight=4 push_bytes_sent=4'],
  [
    'at the start of a capture',
    '| C len=4; C len=4',
    'bytes_in_flight=4 push_bytes_sent=4; bytes_in_flight=8 push_bytes_sent=8',
  ],
])('bytes in flight: %s', (_, script, expected) => {
  expect(observe(script, FLIGHT)).toBe(expected);
});

test.each([
  [
    'across a gap',
    'open; C seq=5 len=4; S ack=1 | C len=4; S ack=9; C len=1',
    'bytes_in_flight=12 push_bytes_sent=4; -; bytes_in_flight=5 push_bytes_sent=5',
  ],
])('bytes in flight by sequence number: %s', (_, script, expected) => {
  expect(observe(script, FLIGHT, { preferences: { 'tcp.bif_seq_based': true } })).toBe(expected);
});

test.each([['data', 'open | C len=4', '-']])('bytes in flight, not counted: %s', (_, script, expected) => {
  expect(observe(script, FLIGHT, { preferences: { 'tcp.track_bytes_in_flight': false } })).toBe(expected);
});

test('10,000 segments wait for their acknowledgment, and no more', () => {
  const { client, send } = tcpFlow(9999);
  const frame = client('.');
  const segments = Array.from({ length: 10_001 }, (_, index) => {
    const copy = Buffer.from(frame);
    copy.writeUInt32BE(1000 + index, 38);
    return copy;
  });
  const records = [...segments, send(1, [], { ack: 11_000 }), send(1, [], { ack: 11_001 })].map((each) =>
    recordOf(each),
  );
  const preferences = { 'tcp.track_bytes_in_flight': false };
  const rows = extract(records, ['tcp.analysis.acks_frame'], { preferences }, false);
  expect(rows.slice(-2).flat()).toEqual(['tcp.analysis.acks_frame=10000×1', 'tcp.analysis.acks_frame=×0']);
});
