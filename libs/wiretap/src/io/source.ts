import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { readSome, STDIN } from '@dorsal/system';
import { cannotRead } from '../errors.ts';

export interface ByteSource {
  /** Blocks until there is at least one byte. Returns 0 at the end. */
  read(into: Uint8Array, offset: number, length: number): number;
  close(): void;
}

/** Bytes that can be read in any order. */
export interface PlacedSource {
  /** Gives at least one byte, or 0 at the end. */
  readAt(into: Uint8Array, offset: number, length: number, position: number): number;
}

/** Lets a decompressor start in mid-file. `state` is what it needs to know there. */
export interface Restarts {
  /** Given if the input is at a point that `onPoint` was told of. */
  readonly state?: number;
  /** All that comes before the input's offset has been given out, and nothing after it depends on that. */
  onPoint(state: number): void;
}

/** A file as it is stored. */
export interface StoredSource extends ByteSource {
  readonly bytesRead: number;
  /** 0 if unknown, as for a pipe. */
  readonly size: number;
}

export interface FileOptions {
  /** Called before each read that may have to wait for a writer. */
  onWait?(): void;
  /** Holds no descriptor between reads, so that any number of files can be open at once. */
  parked?: boolean;
}

/** Reads in order through one descriptor, whose offset some front ends follow for progress. */
export class FileSource implements StoredSource {
  bytesRead = 0;
  readonly size: number;
  readonly isRegular: boolean;
  private fd: number | undefined;
  private readonly path: string;
  private readonly onWait: FileOptions['onWait'];

  constructor(path: string, { onWait, parked }: FileOptions = {}) {
    this.path = path;
    try {
      this.fd = path === '-' ? STDIN : openSync(path, 'r');
      const stats = fstatSync(this.fd);
      this.isRegular = stats.isFile();
      this.size = this.isRegular ? stats.size : 0;
    } catch (error) {
      throw cannotRead(path, error);
    }
    this.onWait = this.isRegular ? undefined : onWait;
    if (parked && this.isRegular && path !== '-') this.close();
  }

  read(into: Uint8Array, offset: number, length: number): number {
    this.onWait?.();
    try {
      const count =
        this.fd === undefined ? this.reopenAndRead(into, offset, length) : readSome(this.fd, into, offset, length);
      this.bytesRead += count;
      return count;
    } catch (error) {
      throw cannotRead(this.path, error);
    }
  }

  close(): void {
    if (this.fd !== undefined && this.fd !== STDIN) closeSync(this.fd);
    this.fd = undefined;
  }

  private reopenAndRead(into: Uint8Array, offset: number, length: number): number {
    const fd = openSync(this.path, 'r');
    try {
      return readSync(fd, into, offset, length, this.bytesRead);
    } finally {
      closeSync(fd);
    }
  }
}

export class MemorySource implements StoredSource {
  bytesRead = 0;
  readonly size: number;
  private readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.size = bytes.length;
  }

  read(into: Uint8Array, offset: number, length: number): number {
    const part = this.bytes.subarray(this.bytesRead, this.bytesRead + length);
    into.set(part, offset);
    this.bytesRead += part.length;
    return part.length;
  }

  close(): void {}
}
