import { CaptureRecord } from '@dorsal/wiretap';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  Address,
  entryOf,
  Fragmenter,
  Fragments,
  fields,
  flag,
  frameNumber,
  Limit,
  none,
  protocol,
  Session,
} from '../index.ts';

const f = fields('frame', {
  list: none('Fragments'),
  piece: frameNumber('Fragment'),
  overlap: flag('Overlap'),
  conflict: flag('Conflict'),
  in: frameNumber('Reassembled in'),
});
const style = { source: 'Whole', fields: f, reassembledIn: f.in };
const ENDS = [Address.named('one'), Address.named('other')];

const fragments = new Fragments('test', style);
const inFlow = (r, p, fragment) => fragments.add(r, p, fragment);
const fragmenter = new Fragmenter(style);
const inDatagram = (r, p, fragment) => fragmenter.add(r, p, { id: 0, isLast: false, ...fragment });

/** A frame is a fragment, `[bytes, place]`, or a list of them. For each, what it completed and the fields it showed. */
function run(frames, { add = inFlow, twoPass = false, budget = Infinity } = {}) {
  let wholes = [];
  const frame = protocol({
    name: 'frame',
    title: 'Frame',
    fields: f,
    dissect(_, p) {
      const given = frames[p.number - 1];
      wholes = [];
      for (const [bytes, { from = 0, ...place } = {}] of Array.isArray(given[0]) ? given : [given]) {
        [p.src, p.dst] = [ENDS[from], ENDS[1 - from]];
        p.enterFlow('udp', 1, 1);
        const whole = add(p.readerOf(Buffer.from(bytes)), p, place);
        if (whole) wholes.push(whole.length > 99 ? whole.length : whole.bytesAt(0, whole.length));
        if (whole?.isFragment) wholes.push('cut');
      }
    },
  });
  const losses = [];
  const session = new Session([entryOf(frame)], {
    onWarning: (line) => losses.push(line),
    onInternalError(error) {
      throw error;
    },
  });
  session.memoryBudget = budget;
  const watched = ['piece', 'overlap', 'conflict', 'in'].map((key) => [key, session.demand.field(f[key].name)]);
  const record = Object.assign(new CaptureRecord(), { buffer: Buffer.alloc(1), capturedLength: 1, length: 1 });
  const pass = () =>
    frames.map(() => {
      session.dissect(record);
      const shown = watched.filter(([, found]) => found.count > 0);
      const values = (found) => found.all().map(({ value }) => Number(value));
      return [...wholes, ...shown.map(([key, found]) => `${key}=${values(found)}`)].join(' ');
    });
  if (twoPass) {
    session.startFirstPass();
    pass();
    session.startSecondPass();
  }
  const shown = pass();
  const { weight, size, obstacles } = session.flows;
  expect([...obstacles]).toEqual([]);
  session.reportLosses();
  session.close();
  return { shown, losses, weight, size };
}

const at = (offset, bytes, more = {}) => [bytes, { offset, ...more }];
const isLast = true;

const BY_OFFSET = [
  ['in order', [at(0, 'ab'), at(2, 'cd', { isLast })], ['in=2', 'abcd piece=1,2']],
  ['reversed', [at(4, 'e', { isLast }), at(2, 'cd'), at(0, 'ab')], ['in=3', 'in=3', 'abcde piece=3,2,1']],
  ['with a gap', [at(0, 'ab'), at(3, 'd', { isLast })], ['', '']],
  ['with a known total', [at(2, 'cd', { total: 4 }), at(0, 'ab', { total: 4 })], ['in=2', 'abcd piece=2,1']],
  ['overlapping', [at(0, 'abc'), at(2, 'cd', { isLast })], ['in=2', 'abcd piece=1,2 overlap=1']],
  ['in conflict', [at(0, 'abc'), at(2, 'Xd', { isLast })], ['in=2', 'abcd piece=1,2 overlap=1 conflict=1']],
  ['repeated', [at(0, 'a'), at(0, 'a'), at(1, 'b', { isLast })], ['in=3', 'in=3', 'ab piece=1,2,3 overlap=1']],
  ['running past the end', [at(1, 'b', { isLast }), at(0, 'abcd')], ['in=2', 'ab piece=2,1 overlap=1']],
  [
    'with two last ones',
    [at(1, 'b', { isLast }), at(3, 'd', { isLast }), at(0, 'a')],
    ['in=3', 'in=3', 'ab piece=3,1,2'],
  ],
  [
    'of each direction',
    [at(0, 'a'), at(0, 'x', { from: 1 }), at(1, 'b', { isLast }), at(1, 'y', { isLast, from: 1 })],
    ['in=3', 'in=4', 'ab piece=1,3', 'xy piece=2,4'],
  ],
  [
    'of one message after another',
    [at(0, 'a'), at(1, 'b', { isLast }), at(0, 'c'), at(1, 'd', { isLast })],
    ['in=2', 'ab piece=1,2', 'in=4', 'cd piece=3,4'],
  ],
];

const IN_A_FLOW = [
  ['in turn', [['ab'], [''], ['c', { isLast }]], ['in=3', 'in=3', 'abc piece=1,2,3']],
  ['in turn, past a total', [['ab', { total: 3 }], ['cd']], ['in=2', 'abcd piece=1,2']],
  [
    'by key',
    [
      ['a', { key: 7 }],
      ['x', { key: 'other' }],
      ['b', { key: 7, isLast, from: 1 }],
    ],
    ['in=3', '', 'ab piece=1,3'],
  ],
  [
    'from the newest first one',
    [
      ['x', { isFirst: false, isLast }],
      ['y', { isFirst: true }],
      ['a', { isFirst: true }],
      ['b', { isFirst: false, isLast }],
    ],
    ['', '', 'in=4', 'ab piece=3,4'],
  ],
  [
    'by index, without repeats, strays and those of another identifier',
    [
      ['a', { id: 5, index: 0 }],
      ['b', { id: 5, index: 1 }],
      ['b', { id: 5, index: 1 }],
      ['x', { id: 5, index: 3, isLast }],
      ['y', { id: 6, index: 2, isLast }],
      ['c', { id: 5, index: 2, isLast }],
    ],
    ['in=6', 'in=6', '', '', '', 'abc piece=1,2,6'],
  ],
  [
    'of two messages that begin in one frame',
    [
      [['a'], ['b', { isLast }], ['c']],
      ['d', { isLast }],
    ],
    ['ab piece=1,1 in=1,2', 'cd piece=1,2'],
  ],
];

describe.each([
  ['in a flow', inFlow, [...BY_OFFSET, ...IN_A_FLOW]],
  ['of a datagram', inDatagram, BY_OFFSET],
])('fragments %s', (_, add, cases) => {
  it.each(cases)('are joined %s', (_, frames, shown) => {
    for (const budget of [Infinity, 0]) {
      expect(run(frames, { add, budget, twoPass: true }).shown).toEqual(shown);
      expect(run(frames, { add, budget }).shown).toEqual(shown.map((line) => line.replace(/ ?in=\S+/, '')));
    }
  });

  it('give the message in any order', () => {
    const cuts = fc.array(fc.stringMatching(/^[a-z]{1,4}$/), { minLength: 1, maxLength: 8 }).chain((parts) => {
      const placed = parts.map((part, i) =>
        at(parts.slice(0, i).join('').length, part, { isLast: i === parts.length - 1 }),
      );
      return fc.tuple(fc.constant(parts.join('')), fc.shuffledSubarray(placed, { minLength: placed.length }));
    });
    fc.assert(
      fc.property(cuts, ([text, frames]) => {
        const wholes = run(frames, { add }).shown.map((line) => line.split(' ')[0]);
        expect(wholes).toEqual([...frames.slice(1).map(() => ''), text]);
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  it('leave nothing behind', () => {
    const pair = [at(0, 'ab'), at(2, 'cd', { isLast })];
    const [once, thrice] = [pair, [...pair, ...pair, ...pair]].map((frames) => run(frames, { add }));
    expect([thrice.weight, thrice.size]).toEqual([once.weight, 1]);
  });

  it('are refused past the size limit, and counted once for their message', () => {
    const far = at(Limit.message, 'x', { isLast });
    const { shown, losses } = run([at(0, 'a'), far, far, at(1, 'b', { isLast })], { add });
    expect(shown).toEqual(['', '', '', 'ab piece=1,4']);
    expect(losses).toEqual([expect.stringMatching(/not joined whole, at the limit of 64 MiB: 1\.$/)]);
  });
});

it('keeps datagrams apart by their identifiers', () => {
  const frames = [at(0, 'a', { id: 1 }), at(1, 'x', { id: 2, isLast }), at(1, 'y', { id: 1, subId: 1, isLast })];
  const { shown } = run([...frames, at(1, 'b', { id: 1, isLast })], { add: inDatagram });
  expect(shown).toEqual(['', '', '', 'ab piece=1,4']);
});

it('gives only the start of a message in turn that passes the size limit', () => {
  const { shown, losses } = run([['ab'], [Buffer.alloc(Limit.message)], ['c', { isLast }]]);
  expect(shown).toEqual(['', '', 'ab cut piece=1']);
  expect(losses).toEqual(['Messages of test not joined whole, at the limit of 64 MiB: 1.']);
});

it('forgets the oldest of too many unfinished messages, and says so', () => {
  const begun = Array.from({ length: Limit.unfinished + 1 }, (_, key) => ['a', { key }]);
  const { shown, losses } = run([begun, ['b', { key: 0, isLast }], ['b', { key: Limit.unfinished - 1, isLast }]]);
  expect(shown).toEqual(['', 'b piece=2', 'ab piece=1,3']);
  expect(losses).toEqual(['Unfinished messages of test forgotten, as their flow had over 4096: 1024.']);
});
