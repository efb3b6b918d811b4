import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Configuration } from '@dorsal/config';
import { onTestFinished } from 'vitest';
import { newSession, pcapFile, type Setup } from '../../../dissectors/src/testing/index.ts';
import { OpenCapture, type OpenCaptureOptions } from '../open-capture.ts';

export const DENSE = { packets: 1, bytes: Infinity };

/** A capture file and a cache of its own, which last for the running test. `work.frames` counts what is dissected. */
export function stored(frames: readonly Buffer[] | Buffer, setup: Setup = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'dorsal-index-'));
  const path = join(folder, 'in.pcap');
  const cache = { folder: join(folder, 'cache') };
  const work = { frames: 0 };
  const opened: OpenCapture[] = [];
  writeFileSync(path, Array.isArray(frames) ? pcapFile(frames) : frames);
  onTestFinished(() => {
    for (const capture of opened) capture.close();
    rmSync(folder, { recursive: true, force: true });
  });
  const configure = (): Configuration => {
    const session = newSession(setup);
    const { dissect } = session;
    session.dissect = (record, number) => {
      work.frames++;
      return dissect.call(session, record, number);
    };
    return new Configuration(session);
  };
  const open = (options: Partial<OpenCaptureOptions> = {}): OpenCapture =>
    opened[opened.push(new OpenCapture(path, { configure, cache, ...options })) - 1];
  /** As another process would find it. */
  const reopen = (options: Partial<OpenCaptureOptions> = {}): OpenCapture => {
    const first = open(options);
    first.readAll();
    first.save();
    return open(options);
  };
  return { path, folder, cache, work, configure, open, reopen };
}
