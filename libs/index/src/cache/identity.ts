import { accessSync, closeSync, constants, fstatSync, openSync, readSync, statSync } from 'node:fs';

const SAMPLES = 16;
const SAMPLE = 1 << 16;

export function digestOf(...parts: (string | Uint8Array)[]): string {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  for (const part of parts) hash.update(part).update('\0');
  return hash.digest('hex');
}

/**
 * Differs once a file has been replaced or written to: its inode, size and times, of which that of the last change
 * cannot be set back, and pieces from all over it, which of a small file are the whole.
 */
export function identityOf(path: string): string {
  const fd = openSync(path, 'r');
  try {
    const { ino, size, mtimeNs, ctimeNs } = fstatSync(fd, { bigint: true });
    const stride = Math.max(SAMPLE, (Number(size) - SAMPLE) / (SAMPLES - 1));
    const samples = Buffer.alloc(SAMPLES * SAMPLE);
    for (let index = 0; index < SAMPLES; index++)
      readSync(fd, samples, index * SAMPLE, SAMPLE, Math.floor(index * stride));
    return digestOf(`${ino} ${size} ${mtimeNs} ${ctimeNs}`, samples);
  } finally {
    closeSync(fd);
  }
}

/** What is not a readable file is left for its reader to refuse. */
export function isFile(path: string): boolean {
  try {
    accessSync(path, constants.R_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
