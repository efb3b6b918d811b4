import { expect, test } from 'vitest';
import { isStandalone, loadAsset } from './assets.ts';

test('code that is run from source finds a declared asset', () => {
  expect(isStandalone()).toBe(false);
  expect(loadAsset(`koffi-${process.platform}-${process.arch}.node`).length).toBeGreaterThan(100_000);
});
