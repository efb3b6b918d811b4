import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Log } from './log.ts';
import { PAGE_SIZE } from './page-pool.ts';
import { tiny } from './testing/tiny.ts';

const newLog = () => new Log(tiny().pool);

test('records of any size come and go in any order, and the rest stay as they were', () => {
  const size = fc.oneof(
    fc.nat(40),
    fc.integer({ min: 1010, max: 1030 }),
    fc.integer({ min: PAGE_SIZE - 12, max: PAGE_SIZE + 4 }),
  );
  const steps = fc.array(fc.tuple(size, fc.nat(300), fc.boolean()), { minLength: 150, maxLength: 150 });
  const property = fc.property(steps, (list) => {
    const log = newLog();
    const kept = [];
    const holds = ({ address, bytes }) => bytes.equals(log.get(address).subarray(0, bytes.length));
    let isIntact = true;
    for (const [index, [length, victim, readsFirst]] of list.entries()) {
      const bytes = Buffer.alloc(length, `${index}.`);
      kept.push({ address: log.put(bytes, length), bytes });
      for (const gone of kept.splice(victim, 1)) {
        if (readsFirst) isIntact &&= holds(gone);
        log.remove(gone.address);
      }
    }
    expect(isIntact && kept.every(holds)).toBe(true);
  });
  fc.assert(property, { numRuns: 6 });
});

test.each([100, PAGE_SIZE * 2])('the room of records of %i bytes is used again once they have gone', (length) => {
  const log = newLog();
  const bytes = Buffer.alloc(length);
  const reaches = Array.from({ length: 8 }, () => {
    const addresses = Array.from({ length: 200_000 / length }, () => log.put(bytes, length));
    for (const address of addresses) log.get(address) && log.remove(address);
    return Math.max(...addresses);
  });
  expect(Math.max(...reaches)).toBeLessThan(reaches[0] + 3 * PAGE_SIZE);
  expect(reaches[0]).toBeLessThan(400_000);
});
