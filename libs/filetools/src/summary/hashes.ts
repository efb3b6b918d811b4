import { closeSync, openSync, readSync } from 'node:fs';
import { ripemd160Thread } from './ripemd160.ts';

export interface FileHashes {
  sha256: string;
  ripemd160: string;
  sha1: string;
}

const BLOCK_SIZE = 1 << 18;
/** Below this size, starting a thread takes longer than hashing. */
const WORTH_A_THREAD = 8 << 20;

type OnProgress = (bytesHashed: number) => void;

async function digests(path: string, algorithms: string[], onProgress: OnProgress): Promise<string[]> {
  const { createHash } = await import('node:crypto');
  const hashes = algorithms.map((algorithm) => createHash(algorithm));
  const block = Buffer.allocUnsafeSlow(BLOCK_SIZE);
  const fd = openSync(path, 'r');
  let total = 0;
  try {
    for (let size = readSync(fd, block); size > 0; size = readSync(fd, block)) {
      for (const hash of hashes) hash.update(block.subarray(0, size));
      total += size;
      onProgress(total);
    }
  } finally {
    closeSync(fd);
  }
  return hashes.map((hash) => hash.digest('hex'));
}

/** Hashes a regular file beside other work on it. */
export interface Hashing {
  finish(onProgress: OnProgress): Promise<FileHashes>;
  cancel(): void;
}

/** RIPEMD-160 costs as much as a scan and both other hashes together, so on a large file it gets its own thread. */
export async function startHashing(path: string, size: number): Promise<Hashing> {
  if (size < WORTH_A_THREAD) {
    const finish = async (onProgress: OnProgress): Promise<FileHashes> => {
      const [sha256, ripemd160, sha1] = await digests(path, ['sha256', 'ripemd160', 'sha1'], onProgress);
      return { sha256, ripemd160, sha1 };
    };
    return { finish, cancel: () => {} };
  }
  const { Worker } = await import('node:worker_threads');
  // Source text, because a single executable has no second file for a thread to load.
  const thread = new Worker(ripemd160Thread(BLOCK_SIZE), { eval: true, workerData: path });
  const outcome = new Promise<string | Error>((resolve) => thread.once('message', resolve).once('error', resolve));
  const finish = async (onProgress: OnProgress): Promise<FileHashes> => {
    const [sha256, sha1] = await digests(path, ['sha256', 'sha1'], onProgress);
    const ripemd160 = await outcome;
    if (typeof ripemd160 !== 'string') throw ripemd160;
    return { sha256, ripemd160, sha1 };
  };
  return { finish, cancel: () => void thread.terminate() };
}
