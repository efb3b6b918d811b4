import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NOW } from '../testing/imported.ts';
import { checkTimeFormat, TimeReader } from './reader.ts';

function read(format, text) {
  const time = new TimeReader(format, NOW, () => {}).parse(text);
  return time && new Date(time.seconds * 1000 + time.nanoseconds / 1e6).toISOString();
}

test.each([
  ['%H:%M:%S.%f', '1:2:3.25 more', '2020-06-15T01:02:03.250Z'],
  ['%F', '2024-02-29', '2024-02-29T12:30:45.000Z'],
  ['%c', 'Fri Mar  1 10:00:00 2024', '2024-03-01T10:00:00.000Z'],
  ['%e %B %y %r', '1 march 99 12:00:01 am', '1999-03-01T00:00:01.000Z'],
  ['%D %-I:%M:%S %p', '03/01/24 1:30:00 PM', '2024-03-01T13:30:00.000Z'],
  ['%Y%j%H%M%S', '2024100101112', '2024-04-09T10:11:12.000Z'],
  ['%Y-%U-%w %T', '2024-10-3 0:0:0', '2024-03-13T00:00:00.000Z'],
  ['%Y-%W-%u %T', '2024-10-7 0:0:0', '2024-03-10T00:00:00.000Z'],
  ['[%F %T %z] 100%%', '[2024-03-01 10:00:00 -02:30] 100%', '2024-03-01T12:30:00.000Z'],
  ['%F %T %Z', '2024-03-01 10:00:00 GMT', '2024-03-01T10:00:00.000Z'],
  ['iso', '20240301T100000,5+02', '2024-03-01T08:00:00.500Z'],
  ['ISO', '2024-03-01 10:00', '2024-03-01T10:00:00.000Z'],
  ['ISO', '2024-03-01', undefined],
  ['%F', '2024-13-01', undefined],
  ['%F', '1969-01-01', undefined],
  ['%F', '99-01-01', undefined],
  ['%s.%f', '5', undefined],
])('%s reads %j', (format, text, time) => {
  expect(read(format, text)).toBe(time);
});

test('digits beyond nanoseconds are dropped', () => {
  expect(new TimeReader('%s.%f', NOW, () => {}).parse('1.1234567891')).toEqual({ seconds: 1, nanoseconds: 123456789 });
});

test('an unknown conversion is refused', () => {
  expect(() => checkTimeFormat('%F %Q')).toThrow('has "%Q"');
});

test('any time comes back from its text', () => {
  fc.assert(
    fc.property(fc.date({ min: new Date(0), max: new Date('2500'), noInvalidDate: true }), (date) => {
      const text = date.toISOString();
      expect([read('ISO', text), read('%FT%T.%f%z', text)]).toEqual([text, text]);
    }),
  );
});
