/**
 * V8 doubles its space for young objects as a run goes on, by over 100 MB in all, even if none of them lasts. A tool
 * that streams can stop that. Loading `node:v8` takes milliseconds, so wait until the input has proved to be long.
 */
export function stopHeapGrowth(): void {
  process.getBuiltinModule('node:v8').setFlagsFromString('--semi-space-growth-factor=1');
}

/**
 * V8 lets garbage grow to several times what is live before it collects. This holds it to a fraction, so that a memory
 * budget means what it says. It costs time, so wait until much is live.
 */
export function keepHeapTight(): void {
  process.getBuiltinModule('node:v8').setFlagsFromString('--heap-growing-percent=20');
  // A small buffer that lasts keeps its whole pool alive.
  Buffer.poolSize = 2048;
}
