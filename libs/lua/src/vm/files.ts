/** The system calls beneath Lua's `io` library and `require`, on real files. */
import * as fs from 'node:fs';
import { errorCode, readSome, STDERR, STDIN, STDOUT, writeAll } from '@dorsal/system';
import type { Memory } from './memory.ts';

/** Standard output is the tool's own buffer, so that a script's lines fall between the right packets. */
export interface Console {
  bytes(bytes: Uint8Array): void;
  flush(): void;
}

/** WASI's numbers, which the C library has the texts for. */
// biome-ignore format: a table
const ERRNO: Readonly<Record<string, number>> = {
  EACCES: 2, EBADF: 8, EEXIST: 20, EINVAL: 28, EIO: 29, EISDIR: 31, ELOOP: 32, EMFILE: 33, ENAMETOOLONG: 37,
  ENOENT: 44, ENOSPC: 51, ENOSYS: 52, ENOTDIR: 54, ENOTEMPTY: 55, ENOTTY: 59, EPERM: 63, EROFS: 69, ESPIPE: 70,
  EXDEV: 75,
};

const OPEN_FLAGS = { O_WRONLY: 1, O_RDWR: 2, O_CREAT: 0o100, O_EXCL: 0o200, O_TRUNC: 0o1000, O_APPEND: 0o2000 };
const Whence = { start: 0, current: 1, end: 2 } as const;

interface OpenFile {
  readonly fd: number;
  readonly appends: boolean;
  /** Node cannot seek, so we keep the position. Null for a pipe or a device. */
  position: number | null;
}

function failure(code: string): Error {
  return Object.assign(new Error(code), { code });
}

/** Runs a call, and returns its error number or 0. */
function errnoOf(call: () => void): number {
  try {
    call();
    return 0;
  } catch (error) {
    const code = errorCode(error);
    if (code === undefined) throw error;
    return ERRNO[code] ?? ERRNO.EIO;
  }
}

export class Files {
  private readonly files = new Map<number, OpenFile>(
    [STDIN, STDOUT, STDERR].map((fd) => [fd, { fd, appends: false, position: null }]),
  );
  private readonly memory: Memory;
  private readonly console: Console;

  constructor(memory: Memory, console: Console) {
    this.memory = memory;
    this.console = console;
  }

  /** Those on paths return a negated error number, those on descriptors a plain one. */
  calls() {
    const path = (address: number): string => this.memory.text(address);
    return {
      open: (name: number, flags: number) => this.open(path(name), flags),
      unlink: (name: number) => -errnoOf(() => fs.unlinkSync(path(name))),
      rmdir: (name: number) => -errnoOf(() => fs.rmdirSync(path(name))),
      rename: (from: number, to: number) => -errnoOf(() => fs.renameSync(path(from), path(to))),
      // Only `tmpnam` asks, to learn whether a name is taken.
      lstat: (name: number) => -errnoOf(() => fs.lstatSync(path(name))),
      duplicate: (from: number, to: number) => -errnoOf(() => this.replace(from, to)) || to,
      fcntl: () => 0,
      ioctl: () => -ERRNO.ENOTTY,
      close: (fd: number) => errnoOf(() => this.close(fd)),
      read: (fd: number, vectors: number, count: number, result: number) =>
        errnoOf(() => this.memory.setWord(result, this.read(this.file(fd), this.buffers(vectors, count)))),
      write: (fd: number, vectors: number, count: number, result: number) =>
        errnoOf(() => this.memory.setWord(result, this.write(this.file(fd), this.buffers(vectors, count)))),
      seek: (fd: number, low: number, high: number, whence: number, result: number) =>
        errnoOf(() => {
          const position = this.seek(this.file(fd), high * 2 ** 32 + (low >>> 0), whence);
          this.memory.bytes.writeBigInt64LE(BigInt(position), result);
        }),
    };
  }

  private file(fd: number): OpenFile {
    const file = this.files.get(fd);
    if (!file) throw failure('EBADF');
    return file;
  }

  private open(path: string, flags: number): number {
    const hostFlags = Object.entries(OPEN_FLAGS)
      .filter(([, bit]) => flags & bit)
      .reduce((all, [name]) => all | fs.constants[name as keyof typeof OPEN_FLAGS], 0);
    let number = STDERR + 1;
    while (this.files.has(number)) number++;
    const errno = errnoOf(() => {
      const fd = fs.openSync(path, hostFlags);
      const appends = (flags & OPEN_FLAGS.O_APPEND) !== 0;
      this.files.set(number, { fd, appends, position: fs.fstatSync(fd).isFile() ? 0 : null });
    });
    return errno === 0 ? number : -errno;
  }

  private close(number: number): void {
    const { fd } = this.file(number);
    this.files.delete(number);
    if (fd > STDERR && ![...this.files.values()].some((other) => other.fd === fd)) fs.closeSync(fd);
  }

  private replace(from: number, to: number): void {
    const file = this.file(from);
    if (this.files.has(to)) this.close(to);
    this.files.set(to, file);
  }

  private buffers(vectors: number, count: number): Buffer[] {
    const { memory } = this;
    return Array.from({ length: count }, (_, index) => {
      const start = memory.word(vectors + index * 8);
      return memory.bytes.subarray(start, start + memory.word(vectors + index * 8 + 4));
    }).filter(({ length }) => length > 0);
  }

  private read(file: OpenFile, buffers: Buffer[]): number {
    if (file.position === null) return readSome(file.fd, buffers[0], 0, buffers[0].length);
    const size = fs.readvSync(file.fd, buffers, file.position);
    file.position += size;
    return size;
  }

  private write(file: OpenFile, buffers: Buffer[]): number {
    const bytes = Buffer.concat(buffers);
    if (file.fd === STDOUT) this.console.bytes(bytes);
    else if (file.position === null) writeAll(file.fd, bytes);
    else {
      const size = fs.writeSync(file.fd, bytes, 0, bytes.length, file.appends ? null : file.position);
      file.position = file.appends ? fs.fstatSync(file.fd).size : file.position + size;
      return size;
    }
    return bytes.length;
  }

  private seek(file: OpenFile, offset: number, whence: number): number {
    if (file.position === null) throw failure('ESPIPE');
    const origin = whence === Whence.end ? fs.fstatSync(file.fd).size : whence === Whence.current ? file.position : 0;
    if (origin + offset < 0) throw failure('EINVAL');
    file.position = origin + offset;
    return file.position;
  }
}
