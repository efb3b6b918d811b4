import { expect, test } from 'vitest';
import { expand, Limit } from '../index.ts';
import { bareSession } from '../testing/flows.ts';

const failing = (code?) => () => {
  throw Object.assign(new Error(), { code });
};

test.each([
  ['its bytes', () => Buffer.alloc(10), Limit.expansion - 10],
  ['nothing for no result', () => undefined, Limit.expansion],
  ['the last byte', (most) => ({ length: most }), undefined],
  ['a share for a failure', failing(), (Limit.expansion * 15) / 16],
  ['all for too long a result', failing('ERR_BUFFER_TOO_LARGE'), undefined],
])("a decompressor takes %s of the packet's limit", (_, decompress, expected) => {
  const p = bareSession().next();
  let left: number;
  expand(p, decompress);
  expand(p, (most) => {
    left = most;
  });
  expect(left).toBe(expected);
});
