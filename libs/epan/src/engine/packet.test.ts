import { expect, test } from 'vitest';
import { event, fields, protocol, upgradedFrom, upgradeFlow } from '../index.ts';
import { A, B, bareSession } from '../testing/flows.ts';
import { toys } from '../testing/toys.ts';

function withPlugins(...names) {
  const made = bareSession();
  for (const name of names) made.session.addProtocol(protocol({ name, title: name, dissect() {} }));
  return made;
}

test('a flow is announced only for a protocol that the session has', () => {
  const { next } = withPlugins('x');
  next().expect('none', { transport: 'udp', address: A, port: 5 });
  next().expect('x', { transport: 'udp', address: A, port: 6 });
  expect([next(5).expectation, next(6).expectation.frame]).toEqual([undefined, 2]);
  expect([next().reaches('none'), next().canDispatch('t', 1)]).toEqual([false, false]);
});

test('an upgraded flow goes to its carrier, which knows who asked', () => {
  const { next } = withPlugins('x');
  upgradeFlow(next(1), 'x', 'rider');
  expect([next(1).flow.bound.facts.name, upgradedFrom(next(1)), upgradedFrom(next(2))]).toEqual([
    'x',
    'rider',
    undefined,
  ]);
  const p = Object.assign(next(2), { flow: undefined, src: B });
  p.bind('x');
  expect(next(2).flow.bound).toBeUndefined();
  expect(() => p.openRoot(p.readerOf(Buffer.of()))).toThrow('no protocol is running');
});

test.each([
  ['is sound', 1, 3, true, 'A(1)'],
  ['is malformed', 9, 3, true, 'Malformed'],
  ['is cut short', 9, 20, false, 'truncated'],
])('after a message that %s', (_, size, length, goesOn, label) => {
  let result: boolean;
  const dissect = (r, p) => (result = p.isolate(r, (own) => own.bytes(size)));
  expect([toys({ a: { dissect } }).outline([1, 2, 3], length), result]).toEqual([
    expect.stringContaining(label),
    goesOn,
  ]);
});

test('an event reaches those who asked for it, and is not wanted for the tree alone', () => {
  const { session, next } = bareSession();
  const f = fields('x', { news: event('News') });
  session.addProtocol(protocol({ name: 'x', title: 'X', fields: f, dissect() {} }));
  session.demand.tree();
  expect([next().wants(f.news), session.demand.field('x.news')]).toEqual([false, undefined]);
  const news = session.demand.event('x.news');
  next().emit(f.news, 7);
  expect([news.first.value, session.registry.allFields().includes(f.news)]).toEqual([7, false]);
  expect(() => session.demand.event('x')).toThrow('no protocol has');
});
