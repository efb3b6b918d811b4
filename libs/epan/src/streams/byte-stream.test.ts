import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteStream } from '../index.ts';
import { newTable } from '../testing/flows.ts';

const NUMBERS = { size: 1, toNumbers: (note) => [note], fromNumbers: ([note]) => note };
const FAR = 1e6;

function newStream(layout?) {
  const { table, open } = newTable();
  const flow = open(1);
  const bare = flow.weight;
  return { stream: new ByteStream(flow, 0, layout), costs: () => [flow.weight - bare, table.blobs.bytes] };
}

function drain(stream) {
  const turns = [];
  for (let turn = stream.take(); turn; turn = stream.take()) turns.push(`${turn.offset} ${turn.bytes} ${turn.note}`);
  return turns;
}

/** The same, from a plain list. */
function drainModel(model) {
  const turns = [];
  model.list.sort((one, other) => one.offset - other.offset);
  while (model.list[0]?.offset <= model.position) {
    const { offset, text, length, note } = model.list.shift();
    const fresh = text.slice(model.position - offset);
    if (fresh) turns.push(`${model.position} ${fresh} ${note}`);
    model.position = Math.max(model.position, offset + length);
  }
  return turns;
}

test.each([
  ['in memory', 0, undefined],
  ['in a blob', 1 << 18, undefined],
  ['in a backlog', 1 << 18, NUMBERS],
])('segments that wait %s come out by offset, each byte once', (_, size, layout) => {
  const ballast = Buffer.alloc(size);
  const segment = fc.tuple(fc.nat(20), fc.stringMatching(/^[a-z]{1,5}$/), fc.constantFrom(0, 0, 2));
  const property = fc.property(fc.array(segment, { maxLength: 20, size: 'max' }), (segments) => {
    const { stream, costs } = newStream(layout);
    const model = { position: 0, list: [] };
    // It is passed over, so it takes room without being the furthest.
    stream.add(-FAR, ballast, 0);
    for (const [note, [offset, text, uncaptured]] of segments.entries()) {
      stream.add(offset, Buffer.from(text), note, text.length + uncaptured);
      model.list.push({ offset, text, note, length: text.length + uncaptured });
      if (note > 10) expect(drain(stream)).toEqual(drainModel(model));
    }
    expect(drain(stream)).toEqual(drainModel(model));
    const { list, position } = model;
    expect([stream.position, stream.count, stream.next?.note]).toEqual([position, list.length, list[0]?.note]);
    expect(stream.held).toBe(list.map(({ text }) => text).join('').length);
    stream.clear();
    expect([stream.count, stream.held, ...costs()]).toEqual([0, 0, 0, 0]);
  });
  fc.assert(property, { numRuns: 25 });
});

test('behind a gap that stays, memory stops growing, each time', () => {
  const { stream, costs } = newStream(NUMBERS);
  const bytes = Buffer.alloc(1000);
  for (let round = 0; round < 2; round++) {
    stream.position = 0;
    const weights = Array.from({ length: 600 }, (_, note) => stream.add(1 + note * 1000, bytes, note) ?? costs()[0]);
    expect([weights[0] > bytes.length, weights[599]]).toEqual([true, weights[300]]);
    stream.position = 1;
    expect(weights.map(() => stream.take().note)).toEqual([...weights.keys()]);
    expect(costs()).toEqual([0, 0]);
  }
  expect(() => stream.takeAll()).toThrow('in turn');
});

test('all is given at once when the last gap closes', () => {
  const { stream } = newStream();
  const add = (piece) => {
    stream.add(Number(piece[0]), Buffer.from(piece.slice(1)), piece);
    const all = stream.takeAll();
    return all ? `${all.bytes}:${all.segments.map(({ note }) => note)}` : '-';
  };
  expect('5f 0ab 2cd 1b 4e 7h 6g 9j'.split(' ').map(add).join(' ')).toBe(
    '- - - - abcdef:0ab,1b,2cd,4e,5f - gh:6g,7h -',
  );
});

test('a sequence number stands for the nearest offset', () => {
  const { stream } = newStream();
  stream.position = 2 ** 33 - 2;
  expect([stream.offsetOf(3), stream.offsetOf(2 ** 32 - 5)]).toEqual([2 ** 33 + 3, 2 ** 33 - 5]);
});

test('a segment that comes between others is gathered with them', () => {
  const { stream } = newStream();
  for (const base of [0, 9]) {
    const add = (offset, length) =>
      stream.add(base + offset, Buffer.alloc(length), 0) ?? stream.takeAll()?.bytes.length;
    expect([add(8, 1), add(0, 2), add(2, 2), add(1, 6), add(7, 1)]).toEqual([
      undefined,
      undefined,
      undefined,
      undefined,
      9,
    ]);
  }
});

test('tiny segments leave memory too, and of two at one offset the first holds', () => {
  const { stream, costs } = newStream(NUMBERS);
  for (let offset = 1; offset <= 3000; offset++) stream.add(offset, Buffer.from('a'), 1);
  expect(costs()[0]).toBeLessThan(300_000);
  for (const note of [2, 3]) stream.add(3000, Buffer.from('bb'), note);
  stream.position = 3000;
  expect(drain(stream)).toEqual(['3000 a 1', '3001 b 2']);
});
