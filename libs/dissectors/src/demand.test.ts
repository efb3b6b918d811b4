import { nameClashes } from '@dorsal/spill';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { catalog } from './catalog.ts';
import { dissect, extract, hex, ipFrame, join, newSession, recordOf, tcpFlow, udpFlow } from './testing/index.ts';

const web = tcpFlow(80);
const query = udpFlow(53).client(hex('1234 0100 0001 0000 0000 0000'), [1], 'a', hex('00 0001 0001'));
const FRAMES = [
  query,
  ipFrame(1, join(hex('0303 0000 00000000'), query.subarray(14))),
  ipFrame(4, query.subarray(14)),
  ipFrame(17, query.subarray(34, 50), { id: 9, fragment: 0x2000 }),
  ipFrame(17, query.subarray(50), { id: 9, fragment: 2 }),
  ...web.handshake(),
  web.client('GET / HTTP/1.1\r\nHo'),
  web.client('st: a\r\n\r\n'),
  web.server('HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: 7\r\n\r\n{"a":1}'),
];

test('demand never changes an answer, in any order of whole, cut or damaged packets', () => {
  const names = [...new Set(dissect(FRAMES).flatMap(({ fields }) => Object.keys(fields)))];
  const packet = fc
    .tuple(fc.constantFrom(...FRAMES), fc.nat(400), fc.nat(255), fc.nat(400))
    .map(([frame, at, byte, cut]) => {
      const copy = Buffer.from(frame);
      copy[at] = byte;
      return [copy.subarray(0, cut), frame.length];
    });
  fc.assert(
    fc.property(
      fc.array(packet, { maxLength: 8 }),
      fc.subarray(names, { minLength: 1, maxLength: 3 }),
      (more, wanted) => {
        const packets = [...FRAMES.map((frame) => [frame, frame.length]), ...more];
        const records = packets.map(([frame, length], index) => recordOf(frame, index, 1, length));
        expect(extract(records, wanted, {}, false)).toEqual(extract(records, wanted, {}, true));
      },
    ),
    { numRuns: 300 },
  );
});

test('a protocol from which nothing wanted can be reached is skipped', () => {
  const session = newSession();
  session.demand.field('ip.src');
  session.plan();
  const live = (name) => session.registry.slots.get(name).live;
  expect(['eth', 'ip', 'icmp'].map(live)).toEqual([true, true, true]);
  expect(['dns', 'arp', 'ntp'].map(live)).toEqual([false, false, false]);
});

test('two sessions share nothing', () => {
  const [one, other] = [newSession(), newSession()];
  const streams = [one, other].map((session) => session.demand.field('tcp.stream'));
  one.dissect(recordOf(tcpFlow(81).client('a')));
  for (const session of [one, other]) session.dissect(recordOf(tcpFlow(82).client('a')));
  expect(streams.map(({ first }) => first.value)).toEqual([1, 0]);
});

test('no two protocols have one name', () => {
  const names = catalog.map(({ facts }) => facts.name);
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
});

test('no two pieces of state have one name', () => {
  // Other tests share this process, and declare theirs again and again.
  expect(nameClashes.filter((name) => !/^(test|toy)/.test(name))).toEqual([]);
});
