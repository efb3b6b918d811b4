import { closeSync, constants, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { describeError, errorCode, UserError, writeAll } from '@dorsal/cli';
import { fileName } from './file-names.ts';

/** A folder of exported files. Nothing in it is overwritten, and no link in it is followed. */
export class ExportFolder {
  private readonly path: string;
  /** By name: the next copy to try, so that many objects of one name take linear time. */
  private readonly copies = new Map<string, number>();

  constructor(path: string) {
    this.path = path;
    try {
      mkdirSync(path, { recursive: true });
    } catch (error) {
      throw new UserError(`The folder "${path}" could not be made: ${describeError(error)}.`);
    }
  }

  /** Returns the file's path, for `append`. */
  save(name: string, bytes: Uint8Array): string {
    for (let copy = this.copies.get(name) ?? 0; ; copy++) {
      const path = join(this.path, fileName(name, copy));
      if (!write(path, bytes, 'wx')) continue;
      if (copy > 0) this.copies.set(name, copy + 1);
      return path;
    }
  }

  append(path: string, bytes: Uint8Array): void {
    write(path, bytes, constants.O_WRONLY | constants.O_APPEND | constants.O_NOFOLLOW);
  }
}

/** Returns false if the file was to be new, and its name is taken. */
function write(path: string, bytes: Uint8Array, flag: string | number): boolean {
  let fd: number | undefined;
  try {
    fd = openSync(path, flag);
    writeAll(fd, bytes);
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw new UserError(`The file "${path}" could not be written: ${describeError(error)}.`);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
