import { bytes, fields, none, protocol, string, u8 } from '@dorsal/epan';
import { expect, test } from 'vitest';
import { FilterError, suggestField } from './index.ts';
import { matching, sampleSession } from './testing/sample.ts';

/** The filter with the place of its fault in guillemets, and the message. */
function refusal(text: string, macros = {}) {
  try {
    return [matching(text, macros), 'accepted'];
  } catch (error) {
    expect(error).toBeInstanceOf(FilterError);
    const { start, end } = error.span;
    return [`${text.slice(0, start)}«${text.slice(start, end)}»${text.slice(end)}`, error.message.split('\n')[0]];
  }
}

test.each([
  ['s.u8 ==«»', 'Unexpected end'],
  ['(s.u8«»', 'Unexpected end'],
  ['all s.u8«»', 'Unexpected end'],
  ['s.u8 == {1«»', 'Unexpected end'],
  ['s.u8 in {1«»', 'Unexpected end'],
  ['len(s.u8«»', 'Unexpected end'],
  ['s.u8 «s.u8»', '"s.u8" was unexpected'],
  ['s.u8 «"and"» s.u8', '"and" was unexpected'],
  ['s.u8 «not» s.u8', '"!" was unexpected'],
  ['s.u8 in «1»}', '"1" was unexpected'],
  ['s.u8 in {1 «2»}', '"2" was unexpected'],
  ['s.u8 == «)»', '")" was unexpected'],
  ['«[0]» == 1', '"0" was unexpected'],
  ['@«"a"» == 1', '"a" was unexpected'],
  ['@len«(»s.u8)', '"(" was unexpected'],
  ['ip#«a»', '"a" was unexpected'],
  ['s.u8 «=» 1', '"=" was unexpected'],
  ['s.string == «"»a', 'The final quote is missing'],
  ['s.bytes«[»0', 'The right bracket is missing'],
  ['s.string == «"\\q"»', '\\q is not a valid character escape'],
  ['s.string == «"\\400"»', '\\400 is not a valid character escape'],
  ['s.string == «"\\U00110000"»', 'is not a valid character escape'],
  ['s.bytes«[]» == 00', 'not a valid range'],
  ['s.bytes«[:]» == 00', 'not a valid range'],
  ['s.bytes«[0:0]» == 00', 'not a valid range'],
  ['s.bytes«[1-0]» == 00', 'not a valid range'],
  ['s.bytes«[-1--2]» == 00', 'not a valid range'],
  ['«"a"»', 'is a constant'],
  ['«1» == 1', 'neither a field nor a protocol'],
  ['«s.u9» == 1', 'Did you mean "s.u8"?'],
  ['s.u8 == «udp.prot»', 'Did you mean "udp.port"?'],
  ['s.bytes == @«ff»', 'neither a field nor a protocol'],
  ['s.bytes == «ff»#1', 'neither a field nor a protocol'],
  ['1 == @«nothing»', 'neither a field nor a protocol'],
  ['s.u8 == «256»', 'too big for this field, whose maximum is 255.'],
  ['s.u8 == «-1»', 'too small for this field, whose minimum is 0.'],
  ['s.i8 == «128»', 'whose maximum is 127.'],
  ['s.i8 == «-129»', 'whose minimum is -128.'],
  ['s.u64 == «0x10000000000000000»', 'whose maximum is 18446744073709551615.'],
  ['s.u8 in {«256»}', 'too big'],
  ['s.u8 == «"Two"»', 'cannot be found among the possible values for s.u8'],
  ['s.u32 == «08»', 'not a valid number'],
  ['s.u32 == «1.5»', 'not a valid number'],
  ["s.u32 == «'ab'»", 'not a valid number'],
  ['s.double == «1.2.3»', 'not a valid number'],
  ['s.bool == «"maybe"»', 'not a valid truth value'],
  ['s.bytes == «01:0g»', 'not a valid byte string'],
  ['s.bytes == «0x100»', 'not a valid byte string'],
  ['s.ether == «00:00:00:00:00»', 'not a valid byte string'],
  ['s.ipv4 == «::1»', 'not a valid IPv4 address'],
  ['s.ipv4 == «1.2.3.4/33»', 'not a valid IPv4 address'],
  ['s.ipv6 == «::/129»', 'not a valid IPv6 address'],
  ['s.time == «"Foo 1, 2025 00:00:00"»', 'not a valid absolute time'],
  ['s.delta == «"soon"»', 'not a valid number of seconds'],
  ['s.mark == «1»', 'not a valid value'],
  ['«s.u8 == s.string»', 'not of types that can be compared'],
  ['«s.string == s.u8»', 'not of types that can be compared'],
  ['«s.mark == s.mark»', 'not of types that can be compared'],
  ['s.u8 in {«s.string»}', 'not of the type that the set'],
  ['«s.u8» contains 1', 'Only text and bytes'],
  ['s.string contains «s.u8»', 'Only text and bytes'],
  ['«s.u8» matches "1"', 'Only text and bytes'],
  ['s.string matches «a»', 'needs a pattern in double quotes'],
  ['s.string matches «"a{2,1}"»', 'regular expression is not valid'],
  ['«s.u8»[0] == 01', 'cannot be sliced'],
  ['«-s.string» == 1', 'Only a number can be negated'],
  ['s.u8 / «0» == 1', 'divides by zero'],
  ['s.u8 % «0» == 1', 'divides by zero'],
  ['«s.string + s.string»', 'cannot be combined'],
  ['«s.string & s.string»', 'cannot be combined'],
  ['«s.u8 + s.string»', 'cannot be combined'],
  ['«s.string * s.u8»', 'cannot be combined'],
  ['«s.double & 1»', 'cannot be combined'],
  ['«s.bytes + s.bytes»', 'cannot be combined'],
  ['«s.bytes & s.ipv4»', 'cannot be combined'],
  ['«s.delta * s.delta»', 'cannot be combined'],
  ['«s.delta + s.u8»', 'cannot be combined'],
  ['«s.u8 + s.delta»', 'cannot be combined'],
  ['«s.time * 2»', 'cannot be combined'],
  ['«size(s.u8)»', 'does not exist'],
  ['«len()»', 'takes one argument'],
  ['«len(s.u8, s.u8)»', 'takes one argument'],
  ['«max()»', 'takes at least one argument'],
  ['s.u8 == len(«"a"»)', 'is a constant'],
  ...['upper(s.u8)', 'lower(s.bytes)', 'len(s.mark)', 'dec(s.double)', 'hex(s.string)', 'vals(s.u32)', 'abs(s.time)']
    .concat(['string(s.string)', 'string(s.mark)', 'string(udp)', 'string(s.bytes[0])'])
    .concat(['max(s.mark)', 'min(s.u8, s.string)'])
    .map((call) => [`«${call}»`, 'does not take this type']),
])('refuses %s', (marked, message) => {
  expect(refusal(marked.replace(/[«»]/g, ''))).toEqual([marked, expect.stringContaining(message)]);
});

test.each([
  ['s.u8\t== 256', '    s.u8 == 256\n            ^~~'],
  ['s.u8 = 1', '    s.u8 = 1\n         ^'],
  ['s.u8 ==', '    s.u8 ==\n           ^'],
])('points at the fault in %s', (text, picture) => {
  expect(() => matching(text)).toThrow(new RegExp(`\\n${picture.replace('^', '\\^')}$`));
});

test('an empty filter passes everything', () => expect(matching(' ')).toBe('123456789'));

test.each([
  ['brackets', (n) => `${'('.repeat(n)}s${')'.repeat(n)}`, 198],
  ['sums', (n) => `s.u8${' + 0'.repeat(n)}`, 198],
  ['slices', (n) => `s.bytes${'[0]'.repeat(n)}`, 199],
])('%s nest only so deep', (_, filter, deepest) => {
  expect(refusal(filter(deepest))[1]).toBe('accepted');
  expect(refusal(filter(deepest + 1))[1]).toBe('The filter nests more than 200 deep.');
});

test('a long chain of tests is not deep', () => expect(matching(`${'s.u8 + 1 or '.repeat(300)}ip#2`)).toBe('12345789'));

test('a pattern may be 32,000 characters long', () => {
  const filter = (length) => `s.string matches "${'|x'.repeat(length / 2).padEnd(length, 'x')}"`;
  expect(refusal(filter(32_000))[1]).toBe('accepted');
  expect(refusal(filter(32_001))[1]).toMatch(/longer than 32000/);
});

test('a search that backtracks without end does not match', () => {
  expect(matching('frame.number == 1 and frame matches "(?=.)(?:[^~]*)*(?:[^~]*)*~~|."')).toBe('');
});

const MACROS = {
  one: 's.u8 == 1',
  is: 's.u8 == $1',
  pair: '$2 == $1',
  outer: '$is($1)',
  loop: '$loop()',
  twice: '$twice() $twice()',
};

test.each([
  [`\${one}`, '147'],
  ['$one()', '147'],
  [`\${is:5}`, '2458'],
  [`\${pair:5;s.u8}`, '2458'],
  ['$pair(5, s.u8)', '2458'],
  ['$outer(255) and $one()', '7'],
  ['s.string != "$nothing()"', '1234578'],
])('expands %s', (text, frames) => expect(matching(text, MACROS)).toBe(frames));

test.each([
  ['$nothing()', 'The macro "nothing" does not exist.'],
  ['$is()', 'The macro "is" takes 1 arguments, not 0.'],
  ['$one(1)', 'The macro "one" takes 0 arguments, not 1.'],
  ['$loop()', 'The macros expand without end.'],
  ['$twice()', 'The macros expand without end.'],
])('does not expand %s', (text, message) => expect(refusal(text, MACROS)).toEqual([`«${text}»`, message]));

test('macros call each other 31 deep', () => {
  const chain = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`m${n}`, n === 1 ? 's' : `$m${n - 1}()`]));
  expect([31, 32].map((n) => refusal(`$m${n}()`, chain)[1])).toEqual(['accepted', 'The macros expand without end.']);
});

test.each([
  ['UDP.PORT', 'udp.port'],
  ['udp.prot', 'udp.port'],
  ['dup.port', 'udp.port'],
  ['upd.lenght', 'udp.length'],
  ['udp.lngth', 'udp.length'],
  ['udp.lengthxxx', 'udp.length'],
  ['udp.lengthxxxx', undefined],
  ['udp.len', 'udp.length'],
  ['udp.lxxxth', 'udp.length'],
  ['udp.lxxxxh', undefined],
  ['udp.elgnht', 'udp.length'],
  ['udp.elgnhtx', undefined],
  ['xudp.lengthxx', 'udp.length'],
  ['xudp.lengthxxx', undefined],
  ['ud.lengt', 'udp.length'],
  ['udp.l', 'udp'],
  ['udp.xx', 'udp'],
  ['fraem', 'frame'],
  ['frxxe', 'frame'],
  ['fxxxe', undefined],
  ['udp.hop', 'udp.port'],
  ['xyz.port', undefined],
])('for %s suggests %s', (spelling, name) => {
  expect(suggestField(sampleSession().registry, spelling)).toBe(name ? ` Did you mean "${name}"?` : '');
});

test('a name with several types is compared as the one that fits', () => {
  const name = 'fc.value';
  const f = fields('fc', {
    mark: none('', { name }),
    number: u8('', { name }),
    text: string('', { name }),
    raw: bytes(''),
  });
  const mixed = protocol({
    name: 'fc',
    title: 'Mixed',
    fields: f,
    joins: { 'ip.proto': [253] },
    dissect(r) {
      r.add(f.mark, undefined);
      r.add(f.number, 7, 0, 1);
      r.add(f.text, '9');
      r.add(f.raw, Buffer.of(0xfc));
    },
  });
  const passes = (text) => matching(text, undefined, sampleSession(mixed)) === '9';
  expect(['fc.value === 7', 'string(ip.ttl + 6) == fc.value', 'count(@fc.value) == 3'].map(passes)).toEqual([
    true,
    true,
    true,
  ]);
  // Beside bytes, a protocol's name is a byte unless a dot says otherwise.
  expect(['fc.raw == fc', 'fc.raw == .fc', 'fc.raw == @fc', 'fc.raw == fc#1'].map(passes)).toEqual([
    true,
    false,
    false,
    false,
  ]);
});
