/** `eachMessage` and the size limit, as a plugin's protocol over TCP and UDP meets them. */
import { eachMessage, fields, Limit, protocol, Session, string, u32 } from '@dorsal/epan';
import { expect, test } from 'vitest';
import { catalog } from '../catalog.ts';
import { be, extract, hex, join, recordOf, tcpFlow, udpFrame } from '../testing/index.ts';

const PORT = 40001;
const f = fields('toy', { text: string('Text'), size: u32('Size') });

const toy = (header: number, length: (r) => number, dissect: (r) => unknown) =>
  protocol({
    name: 'toy',
    title: 'Toy',
    fields: f,
    joins: { 'tcp.port': [PORT], 'udp.port': [PORT] },
    ownRoot: true,
    dissect: (r, p) =>
      eachMessage(r, p, { header, length }, (message) => {
        p.openRoot(message);
        dissect(message);
        message.close();
      }),
  });

/** A message starts with two digits of its length, or ends in a full stop. One with a `!` is read too far. */
const lettered = toy(
  2,
  (r) => {
    const text = r.text(r.available);
    return /^\d\d/.test(text) ? Number(text.slice(0, 2)) : text.indexOf('.') + 1;
  },
  (r) => r.read(f.text, r.length).includes('!') && r.u8(),
);

function read(frames: Buffer[], snapLength?: number): string {
  const records = frames.map((frame, index) => recordOf(frame.subarray(0, snapLength), index, 1, frame.length));
  const configure = (session) => session.addProtocol(lettered);
  const rows = extract(records, ['toy.text', 'tcp.pdu.size', '_ws.malformed', '_ws.short'], { configure }, false);
  const cell = (text: string) => /=(.*)×/.exec(text)[1];
  const mark = (text: string, word: string) => (text.endsWith('×0') ? '' : word);
  const line = ([text, size, bad, cut]) => [
    cell(text),
    cell(size) && `(${cell(size)})`,
    mark(bad, 'malformed'),
    mark(cut, 'cut'),
  ];
  return rows.map((row) => line(row).filter(Boolean).join(' ') || '-').join(' | ');
}

test.each([
  ['one message', '03a', '03a (3)'],
  ['several', '03a0204bc', '03a,02,04bc (3,2,4)'],
  ['a header in pieces', '0|3a', '- | 03a (3)'],
  ['a header alone', '03|a', '- | 03a (3)'],
  ['all but a byte', '04a|b', '- | 04ab (4)'],
  ['a byte at a time', '0|4|a|b|02', '- | - | - | 04ab (4) | 02 (2)'],
  ['a byte of the next', '03a0|3b', '03a (3) | 03b (3)'],
  ['an end, a whole one and a start', '04a|b03c04|de', '- | 04ab,03c (4,3) | 04de (4)'],
  ['a length that takes more to tell', 'ab|cd|e.f.', '- | - | abcde.,f. (6,2)'],
  ['a length below the header', '03a01b', '03a (3) malformed'],
  ['a fault in one of several', '03a03!03c', '03a,03!,03c (3,3,3) malformed'],
])('over TCP, %s', (_, segments, expected) => {
  const { client } = tcpFlow(PORT);
  expect(read(segments.split('|').map((segment) => client(segment)))).toBe(expected);
});

test.each([
  ['several messages', '03a03b', '03a,03b'],
  ['nothing waits for more', '03a04b', '03a malformed'],
  ['nor for a length', '03aab', '03a malformed'],
])('over UDP, %s', (_, payload, expected) => {
  expect(read([udpFrame(40000, PORT, payload)])).toBe(expected);
});

test.each([
  ['between messages', 3, '03a (3) cut'],
  ['within one', 5, '03a (3,4) cut'],
])('the capture ends %s', (_, kept, expected) => {
  expect(read([tcpFlow(PORT).client('03a04bc03d')], 54 + kept)).toBe(expected);
});

test.each([
  ['at the size limit is reassembled', 0, [64 << 20, 8], 0],
  ['a byte longer is passed over with a warning, and the next is read', 1, [8], 1],
])('a message %s', (_, excess, sizes, warningCount) => {
  const warnings = [];
  const session = new Session(catalog, { memoryBudget: 1 << 30, onWarning: (text) => warnings.push(text) });
  session.addProtocol(
    toy(
      4,
      (r) => r.u32(),
      (r) => r.add(f.size, r.length),
    ),
  );
  const size = session.demand.field('toy.size');
  const length = Limit.message + excess;
  const seen = [];
  // One frame serves for all the segments but the last, since building a thousand would take seconds.
  const step = 65_000;
  const flow = tcpFlow(PORT);
  const frame = flow.client(be(4, length), Buffer.alloc(step - 4));
  let at = 0;
  for (; at + step < length; at += step) {
    frame.writeUInt32BE(1000 + at, 38);
    session.dissect(recordOf(frame));
    seen.push(...size.all().map(({ value }) => value));
  }
  session.dissect(
    recordOf(flow.send(0, join(Buffer.alloc(length - at), hex('00000008 00000000')), { seq: 1000 + at })),
  );
  seen.push(...size.all().map(({ value }) => value));
  expect(seen).toEqual(sizes);
  expect(warnings).toEqual(Array(warningCount).fill(expect.stringContaining('64 MiB')));
});
