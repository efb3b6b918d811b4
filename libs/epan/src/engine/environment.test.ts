import { expect, test } from 'vitest';
import { pref, protocol } from '../index.ts';
import { toys } from '../testing/toys.ts';

const guessed = (name) => ({ heuristics: { g: { name, test: () => true } } });
const newSession = () => toys({ a: {}, b: guessed('b_g'), c: guessed('c_g') }).session;

test.each([
  ['a protocol is disabled', (s) => s.setEnabled('a', false)],
  ['a heuristic is disabled', (s) => s.setHeuristicEnabled('b_g', false)],
  ['a key is given away', (s) => s.decodeAs('t', 1, undefined)],
  ['a plugin is added', (s) => s.addProtocol(protocol({ name: 'x', title: 'X', dissect() {} }))],
  ['a secret comes', (s) => s.addSecrets(1, [])],
])('the plan is made again when %s', (_, change) => {
  const session = newSession();
  session.plan();
  change(session);
  expect(session.demand.stale).toBe(true);
});

test('a list of heuristics is live while an enabled one leads to something wanted', () => {
  const session = newSession();
  session.demand.field('b.byte');
  const after = (name) => {
    const isKnown = session.setHeuristicEnabled(name, false);
    session.plan();
    return [isKnown, session.registry.heuristicList('g').live];
  };
  expect(['none', 'b_g'].map(after).join(' ')).toBe('false,true true,false');
});

test('a key that the user gives to a protocol makes its table lead there', () => {
  const session = newSession();
  const table = session.registry.table('t');
  session.demand.field('b.byte');
  session.plan();
  expect([table.live, table.isLiveByKeyAlone]).toEqual([false, true]);
  session.decodeAs('t', 1, session.registry.slots.get('b'));
  session.plan();
  expect([table.live, [...table.chosen]]).toEqual([true, [1]]);
});

test('a preference has its initial value until it is set, however often it was read', () => {
  const [session, size] = [newSession(), pref.integer('Size', 1)];
  const twice = () => [session.preference(size), session.preference(size)];
  expect(twice()).toEqual([1, 1]);
  session.setPreference(size, 2);
  expect(twice()).toEqual([2, 2]);
});
