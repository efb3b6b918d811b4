/**
 * V8 doubles its space for young objects as a run goes on, by over 100 MB in all, even if none of them lasts. A tool
 * that streams can stop that. Loading `node:v8` takes milliseconds, so wait until the input has proved to be long.
 */
export function stopHeapGrowth(): void {
  process.getBuiltinModule('node:v8').setFlagsFromString('--semi-space-growth-factor=1');
}
