import { Limit, ZERO_TIME } from '@dorsal/epan';
import { Spill } from '@dorsal/spill';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newSession } from '../../../dissectors/src/testing/index.ts';
import {
  be,
  httpRequest,
  httpResponse,
  join,
  measure,
  measureIn,
  rowsOf,
  tcpFlow,
  udpFlow,
} from '../testing/measure.ts';
import { Sequencer } from './sequencer.ts';
import { WaitingRoom } from './waiting-room.ts';

const udp = udpFlow(7000);
const datagrams = [udp.client('hello\t\r\n'), udp.server([0xc8, 0x89]), udpFlow(7001).client('other')];
const body = (mode: string) => measure(datagrams, `follow,udp,${mode}`).split('\n').slice(6, -2);

test('prints each mode', () => {
  expect(body('ascii,0')).toEqual(['8', 'hello.\r', '', '\t2', '..']);
  expect(body('raw,0')).toEqual(['68656c6c6f090d0a', '\tc889']);
  expect(body('ebcdic,0,2')).toEqual(['\t2', 'Hi']);
  expect(body('hex,0,2-9')).toEqual([`\t00000000  c8 89${' '.repeat(45)}..`]);
  expect(measure(datagrams, 'follow,udp,yaml,0')).toContain(
    '    peer: 1\n    timestamp: 1700000000.009999990\n    data: !!binary |\n      yIk=\n',
  );
});

test('finds a stream by its ends, in either order', () => {
  expect(body('ascii,192.0.2.2:7001,192.0.2.1:50000')).toEqual(['5', 'other']);
});

test('marks a gap once the peer acknowledges past it, or the capture ends', () => {
  const tcp = tcpFlow(9999);
  const [one, , three, reply, , six] = [
    tcp.client('one'),
    tcp.client('lost'),
    tcp.client('three'),
    tcp.server('ok'),
    tcp.client('xy'),
    tcp.client('six'),
  ];
  const chunks = rowsOf([one, three, reply, six], 'follow,tcp,ascii,0');
  expect(chunks.map(({ data, missing }) => missing || data)).toEqual(['one', 4, 'three', 'ok', 2, 'six']);
});

test('gives HTTP heads and bodies apart', () => {
  const web = tcpFlow(80);
  const chunks = rowsOf([web.client(httpRequest('/')), web.server(httpResponse('body'))], 'follow,http,ascii,0');
  expect(chunks.map(({ peer }) => peer)).toEqual([0, 1, 1]);
  expect(chunks[2].data).toBe('body');
});

test('a long chunk is printed in whole rows', () => {
  const content = Buffer.from(Array.from({ length: 60_000 }, (_, index) => index % 251));
  const frames = [udp.client(content)];
  const rows = measure(frames, 'follow,udp,hex,0').split('\n').slice(6, -2);
  expect(rows.map((row) => Number.parseInt(row, 16))).toEqual(Array.from({ length: 3750 }, (_, row) => row * 16));
  expect(rows.map((row) => row.slice(10, 58).replaceAll(' ', '')).join('')).toBe(content.toString('hex'));
  const base64 = content.toString('base64');
  expect(measure(frames, 'follow,udp,yaml,0').split('|\n')[1]).toBe(base64.replace(/.{1,76}/g, '      $&\n'));
  expect(rowsOf(frames, 'follow,udp,yaml,0')).toMatchObject([{ length: 60_000, data: base64 }]);
});

test('an HTTP body too long for memory is one chunk', () => {
  const web = tcpFlow(80);
  const parts = Array.from({ length: Limit.message / 32_768 + 2 }, (_, index) => `${index}`.padEnd(32_768, 'x'));
  const content = parts.join('');
  const head = `HTTP/1.1 200 OK\r\nContent-Length: ${content.length}\r\n\r\n`;
  const frames = [web.client(httpRequest('/')), web.server(head), ...parts.map((part) => web.server(part))];
  const session = Object.assign(newSession(), { memoryBudget: 0 });
  const lines = measureIn(session, frames, 'follow,http,ascii,0,3', {}).split('\n').slice(6, -2);
  session.close();
  expect([lines.length, lines[0], lines[1] === content]).toEqual([2, `\t${content.length}`, true]);
}, 60_000);

test('segments keep their order behind a gap that is longer than sequence numbers can span', () => {
  const delivered: unknown[] = [];
  const sequencer = new Sequencer(new WaitingRoom(new Spill()), ({ frame, missing }) =>
    delivered.push(missing ?? frame),
  );
  for (let frame = 0; frame < 5; frame++)
    sequencer.add({ frame, time: ZERO_TIME, seq: (frame * 2 ** 30) >>> 0, length: 1, bytes: Buffer.of(0) });
  sequencer.finish();
  expect(delivered).toEqual([0, ...[1, 2, 3, 4].flatMap((frame) => [2 ** 30 - 1, frame])]);
});

test('any order, repetition and overlap of segments gives the bytes once, across the wrap of the numbers', () => {
  const stream = Buffer.from(Array.from({ length: 60 }, (_, index) => index));
  const cover = [0, 10, 20, 30, 40, 50].map((start) => [start, 10]);
  const segments = fc
    .array(fc.tuple(fc.nat(59), fc.nat(25)))
    .chain((extra) => fc.shuffledSubarray([...cover, ...extra], { minLength: cover.length + extra.length }));
  const property = fc.property(segments, fc.constantFrom(0, 2 ** 31 - 30, 2 ** 32 - 30), (list, base) => {
    const delivered: Buffer[] = [];
    const sequencer = new Sequencer(new WaitingRoom(new Spill()), ({ bytes }) => delivered.push(bytes));
    for (const [start, length] of [[0, 0], ...list]) {
      const bytes = stream.subarray(start, start + length);
      sequencer.add({ frame: 1, time: ZERO_TIME, seq: (base + start) >>> 0, length: bytes.length, bytes });
    }
    expect(Buffer.concat(delivered)).toEqual(stream);
  });
  fc.assert(property);
});

test.each([
  '',
  'text,0',
  'ascii',
  'ascii,x',
  'ascii,0,5-2',
  'ascii,0,0',
  'ascii,10.0.0.1:70000,10.0.0.2:1',
  'ascii,10.0.0.1:1,[::1]:1',
])('refuses follow,tcp,%s', (args) => {
  expect(() => measure([], `follow,tcp,${args}`)).toThrow(/^follow: /);
});

test('picks one stream of an HTTP/2 connection', () => {
  const data = (id: number, text: string) => join(be(3, text.length), [0, 0], be(4, id), text);
  const frames = [tcpFlow(80).client('PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n', data(1, 'one'), data(3, 'three'))];
  expect(rowsOf(frames, 'follow,http2,ascii,0,3')).toMatchObject([{ data: '.........three' }]);
  expect(() => measure(frames, 'follow,http2,ascii,0')).toThrow('http2.streamid');
});

test('gives the messages of one SIP call, over any transport', () => {
  const message = (line: string, id: string) => `${line}\r\nCall-ID: ${id}\r\nContent-Length: 2\r\n\r\nhi`;
  const [invite, other] = ['7', '8'].map((id) => message('INVITE sip:bob@example.test SIP/2.0', id));
  const answer = message('SIP/2.0 200 OK', '7');
  const frames = [tcpFlow(5060).client(other, invite), udpFlow(5060).server(answer)];
  expect(rowsOf(frames, 'follow,sip,raw,7')).toMatchObject([
    { peer: 0, data: join(invite).toString('hex') },
    { peer: 1, port: 5060, data: join(answer).toString('hex') },
  ]);
  expect(measure(frames, 'follow,sip,ascii,7,2')).toContain('Filter: sip.Call-ID eq "7"\n');
  expect(() => measure(frames, 'follow,sip,ascii')).toThrow('sip.Call-ID');
});
