import { closeSync, fstatSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { UserError } from '@dorsal/system';
import { cannotRead, changed, nameOf } from '../errors.ts';
import type { PlacedSource } from './source.ts';

/** How much of each end of a file is checksummed. */
const SAMPLE = 1 << 12;
/** An append sets a file's time before its size, so a writer is given this many milliseconds to finish. */
const APPEND_TIME = 200;

/** The part of a file that is known. */
export interface Extent {
  readonly size: number;
  /** Of its first and last bytes. */
  readonly checksum: number;
}

function openRegular(path: string): number {
  // Opening a FIFO would wait for its writer.
  const stats = path === '-' ? undefined : statSync(path);
  if (stats?.isFile() || stats?.isDirectory()) return openSync(path, 'r');
  throw new UserError(
    `The ${nameOf(path)} is a pipe or a device, which can be read only once, in order. Save it to a file first.`,
  );
}

/** A regular file, as large as it was when last looked at. It may be added to; any other change is a fault. */
export class WatchedFile implements PlacedSource {
  extent: Extent;
  readonly path: string;
  private fd: number | undefined;
  private seen: Stats;
  private hasGrown = false;

  /** With `known`, the file must still begin with that. */
  constructor(path: string, known?: Extent) {
    this.path = path;
    try {
      this.fd = openRegular(path);
      this.seen = fstatSync(this.fd);
      this.extent = this.measure(known?.size ?? this.seen.size);
      if (known && known.checksum !== this.extent.checksum) throw changed(path);
    } catch (error) {
      this.close();
      throw this.fault(error);
    }
  }

  readAt(into: Uint8Array, offset: number, length: number, position: number): number {
    const count = Math.min(length, this.extent.size - position);
    if (count <= 0) return 0;
    try {
      this.readFully(into, offset, count, position);
      this.check();
      return count;
    } catch (error) {
      throw this.fault(error);
    }
  }

  /** Takes in what has been added, and says whether anything has. */
  grow(): boolean {
    try {
      const { dev, ino } = statSync(this.path);
      if (dev !== this.seen.dev || ino !== this.seen.ino) throw changed(this.path, 'has been replaced');
      this.check();
      if (this.seen.size === this.extent.size) return false;
      this.extent = this.measure(this.seen.size);
      return true;
    } catch (error) {
      throw this.fault(error);
    }
  }

  close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }

  private descriptor(): number {
    if (this.fd === undefined) throw new Error('it has been closed');
    return this.fd;
  }

  private readFully(into: Uint8Array, offset: number, length: number, position: number): void {
    for (let done = 0; done < length; ) {
      const count = readSync(this.descriptor(), into, offset + done, length - done, position + done);
      if (count === 0) throw changed(this.path, 'has shrunk');
      done += count;
    }
  }

  private measure(size: number): Extent {
    const length = Math.min(size, SAMPLE);
    const ends = Buffer.alloc(2 * length);
    this.readFully(ends, 0, length, 0);
    this.readFully(ends, length, length, size - length);
    return { size, checksum: crc32(ends) };
  }

  private check(): void {
    const now = fstatSync(this.descriptor());
    if (now.size === this.seen.size && now.mtimeMs === this.seen.mtimeMs) return;
    if (this.measure(this.extent.size).checksum !== this.extent.checksum) throw changed(this.path);
    // The time of a file that is being written says nothing, as some file systems set it late.
    if (!this.hasGrown && !this.awaitGrowth()) throw changed(this.path);
    this.hasGrown = true;
    this.seen = now;
  }

  private awaitGrowth(): boolean {
    const never = new Int32Array(new SharedArrayBuffer(4));
    for (let waited = 0; waited < APPEND_TIME; waited += 10) {
      if (fstatSync(this.descriptor()).size > this.seen.size) return true;
      Atomics.wait(never, 0, 0, 10);
    }
    return false;
  }

  private fault(error: unknown): UserError {
    return error instanceof UserError ? error : cannotRead(this.path, error);
  }
}
