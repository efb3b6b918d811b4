import { sleep } from '@dorsal/system';
import type { Ffi } from './ffi.ts';

const POLLIN = 1;
const WINDOWS_PAUSE_MS = 2;

/** Blocks until there is something to read, a signal comes, or the time is up. */
export type Wait = (milliseconds: number) => void;

export function waiterFor(ffi: Ffi, descriptors: () => number[]): Wait {
  // Npcap has no descriptors, so its buffer is looked at in short intervals.
  if (process.platform === 'win32') return (milliseconds) => sleep(Math.min(milliseconds, WINDOWS_PAUSE_MS));
  const poll = ffi.load(null).func('int poll(void *, unsigned long, int)');
  const entries = Int32Array.from(descriptors().flatMap((fd) => [fd, POLLIN]));
  return (milliseconds) => poll(entries, entries.length / 2, milliseconds);
}
