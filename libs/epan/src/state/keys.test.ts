import { expect, test } from 'vitest';
import {
  counter,
  flowState,
  groupState,
  outcome,
  planState,
  pref,
  sessionState,
  setting,
  sharedFact,
  Time,
} from '../index.ts';
import { bareSession } from '../testing/flows.ts';

const tally = groupState('test.tally', () => ({ count: 0 }));
const other = groupState('test.other', () => ({}));

test("a flow's state is made once, and outlasts a stay on disk", () => {
  const { next, session } = bareSession({ memoryBudget: 1 });
  expect([1, 2, 1, 1, 2].map((port) => ++tally.of(next(port)).count)).toEqual([1, 1, 2, 3, 2]);
  expect([session.flows.size, tally.peek(next(3).flow), tally.peek(undefined)]).toEqual([1, undefined, undefined]);
});

test('without a transport, the addresses are the flow', () => {
  const p = bareSession().next();
  p.flow = undefined;
  const state = tally.of(p);
  [p.src, p.dst] = [p.dst, p.src];
  expect(tally.of(p)).toBe(state);
});

test('state under a key is shared by flows, and apart from that of any other key', () => {
  const { next } = bareSession({ memoryBudget: 1 });
  const keys = [0, 1, 2 ** 31, 2 ** 32, 2 ** 32 + 1, 2 ** 52, '', '1', 'one'];
  for (const [index, key] of keys.entries()) tally.at(next(1), key).count = index;
  expect(keys.map((key) => tally.find(next(2), key).count)).toEqual([...keys.keys()]);
  for (const key of [1, 1, 'one']) tally.remove(next(), key);
  expect(keys.filter((key) => !tally.find(next(), key))).toEqual([1, 'one']);
});

test("a plugin's state keeps its identity under any budget, until a reset", () => {
  const { next, session } = bareSession({ memoryBudget: 1 });
  const [own, common] = [flowState(() => ({})), sessionState(() => ({}))];
  const [first, second] = [own.of(next(1)), common.of(next(2))];
  expect([own.of(next(1)) === first, next(2).flow.isPinned, common.of(next(3)) === second]).toEqual([true, true, true]);
  session.reset();
  expect([own.of(next(1)) === first, common.of(next()) === second]).toEqual([false, false]);
});

test('counters and shared facts go by their names, and start afresh with each pass', () => {
  const { next, session } = bareSession();
  const [streams, owners] = [counter('streams'), sharedFact('owners')];
  expect([streams, streams, counter('calls'), streams].map((each) => each.next(next()))).toEqual([0, 1, 0, 2]);
  for (const [key, value] of [
    [1, 'a'],
    ['1', 'b'],
    [2, 'c'],
    [2, undefined],
  ])
    owners.set(next(), key, value);
  expect([1, '1', 2].map((key) => owners.get(next(), key))).toEqual(['a', 'b', undefined]);
  expect(sharedFact('others').get(next(), 1)).toBeUndefined();
  session.reset();
  expect(session.spill.weight).toBe(0);
  expect([streams.next(next()), owners.get(next(), 1)]).toEqual([0, undefined]);
});

test('shared facts that the disk cannot hold are counted as lost', () => {
  const { next, session, warnings } = bareSession({ memoryBudget: 1 });
  session.spill.diskBudget = 1;
  for (let key = 0; key < 8; key++) sharedFact('owners').set(next(), key, 'owner');
  expect(warnings.join()).toContain('Entries of owners forgotten');
});

test('an outcome is the last that the first pass noted, and only the second knows it', () => {
  const { next, session } = bareSession();
  const [answers, others] = [outcome('answers'), outcome('others')];
  const values = [0, 7, -1, 'text', new Time(1, 2), { list: [1] }, 2 ** 53, 1.5, true, 9, 10, 11];
  const keys = [0, 1, 'a', 'b', 5n, 6n, 2 ** 40, 7, 8, 9, 10, 11];
  expect(next().subject()).toBeUndefined();
  session.startFirstPass();
  const p = next();
  const subjects = keys.map((key) => p.subject(key));
  for (const [index, subject] of subjects.entries())
    for (const value of ['early', index]) answers.set(p, subject, value);
  for (const [index, subject] of subjects.entries()) answers.set(next(), subject, values[index]);
  others.set(p, subjects[1], 'other');
  answers.set(p, undefined, 1);
  expect(answers.get(p, subjects[1])).toBeUndefined();
  session.startSecondPass();
  answers.set(next(), p.subject(1), 'too late');
  expect(keys.map((key) => answers.get(p, p.subject(key)))).toEqual(values);
  expect([p.subject(1), p.subject(), undefined].map((each) => others.get(p, each))).toEqual([
    'other',
    undefined,
    undefined,
  ]);
  expect(answers.get(p, next().subject(1))).toBeUndefined();
});

test('a packet looks ahead if it asks for an outcome that is more than a remark', () => {
  const { next } = bareSession();
  const asks = [
    (p) => outcome('a').get(p),
    (p) => outcome('b', { isRemark: true }).get(p),
    (p) => p.isSecondPass,
    () => {},
  ];
  const looks = asks.map((ask) => {
    const p = next();
    ask(p);
    return p.looksAhead;
  });
  expect(looks).toEqual([true, false, true, false]);
});

test('a setting lasts until a preference changes, and the state of a plan until anything does', () => {
  const { next, session } = bareSession();
  const made = [0, 0, 0];
  const [late, early] = [planState(() => ++made[0]), planState(() => ++made[1])];
  const keys = [setting(() => ++made[2]), early, late];
  const read = () => keys.map((key) => key.of(next()));
  expect([read(), read()].join(' ')).toBe('1,1,1 1,1,1');
  session.demand.columns();
  expect(read()).toEqual([1, 2, 2]);
  session.setPreference(pref.toggle('Switch', true), false);
  expect(read()).toEqual([2, 3, 3]);
});

test('state weighs what it declares, and a fact more than a number', () => {
  const { next, session } = bareSession();
  const p = next();
  const growth = (action) => {
    const before = session.spill.weight;
    action();
    return session.spill.weight - before;
  };
  expect(growth(() => flowState(() => 1, 77).of(p))).toBe(77);
  const [number, object, removed] = [1, {}, undefined].map((value) =>
    growth(() => sharedFact('facts').set(p, 1, value)),
  );
  expect([number > 0, object > 0, number + object + removed]).toEqual([true, true, 0]);
});

test('keyed states of two names are in groups apart', () => {
  const p = bareSession().next();
  for (const state of [tally, other]) state.at(p, 1);
  tally.remove(p, 1);
  expect(other.find(p, 1)).toEqual({});
});
