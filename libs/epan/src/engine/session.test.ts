import { expect, test } from 'vitest';
import { Address, builtin, fields, interest, pref, protocol, Time, u8 } from '../index.ts';
import { A, B, bareSession, recordAt } from '../testing/flows.ts';
import { toys } from '../testing/toys.ts';

const clocksOf = ({ packet, ordinal, firstTime, previousTime, previousDisplayedTime, displayedBytes }) =>
  [
    packet.number,
    ordinal,
    firstTime?.seconds,
    previousTime?.seconds,
    previousDisplayedTime?.seconds,
    displayedBytes,
  ].join();

test('times and numbers follow what was displayed, dropped and skipped', () => {
  const { session } = bareSession();
  const at = (seconds, number?) => session.dissect(recordAt(seconds, 3), number) && clocksOf(session);
  expect(at(10)).toBe('1,1,10,,,0');
  session.markDisplayed();
  expect(at(20)).toBe('2,2,10,10,10,3');
  session.forgetPacket();
  expect(at(30, 2)).toBe('2,3,10,10,10,3');
  session.markDisplayed();
  session.skip(recordAt(40));
  expect(at(50)).toBe('4,5,10,40,30,6');
  session.seek(9, new Time(80, 0));
  expect(at(90)).toBe('9,9,10,80,30,6');
  session.seek(1, undefined);
  expect(at(10)).toBe('1,1,10,,30,6');
  session.reset();
  expect([session.previousTime, at(60)]).toEqual([undefined, '1,1,60,,,0']);
});

test('a packet starts with nothing of the one before', () => {
  const { session, next } = bareSession();
  const p = next();
  p.setLinkAddresses(A, B);
  expect([p.linkSrc, p.linkDst, p.direction, p.time.seconds]).toEqual([A, B, 0, 1]);
  Object.assign(p, { isQuoted: true, expanded: 5 });
  session.dissect(recordAt(7));
  expect([p.src, p.linkDst, p.time.seconds]).toEqual([Address.none, Address.none, 7]);
  expect([p.flow, p.transport, p.srcPort, p.expanded, p.isQuoted, p.direction]).toEqual([
    undefined,
    undefined,
    0,
    0,
    false,
    0,
  ]);
});

test('what is left for after a packet is done once, before the next or when flows are forgotten', () => {
  const { session, next } = bareSession();
  const done = [];
  for (const end of [next, () => session.forgetFlows()]) {
    session.afterPacket.push(() => done.push(session.ordinal));
    end();
  }
  expect([done, session.flows.size, session.spill.weight]).toEqual([[0, 1], 0, 0]);
});

test('losses are told once, though two passes meet them', () => {
  const { session, warnings } = bareSession();
  session.losses.add('Before');
  session.reset();
  session.reportLosses();
  for (const start of ['startFirstPass', 'startSecondPass']) {
    session[start]();
    session.losses.add('Lost', 2);
  }
  session.reportLosses();
  expect(warnings).toEqual(['Before: 1.', 'Lost: 2.']);
});

test.each([
  [Infinity, []],
  [1e9, ['Lost: 1.']],
])('with a disk budget of %d, a relief tells %j', (budget, told) => {
  const { session, next, warnings } = bareSession({ memoryBudget: 1 });
  session.spill.diskBudget = budget;
  session.losses.add('Lost');
  next();
  next();
  expect(warnings).toEqual(told);
});

test.each([
  [1, 1, 0],
  [1, 20, 1],
  [24, 20, 0],
  [24, 30, 1],
])('with a budget of %i MiB, %i MiB that cannot move earn %i warning', (budget, weight, count) => {
  const { session, next, warnings } = bareSession({ memoryBudget: budget << 20 });
  next().flow.charge(weight << 20);
  next().flow.charge(count * (weight << 20));
  next();
  expect([warnings.length, session.memoryBudget]).toEqual([count, budget << 20]);
});

test('hindsight gives the second pass the objects of the first, even if it skips some', () => {
  const { session, next } = bareSession();
  const alone = next();
  expect([alone.hindsight([0]), alone.flow.isPinned, alone.isSecondPass]).toEqual([[0], false, false]);
  session.startFirstPass();
  expect(session.firstPass.hindsight.isUsed).toBe(false);
  const p = next();
  for (const value of [[1], new Set(), [2], [3]]) p.hindsight(value);
  expect([p.flow.isPinned, session.firstPass.hindsight.isUsed]).toEqual([true, true]);
  next().hindsight([4]);
  for (const last of [1, 2, 2]) {
    session.startSecondPass();
    next();
    expect([[], new Map(), [], [], []].map((value) => p.hindsight(value))).toEqual([[1], new Map(), [2], [3], []]);
    if (last === 2) expect([next().hindsight([]), next().hindsight([]), p.isSecondPass]).toEqual([[4], [], true]);
  }
});

test('a post-dissector gets each record after the others', () => {
  const { session, feed, ran } = toys({ a: {}, b: {} });
  session.demand.allProtocols();
  session.postDissectors.push(session.registry.slots.get('b'));
  feed([1, 2]);
  expect(ran).toEqual(['a', 'b']);
});

test('a key that the user sets opens what lies behind decryption', () => {
  const { session } = toys({ a: { decrypted: { keys: ['a.key'], calls: ['b'] } }, b: {} });
  session.demand.field('b.byte');
  const isLiveWith = (name) => {
    session.setPreference(Object.assign(pref.toggle('Key', false), { name }), true);
    session.plan();
    return session.registry.slots.get('a').live;
  };
  expect(['a.other', 'a.key'].map(isLiveWith)).toEqual([false, true]);
});

test.each([true, false])('a protocol that teaches names runs only if they are learned: %s', (learnsFromPackets) => {
  const { session } = toys({ a: { teachesNames: true }, b: {} });
  session.names = { learnsFromPackets };
  session.plan();
  expect(Array.from(session.registry.slots.values(), ({ live }) => live)).toEqual([learnsFromPackets, false]);
});

const f = fields('x', { shown: u8('Shown'), hidden: u8('Hidden', { hidden: true }) });
const both = [interest(f.shown), interest(f.hidden)];

// The flags are: all protocols run, layers are listed, columns are filled, and more than fields is wanted.
test.each([
  ['field', 'x.shown', '0000', '10', '10'],
  ['field', 'x.hidden', '0000', '01', '01'],
  ['field', '_ws.malformed', '1100', '00', '00'],
  ['field', builtin.text.name, '1101', '11', '11'],
  ['allProtocols', '', '1001', '00', '00'],
  ['allLayers', '', '1101', '00', '00'],
  ['allState', '', '1001', '00', '11'],
  ['columns', '', '1011', '00', '00'],
  ['visibleTree', '', '1101', '10', '10'],
  ['tree', '', '1101', '11', '11'],
])('a demand for %s %s', (method, name, flags, wanted, kept) => {
  const { session, next } = bareSession();
  const { demand } = session;
  const bits = (list) => list.map(Number).join('');
  session.addProtocol(protocol({ name: 'x', title: 'X', fields: f, dissect() {} }));
  const p = next();
  expect(bits(both.map((each) => p.wantsAny(each)))).toBe('00');
  demand[method](name);
  next();
  expect(bits([demand.everything, p.listsLayers, p.info !== undefined, demand.goesBeyondFields])).toBe(flags);
  expect(bits([...both, ...both].map((each) => p.wantsAny(each)))).toBe(wanted + wanted);
  expect([bits(both.map((each) => p.keepsStateFor(each))), bits([p.keepsStateFor(f.shown)])]).toEqual([kept, kept[0]]);
});
