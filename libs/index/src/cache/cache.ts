import { closeSync, lstatSync, mkdirSync, openSync, readdirSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describeError, errorCode } from '@dorsal/system';
import { Archive, type Keepable, writeArchive } from './archive.ts';

const USUAL_SIZE = 4 * 2 ** 30;
const INDEX = /^[\da-f]{32}\.index$/;
/** One that is being written bears the number of its process. */
const PARTIAL = /^[\da-f]{32}\.(\d+)\.[\da-z]+\.part$/;
const LONGEST_WRITE_MS = 24 * 3600e3;

export interface CacheOptions {
  readonly folder?: string;
  /** Of all indexes together. */
  readonly bytes?: number;
  /** Told why an index could not be saved. Nothing is wrong but that the next opening will be slower. */
  onFailure?(message: string): void;
}

function usualFolder(): string {
  const { DORSAL_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (DORSAL_CACHE_DIR) return DORSAL_CACHE_DIR;
  const home = process.getBuiltinModule('node:os').homedir();
  const own =
    process.platform === 'win32' ? LOCALAPPDATA : process.platform === 'darwin' && join(home, 'Library/Caches');
  return join(XDG_CACHE_HOME || own || join(home, '.cache'), 'dorsal', 'index');
}

function usualSize(): number {
  const megabytes = Number(process.env.DORSAL_CACHE_MB || Number.NaN);
  return megabytes >= 0 ? megabytes * 2 ** 20 : USUAL_SIZE;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** A folder of indexes that only the user can read. Any number of processes share it, and none of its faults is fatal. */
export class IndexCache {
  readonly folder: string;
  readonly bytes: number;
  private readonly options: CacheOptions;

  constructor(options: CacheOptions = {}) {
    this.folder = options.folder ?? usualFolder();
    this.bytes = options.bytes ?? usualSize();
    this.options = options;
  }

  /** The index of this name, if it is whole and was saved with this key. */
  open(name: string, key: string): Archive | undefined {
    const path = this.pathOf(name);
    let archive: Archive | undefined;
    try {
      const { uid, mode } = lstatSync(path);
      // Another user could have put anything there.
      if (process.getuid && (uid !== process.getuid() || mode & 0o022)) return undefined;
      archive = new Archive(path);
      if (archive.contents.key === key) utimesSync(path, new Date(), new Date());
    } catch {
      // One that cannot be read is made again, and one that cannot be touched is only the first to go.
    }
    if (archive?.contents.key === key) return archive;
    archive?.close();
    return undefined;
  }

  /** Saves a little at each step. The index appears whole or not at all, also if the steps are given up. */
  *save(name: string, key: string, structure: Keepable): Generator<void> {
    const partial = join(this.folder, `${name}.${process.pid}.${Math.random().toString(36).slice(2)}.part`);
    let fd: number | undefined;
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      this.trim();
      fd = openSync(partial, 'wx', 0o600);
      yield* writeArchive(fd, key, structure);
      if (lstatSync(partial).size > this.bytes) throw new Error('it is larger than the whole cache may be');
      renameSync(partial, this.pathOf(name));
      this.trim();
    } catch (error) {
      this.options.onFailure?.(`The index could not be saved in "${this.folder}": ${describeError(error)}.`);
    } finally {
      if (fd !== undefined) closeSync(fd);
      if (fd !== undefined) rmSync(partial, { force: true });
    }
  }

  discard(name: string): void {
    try {
      rmSync(this.pathOf(name), { force: true });
    } catch {
      // Its checksums will fail again.
    }
  }

  private pathOf(name: string): string {
    return join(this.folder, `${name}.index`);
  }

  /** Removes what killed processes left, and the indexes used longest ago beyond the size. */
  private trim(): void {
    const files = readdirSync(this.folder).flatMap((name) => {
      const stats = lstatSync(join(this.folder, name), { throwIfNoEntry: false });
      return stats ? { name, size: stats.size, time: stats.mtimeMs } : [];
    });
    let total = 0;
    for (const { name, size, time } of files.sort((one, other) => other.time - one.time)) {
      const writer = PARTIAL.exec(name)?.[1];
      if (INDEX.test(name)) total += size;
      const isLeftOver = writer !== undefined && (!isRunning(Number(writer)) || Date.now() - time > LONGEST_WRITE_MS);
      if (isLeftOver || (INDEX.test(name) && total > this.bytes)) rmSync(join(this.folder, name), { force: true });
    }
  }
}
