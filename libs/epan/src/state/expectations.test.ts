import { expect, test } from 'vitest';
import { Address, expecting } from '../index.ts';
import { A, B, bareSession, C } from '../testing/flows.ts';

const slot = { facts: { name: 'rtp' } };

function announcing(...list) {
  const { expectations } = bareSession().session;
  for (const [index, each] of list.entries())
    expectations.add({ transport: 'udp', address: B, port: 2, slot, frame: index + 1, ...each });
  return expectations;
}
const ends = { transport: 'udp', src: A, srcPort: 1, dst: B, dstPort: 2 };
const SOURCE = { address: A, port: 1 };

test.each([
  ['nothing', [], undefined],
  ['the destination', [{}], 1],
  ['the source', [SOURCE], 1],
  ['both: the newer', [{}, SOURCE], 2],
  ['both, the other way round', [SOURCE, {}], 2],
  ['both at once: the destination', [{}, { ...SOURCE, frame: 1, data: 'source' }], 1],
  ['another port', [{ port: 3 }], undefined],
  ['another address', [{ address: C }], undefined],
  ['another transport', [{ transport: 'tcp' }], undefined],
  ['this peer', [{ peer: A }], 1],
  ['another peer', [{ peer: C }], undefined],
  ['another peer since', [{}, { peer: A }, { peer: C }], 2],
  ['any peer, then another', [{}, { peer: C }], 1],
  ['any peer since', [{ peer: A }, {}], 2],
])('announced: %s', (_, list, frame) => {
  const found = announcing(...list).find(ends);
  expect([found?.frame, found?.data]).toEqual([frame, undefined]);
});

test('no two ends share an announcement', () => {
  const addresses = [0, 1, 2 ** 31, 2 ** 32 - 1].map(Address.ipv4).concat(Address.named('a'), Address.named('b'));
  const list = addresses.flatMap((address) =>
    [0, 1, 65535].flatMap((port) => ['tcp', 'udp', 'sctp', 'dccp'].map((transport) => ({ address, port, transport }))),
  );
  const expectations = announcing(...list);
  const found = list.map(({ address, port, transport }) =>
    expectations.findDestination({ ...ends, transport, dst: address, dstPort: port }),
  );
  expect(found.map(({ frame }) => frame - 1)).toEqual([...list.keys()]);
});

test('an announcement is meant for its own protocol', () => {
  const found = announcing({}).find(ends);
  expect([expecting(found, 'sip', 'rtp'), expecting(found, 'sip'), expecting(undefined, 'rtp')]).toEqual([
    found,
    undefined,
    undefined,
  ]);
});

test.each([
  [undefined, true],
  [false, false],
])('told to keep its identity (%s), data outlasts the disk as itself: %s', (keeps, isSame) => {
  const { session } = bareSession({ memoryBudget: 1 });
  const data = { rate: 8000 };
  session.expectations.add({ transport: 'udp', address: B, port: 2, slot, frame: 1, data }, keeps);
  session.spill.relieve();
  const found = session.expectations.find(ends).data;
  expect([found, found === data]).toEqual([data, isSame]);
});
