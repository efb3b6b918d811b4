/** The foreign function interface. It is loaded as an asset, never by a module search that a caller could steer. */
import { closeSync, constants, existsSync, mkdirSync, openSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { assetPath, DORSAL_VERSION, describeError, loadAsset } from '@dorsal/system';
import type * as koffi from 'koffi';
import { CaptureError } from '../errors.ts';

export type Ffi = typeof koffi;
export type Pointer = bigint;

const ASSET = `koffi-${process.platform}-${process.arch}.node`;
const O_TMPFILE = 0o20000000 | constants.O_DIRECTORY;
/** Never TMPDIR: that could be a file system that the caller serves. */
const SYSTEM_FOLDERS = ['/tmp', '/dev/shm', '/var/tmp'];

function loadFile(path: string): Ffi {
  const module = { exports: {} as Ffi };
  process.dlopen(module, path);
  return module.exports;
}

/** The file has no name and cannot be given one, so no other process can reach it between writing and loading. */
function loadUnnamed(folder: string): Ffi {
  if (statSync(folder).uid !== 0 && isPrivilegedExecution()) throw new Error(`${folder} does not belong to root`);
  const fd = openSync(folder, O_TMPFILE | constants.O_EXCL | constants.O_RDWR, 0o500);
  try {
    writeFileSync(fd, loadAsset(ASSET));
    return loadFile(`/proc/self/fd/${fd}`);
  } finally {
    closeSync(fd);
  }
}

/** Linux hands a process's entries to root when its executable gave it rights that its caller lacks. */
function isPrivilegedExecution(): boolean {
  return statSync('/proc/self/status').uid !== process.geteuid?.();
}

function loadOnLinux(): Ffi {
  const faults: string[] = [];
  for (const folder of SYSTEM_FOLDERS) {
    try {
      return loadUnnamed(folder);
    } catch (error) {
      faults.push(`${folder}: ${describeError(error)}`);
    }
  }
  throw new Error(`it needs /proc, and a folder that is writable and not mounted noexec (${faults.join('; ')})`);
}

/** On macOS and Windows dumpcap has no more rights than its user, whose own cache folder will do. */
function loadFromCache(): Ffi {
  const caches = process.platform === 'win32' ? 'AppData/Local' : 'Library/Caches';
  const folder = join(homedir(), caches, 'dorsal', DORSAL_VERSION);
  const path = join(folder, ASSET);
  if (!existsSync(path)) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(`${path}.${process.pid}`, loadAsset(ASSET));
    renameSync(`${path}.${process.pid}`, path);
  }
  return loadFile(path);
}

export function loadFfi(): Ffi {
  try {
    const path = assetPath(ASSET);
    if (path) return loadFile(path);
    return process.platform === 'linux' ? loadOnLinux() : loadFromCache();
  } catch (error) {
    throw new CaptureError(`The native part of dumpcap could not be loaded: ${describeError(error)}.`);
  }
}
