/**
 * Node's compressors as synchronous streams. Its public API for them is either asynchronous or whole-buffer, so this
 * drives the handle beneath, as its own synchronous functions do.
 */
import type { Transform } from 'node:stream';

export interface ZlibEngine extends Transform {
  _handle: {
    writeSync(
      flush: number,
      input: Uint8Array,
      from: number,
      length: number,
      output: Uint8Array,
      to: number,
      room: number,
    ): void;
  };
  /** What was left of the output's room and of the input. */
  _writeState: Uint32Array;
}

/** A fault is read from `errored` straight after each call. */
export function engineOf(stream: Transform): ZlibEngine {
  return stream.on('error', () => {}) as unknown as ZlibEngine;
}

/** What an engine makes of some bytes, in parts of `output`, each valid until the next. A fault is thrown. */
export function* pushThrough(engine: ZlibEngine, bytes: Uint8Array, flush: number, output: Buffer): Generator<Buffer> {
  for (let left = bytes.length, room = 0; room === 0; ) {
    engine._handle.writeSync(flush, bytes, bytes.length - left, left, output, 0, output.length);
    if (engine.errored) throw engine.errored;
    [room, left] = engine._writeState;
    if (room < output.length) yield output.subarray(0, output.length - room);
  }
}
