import { chmodSync, mkdirSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PagePool, Pages } from '@dorsal/spill';
import { scratchFolder } from '@dorsal/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { filesIn } from '../testing/samples.ts';
import { IndexCache } from './cache.ts';

const [A, B, C] = ['a', 'b', 'c'].map((digit) => digit.repeat(32));

/** A structure with one number in each of its pages. */
function numbered(count) {
  const pages = new Pages(new PagePool());
  for (let page = 0; page < count; page++) pages.setWord(page * 2048, page + 1);
  return { keep: (keeper) => keeper.pages(pages, { size: 4 }) };
}

function newCache(options = {}) {
  const failures = [];
  const folder = join(scratchFolder(), 'cache');
  const cache = new IndexCache({ folder, onFailure: (message) => failures.push(message), ...options });
  const save = (name, pages = 1) => [...cache.save(name, 'key', numbered(pages))].length;
  const has = (name, key = 'key') => {
    const archive = cache.open(name, key);
    archive?.close();
    return archive !== undefined;
  };
  return { cache, folder, failures, save, has, pathOf: (name) => join(folder, `${name}.index`) };
}

test('an index appears whole or not at all, and two writers do not meet', () => {
  const { cache, has, failures } = newCache();
  const [first, second, third] = [1, 2, 3].map(() => cache.save(A, 'key', numbered(100)));
  for (const each of [first, second, third]) each.next();
  expect([filesIn(cache).length, has(A)]).toEqual([3, false]);
  third.return();
  for (const each of [second, first]) for (const _ of each);
  expect([filesIn(cache), has(A), has(A, 'other key'), failures]).toEqual([[`${A}.index`], true, false, []]);
});

test('the indexes used longest ago go once the size is passed, and no other file does', () => {
  const sample = newCache();
  sample.save(A);
  const { cache, folder, save, has, pathOf } = newCache({ bytes: 2.5 * statSync(sample.pathOf(A)).size });
  for (const [index, name] of [A, B].entries()) {
    save(name);
    utimesSync(pathOf(name), index, index);
  }
  writeFileSync(join(folder, 'notes'), Buffer.alloc(1 << 16));
  has(A);
  save(C);
  expect(filesIn(cache)).toEqual([`${A}.index`, `${C}.index`, 'notes']);
  for (const name of [A, C]) utimesSync(pathOf(name), new Date(4e12), new Date(4e12));
  save(B);
  expect([filesIn(cache).length, has(B)]).toEqual([3, true]);
});

test('an index larger than the cache is given up early, and costs no other its place', () => {
  const { cache, save, failures } = newCache({ bytes: 1000 });
  save(A);
  expect(save(B, 1000)).toBe(0);
  save(C, 30);
  expect(filesIn(cache)).toEqual([`${A}.index`]);
  expect(failures).toEqual(Array(2).fill(expect.stringMatching(/larger than the whole cache/)));
});

test('what a writer left is removed once it is a day old', () => {
  const { cache, folder, save } = newCache();
  const [old, fresh] = ['old', 'fresh'].map((word) => `${B}.${process.pid}.${word}.part`);
  mkdirSync(folder);
  for (const name of [old, fresh]) writeFileSync(join(folder, name), '');
  utimesSync(join(folder, old), 0, 0);
  save(A);
  expect(filesIn(cache)).toEqual([`${A}.index`, fresh]);
});

test.skipIf(process.platform === 'win32')("it is the user's alone, and what others could write is not believed", () => {
  const { folder, save, has, pathOf } = newCache();
  save(A);
  expect([folder, pathOf(A)].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
  symlinkSync(pathOf(A), pathOf(B));
  expect([has(A), has(B)]).toEqual([true, false]);
  chmodSync(pathOf(A), 0o620);
  expect(has(A)).toBe(false);
});

test.runIf(process.platform === 'linux').each([
  [{ HOME: '/h' }, '/h/.cache/dorsal/index'],
  [{ HOME: '/h', XDG_CACHE_HOME: '/x' }, '/x/dorsal/index'],
  [{ HOME: '/h', XDG_CACHE_HOME: 'x' }, '/h/.cache/dorsal/index'],
  [{ HOME: '/h', XDG_CACHE_HOME: '/x', DORSAL_CACHE_DIR: '/d' }, '/d'],
  [{ HOME: '' }, undefined],
])('with %j it is in %s', (variables, folder) => {
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const name of ['HOME', 'XDG_CACHE_HOME', 'DORSAL_CACHE_DIR']) vi.stubEnv(name, variables[name]);
  expect(new IndexCache().folder).toBe(folder);
});

test.each([
  ['1.5', 1.5 * 2 ** 20],
  ['0', 0],
  ['', 2 ** 32],
  ['much', 2 ** 32],
])('DORSAL_CACHE_MB=%s is %i bytes', (value, bytes) => {
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('DORSAL_CACHE_MB', value);
  expect(new IndexCache().bytes).toBe(bytes);
});
