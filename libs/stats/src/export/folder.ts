import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeError, errorCode, UserError } from '@dorsal/cli';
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

  save(name: string, bytes: Uint8Array): void {
    let copy = this.copies.get(name) ?? 0;
    while (!create(join(this.path, fileName(name, copy)), bytes)) copy++;
    if (copy > 0) this.copies.set(name, copy + 1);
  }
}

/** Returns false if the name is taken. */
function create(path: string, bytes: Uint8Array): boolean {
  try {
    writeFileSync(path, bytes, { flag: 'wx' });
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw new UserError(`The file "${path}" could not be written: ${describeError(error)}.`);
  }
}
