/** What a connection learns from its handshake and its close. testing/script.ts explains the rows; their values are the reference's. */
import { expect, test } from 'vitest';
import { observe } from './testing/script.ts';

const STREAM = ['tcp.stream', 'tcp.completeness', 'tcp.time_relative'];
const NUMBERS = ['tcp.seq', 'tcp.nxtseq', 'tcp.ack', 'tcp.window_size', 'tcp.window_size_scalefactor'];
const OPENING = [
  'tcp.analysis.tfo_syn',
  'tcp.analysis.tfo_ack',
  'tcp.analysis.tfo_ignored',
  'tcp.connection.fin_active',
  'tcp.connection.fin_passive',
];
const ECN = ['tcp.flags.ace', 'tcp.flags.ece'];

test.each([
  [
    'a whole connection',
    '| C [S]; S [SA]; C; C len=4; C [FA]; S [RA]; S',
    'stream=0 completeness=0 time_relative=0.0; stream=0 completeness=1 time_relative=0.01; stream=0 completeness=3 time_relative=0.02; stream=0 completeness=7 time_relative=0.03; stream=0 completeness=15 time_relative=0.04; stream=0 completeness=31 time_relative=0.05; stream=0 completeness=63 time_relative=0.06',
  ],
  [
    'no handshake',
    '| C len=4; S; S',
    'stream=0 completeness=0 time_relative=0.0; stream=0 completeness=0 time_relative=0.01; stream=0 completeness=4 time_relative=0.02',
  ],
  [
    'a SYN-ACK first',
    '| S [SA]; C; C',
    'stream=0 completeness=0 time_relative=0.0; stream=0 completeness=0 time_relative=0.01; stream=0 completeness=4 time_relative=0.02',
  ],
  [
    'a late SYN',
    'C | S [S]; C',
    'stream=0 completeness=0 time_relative=0.01; stream=0 completeness=0 time_relative=0.02',
  ],
  [
    'the same SYN again',
    'open | C [S]; C',
    'stream=0 completeness=7 time_relative=0.03; stream=0 completeness=7 time_relative=0.04',
  ],
  [
    'another SYN',
    'open; C len=4 | C [S] seq=70; S [SA] seq=90 ack=71; C seq=71 ack=91',
    'stream=1 completeness=1 time_relative=0.0; stream=1 completeness=1 time_relative=0.01; stream=1 completeness=3 time_relative=0.02',
  ],
  [
    'a SYN from the other end',
    'open | S [S] seq=70; C [SA] seq=9 ack=71',
    'stream=1 completeness=1 time_relative=0.0; stream=1 completeness=1 time_relative=0.01',
  ],
])('streams: %s', (_, script, expected) => {
  expect(observe(script, STREAM)).toBe(expected);
});

test.each([
  ['counts in the first', 'C [S] len=4 | S [SA]; C; C', [9, 11, 15]],
  ['does not in a SYN-ACK', 'C [S] | S [SA] len=4; C; C', [1, 3, 7]],
  ['nor in a repeat', 'C [S]; C [S] len=4 | S [SA]; C', [1, 3]],
  ['nor on ports that are reused', 'C [S]; C [S] seq=70 len=4 | S [SA]; C', [1, 3]],
])("a SYN's data %s", (_, script, values) => {
  expect(observe(script, ['tcp.completeness'])).toBe(values.map((value) => `completeness=${value}`).join('; '));
});

test.each([
  [
    'a whole connection',
    '| C [S]; S [SA]; C; C len=4; C [FA]',
    'stream=0 completeness=31 time_relative=0.0; stream=0 completeness=31 time_relative=0.01; stream=0 completeness=31 time_relative=0.02; stream=0 completeness=31 time_relative=0.03; stream=0 completeness=31 time_relative=0.04',
  ],
  [
    'two on the same ports',
    '| C [S]; S [RA]; C [S] seq=70; S [SA] seq=90 ack=71',
    'stream=0 completeness=37 time_relative=0.0; stream=0 completeness=37 time_relative=0.01; stream=1 completeness=3 time_relative=0.0; stream=1 completeness=3 time_relative=0.01',
  ],
])('streams in two passes: %s', (_, script, expected) => {
  expect(observe(script, STREAM, { twoPass: true })).toBe(expected);
});

test.each([
  [
    'a handshake',
    '| C [S] ws=2; S [SA] ws=3; C win=10; S [FA] win=10 len=2',
    'seq=0 nxtseq=1 ack=0 window_size=8192; seq=0 nxtseq=1 ack=1 window_size=8192; seq=1 nxtseq=1 ack=1 window_size=40 window_size_scalefactor=4; seq=1 nxtseq=4 ack=1 window_size=80 window_size_scalefactor=8',
  ],
  [
    'a scale beyond 14',
    'C [S] ws=15; S [SA] ws=14 | C win=1; S win=1',
    'seq=1 nxtseq=1 ack=1 window_size=16384 window_size_scalefactor=16384; seq=1 nxtseq=1 ack=1 window_size=16384 window_size_scalefactor=16384',
  ],
  [
    'a scale beside a timestamp, in twelve bytes',
    'C [S] opt=020405b40103030204020101; S [SA] ws=2 | C win=10',
    'seq=1 nxtseq=1 ack=1 window_size=40 window_size_scalefactor=4',
  ],
  [
    'another option of three bytes',
    'C [S] opt=63030201; S [SA] ws=2 | C win=10',
    'seq=1 nxtseq=1 ack=1 window_size=10 window_size_scalefactor=-2',
  ],
  ['a scale of 0', 'C [S] ws=0; S [SA] ws=0 | C win=1', 'seq=1 nxtseq=1 ack=1 window_size=1 window_size_scalefactor=1'],
  [
    'a scale from the client alone',
    'C [S] ws=2; S [SA] | C win=10; S win=10',
    'seq=1 nxtseq=1 ack=1 window_size=10 window_size_scalefactor=-2; seq=1 nxtseq=1 ack=1 window_size=10 window_size_scalefactor=-2',
  ],
  [
    'a scale from the server alone',
    'C [S]; S [SA] ws=2 | C win=10; S win=10',
    'seq=1 nxtseq=1 ack=1 window_size=10 window_size_scalefactor=-2; seq=1 nxtseq=1 ack=1 window_size=10 window_size_scalefactor=-2',
  ],
  [
    'a scale after the end of the options',
    'C [S] opt=00030302; S [SA] ws=2 | C win=10',
    'seq=1 nxtseq=1 ack=1 window_size=10 window_size_scalefactor=-2',
  ],
  [
    'a scale of the wrong length',
    'C [S] opt=03040200; S [SA] ws=2 | C win=10',
    'seq=1 nxtseq=1 ack=1 window_size=10 window_size_scalefactor=-2',
  ],
  // RFC 7323 has it ignored; the reference obeys it.
  [
    'a scale outside a SYN',
    'open; C ws=2 | C win=10',
    'seq=1 nxtseq=1 ack=1 window_size=10 window_size_scalefactor=-2',
  ],
  [
    'a SYN-ACK alone',
    '| S [SA] ws=2; S win=10; C win=10',
    'seq=0 nxtseq=1 ack=1 window_size=8192; seq=1 nxtseq=1 ack=1 window_size=40 window_size_scalefactor=4; seq=1 nxtseq=1 ack=1 window_size=10 window_size_scalefactor=-1',
  ],
  [
    'no handshake',
    '| C seq=50 ack=70 len=4; S seq=70 ack=54',
    'seq=1 nxtseq=5 ack=1 window_size=8192 window_size_scalefactor=-1; seq=1 nxtseq=1 ack=5 window_size=8192 window_size_scalefactor=-1',
  ],
  [
    'a second SYN-ACK with another number',
    'C [S]; S [SA] | S [SA] seq=50; C',
    'seq=0 nxtseq=1 ack=1 window_size=8192; seq=1 nxtseq=1 ack=1 window_size=8192 window_size_scalefactor=-2',
  ],
])('numbers and windows: %s', (_, script, expected) => {
  expect(observe(script, NUMBERS)).toBe(expected);
});

test.each([
  ['no handshake', '| C win=10', 'seq=1 nxtseq=1 ack=1 window_size=40 window_size_scalefactor=4'],
  ['a handshake', 'open | C win=10', 'seq=1 nxtseq=1 ack=1 window_size=10 window_size_scalefactor=-2'],
])('an assumed scale: %s', (_, script, expected) => {
  expect(observe(script, NUMBERS, { preferences: { 'tcp.default_window_scaling': '2' } })).toBe(expected);
});

test.each([
  ['data that is accepted', '| C [S] len=4 opt=2206010203040101; S [SA]', 'tfo_syn; tfo_ack'],
  ['one byte that is accepted', 'C [S] len=1 opt=2206010203040101 | S [SA]; S', 'tfo_ack; -'],
  ['data that is ignored', 'C [S] len=4 opt=2206010203040101 | S [SA] ack=1', 'tfo_ignored'],
  ['a cookie without data', 'C [S] opt=2206010203040101 | S [SA]', '-'],
  ['a cookie of one byte', 'C [S] len=4 opt=22030101 | S [SA]', 'tfo_ack'],
  ['an experimental cookie of one byte', 'C [S] len=4 opt=fe05f98901010101 | S [SA]', 'tfo_ack'],
  ['the experimental option', 'C [S] len=4 opt=fe08f98901020304 | S [SA]', 'tfo_ack'],
  [
    'who closes first',
    'open | S [FA]; C [FA]; S [FA] seq=1; C [FA] seq=1',
    'fin_active; fin_passive; fin_active; fin_passive',
  ],
])('fast open and closing: %s', (_, script, expected) => {
  expect(observe(script, OPENING)).toBe(expected);
});

test.each([
  ['agreed', '| C [SECN]; S [SAC]; C [AE]', 'ece=1; ece=0; ace=1'],
  ['not offered', 'C [SEC]; S [SAC] | C [AE]', 'ece=1'],
  ['declined', 'C [SECN]; S [SAE] | C [AE]', 'ece=1'],
  ['told by its option', 'open; C opt=ac020101 | C [AE]', 'ace=1'],
  ['told by its other option', 'open; C opt=ae020101 | C [AE]', 'ace=1'],
])('accurate ECN: %s', (_, script, expected) => {
  expect(observe(script, ECN)).toBe(expected);
});
