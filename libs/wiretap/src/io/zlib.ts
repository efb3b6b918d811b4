/** gzip and zstd as synchronous streams. */
import { engineOf, pushThrough, UserError, type ZlibEngine } from '@dorsal/system';
import { BLOCK_SIZE, type InputBuffer } from './input.ts';
import type { ByteSink } from './sink.ts';
import type { ByteSource, Restarts } from './source.ts';

export type ZlibKind = 'gzip' | 'zstd';

const FLUSH = { gzip: { none: 0, some: 2, last: 4 }, zstd: { none: 0, some: 1, last: 2 } } as const;
const NOTHING = new Uint8Array(0);

function startEngine(kind: ZlibKind, compresses: boolean): ZlibEngine {
  const zlib = process.getBuiltinModule('node:zlib');
  const [compressor, decompressor] =
    kind === 'gzip' ? [zlib.createGzip, zlib.createGunzip] : [zlib.createZstdCompress, zlib.createZstdDecompress];
  if (!compressor) throw new UserError('zstd needs Node 22.15 or later, or the standalone executables.');
  return engineOf((compresses ? compressor : decompressor)());
}

export function zlibSource(kind: ZlibKind, input: InputBuffer, restarts?: Restarts): ByteSource {
  const engine = startEngine(kind, false);
  let fault: Error | undefined;
  let isDone = false;
  let isBetweenFrames = false;
  const step = (into: Uint8Array, offset: number, length: number, isLast: boolean): number => {
    if (isBetweenFrames) restarts?.onPoint(0);
    const offered = input.end - input.pos;
    engine._handle.writeSync(
      isLast ? FLUSH[kind].last : FLUSH[kind].none,
      input.buffer,
      input.pos,
      offered,
      into,
      offset,
      length,
    );
    if (engine.errored) {
      fault = isLast ? input.cutShort() : input.damaged(`${kind}: ${engine.errored.message}`);
      return 0;
    }
    const [room, left] = engine._writeState;
    input.advance(offered - left);
    // With room and input to spare, zstd stops only where a frame ends. gzip runs on into its next member.
    isBetweenFrames = kind === 'zstd' && room > 0 && left > 0;
    // Padding after the last member is neither used nor an error.
    isDone = room === length && (isLast || (left > 0 && left === offered));
    return length - room;
  };
  return {
    read(into, offset, length) {
      while (!fault && !isDone) {
        const count = step(into, offset, length, false);
        if (count > 0) return count;
        if (!fault && !isDone && !input.has(1)) step(into, offset, length, true);
      }
      if (fault) throw fault;
      return 0;
    },
    close() {
      engine.destroy();
      input.close();
    },
  };
}

export function zlibSink(kind: ZlibKind, sink: ByteSink): ByteSink {
  const engine = startEngine(kind, true);
  const output = Buffer.allocUnsafeSlow(BLOCK_SIZE);
  const push = (bytes: Uint8Array, flush: number): void => {
    for (const part of pushThrough(engine, bytes, flush, output)) sink.write(part);
  };
  return {
    write: (bytes) => push(bytes, FLUSH[kind].none),
    flush: () => push(NOTHING, FLUSH[kind].some),
    close() {
      push(NOTHING, FLUSH[kind].last);
      engine.destroy();
      sink.close();
    },
  };
}
