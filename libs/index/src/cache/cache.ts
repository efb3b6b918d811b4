import {
  closeSync,
  existsSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  utimesSync,
} from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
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

function homeFolder(): string {
  try {
    return process.getBuiltinModule('node:os').homedir();
  } catch {
    return '';
  }
}

/** Undefined for a user without a home: the working folder must not stand in for it. */
function usualFolder(): string | undefined {
  const { DORSAL_CACHE_DIR, XDG_CACHE_HOME = '', LOCALAPPDATA = '' } = process.env;
  if (DORSAL_CACHE_DIR) return DORSAL_CACHE_DIR;
  const own = join(homeFolder(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  const base = [XDG_CACHE_HOME, process.platform === 'win32' ? LOCALAPPDATA : '', own].find(isAbsolute);
  return base && join(base, 'dorsal', 'index');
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

/** The runtime's own way blames a missing folder for any failure, a read-only disk too. */
function makeFolder(path: string): void {
  if (existsSync(path)) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  try {
    mkdirSync(path, { mode: 0o700 });
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
}

function tryTo(act: () => void): void {
  try {
    act();
  } catch {
    // What is left is cleared up by a later run, or fails its checks again.
  }
}

/** A folder of indexes that only the user can read. Any number of processes share it, and none of its faults is fatal. */
export class IndexCache {
  readonly folder: string | undefined;
  readonly bytes: number;
  private readonly options: CacheOptions;

  constructor(options: CacheOptions = {}) {
    const folder = options.folder ?? usualFolder();
    // The process may change its working folder before the index is saved.
    this.folder = folder === undefined ? undefined : resolve(folder);
    this.bytes = options.bytes ?? usualSize();
    this.options = options;
  }

  /** The index of this name, if it is whole and was saved with this key. */
  open(name: string, key: string): Archive | undefined {
    let archive: Archive | undefined;
    try {
      const path = this.pathOf(name);
      const stats = lstatSync(path);
      // Another user could have put anything there.
      if (!stats.isFile() || (process.getuid && (stats.uid !== process.getuid() || stats.mode & 0o022)))
        return undefined;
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
    const { folder } = this;
    if (folder === undefined) {
      this.options.onFailure?.('The index could not be saved: there is no home folder. Set DORSAL_CACHE_DIR.');
      return;
    }
    const partial = join(folder, `${name}.${process.pid}.${Math.random().toString(36).slice(2)}.part`);
    try {
      makeFolder(folder);
      this.trim(folder);
      yield* this.write(partial, key, structure);
      renameSync(partial, this.pathOf(name));
      this.trim(folder, `${name}.index`);
    } catch (error) {
      this.options.onFailure?.(`The index could not be saved in "${folder}": ${describeError(error)}.`);
    } finally {
      tryTo(() => rmSync(partial, { force: true }));
    }
  }

  discard(name: string): void {
    tryTo(() => rmSync(this.pathOf(name), { force: true }));
  }

  private pathOf(name: string): string {
    if (this.folder === undefined) throw new Error('there is no cache');
    return join(this.folder, `${name}.index`);
  }

  private *write(path: string, key: string, structure: Keepable): Generator<void> {
    const fd = openSync(path, 'wx', 0o600);
    const checkSize = (): void => {
      if (fstatSync(fd).size > this.bytes) throw new Error('it is larger than the whole cache may be');
    };
    try {
      for (const _ of writeArchive(fd, key, structure)) yield checkSize();
      checkSize();
    } finally {
      closeSync(fd);
    }
  }

  /** Removes what killed processes left, and the indexes used longest ago beyond the size. */
  private trim(folder: string, newest?: string): void {
    const files = readdirSync(folder).flatMap((name) => {
      const stats = lstatSync(join(folder, name), { throwIfNoEntry: false });
      // The clock that dates a write lags behind the one that dates a use.
      return stats ? { name, size: stats.size, time: name === newest ? Infinity : stats.mtimeMs } : [];
    });
    let total = 0;
    for (const { name, size, time } of files.sort((one, other) => other.time - one.time)) {
      const writer = PARTIAL.exec(name)?.[1];
      if (INDEX.test(name)) total += size;
      const isLeftOver = writer !== undefined && (!isRunning(Number(writer)) || Date.now() - time > LONGEST_WRITE_MS);
      if (isLeftOver || (INDEX.test(name) && total > this.bytes)) tryTo(() => rmSync(join(folder, name)));
    }
  }
}
