import { Pages } from '@dorsal/spill';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { counter, FirstPass, outcome, Subject, sharedFact } from '../index.ts';
import { bareSession } from '../testing/flows.ts';

const [facts, answers] = [sharedFact('facts'), outcome('answers')];
const KEYS = [1, '1', 'b'];
const observer = { onUse() {} };

/** A step sets a fact, or without a key takes two numbers. Returns all that the packet could see. */
function play(p, steps) {
  const seen = KEYS.map((key) => facts.get(p, key));
  for (const [key, value] of steps) {
    if (key === null) seen.push(counter('one').next(p), counter(`${value}`).next(p));
    else facts.set(p, key, value);
    seen.push(...KEYS.map((each) => facts.get(p, each)));
  }
  return seen;
}

function scanned(records) {
  const { session, next } = bareSession();
  session.startFirstPass();
  session.record(observer);
  return { session, next, seen: records.map((steps) => play(next(), steps)) };
}

test('any record, replayed alone, sees the facts and numbers that it saw in the scan', () => {
  const step = fc.tuple(fc.constantFrom(...KEYS, null), fc.constantFrom(undefined, 0, 5, -5, 'text'));
  const property = fc.property(
    fc.array(fc.array(step, { maxLength: 3 }), { maxLength: 40, size: 'max' }),
    (records) => {
      const { session, next, seen } = scanned(records);
      session.startReplay();
      for (const [index, steps] of [...records.entries()].reverse()) {
        session.seek(index + 1, undefined);
        expect(play(next(), steps)).toEqual(seen[index]);
      }
    },
  );
  fc.assert(property, { numRuns: 12 });
});

test('what a scan leaves can be saved, and replayed by another session', () => {
  const records = [
    [
      [1, 'a'],
      [null, 0],
    ],
    [
      [1, 'b'],
      [null, 0],
    ],
    [[null, 0]],
  ];
  const { session, seen } = scanned(records);
  answers.set(session.packet, new Subject(2, 0), { text: 'later' });
  session.firstPass.announcedPorts = Uint8Array.of(1);
  const parts = [];
  session.firstPass.keep({ pages: (pages) => parts.push(pages), value: (value) => parts[parts.push(value) - 1] });

  const other = bareSession();
  const loaded = new FirstPass(other.session.spill.pool);
  const bytes = Buffer.alloc(1 << 16);
  const copy = (into) => {
    parts.shift().read(0, bytes, 0, bytes.length);
    into.write(0, bytes, 0, bytes.length);
  };
  loaded.keep({ pages: copy, value: () => parts.shift() });
  other.session.startReplay(loaded);
  expect(records.map((steps) => play(other.next(), steps))).toEqual(seen);
  expect([answers.get(other.next(), new Subject(2, 0)), ...loaded.announcedPorts]).toEqual([{ text: 'later' }, 1]);
});

test('a new scan keeps nothing of the one before', () => {
  const { session, next } = scanned([
    [
      [1, 'a'],
      [null, 0],
    ],
  ]);
  session.startFirstPass(session.firstPass);
  session.record(observer);
  session.startReplay();
  session.seek(5, undefined);
  expect([facts.get(next(), 1), counter('one').next(next())]).toEqual([undefined, 0]);
});

test('a scan needs a first pass, and a replay a scan', () => {
  const { session } = bareSession();
  expect(() => session.record(observer)).toThrow('one of two passes');
  session.startFirstPass();
  expect(() => session.startReplay()).toThrow('needs a scan');
});

test('an early value of a fact that changed often is found in few steps', () => {
  const { session, next } = bareSession();
  session.startFirstPass();
  session.record(observer);
  for (let value = 1; value <= 1000; value++) facts.set(next(), 1, value);
  session.startReplay();
  const reads = vi.spyOn(Pages.prototype, 'number');
  try {
    for (const ordinal of [2, 300, 700]) {
      session.seek(ordinal, undefined);
      expect(facts.get(next(), 1)).toBe(ordinal - 1);
    }
    expect(reads.mock.calls.length).toBeLessThan(300);
  } finally {
    reads.mockRestore();
  }
});

test.each([
  ['is released', (session) => session.firstPass.release()],
  ['is released after another scan', (session) => session.firstPass.startHistory() && session.firstPass.release()],
])('a scan that %s leaves its room to the next', (_, end) => {
  const { session, next } = bareSession({ memoryBudget: 1 });
  const sizes = Array.from({ length: 12 }, () => {
    session.startFirstPass();
    session.record(observer);
    const p = next();
    play(p, [
      [1, 'a'],
      [null, 0],
    ]);
    answers.set(p, p.subject(), 'text');
    end(session);
    return session.spill.pool.bytesOnDisk;
  });
  expect(sizes[11]).toBe(sizes[2]);
});

test('an outcome that changes with each packet takes the room of one', () => {
  const { session, next } = bareSession({ memoryBudget: 1 });
  session.startFirstPass();
  const p = next();
  for (let count = 0; count < 300; count++) answers.set(p, p.subject(), `${count}`.padEnd(10_000));
  expect(session.spill.pool.bytesOnDisk).toBeLessThan(500_000);
});
