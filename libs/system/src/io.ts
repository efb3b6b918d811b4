import { readSync, writeSync } from 'node:fs';
import { ClosedPipe, errorCode } from './errors.ts';

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

const RETRY_MS = 1;

export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Blocks until there is data, even on a non-blocking descriptor. Returns 0 at the end. */
export function readSome(fd: number, into: Uint8Array, offset: number, length: number): number {
  for (;;) {
    try {
      return readSync(fd, into, offset, length, null);
    } catch (error) {
      const code = errorCode(error);
      if (code === 'EOF') return 0;
      if (code !== 'EAGAIN' && code !== 'EINTR') throw error;
      sleep(RETRY_MS);
    }
  }
}

/** Blocks until all is written, so that a slow reader holds us back instead of filling memory. */
export function writeAll(fd: number, bytes: Uint8Array, start: number = 0, end: number = bytes.length): void {
  for (let at = start; at < end; ) {
    try {
      at += writeSync(fd, bytes, at, end - at);
    } catch (error) {
      const code = errorCode(error);
      if (code === 'EPIPE') throw new ClosedPipe();
      if (code !== 'EAGAIN' && code !== 'EINTR') throw error;
      sleep(RETRY_MS);
    }
  }
}

/** Writes a line to standard error. There is nowhere to report a failure to do so. */
export function printError(line: string): void {
  try {
    writeAll(STDERR, Buffer.from(`${line}\n`));
  } catch {}
}
