import { DescribedFile } from './described-file.ts';
import type { FileDescription, ReadRecord } from './formats/format.ts';
import { probe } from './formats/registry.ts';
import { type Compression, openInput } from './io/compression.ts';
import type { InputBuffer } from './io/input.ts';
import { type FileOptions, FileSource, MemorySource, type StoredSource } from './io/source.ts';
import { CaptureRecord, NO_OPTIONS } from './record.ts';

export interface OpenOptions extends FileOptions {
  onName?: FileDescription['onName'];
  onStatistics?: FileDescription['onStatistics'];
  /** How much is read at a time. */
  blockSize?: number;
}

/** An open capture file. Its description grows as it is read, since pcapng can add interfaces at any point. */
export class CaptureReader extends DescribedFile implements FileDescription {
  readonly onName: FileDescription['onName'];
  readonly onStatistics: FileDescription['onStatistics'];
  readonly compression: Compression | undefined;
  readonly path: string;
  private readonly record = new CaptureRecord();
  private readonly source: StoredSource;
  private readonly input: InputBuffer;
  private readonly readRecord: ReadRecord;

  constructor(source: StoredSource, path: string, { onName, onStatistics, blockSize }: OpenOptions = {}) {
    super();
    this.source = source;
    this.path = path;
    this.onName = onName;
    this.onStatistics = onStatistics;
    try {
      ({ input: this.input, compression: this.compression } = openInput(source, path, blockSize));
      this.readRecord = probe(this.input, this);
    } catch (error) {
      source.close();
      throw error;
    }
  }

  /** Of the file as it is stored; the size is 0 for a pipe. */
  get bytesRead(): number {
    return this.source.bytesRead;
  }

  get size(): number {
    return this.source.size;
  }

  /** Undefined at the end. The record and its bytes are valid until the next call. A fault is a `UserError`. */
  next(): CaptureRecord | undefined {
    // Formats without options leave the field alone, and an editor may have set it.
    this.record.options = NO_OPTIONS;
    return this.readRecord(this.record) ? this.record : undefined;
  }

  close(): void {
    this.input.close();
  }
}

/** `-` is standard input. */
export function openCapture(path: string, options: OpenOptions = {}): CaptureReader {
  return new CaptureReader(new FileSource(path, options), path, options);
}

export function openCaptureBytes(bytes: Uint8Array, options: OpenOptions = {}): CaptureReader {
  return new CaptureReader(new MemorySource(bytes), 'memory', options);
}
