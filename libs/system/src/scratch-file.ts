import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { describeError } from './errors.ts';

/** A temporary file that only its owner can read. It loses its name at once, so no way out leaves it behind. */
export class ScratchFile {
  private readonly folder: string;
  private readonly fd: number;
  private readonly toError: (problem: string) => Error;

  /** `toError` is given a sentence that says what failed, and adds what the file was for. */
  constructor(toError: (problem: string) => Error, folder: string = process.getBuiltinModule('node:os').tmpdir()) {
    const path = join(folder, `dorsal-${process.pid}-${Math.random().toString(36).slice(2)}`);
    this.folder = folder;
    this.toError = toError;
    try {
      this.fd = openSync(path, 'wx+', 0o600);
      unlinkSync(path);
    } catch (error) {
      throw this.failure('made', error);
    }
  }

  read(into: Uint8Array, position: number): void {
    try {
      if (readSync(this.fd, into, 0, into.length, position) < into.length) throw new Error('it ends early');
    } catch (error) {
      throw this.failure('read', error);
    }
  }

  write(bytes: Uint8Array, position: number): void {
    try {
      for (let at = 0; at < bytes.length; ) at += writeSync(this.fd, bytes, at, bytes.length - at, position + at);
    } catch (error) {
      throw this.failure('written', error);
    }
  }

  close(): void {
    closeSync(this.fd);
  }

  private failure(verb: string, error: unknown): Error {
    return this.toError(`A temporary file in "${this.folder}" could not be ${verb}: ${describeError(error)}.`);
  }
}
