import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defineIntegers } from '../api/int64.ts';
import { defineStruct } from '../api/struct.ts';
import type { Host } from '../host.ts';
import { Failure, Lua } from './lua.ts';
import { fail, type Ref } from './values.ts';

const SEEDED = { seed: 52, numRuns: 300 };
const bytes = fc.uint8Array({ maxLength: 400, size: 'max' }).map((array) => Buffer.from(array).toString('latin1'));

function compile(source: string) {
  const lua = new Lua({ bytes() {}, flush() {} });
  defineIntegers({ lua } as Host);
  defineStruct({ lua } as Host);
  const chunk = lua.keep(lua.call(lua.help('getGlobal', 'load') as Ref, source) as Ref);
  return { lua, call: (...values: (string | number)[]) => lua.call(chunk, ...values) };
}

test('any string equals the one that Lua makes of its bytes, however often the collector runs', () => {
  const { call } = compile(`collectgarbage('setpause', 0)
    local given = ...
    return ({ [given] = given })[string.char(given:byte(1, -1))]`);
  fc.assert(
    fc.property(fc.oneof(bytes, fc.stringMatching(/^[a\0]{0,45}$/)), (string) => call(string) === string),
    SEEDED,
  );
});

test('Struct unpacks what it packs', () => {
  const { call } = compile(`local order, n, s = ...
    local a, b, c, d = Struct.unpack(order .. 'i4 e H c0 d', (Struct.pack(order .. 'i4 e H c0 d', n, Int64(n), #s, s, n / 3)))
    return a == n and b == Int64(n) and c == s and d == n / 3`);
  const order = fc.constantFrom('<', '>', '!4<', '!>');
  fc.assert(
    fc.property(order, fc.integer(), bytes, (...values) => call(...values) === true),
    SEEDED,
  );
});

test('Struct answers any format and data with values or a Lua error', () => {
  const { call } = compile('return type(pcall(Struct.unpack, ...)) .. type(pcall(Struct.pack, ...))');
  const format = fc.stringMatching(/^([<>!bBhiIeEfdxXcs=() ?][0-9]?){0,6}$/);
  fc.assert(
    fc.property(format, bytes, (...values) => call(...values) === 'booleanboolean'),
    SEEDED,
  );
});

test("a host function's error is the script's, at its line, and leaves the state usable", () => {
  const { lua, call } = compile('\nif ... == 1 then refuse() end return 5');
  lua.setGlobals({ refuse: () => fail('no') });
  expect(call(1)).toEqual(new Failure(expect.stringMatching(/:2: no$/)));
  expect(call(2)).toBe(5);
});
