import { ScratchFile, UserError } from '@dorsal/system';
import { CutShort, nameOf } from '../errors.ts';
import { lastStartingBy } from '../search.ts';
import { type Compression, expanding } from './compression.ts';
import { Cursor } from './cursor.ts';
import { BLOCK_SIZE } from './input.ts';
import type { ByteSource, PlacedSource } from './source.ts';
import type { WatchedFile } from './watched-file.ts';

/** Seek points are kept at least this far apart. */
const SPACING = 1 << 20;

/** Where decompression can start. */
export interface SeekPoint {
  /** In the uncompressed bytes. */
  readonly offset: number;
  readonly storedOffset: number;
  readonly state?: number;
}

/** A decompressor at work. */
interface Run {
  readonly source: ByteSource;
  readonly stored: Cursor;
  /** Of the next byte that it will give. */
  offset: number;
  ending?: 'end' | UserError;
}

/** The uncompressed bytes of a file, copied to a temporary file as they are first asked for. */
export class ExpandedCopy implements PlacedSource {
  readonly points: SeekPoint[];
  /** How far the stored file has been read. */
  bytesRead = 0;
  /** Set once the stream is found to stop short. That reads as its end, as it does in a plain file. */
  cut: CutShort | undefined = undefined;
  /** For each point, where the copy of what follows it ends. */
  private readonly copiedTo: number[];
  private run: Run | undefined = undefined;
  /** The bytes from `chunkOffset` that were made last. */
  private readonly chunk = Buffer.allocUnsafeSlow(BLOCK_SIZE);
  private chunkOffset = 0;
  private chunkSize = 0;
  private scratch: ScratchFile | undefined = undefined;
  private readonly file: WatchedFile;
  private readonly compression: Compression;

  constructor(file: WatchedFile, compression: Compression, points: readonly SeekPoint[] = []) {
    this.file = file;
    this.compression = compression;
    this.points = points.length > 0 ? [...points] : [{ offset: 0, storedOffset: 0 }];
    this.copiedTo = this.points.map(({ offset }) => offset);
  }

  readAt(into: Uint8Array, offset: number, length: number, position: number): number {
    for (;;) {
      const inChunk = position - this.chunkOffset;
      if (inChunk >= 0 && inChunk < this.chunkSize)
        return this.chunk.copy(into, offset, inChunk, Math.min(this.chunkSize, inChunk + length));
      const span = lastStartingBy(this.points, position);
      const count = Math.min(length, this.copiedTo[span] - position);
      if (count > 0) {
        this.openScratch().read(into.subarray(offset, offset + count), position);
        return count;
      }
      if (!this.expand(this.runTowards(position, this.points[span]))) return 0;
    }
  }

  /** A decompressor that has met the end cannot go on, so when the file grows another starts from the last point. */
  restart(): void {
    this.run?.source.close();
    this.run = this.cut = undefined;
  }

  close(): void {
    this.restart();
    this.scratch?.close();
    this.scratch = undefined;
  }

  private openScratch(): ScratchFile {
    this.scratch ??= new ScratchFile(
      (problem) =>
        new UserError(
          `The ${nameOf(this.file.path)} needs an uncompressed copy. ${problem} ` +
            'Set TMPDIR to a folder with room, or decompress the file.',
        ),
    );
    return this.scratch;
  }

  private runTowards(position: number, { offset, storedOffset, state }: SeekPoint): Run {
    if (this.run && this.run.offset >= offset && this.run.offset <= position) return this.run;
    this.run?.source.close();
    const stored = new Cursor(this.file, this.file.path, storedOffset);
    const onPoint = (stateThere: number): void => {
      if (run.offset < this.points[this.points.length - 1].offset + SPACING) return;
      this.points.push({ offset: run.offset, storedOffset: stored.input.offset, state: stateThere });
      this.copiedTo.push(run.offset);
    };
    const run: Run = { source: expanding(stored.input, this.compression, { state, onPoint }), stored, offset };
    this.run = run;
    return run;
  }

  /** Makes one more chunk; false at the end. */
  private expand(run: Run): boolean {
    if (!run.ending) {
      try {
        this.chunkSize = 0;
        const count = run.source.read(this.chunk, 0, BLOCK_SIZE);
        this.bytesRead = Math.max(this.bytesRead, run.stored.position);
        if (count > 0) this.keep(run, count);
        else run.ending = 'end';
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        run.ending = error;
      }
    }
    if (run.ending instanceof CutShort) this.cut = run.ending;
    else if (run.ending instanceof UserError) throw run.ending;
    return !run.ending;
  }

  private keep(run: Run, count: number): void {
    const span = lastStartingBy(this.points, run.offset);
    const end = run.offset + count;
    if (end > this.copiedTo[span]) {
      this.openScratch().write(this.chunk.subarray(0, count), run.offset);
      this.copiedTo[span] = end;
    }
    this.chunkOffset = run.offset;
    this.chunkSize = count;
    run.offset = end;
  }
}
