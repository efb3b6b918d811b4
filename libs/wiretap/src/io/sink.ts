import { closeSync, fstatSync, openSync, type Stats, statSync, writeSync } from 'node:fs';
import { ClosedPipe, STDIN, STDOUT, UserError, writeAll } from '@dorsal/system';
import { cannotWrite, nameOf } from '../errors.ts';

export interface ByteSink {
  /** The bytes are valid only during the call. */
  write(bytes: Uint8Array): void;
  /** Passes on what it holds back, as a compressor does. */
  flush?(): void;
  /** Replaces bytes that were written before, where that is possible. */
  rewrite?(offset: number, bytes: Uint8Array): void;
  close(): void;
}

export function fileSink(path: string, mode: number = 0o666): ByteSink {
  const guarded = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw error instanceof ClosedPipe ? error : cannotWrite(path, error);
    }
  };
  const fd = path === '-' ? STDOUT : guarded(() => openSync(path, 'w', mode));
  const rewrite = (offset: number, bytes: Uint8Array): void =>
    void guarded(() => writeSync(fd, bytes, 0, bytes.length, offset));
  return {
    write: (bytes) => guarded(() => writeAll(fd, bytes)),
    rewrite: path !== '-' && fstatSync(fd).isFile() ? rewrite : undefined,
    close: () => guarded(() => fd === STDOUT || closeSync(fd)),
  };
}

export class MemorySink implements ByteSink {
  private chunks: Buffer[] = [];

  write(bytes: Uint8Array): void {
    this.chunks.push(Buffer.from(bytes));
  }

  rewrite(offset: number, bytes: Uint8Array): void {
    this.bytes().set(bytes, offset);
  }

  close(): void {}

  bytes(): Buffer {
    this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0];
  }
}

function regularFile(path: string, standard: number): Stats | undefined {
  try {
    const stats = path === '-' ? fstatSync(standard) : statSync(path);
    return stats.isFile() ? stats : undefined;
  } catch {
    return undefined;
  }
}

/** Refuses an output that is one of the inputs under any name, before opening it would empty it. */
export function protectInputs(output: string, inputs: readonly string[]): void {
  const target = regularFile(output, STDOUT);
  const isTarget = (stats: Stats | undefined): boolean => stats?.dev === target?.dev && stats?.ino === target?.ino;
  if (target && inputs.some((input) => isTarget(regularFile(input, STDIN)))) {
    throw new UserError(`The ${nameOf(output, 'output')} is also an input; write to another file.`);
  }
}
