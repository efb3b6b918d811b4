import { UsageError } from '@dorsal/system';
import { InputBuffer } from './input.ts';
import { lz4Sink, lz4Source } from './lz4.ts';
import type { ByteSink } from './sink.ts';
import type { ByteSource, Restarts } from './source.ts';
import { zlibSink, zlibSource } from './zlib.ts';

export type Compression = 'gzip' | 'zstd' | 'lz4';

const KINDS: readonly (readonly [kind: Compression, extension: string, magic: string])[] = [
  ['gzip', '.gz', '1f8b'],
  ['zstd', '.zst', '28b52ffd'],
  ['lz4', '.lz4', '04224d18'],
];

/** By the first four bytes of a file. */
export function compressionOf(start: Buffer): Compression | undefined {
  const hex = start.toString('hex');
  return KINDS.find(([, , magic]) => hex.startsWith(magic))?.[0];
}

export function expanding(stored: InputBuffer, compression: Compression, restarts?: Restarts): ByteSource {
  return compression === 'lz4' ? lz4Source(stored, restarts) : zlibSource(compression, stored, restarts);
}

/** The uncompressed bytes of a source, whose compression is known by its content. */
export function openInput(
  source: ByteSource,
  path: string,
  blockSize?: number,
): { input: InputBuffer; compression?: Compression } {
  const stored = new InputBuffer(source, path, blockSize);
  const compression = compressionOf(stored.peek(4));
  if (!compression) return { input: stored };
  return { input: new InputBuffer(expanding(stored, compression), path, blockSize), compression };
}

export function compressing(sink: ByteSink, compression: Compression | 'none'): ByteSink {
  if (compression === 'none') return sink;
  return compression === 'lz4' ? lz4Sink(sink) : zlibSink(compression, sink);
}

export function compressionOfPath(path: string): Compression | 'none' {
  return KINDS.find(([, extension]) => path.endsWith(extension))?.[0] ?? 'none';
}

export function parseCompression(name: string): Compression | 'none' {
  const kind = name === 'none' ? name : KINDS.find(([each]) => each === name)?.[0];
  if (!kind) throw new UsageError(`"${name}" isn't a kind of compression; the kinds are gzip, lz4, zstd and none.`);
  return kind;
}
