import { counter, entryOf, groupState, outcome, protocol, Session, sessionState, sharedFact } from '@dorsal/epan';
import { UserError } from '@dorsal/system';
import { CaptureRecord } from '@dorsal/wiretap';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Driver, nameLearner, Pass, readTwice, Scan } from './index.ts';

const [streams, latest, lasts] = [counter('run.streams'), sharedFact('run.latest'), outcome('run.last')];
const letters = groupState('run.letters', (_, p) => ({ stream: streams.next(p), subject: p.subject(), frames: [] }));
const everyone = sessionState(() => ({}));

/** A record is a word. It uses the state of each of its letters, and depends on the frames that did so before. */
function setUp(options?) {
  const [warnings, seen] = [[], { word: '', text: '' }];
  const dissect = (r, p) => {
    seen.word = `${r.bytes(r.remaining)}`;
    if (seen.word === '*') everyone.of(p);
    const states = Array.from(seen.word, (letter) => letters.at(p, letter));
    for (const { subject, frames } of states) {
      p.tree.dependencies?.push(...frames);
      frames.push(p.number);
      lasts.set(p, subject, p.number);
    }
    const [{ stream, frames, subject }] = states;
    seen.text = [
      p.number,
      stream,
      frames.length,
      lasts.get(p, subject),
      latest.get(p, 0),
      p.session.previousTime?.seconds,
    ].join();
    latest.set(p, 0, seen.word);
  };
  const catalog = [entryOf(protocol({ name: 'frame', title: 'Frame', dissect }))];
  const session = new Session(catalog, { onWarning: (text) => warnings.push(text) });
  session.demand.allProtocols();
  onTestFinished(() => session.close());
  const read = (pass, show = (p) => `${p.number}${seen.word}${pass.isNeeded ? '!' : ''}`) => {
    const shown = [];
    for (let p = pass.next(); p; p = pass.next()) shown.push(show(p));
    return shown;
  };
  return { driver: new Driver(session, options), session, seen, warnings, read };
}

function recordsOf(text, fault?) {
  const list = text.split(' ').map((word, seconds) =>
    Object.assign(new CaptureRecord(), {
      buffer: Buffer.from(word),
      capturedLength: word.length,
      length: word.length,
      seconds,
    }),
  );
  return {
    secrets: [],
    isClosed: false,
    next() {
      if (list.length === 0 && fault) throw fault;
      return list.shift();
    },
    close() {
      this.isClosed = true;
    },
  };
}

describe('a pass', () => {
  test('stops at its limit', () => {
    const { driver, read } = setUp();
    const pass = new Pass(driver, recordsOf('a b c'), 2);
    expect([read(pass), pass.ordinal, pass.fault]).toEqual([['1a', '2b'], 2, undefined]);
  });

  test("keeps the input's fault for after its packets, and lets a bug through", () => {
    const { driver, read } = setUp();
    const fault = new UserError('cut short');
    const pass = new Pass(driver, recordsOf('a', fault));
    expect([read(pass), pass.fault]).toEqual([['1a'], fault]);
    expect(() => read(new Pass(driver, recordsOf('a', new TypeError('bug'))))).toThrow('bug');
  });
});

describe('the driver', () => {
  test('forgets all but the first time after each run of packets', () => {
    const { driver, session, read } = setUp({ resetAfter: 2 });
    const shown = read(new Pass(driver, recordsOf('a a a a a')), (p) => letters.at(p, 'a').frames.length);
    expect([shown, session.firstTime.seconds]).toEqual([[1, 2, 1, 2, 1], 0]);
  });

  test('hands on each secret once, as it comes', () => {
    const { driver, session, read } = setUp();
    const records = recordsOf('a b c');
    read(new Pass(driver, records), (p) => records.secrets.push({ type: p.number, data: [1] }, { type: 9, data: [2] }));
    expect(session.secrets.map(({ type, data }) => `${type}:${data}`)).toEqual(['1:1', '9:2', '2:1', '9:2']);
  });

  test.each([
    [Infinity, 4 * 2 ** 30],
    [5, 5],
  ])('makes a disk budget of %d one of %d for an endless input', (before, after) => {
    const { driver, session } = setUp();
    session.spill.diskBudget = before;
    driver.expectNoEnd();
    expect(session.spill.diskBudget).toBe(after);
  });

  test('tells of losses as it closes', () => {
    const { driver, session, warnings } = setUp();
    session.losses.add('Lost');
    driver.close();
    expect(warnings).toEqual(['Lost: 1.']);
  });

  test("learns a file's names for either kind of address", () => {
    const learned = [];
    const learn = nameLearner({ learn: (address) => learned.push(`${address}`) });
    for (const size of [4, 16]) learn(new Uint8Array(size), 'host');
    expect(learned).toEqual(['0.0.0.0', '::']);
  });
});

describe('two passes', () => {
  test.each([
    ['all is read again', 'a b a', {}, '1a 2b 3a'],
    ['up to the limit', 'a b a', { limit: 2 }, '1a 2b'],
    ['what a read filter keeps is numbered anew', 'a b a c', { readFilter: /[bc]/ }, '1b 2c'],
    ['what a match depends on is needed', 'a b b ac d', { filter: /c/ }, '1a! 2b 3b 4ac 5d'],
    ['by its new number', 'x a b ac', { filter: /c/, readFilter: /[^x]/ }, '1a! 2b 3ac'],
    ['but not what a dropped packet depends on', 'a ax c', { filter: /c/, readFilter: /^[^x]+$/ }, '1a 2c'],
  ])('%s', (_, words, { limit, ...patterns }, expected) => {
    const { driver, session, seen, read } = setUp();
    const filters = Object.entries(patterns).map(([name, pattern]) => [
      name,
      { matches: () => pattern.test(seen.word) },
    ]);
    const [first, second] = [recordsOf(words), recordsOf(`${words} grown`)];
    const pass = readTwice(driver, first, () => second, { limit, ...Object.fromEntries(filters) });
    expect([first.isClosed, session.packet.tree.dependencies, read(pass).join(' ')]).toEqual([
      true,
      undefined,
      expected,
    ]);
  });

  test('the second has fresh state, the outcomes and the fault of the first, and no time of a dropped packet', () => {
    const { driver, seen, read } = setUp();
    const fault = new UserError('cut short');
    const readFilter = { matches: () => seen.word === 'a' };
    const pass = readTwice(driver, recordsOf('a b a', fault), () => recordsOf('a b a'), { readFilter });
    expect([read(pass, () => seen.text), pass.fault]).toEqual([['1,0,1,2,,', '2,0,2,2,b,0'], fault]);
  });
});

test.each([
  ['flows apart', 'a b a b c', '12125'],
  ['joined later', 'a b c b ca', '12121'],
  ['joined in a chain, from its end', 'a b c d e ed dc cb f ba e', '11111111911'],
  ['with state that belongs to no flow', 'a b * c', '1111'],
])('groups, each replayed as in a second pass: %s', (_, words, groups) => {
  const whole = setUp();
  const expected = whole.read(
    readTwice(whole.driver, recordsOf(words), () => recordsOf(words)),
    () => whole.seen.text,
  );
  const { driver, seen, read } = setUp();
  const scan = new Scan(driver, recordsOf(words)).finish();
  expect(expected.map((_, index) => scan.groupOf(index + 1)).join('')).toBe(groups);
  for (const [index, group] of [...groups].entries()) {
    const replayed = read(scan.replay(index + 1, recordsOf(words)), () => seen.text);
    expect(replayed).toEqual(expected.filter((_, other) => groups[other] === group));
  }
});
