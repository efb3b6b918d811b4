import { UsageError } from '@dorsal/system';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { enable, parseOptions, store } from './options.ts';

const logged = (name) => (seen, value) => seen.push(value ? `${name}=${value}` : name);
const OPTIONS = [
  { short: 'n', apply: logged('n') },
  { short: 'r', long: 'read', value: 'FILE', apply: logged('r') },
  { long: 'read-filter', value: 'FILTER', apply: logged('filter') },
  { long: 'quiet', apply: logged('quiet') },
  { short: 'F', value: 'FORMAT', apply: logged('F'), withoutValue: logged('list') },
];

function parse(args) {
  const seen = [];
  return { operands: parseOptions(OPTIONS, args, seen), seen };
}

test.each([
  ['-nr f a', ['n', 'r=f'], ['a']],
  ['a -nrf - -n', ['n', 'r=f', 'n'], ['a', '-']],
  ['-r -3600', ['r=-3600'], []],
  ['--read=a=b --read c', ['r=a=b', 'r=c'], []],
  ['--q --read-f x', ['quiet', 'filter=x'], []],
  ['-n -- -n --quiet', ['n'], ['-n', '--quiet']],
  ['-F', ['list'], []],
])('%s', (line, seen, operands) => {
  expect(parse(line.split(' '))).toEqual({ seen, operands });
});

test.each([
  ['-nx', "invalid option '-x'"],
  ['--nope', "unrecognized option '--nope'"],
  ['--rea', "option '--rea' is ambiguous: --read, --read-filter"],
  ['-r', "option '-r' requires a value"],
  ['--quiet=1', "option '--quiet' takes no value"],
])('%s is refused', (arg, message) => {
  expect(() => parse([arg])).toThrow(new UsageError(message));
});

test('any value arrives unchanged in each spelling', () => {
  fc.assert(
    fc.property(fc.string({ minLength: 1 }), (value) => {
      for (const args of [['-r', value], [`-r${value}`], ['--read', value], [`--read=${value}`]]) {
        expect(parse(args)).toEqual({ seen: [`r=${value}`], operands: [] });
      }
    }),
  );
});

test('any command line is read, or is a usage error', () => {
  const arg = fc.string({ unit: fc.constantFrom('-', '--', '=', 'n', 'r', 'F', 'read', 'x'), maxLength: 3 });
  fc.assert(
    fc.property(fc.array(arg), (args) => {
      try {
        return parse(args).operands.every((operand) => args.includes(operand));
      } catch (error) {
        return error instanceof UsageError;
      }
    }),
  );
});

test('enable and store fill in settings', () => {
  const settings = {};
  enable('on')(settings, '');
  store('name')(settings, '7');
  store('count', Number)(settings, '7');
  expect(settings).toEqual({ on: true, name: '7', count: 7 });
});
