import { closeSync, constants, mkdirSync, openSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { SpillMap } from '@dorsal/spill';
import { describeError, errorCode, UserError } from '@dorsal/system';
import type { Room } from '../shared/room.ts';
import { fileName } from './file-names.ts';

/** A folder of exported files. Nothing in it is overwritten, and no link in it is followed. */
export class ExportFolder {
  private readonly path: string;
  /** By name: the next copy to try, so that many objects of one name take linear time. */
  private readonly copies: SpillMap<string, number>;

  constructor(path: string, room: Room) {
    this.path = path;
    this.copies = room.map();
    try {
      mkdirSync(path, { recursive: true });
    } catch (error) {
      throw new UserError(`The folder "${path}" could not be made: ${describeError(error)}.`);
    }
  }

  /** Makes a new file of `bytes`. */
  create(name: string, bytes: Uint8Array): ExportedFile {
    for (let copy = this.copies.get(name) ?? 0; ; copy++) {
      const path = join(this.path, fileName(name, copy));
      if (!write(path, 'wx', bytes, 0)) continue;
      if (copy > 0) this.copies.set(name, copy + 1);
      return new ExportedFile(path, bytes.length);
    }
  }
}

/** It is opened anew for each write, since a capture may have any number of transfers under way. */
export class ExportedFile {
  readonly path: string;
  size: number;

  constructor(path: string, size: number) {
    this.path = path;
    this.size = size;
  }

  write(bytes: Uint8Array, offset: number = this.size): void {
    write(this.path, constants.O_WRONLY | constants.O_NOFOLLOW, bytes, offset);
    this.size = Math.max(this.size, offset + bytes.length);
  }

  remove(): void {
    rmSync(this.path, { force: true });
  }
}

/** Returns false if the file was to be new, and its name is taken. */
function write(path: string, flag: string | number, bytes: Uint8Array, offset: number): boolean {
  let fd: number | undefined;
  try {
    fd = openSync(path, flag);
    for (let at = 0; at < bytes.length; ) at += writeSync(fd, bytes, at, bytes.length - at, offset + at);
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw new UserError(`The file "${path}" could not be written: ${describeError(error)}.`);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
