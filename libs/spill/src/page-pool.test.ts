import { expect, test } from 'vitest';
import { PAGE_SIZE, Pages } from './index.ts';
import { tiny } from './testing/tiny.ts';

const WORDS = PAGE_SIZE / 4;

/** Pages whose first word is their number, and the list of those that were brought in. */
function sourced(pool) {
  const [pages, loads] = [new Pages(pool), []];
  pages.fillFrom((page, into) => loads.push(page) && into.writeUInt32LE(page));
  return { pages, loads };
}

test('pages that were only read go nowhere, and one in use stays in memory', () => {
  const { pool } = tiny();
  const { pages, loads } = sourced(pool);
  for (let page = 1; page <= 200; page++) expect(pages.word(0) + pages.word(page * WORDS)).toBe(page);
  expect([pool.bytesOnDisk, pages.pageCount]).toEqual([0, 201]);
  expect(loads.filter((page) => page === 0).length).toBeLessThan(3);
});

test('a page that is written again keeps its place on disk', () => {
  const { pool } = tiny();
  const pages = new Pages(pool);
  for (let round = 0; round < 3; round++) for (let page = 0; page < 40; page++) pages.setWord(page * WORDS, round);
  expect(pool.bytesOnDisk).toBe(40 * PAGE_SIZE);
});

test('a source that fails costs no memory, and spoils no page', () => {
  const { pool } = tiny();
  const [broken, pages] = [new Pages(pool), new Pages(pool)];
  broken.fillFrom(() => {
    throw new Error('damaged');
  });
  for (let count = 0; count < 20; count++) expect(() => broken.word(0)).toThrow('damaged');
  for (let page = 0; page < 40; page++) pages.setWord(page * WORDS, page);
  expect(pages.word(3 * WORDS)).toBe(3);
});

test('a peek reads a page that is on disk alone, up to its end', () => {
  const pages = new Pages(tiny().pool);
  pages.write(PAGE_SIZE, Buffer.alloc(40 * PAGE_SIZE, 'abcd'));
  const into = Buffer.alloc(4, '.');
  const peeks = [0, 40 * PAGE_SIZE, 41 * PAGE_SIZE, 3 * PAGE_SIZE - 3].map((at) => pages.peek(at, into, 4));
  expect([peeks, `${into}`]).toEqual([[0, 0, 0, 3], 'bcd.']);
});
