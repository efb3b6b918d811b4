import { expect, test } from 'vitest';
import { currentName, protocol } from '../index.ts';
import { toys } from '../testing/toys.ts';

const joining = (priority?, table = 't') => ({ joins: { [table]: [1] }, priority });
const carrier = (priority?) => ({ carries: { inner: ['t'] }, priority });
const rider = joining(undefined, 'inner');

test.each([
  ['the later of equals', { a: joining(), b: joining() }, {}, 'b'],
  ['the higher priority', { a: joining(1), b: joining() }, {}, 'a'],
  ['a plugin without a priority', { a: joining(9) }, { x: joining() }, 'x'],
  ['not a plugin of lower priority', { a: joining() }, { x: joining(-1) }, 'a'],
  ['the carrier of its protocol', { a: carrier(), b: rider }, {}, 'a'],
  ["the carrier of a plugin's", { a: carrier() }, { x: rider }, 'a'],
  ['a plugin that carries', { b: rider }, { x: carrier() }, 'x'],
  ['its holder rather than a carrier', { a: carrier(), b: rider, c: joining() }, {}, 'c'],
  ['a carrier of higher priority', { a: carrier(1), b: rider, c: joining() }, {}, 'a'],
  ['a protocol that starts in the clear', { a: carrier(1), b: { joins: { inner: [1], t: [1] } } }, {}, 'b'],
])('a key goes to %s', (_, own, plugins, expected) => {
  const { session } = toys(own);
  for (const name in plugins) session.addProtocol(protocol({ name, title: name, dissect() {}, ...plugins[name] }));
  const { entries, members } = session.registry.table('t');
  expect([entries.find(1).facts.name, members.has(entries.find(1))]).toEqual([expected, true]);
});

test('old prefixes still name their fields', () => {
  expect(['ssl', 'bootp.id', 'sslx.id'].map(currentName)).toEqual(['tls', 'dhcp.id', 'sslx.id']);
});
