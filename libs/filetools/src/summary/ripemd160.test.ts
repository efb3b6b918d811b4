import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { ripemd160Thread } from './ripemd160.ts';

test.each([0, 1, 55, 56, 63, 64, 256, 1000])("%d bytes get the runtime's own hash", async (size) => {
  const folder = mkdtempSync(join(tmpdir(), 'dorsal-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const content = Buffer.from(Array.from({ length: size }, (_, index) => index * 151));
  writeFileSync(join(folder, 'file'), content);
  const [hash] = await once(
    new Worker(ripemd160Thread(256), { eval: true, workerData: join(folder, 'file') }),
    'message',
  );
  expect(hash).toBe(createHash('ripemd160').update(content).digest('hex'));
});
