import { entryOf, protocol, Session } from '@dorsal/epan';
import { CaptureRecord } from '@dorsal/wiretap';
import { expect, test } from 'vitest';
import { isBoundAway, PayloadDemand } from './ports.ts';

const ROUTING = { table: 'toy.port', heuristics: 'toy' };
const on = (...ports) => ({ joins: { 'toy.port': ports } });
const PROTOCOLS = {
  frame: { tables: ['toy.port'], guesses: ['toy'], calls: ['data'] },
  data: {},
  one: on(0, 1),
  two: on(2),
  picky: { ...on(3), accepts: () => false },
  off: on(4),
  announcer: { ...on(5), setsUp: ['announced'] },
  announced: on(),
  guessed: { heuristics: { toy: { name: 'guessed_toy', test: () => false } } },
};

/** What `ask` answers within the transport, when these protocols are wanted. */
function within(wanted, ask) {
  let answer: unknown;
  const dissect = (_, p) => (answer = ask(p));
  const catalog = Object.entries(PROTOCOLS).map(([name, rest]) =>
    entryOf(protocol({ name, title: name, dissect, ...rest })),
  );
  const session = new Session(catalog);
  session.setEnabled('off', false);
  for (const name of ['frame', ...wanted.split(' ')]) session.demand.field(name);
  session.dissect(new CaptureRecord());
  return answer;
}

test.each([
  ['frame', false, []],
  ['one', false, [1]],
  ['data one', false, [0, 1, 3, 4, 9]],
  ['guessed', false, [0, 3, 4, 5, 9]],
  ['guessed', true, [0, 1, 2, 3, 4, 5, 9]],
  ['announced', false, [0, 3, 4, 5, 9]],
])('wanting %s (heuristics first: %s) takes the payloads of the ports %j', (wanted, heuristicsFirst, ports) => {
  const taken = within(wanted, (p) => {
    const demand = new PayloadDemand(p, ROUTING, heuristicsFirst);
    const by = (end) =>
      [0, 1, 2, 3, 4, 5, 9].filter((port) => demand.includes({ srcPort: 99, dstPort: 99, [end]: port }));
    return [by('srcPort'), by('dstPort')];
  });
  expect(taken).toEqual([ports, ports]);
});

test('a flow is bound away only to a skipped protocol that takes all it is given', () => {
  const away = within('one', (p) =>
    ['none', 'one', 'two', 'picky', 'off'].filter((name) => {
      p.enterFlow('udp', 1, 2).bound = p.session.registry.slots.get(name);
      return isBoundAway(p);
    }),
  );
  expect(away).toEqual(['two']);
});
