import { describe, expect, test } from 'vitest';
import { ANY_PROTOCOL, Limit } from '../index.ts';
import { toys } from '../testing/toys.ts';

const calling = (name: string) => ({ calls: [name], dissect: (r, p) => void p.call(name, r) });
const switching = (how = 'dispatch') => ({ tables: ['t'], dissect: (r, p) => void p[how]('t', r.u8(), r) });
const guessing = { guesses: ['g'], dissect: (r, p) => void p.guess('g', r) };
const guessed = (name: string, byte: number, more = {}) => ({
  heuristics: { g: { name, test: (r) => r.u8() === byte, ...more } },
});

describe.each([
  ['call', 'calls', 'b', (r, p) => p.call('b', r)],
  ['embed', 'calls', 'b', (r, p) => p.embed('b', r)],
  ['quote', 'calls', 'b', (r, p) => p.quote('b', r)],
  ['reaches', 'calls', 'b', (_, p) => p.reaches('b')],
  ['bind', 'calls', 'b', (_, p) => p.enterFlow('udp', 1, 2) && p.bind('b')],
  ['dispatch', 'tables', 't', (r, p) => p.dispatch('t', 1, r)],
  ['dispatchLast', 'tables', 't', (r, p) => p.dispatchLast('t', 1, r)],
  ['canDispatch', 'tables', 't', (_, p) => p.canDispatch('t', 1)],
  ['guess', 'guesses', 'g', (r, p) => p.guess('g', r)],
  ['expect', 'setsUp', 'b', (_, p) => p.expect('b', { transport: 'udp', address: p.src, port: 1 })],
])('p.%s', (_, kind, name, dissect) => {
  const bugsOf = (links) => {
    const { outline, bugs } = toys({ a: { ...links, dissect }, b: { joins: { t: [1] }, ...guessed('b_g', 2) } });
    outline([1, 2]);
    outline([1, 2]);
    return bugs;
  };
  const bug = `TypeError: a does not declare '${name}' in ${kind}`;

  test('is a bug each time that it is not declared', () => {
    expect(bugsOf({})).toEqual([bug, bug]);
    expect(bugsOf({ [kind]: ['other'] })).toEqual([bug, bug]);
    expect(bugsOf({ decrypted: { keys: [], [kind]: ['other'] } })).toEqual([bug, bug]);
    expect(bugsOf({ [kind === 'calls' ? 'tables' : 'calls']: [name] })).toEqual([bug, bug]);
  });

  test('passes once it is declared', () => {
    expect(bugsOf({ [kind]: [name] })).toEqual([]);
    expect(bugsOf({ decrypted: { keys: [], [kind]: [name] } })).toEqual(kind === 'setsUp' ? [bug, bug] : []);
  });
});

test("a caller's declaration does not cover its callee", () => {
  const { outline, bugs } = toys({
    a: { calls: ['b', 'c'], dissect: (r, p) => p.call('c', r) && p.call('b', r) },
    b: { dissect: (r, p) => p.call('c', r) },
    c: {},
  });
  outline([1, 2, 3]);
  expect(bugs).toEqual(["TypeError: b does not declare 'c' in calls"]);
});

describe('handing on', () => {
  const handing = (hand) => ({
    calls: ['b', 'absent'],
    tables: ['t'],
    guesses: ['g'],
    dissect(r, p) {
      const isTaken = hand(r, p);
      r.note(`${isTaken} at ${r.pos}`, 0);
    },
  });

  test.each([
    ['a call', (r, p) => p.call('b', r), {}, 'A(1 true at 1) B(2)'],
    ['an embedded call', (r, p) => p.embed('b', r), {}, 'A(1 B(2) true at 1)'],
    ['a protocol that the session lacks', (r, p) => p.call('absent', r), {}, 'A(1 false at 1)'],
    ['a key', (r, p) => p.dispatch('t', 7, r), { joins: { t: [7] } }, 'A(1 true at 1) B(2)'],
    ['a key, last', (r, p) => p.dispatchLast('t', 7, r), { joins: { t: [7] } }, 'A(1 true at 1) B(2)'],
    ['a key of nobody', (r, p) => p.dispatch('t', 8, r), { joins: { t: [7] } }, 'A(1 false at 1)'],
    ['one that accepts', (r, p) => p.call('b', r), { accepts: (r) => r.u8() === 2 }, 'A(1 true at 1) B(2)'],
    ['one that does not', (r, p) => p.call('b', r), { accepts: (r) => r.u8() === 3 }, 'A(1 false at 1)'],
    ['one that reads too far to tell', (r, p) => p.call('b', r), { accepts: (r) => r.u16() > 0 }, 'A(1 false at 1)'],
    ['a guess', (r, p) => p.guess('g', r), guessed('b_g', 2), 'A(1 true at 1) B(2)'],
    ['a wrong guess', (r, p) => p.guess('g', r), guessed('b_g', 3), 'A(1 false at 1)'],
    ['a guess that is off', (r, p) => p.guess('g', r), guessed('b_g', 2, { disabled: true }), 'A(1 false at 1)'],
    [
      'a guess that reads too far',
      (r, p) => p.guess('g', r),
      guessed('b_g', 0, { test: (r) => r.u16() > 0 }),
      'A(1 false at 1)',
    ],
  ])('%s', (_, hand, b, tree) => {
    const { outline, bugs } = toys({ a: handing(hand), b });
    expect([outline([1, 2]), bugs]).toEqual([tree, []]);
  });

  test('a disabled protocol takes nothing, until it is enabled again', () => {
    const hand = (r, p) => p.call('b', r) || p.dispatchLast('t', 7, r) || p.guess('g', r) || p.canDispatch('t', 7);
    const { session, outline } = toys({ a: handing(hand), b: { joins: { t: [7] }, ...guessed('b_g', 2) } });
    expect([session.setEnabled('b', false), session.setEnabled('z', false)]).toEqual([true, false]);
    expect(outline([1, 2])).toBe('A(1 false at 1)');
    session.setEnabled('b', true);
    expect(outline([1, 2])).toBe('A(1 true at 1) B(2)');
  });

  test('the user gives a key to another protocol, or to none', () => {
    const { session, outline } = toys({ a: switching(), b: { joins: { t: [7] } }, c: {} });
    session.decodeAs('t', 7, session.registry.slots.get('c'));
    expect(outline([1, 7, 2])).toBe('A(1) C(2)');
    session.decodeAs('t', 7, undefined);
    expect(outline([1, 7, 2])).toBe('A(1)');
  });

  test('layers are numbered anew in each packet', () => {
    const { session, feed } = toys({
      a: { ...switching(), joins: { t: [0] } },
      b: { ...switching(), joins: { t: [1] } },
    });
    session.demand.allLayers();
    const layers = (bytes) => feed(bytes).layers.map(({ name, number }) => name + number);
    expect(layers([9, 1, 9, 0, 9, 1, 9, 2])).toEqual(['a1', 'b1', 'a2', 'b2']);
    expect(layers([9, 1, 9, 2])).toEqual(['a1', 'b1']);
  });
});

describe('a fault stops at its layer', () => {
  const family = (b) =>
    toys({
      a: {
        calls: ['b', 'c'],
        dissect(r, p) {
          p.call('b', r);
          r.note('on', 0);
          p.call('c', r);
        },
      },
      b: { dissect: b },
      c: {},
    });
  const readsTooFar = (r) => {
    r.group('open');
    r.u16();
  };

  test.each([
    ['past the end', 3, '[Malformed Packet: B]', '[Malformed Packet]'],
    [
      'past the capture',
      4,
      '[Packet size limited during capture: B truncated]',
      '[Packet size limited during capture]',
    ],
  ])('a read %s', (_, length, label, info) => {
    const { outline, session, bugs } = family(readsTooFar);
    expect(outline([1, 2, 3], length)).toBe(`A(1 on) B(2 open) ${label} C(2)`);
    expect([session.packet.info.text, bugs]).toEqual([info, []]);
  });

  test('a bug, which is also told', () => {
    const { outline, bugs } = family(() => {
      throw new RangeError('oops');
    });
    expect(outline([1, 2])).toBe('A(1 on) B(2) [Dissector bug, protocol B: oops] C(2)');
    expect(bugs).toEqual(['RangeError: oops']);
  });

  test.each(['accepts', 'test'])('a bug in `%s` is not taken for a no', (place) => {
    const bug = () => {
      throw new RangeError('oops');
    };
    const { outline, bugs } = toys(
      place === 'test'
        ? { a: guessing, b: guessed('b_g', 0, { test: bug }) }
        : { a: calling('b'), b: { accepts: bug } },
    );
    outline([1, 2]);
    expect(bugs).toEqual(['RangeError: oops']);
  });
});

describe('limits', () => {
  test.each(['dispatch', 'dispatchLast'])('%s nests 500 protocols, and no more', (how) => {
    const { session, feed, ran } = toys({ a: { ...switching(how), joins: { t: [0] } } });
    const bytes = session.demand.field('a.byte');
    const depthOf = (layers) => feed(Buffer.alloc(2 * layers).fill(1, 2 * layers - 1)) && [ran.length, bytes.count];
    expect([499, 500, 501, 2].map(depthOf)).toEqual([499, 500, 500, 2].map((n) => [n, n]));
    const malformed = session.demand.field('_ws.malformed.expert');
    expect([500, 501].map((layers) => depthOf(layers) && malformed.count)).toEqual([0, 1]);
  });

  test('a packet runs 50,000 protocols, and no more', () => {
    let wanted = 0;
    const dissect = (r, p) => {
      for (let i = 1; i < wanted; i++) p.call('b', r);
    };
    const { session, feed, ran } = toys({ a: { calls: ['b'], dissect }, b: {} });
    const malformed = session.demand.field('_ws.malformed.expert');
    const outcome = (calls) => {
      wanted = calls;
      feed([1, 2]);
      return [ran.length, malformed.count];
    };
    expect([Limit.calls + 1, Limit.calls].map(outcome)).toEqual([
      [50_000, 1],
      [50_000, 0],
    ]);
  });
});

describe('the plan', () => {
  const both = { calls: ['b', 'c'], dissect: (r, p) => p.call('b', r) && p.call('c', r) };
  const secret = { decrypted: { keys: [], calls: ['c'] }, dissect: (r, p) => p.call('c', r) };
  const everything = (session) => session.demand.allProtocols();

  test.each([
    ['nothing runs for nothing', { a: calling('b'), b: {} }, [], ''],
    ['nothing runs behind what is wanted', { a: calling('b'), b: calling('c'), c: {} }, ['b.byte'], 'ab'],
    ['all runs on the way to it', { a: calling('b'), b: calling('c'), c: {} }, ['c.byte'], 'abc'],
    ['a protocol is wanted by its name', { a: calling('b'), b: calling('c'), c: {} }, ['b'], 'ab'],
    ['a skipped protocol still claims its packet', { a: both, b: {}, c: {} }, ['c.byte'], 'ac'],
    ['a skipped protocol still turns one down', { a: both, b: { accepts: () => false }, c: {} }, ['c.byte'], 'a'],
    ['a skipped protocol that accepts does not run', { a: both, b: { accepts: () => true }, c: {} }, ['c.byte'], 'ac'],
    ['a table leads on', { a: switching(), b: { joins: { t: [2] } } }, ['b.byte'], 'ab'],
    ['a table leads on, last', { a: switching('dispatchLast'), b: { joins: { t: [2] } } }, ['b.byte'], 'ab'],
    ['a skipped member of a table', { a: switching('dispatchLast'), b: { joins: { t: [2] } } }, ['a.byte'], 'a'],
    ['a guess leads on', { a: guessing, b: guessed('b_g', 2) }, ['b.byte'], 'ab'],
    ['a skipped guess', { a: guessing, b: guessed('b_g', 2) }, ['a.byte'], 'a'],
    ['a guess that is off leads nowhere', { a: guessing, b: guessed('b_g', 2, { disabled: true }) }, ['b.byte'], ''],
    ['a needed callee runs', { a: { ...calling('b'), needs: ['b'] }, b: {} }, ['a.byte'], 'ab'],
    ['who announces a flow runs for it', { a: both, b: { setsUp: ['c'] }, c: {} }, ['c.byte'], 'abc'],
    ['who may call anything runs', { a: both, b: { calls: [ANY_PROTOCOL] }, c: {} }, ['c.byte'], 'abc'],
    ['what lies behind decryption is skipped', { a: calling('b'), b: secret, c: {} }, ['c.byte'], ''],
    ['until there are secrets', { a: calling('b'), b: secret, c: {} }, ['c.byte', (s) => s.addSecrets(1, [])], 'abc'],
    [
      'a disabled protocol leads nowhere',
      { a: calling('b'), b: calling('c'), c: {} },
      ['c.byte', (s) => s.setEnabled('b', false)],
      '',
    ],
    ['one that depends on all runs all', { a: both, b: {}, c: { needsAllLayers: true } }, ['c.byte'], 'abc'],
    ['any protocol may be malformed', { a: both, b: {}, c: {} }, ['_ws.malformed'], 'abc'],
    ['all run on request', { a: both, b: {}, c: {} }, [everything], 'abc'],
    ['all run for the columns', { a: both, b: {}, c: {} }, [(s) => s.demand.columns()], 'abc'],
    ['all run for the tree', { a: both, b: {}, c: {} }, [(s) => s.demand.tree()], 'abc'],
  ])('%s', (_, definitions, wishes, expected) => {
    const { session, feed, ran, bugs } = toys(definitions);
    for (const wish of wishes) typeof wish === 'string' ? session.demand.field(wish) : wish(session);
    feed([1, 2, 3]);
    expect([ran.join(''), bugs]).toEqual([expected, []]);
  });

  test('a field that is asked for later has the plan made again', () => {
    const { session, feed } = toys({ a: calling('b'), b: {} });
    session.demand.field('a.byte');
    feed([1, 2]);
    const later = session.demand.field('b.byte');
    feed([1, 3]);
    expect([later.first.value, session.demand.field('b.byte'), session.demand.field('b.bit')]).toEqual([
      3,
      later,
      undefined,
    ]);
  });
});

/** Toy `a` does `act`, with every protocol running. */
function acting(act, others, traits = {}) {
  const made = toys({
    a: { calls: Object.keys(others), tables: ['t'], guesses: ['g'], dissect: act, ...traits },
    ...others,
  });
  made.session.demand.allProtocols();
  return made;
}
const layersOf = (p) =>
  p.layers.map(({ name, number, isQuoted }) => `${name}${number}${isQuoted ? 'q' : ''}`).join(' ');

test.each([
  ['starts once its caller has returned', {}, {}, 'true b:2,data'],
  ['is nested if the caller keeps its ends', { keepsEnds: true }, {}, 'b:2,data true'],
  ['is nested if it may turn the packet down', {}, { accepts: () => true }, 'b:2,data true'],
  ['is not run if it does', {}, { accepts: () => false }, 'false'],
  ['may be missing', {}, { joins: {} }, 'false'],
])('the last callee %s', (_, caller, callee, expected) => {
  const log = [];
  const b = { joins: { t: [2] }, dissect: (_, p, data) => log.push(`b:${p.matchedKey},${data}`), ...callee };
  const { session, feed } = acting((r, p) => log.push(p.dispatchLast('t', 2, r, 'data')), { b }, caller);
  expect([feed([1, 2]).matchedKey, log.splice(0).join(' ')]).toEqual([0, expected]);
  session.setEnabled('b', false);
  feed([1, 2]);
  expect(log).toEqual([false]);
});

test.each([
  ['runs', {}, 'a1 b1 b2', true],
  ['is part of its caller', { unlisted: true }, 'a1', true],
  ['withdraws, twice', { dissect: (_, p) => [p.withdraw(), p.withdraw()] }, 'a1', true],
  ['declines', { dissect: (_, p) => p.dispatcher.decline() }, 'a1', false],
  ['only waits', { ownRoot: true, dissect: (r) => Object.assign(r, { stream: { start: 0 } }) }, 'a1', true],
  ['waits after a message', { dissect: (r) => Object.assign(r, { stream: { start: 0 } }) }, 'a1 b1 b2', true],
  ['shows nothing', { ownRoot: true, dissect: (r) => Object.assign(r, { stream: { start: -1 } }) }, 'a1 b1 b2', true],
  ['names another', { dissect: (_, p) => [p.addLayer('a'), p.addLayer('none')] }, 'a1 b1 a2 b2 a3', true],
])('the layers, when a callee %s', (_, b, layers, isTaken) => {
  const taken = [];
  const { session, feed, bugs } = acting((r, p) => taken.push(p.call('b', r), p.call('b', r), p.call('c', r)), {
    b,
    c: { unlisted: true },
  });
  session.demand.allLayers();
  expect([layersOf(feed([1, 2])), taken, bugs]).toEqual([layers, [isTaken, isTaken, true], []]);
});

test('quoted layers are marked', () => {
  const { session, feed } = acting((r, p) => [p.quote('b', r), p.call('b', r), p.quote('b', r)], { b: {} });
  session.demand.allLayers();
  expect(layersOf(feed([1, 2]))).toBe('a1 b1q b2 b3q');
});

test('observers hear of each protocol that takes over, runs and opens', () => {
  const heard = [];
  const others = { b: {}, c: { heuristics: { g: { name: 'c_g', test: () => true } } } };
  const { session, feed } = acting((r, p) => [p.embed('b', r), p.guess('g', r)], others);
  session.packet.dispatcher.onHandOver = ({ facts }, _, heuristic) => heard.push(`>${heuristic ?? facts.name}`);
  session.packet.dispatcher.onRun = ({ facts }, isOpening) => heard.push(facts.name + (isOpening ? '+' : ''));
  feed([1, 2]);
  expect(heard.join(' ')).toBe('>a a a+ b b+ >c_g c c+');
});

test.each([true, false])('a heuristic binds its flow only if it is sticky: %s', (sticky) => {
  let bound: string;
  const act = (r, p) => {
    const flow = p.enterFlow('udp', 1, 2);
    p.guess('g', r);
    bound = flow.bound?.facts.name;
  };
  acting(act, { b: { heuristics: { g: { name: 'b_g', sticky, test: () => true } } } }).feed([1, 2]);
  expect(bound).toBe(sticky ? 'b' : undefined);
});

test.each([
  ['malformed', 1, false, '[Malformed Packet]'],
  ['cut short', 9, false, '[Packet size limited during capture]'],
  ['a fragment', 1, true, '[BoundErrorUnreassembled Packet]'],
])('the Info column says that a packet is %s, and that packet alone', (_, length, isFragment, info) => {
  const { session, feed } = toys({ a: { dissect: (r) => Object.assign(r, { isFragment }).u8() } });
  session.demand.columns();
  expect([feed([1], length).info.unfenced, feed([1, 2]).info.unfenced]).toEqual([info, '']);
});
