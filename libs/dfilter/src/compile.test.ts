import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ipFrame, ipv4Packet, newSession, recordOf, tcpFlow, udpFrame } from '../../dissectors/src/testing/index.ts';
import { compileFilter, FilterError } from './index.ts';

const FRAMES = [
  udpFrame(1000, 2000, 'Hello', { ttl: 10 }),
  tcpFlow(80).client('GET /index.html HTTP/1.1\r\nHost: Example.org\r\n\r\n'),
  ipFrame(4, ipv4Packet(253, 'x', { src: '10.1.2.3', dst: '10.9.9.9' })),
  ipFrame(59, '', { src: '2001:db8::1', dst: 'ff02::1' }),
];

function matching(text, macros = undefined) {
  const session = newSession();
  const filter = compileFilter(text, session, { macros });
  return FRAMES.flatMap((frame, index) =>
    session.dissect(recordOf(frame, index)) && filter.matches() ? index + 1 : [],
  ).join('');
}

test.each([
  ['udp', '1'],
  ['not ip', '4'],
  ['udp or tcp and http', '12'],
  ['udp xor ip', '23'],
  ['udp.port == 1000 && udp.port eq 2000', '1'],
  ['udp.port != 1000', ''],
  ['udp.port !== 1000', '1'],
  ['all udp.port >= 1000', '1'],
  ['all udp.port > 1000', ''],
  ['tcp.port in {22, 70..90}', '2'],
  ['ip.addr == 10.0.0.0/8', '3'],
  ['ipv6.src == 2001:db8::/32', '4'],
  ['ip.src#2 == 10.1.2.3', '3'],
  ['ip.src#1 == 10.1.2.3', ''],
  ['eth.src[0:3] == 02:00:00 && eth.dst[-1] == 02', '1234'],
  ['udp.dstport == {udp.srcport + 1000} * 1', '1'],
  ['tcp.flags & 0x08', '2'],
  ['frame contains "Hello"', '1'],
  ['http.host matches "^example\\\\.ORG$"', '2'],
  ['lower(http.host) == "example.org" and len(http.host) == 11', '2'],
  ['count(ip.src) == 2', '3'],
  ['ip.proto == "UDP"', '1'],
  ['vals(ip.proto) == "TCP"', '2'],
  ['hex(ip.ttl) == "0x0a" and dec(ip.ttl) == "10"', '1'],
  ['@udp.srcport == 03:e8', '1'],
  ['frame.time_relative > 0.015', '34'],
  ['frame.time >= "2023-11-14 22:13:20.02"', '34'],
])('%s matches frames %s', (text, frames) => {
  expect(matching(text)).toBe(frames);
});

test('expands macros', () => {
  expect(matching(`\${port:2000}`, new Map([['port', 'udp.port == $1']]))).toBe('1');
});

test.each([
  ['ip.scr == 1.2.3.4', /ip\.src/],
  ['ip.ttl == 256', /256/],
  ['ip.src == 1.2.3.4 and', /end/],
  ['http.host matches "("', /regular expression/i],
  [`${'('.repeat(1000)}ip${')'.repeat(1000)}`, /nest|deep/],
])('refuses %.30s', (text, message) => {
  expect(() => matching(text)).toThrow(message);
});

test('agrees with JavaScript on any tree of comparisons', () => {
  const relations = { '==': (a, b) => a === b, '<': (a, b) => a < b, ge: (a, b) => a >= b, '!=': (a, b) => a !== b };
  const joiners = { and: (a, b) => a && b, '||': (a, b) => a || b, '^^': (a, b) => a !== b };
  const { tree } = fc.letrec((tie) => ({
    leaf: fc
      .tuple(fc.constantFrom(...Object.keys(relations)), fc.nat(5))
      .map(([op, n]) => [`frame.number ${op} ${n}`, (x) => relations[op](x, n)]),
    not: tie('tree').map(([text, holds]) => [`!(${text})`, (x) => !holds(x)]),
    pair: fc
      .tuple(tie('tree'), fc.constantFrom(...Object.keys(joiners)), tie('tree'))
      .map(([a, op, b]) => [`(${a[0]}) ${op} (${b[0]})`, (x) => joiners[op](a[1](x), b[1](x))]),
    tree: fc.oneof({ maxDepth: 4 }, tie('leaf'), tie('not'), tie('pair')),
  }));
  fc.assert(
    fc.property(tree, ([text, holds]) => void expect(matching(text)).toBe([1, 2, 3, 4].filter(holds).join(''))),
  );
});

test('any run of tokens is a filter or a filter error', () => {
  const tokens = fc.constantFrom(
    ...'ip ip.src tcp.port http.host == in contains matches ( ) { } [ ] 1 -1 1.2.3.4 "a" aa:bb .. , : # + / & ! and len any @'.split(
      ' ',
    ),
  );
  fc.assert(
    fc.property(fc.array(tokens, { minLength: 1, maxLength: 7 }), (list) => {
      try {
        expect(matching(list.join(' '))).toMatch(/^1?2?3?4?$/);
      } catch (error) {
        expect(error).toBeInstanceOf(FilterError);
      }
    }),
    { numRuns: 500 },
  );
});

test('a pattern that is too large is refused before the first packet', () => {
  expect(() => compileFilter(`frame matches "${'a'.repeat(70_000)}"`, newSession())).toThrow(/longer than/);
  expect(matching(`frame matches "${'a'.repeat(31_000)}|hello"`)).toBe('1');
});

test('an object identifier with an endless arc is refused', () => {
  expect(() => compileFilter(`snmp.name == 1.3.${'9'.repeat(400)}`, newSession())).toThrow(FilterError);
});
