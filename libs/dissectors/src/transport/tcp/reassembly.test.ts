/** Each edge of reassembly. testing/script.ts explains the rows; their values are the reference's. */
import { expect, test } from 'vitest';
import { hex, newSession, recordOf } from '../../testing/index.ts';
import { observe, PROTOCOLS, play } from './testing/script.ts';

/** Three queries of 21 bytes each. */
const DNS = {
  port: 53,
  stream: hex([1, 2, 3].map((id) => `0013 000${id} 0100 0001 0000 0000 0000 016100 0001 0001`).join('')),
};
/** A header of 45 bytes, and a body of 15. */
const HTTP = { port: 80, stream: Buffer.from('HTTP/1.0 200 OK\r\nContent-Type: text/plain\r\n\r\nabcdefghijklmno') };

const MESSAGES = [
  'dns.id',
  'tcp.segment',
  'tcp.segment.overlap',
  'tcp.segment.overlap.conflict',
  'tcp.reassembled.length',
  'tcp.reassembled_in',
];
const IDS = ['dns.id'];
const BODIES = ['http.file_data', 'tcp.segment', 'tcp.reassembled_in'];

test.each([
  ['whole', 'open | C len=21; C len=42', 'id=0x0001; id=0x0002,0x0003'],
  ['in two', 'open | C len=20; C len=1', '-; id=0x0001 segment=4,5 length=21'],
  ['cut within the length', 'open | C len=1; C len=5; C len=15', '-; -; id=0x0001 segment=4,5,6 length=21'],
  [
    'the end of one and the start of the next',
    'open | C len=10; C len=21; C len=11',
    '-; id=0x0001 segment=4,5 length=21; id=0x0002 segment=5,6 length=21',
  ],
  ['the end of one and two more', 'open | C len=10; C len=53', '-; id=0x0001,0x0002,0x0003 segment=4,5 length=21'],
  ['a whole one and a start', 'open | C len=22; C len=20', 'id=0x0001; id=0x0002 segment=4,5 length=21'],
  [
    'both directions at once',
    'open | C len=10; S len=5; C len=11; S len=16',
    '-; -; id=0x0001 segment=4,6 length=21; id=0x0001 segment=5,7 length=21',
  ],
  ['without a handshake', '| C len=10; C len=11', '-; id=0x0001 segment=1,2 length=21'],
  ['in a SYN', '| C [S] len=21', 'id=0x0001'],
  ['begun in a SYN', '| C [S] len=10; S [SA]; C len=11', '-; -; id=0x0001 segment=1,3 length=21'],
  ['ended with a FIN', 'open | C len=10; C [FA] len=11', '-; id=0x0001 segment=4,5 length=21'],
  ['cut off by a FIN', 'open | C len=10; C [FA] len=5', '-; -'],
  ['not ended by a reset', 'open | C len=10; C [RA] len=11', '-; -'],
  [
    'a first piece sent again',
    'open | C len=10; C seq=1 len=10 +100; C len=11',
    '-; -; id=0x0001 segment=4,6 length=21',
  ],
  [
    'a middle piece sent again',
    'open | C len=7; C len=7; C seq=8 len=7 +100; C len=7',
    '-; -; -; id=0x0001 segment=4,5,7 length=21',
  ],
  [
    'a last piece sent again',
    'open | C len=10; C len=11; C seq=11 len=11 +100',
    '-; id=0x0001 segment=4,5 length=21; -',
  ],
  ['a whole one sent again', 'open | C len=21; C seq=1 len=21 +100; S; C seq=1 len=21', 'id=0x0001; -; -; -'],
  ['a byte of overlap', 'open | C len=10; C seq=10 len=12', '-; id=0x0001 segment=4,5 overlap=1 length=21'],
  // The reference leaves the conflicting segment out of `tcp.segment`.
  [
    'a byte of conflict',
    'open | C len=4; C seq=4 len=18 altered',
    '-; id=0x0001 segment=4,5 overlap=1 conflict=1 length=21',
  ],
  ['an overlap that is taken for a retransmission', 'open | C len=10; C seq=6 len=16 +100', '-; -'],
  ['pieces out of order', 'open | C len=7; C seq=15 len=7; C seq=8 len=7 +1', '-; -; segment=4,6,5 length=21'],
  [
    'pieces out of order that overlap',
    'open | C len=7; C seq=15 len=7; C seq=6 len=12 +1',
    '-; -; segment=4,6,5 overlap=1,1 length=21',
  ],
  ['a lost piece that is sent again', 'open | C len=7; C seq=15 len=7; C seq=8 len=7 +100', '-; -; -'],
  ['a piece lost for good', 'open | C len=7; C seq=15 len=7; C len=21', '-; -; id=0x0002'],
  ['messages out of order', 'open | C seq=22 len=21; C seq=1 len=21 +1', 'id=0x0002; -'],
  [
    'a keep-alive between pieces',
    'open | C len=10; C seq=10 len=1; C len=11',
    '-; -; id=0x0001 segment=4,5,6 overlap=1 length=21',
  ],
])('messages: %s', (_, script, expected) => {
  expect(observe(script, MESSAGES, DNS)).toBe(expected);
});

test.each([
  [
    'in three',
    'open | C len=1; C len=9; C len=11',
    'reassembled_in=6; reassembled_in=6; id=0x0001 segment=4,5,6 length=21',
  ],
  [
    'the end of one and the start of the next',
    'open | C len=10; C len=21; C len=11',
    'reassembled_in=5; id=0x0001 segment=4,5 length=21 reassembled_in=6; id=0x0002 segment=5,6 length=21',
  ],
  ['never ended', 'open | C len=10; C len=5', '-; -'],
  [
    'pieces out of order',
    'open | C len=7; C seq=15 len=7; C seq=8 len=7 +1',
    'reassembled_in=6; reassembled_in=6; segment=4,6,5 length=21',
  ],
])('messages in two passes: %s', (_, script, expected) => {
  expect(observe(script, MESSAGES, { ...DNS, twoPass: true })).toBe(expected);
});

test.each([
  ['in order', 'open | C len=10; C len=32', '-; id=0x0001,0x0002 segment=4,5 length=21'],
  ['the first piece last', 'open | C seq=11 len=11; C seq=1 len=10 +1', '-; id=0x0001 segment=5,4 length=21'],
  ['backwards', 'open | C seq=15 len=7; C seq=8 len=7 +1; C seq=1 len=7 +1', '-; -; id=0x0001 segment=6,5,4 length=21'],
  [
    'a lost piece that is sent again',
    'open | C len=7; C seq=15 len=7; C seq=8 len=7 +100',
    '-; -; id=0x0001 segment=4,6,5 length=21',
  ],
  ['a whole one sent again', 'open | C len=21; C seq=1 len=21 +100; C len=21', 'id=0x0001; -; id=0x0002'],
  ['a gap of one byte that stays', 'open | C len=20; C seq=22 len=21', '-; -'],
  ['begun in a SYN', '| C [S] len=10; S [SA]; C len=11', '-; -; id=0x0001 segment=1,3 length=21'],
])('messages put in order: %s', (_, script, expected) => {
  expect(observe(script, MESSAGES, { ...DNS, preferences: { 'tcp.reassemble_out_of_order': true } })).toBe(expected);
});

test.each([
  ['messages out of order', 'open | C seq=22 len=21; C seq=1 len=21 +1', '-; id=0x0001,0x0002'],
  ['an early piece twice', 'open | C seq=11 len=11; C seq=11 len=11; C seq=1 len=10', '-; -; id=0x0001'],
  ['a retransmission with new data', 'open | C len=10; C seq=6 len=16 +100', '-; id=0x0001'],
  ['without a handshake', '| C len=10; C seq=22 len=21; C seq=11 len=11', '-; -; id=0x0001,0x0002'],
])('each message once, in order: %s', (_, script, expected) => {
  expect(observe(script, IDS, { ...DNS, preferences: { 'tcp.reassemble_out_of_order': true } })).toBe(expected);
});

test.each([
  ['messages out of order', 'open | C seq=22 len=21; C seq=1 len=21 +1', 'id=0x0002; id=0x0001'],
  ['a whole one sent again', 'open | C len=21; C seq=1 len=21 +100', 'id=0x0001; -'],
])('messages, with late data handed on: %s', (_, script, expected) => {
  expect(observe(script, MESSAGES, { ...DNS, preferences: { 'tcp.no_subdissector_on_error': false } })).toBe(expected);
});

test.each([
  ['the end of one is lost', 'open | C len=40', 'id=0x0001,0x0002'],
  ['sent again', 'open | C len=21; C seq=1 len=21 +100; S; C seq=1 len=21', 'id=0x0001; -; -; id=0x0001'],
])('messages, not reassembled: %s', (_, script, expected) => {
  expect(observe(script, MESSAGES, { ...DNS, preferences: { 'tcp.desegment_tcp_streams': false } })).toBe(expected);
});

test.each([
  ['at a bare FIN', 'open | S len=50; S len=10; S [FA]', '-; -; file_data=abcdefghijklmno segment=4,5,6'],
  ['at a FIN with data', 'open | S len=50; S [FA] len=10', '-; file_data=abcdefghijklmno segment=4,5'],
  ['in one segment with its FIN', 'open | S [FA] len=60', 'file_data=abcdefghijklmno'],
  [
    'with its header in pieces',
    'open | S len=20; S len=20; S len=20; S [FA]',
    '-; -; -; file_data=abcdefghijklmno segment=4,5,6,7',
  ],
  [
    "not at the other side's FIN",
    'open | S len=50; C [FA]; S len=10; S [FA]',
    '-; -; -; file_data=abcdefghijklmno segment=4,6,7',
  ],
  ['not with a gap', 'open | S len=50; S seq=55 len=6; S [FA]', '-; -; -'],
  [
    'once, though the FIN comes twice',
    'open | S len=60; S [FA]; S [FA] seq=61 +100',
    '-; file_data=abcdefghijklmno segment=4,5; -',
  ],
])('a body that ends with the connection: %s', (_, script, expected) => {
  expect(observe(script, BODIES, HTTP)).toBe(expected);
});

test.each([
  [
    'at a FIN with data',
    'open | S len=50; S len=5; S [FA] len=5',
    'reassembled_in=6; reassembled_in=6; file_data=abcdefghijklmno segment=4,5,6',
  ],
])('a body that ends with the connection, in two passes: %s', (_, script, expected) => {
  expect(observe(script, BODIES, { ...HTTP, twoPass: true })).toBe(expected);
});

/** The session after a script, and how many messages were found. */
function after(script, stage) {
  const session = newSession({ only: PROTOCOLS, ...stage });
  const ids = session.demand.field('dns.id');
  let found = 0;
  for (const frame of play(script, stage).frames) found += session.dissect(recordOf(frame)) && ids.all().length;
  return { session, found };
}

test('a long connection remembers only its latest messages', () => {
  const stage = { port: 53, stream: Buffer.concat(Array(50).fill(DNS.stream)) };
  // As responses, which leave no state of their own.
  for (let at = 4; at < stage.stream.length; at += 21) stage.stream[at] = 0x81;
  const weights = [10, 70, 140].map((count) => {
    const { session, found } = after(`open | ${'S len=10; S len=11; C;'.repeat(count)}`, stage);
    expect(found).toBe(count);
    return session.flows.weight;
  });
  expect([weights[0] < weights[1], weights[2]]).toEqual([true, weights[1]]);
});

test('past 16 MiB behind a gap, what waits is given up and the stream goes on', () => {
  const stage = { port: 53, preferences: { 'tcp.reassemble_out_of_order': true } };
  const { session } = after(`open | C seq=2 len=32768; ${'C len=32768;'.repeat(520)}`, stage);
  expect(session.losses.take()).toEqual([expect.stringMatching(/never filled: 513\.$/)]);
});

const CHUNKED = 'HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n0\r\n\r\n';

test.each([false, true])('a chunked body cut within its last line end waits for it (two passes: %s)', (twoPass) => {
  const stage = { port: 80, stream: Buffer.from(CHUNKED.repeat(2)), twoPass };
  const script = `open | S len=${CHUNKED.length - 1}; S len=${CHUNKED.length + 1}`;
  expect(observe(script, ['http.file_data', 'tcp.segment'], stage)).toBe('-; file_data=ab,ab segment=4,5');
});
