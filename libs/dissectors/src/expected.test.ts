import { existsSync, globSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { catalog } from './catalog.ts';

const paths = globSync(`${import.meta.dirname}/**/*.expected.txt`);

test.skipIf(process.env.MODE === 'renew')('each protocol appears in an expected output', () => {
  const text = paths.map((path) => readFileSync(path, 'utf8')).join('');
  const named = new Set([...text.matchAll(/^--- \S+ (.*)/gm)].flatMap(([, names]) => names.split(/[: ]/)));
  // The fields of pkcs-1 start with pkcs1.
  const isNamed = (name: string) => named.has(name) || named.has(name.replace('-', ''));
  const missing = catalog.filter(({ facts, load }) => !isNamed(facts.shownAs) && !text.includes(`\n${load().title}`));
  expect(missing.map(({ facts }) => facts.name)).toEqual([]);
});

test('each expected output has its test file', () => {
  expect(paths.filter((path) => !existsSync(path.replace(/expected\.txt$/, 'test.ts')))).toEqual([]);
});
