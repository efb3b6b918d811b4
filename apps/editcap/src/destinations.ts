/** Where editcap's packets go: one file, or a series of them. */
import { UsageError } from '@dorsal/system';
import {
  type ByteSink,
  type CaptureReader,
  type CaptureRecord,
  COMMENT,
  Copier,
  createCapture,
  protectInputs,
  seriesName,
  textOption,
  withoutOption,
} from '@dorsal/wiretap';
import type { Settings } from './settings.ts';
import { compare, type Moment, move } from './times.ts';

export interface Destination {
  /** Told of every record that is read, selected or not. */
  see?(record: CaptureRecord): void;
  write(record: CaptureRecord): void;
  close(): void;
}

export function openFile(reader: CaptureReader, path: string, settings: Settings, sink?: ByteSink): Copier {
  const { format, compression, encap, snapLength, comments, discardsComments } = settings;
  protectInputs(path, [reader.path]);
  const inherited = discardsComments ? withoutOption(reader.sections[0], COMMENT) : reader.sections[0];
  const writer = createCapture(path, {
    format,
    compression,
    sink,
    encap: encap ?? reader.encap,
    snapLength: snapLength > 0 && snapLength < reader.snapLength ? snapLength : reader.snapLength,
    sectionOptions: [...inherited, ...comments.map((comment) => textOption(COMMENT, comment))],
    application: 'Editcap',
  });
  for (const secrets of settings.secrets) writer.blocks.addSecrets?.(secrets);
  return new Copier(reader, writer, { encap, discardSecrets: settings.discardsSecrets, keepsNumbers: true });
}

export function singleFile(copier: Copier): Destination {
  return { see: () => copier.catchUp(), write: (record) => copier.write(record), close: () => copier.writer.close() };
}

export class Series implements Destination {
  private file: Copier | undefined = undefined;
  private index = 0;
  private written = 0;
  private boundary: Moment | undefined = undefined;
  private readonly reader: CaptureReader;
  private readonly path: string;
  private readonly settings: Settings;

  constructor(reader: CaptureReader, path: string, settings: Settings) {
    if (path === '-') throw new UsageError('Standard output cannot be split into several files.');
    this.reader = reader;
    this.path = path;
    this.settings = settings;
  }

  see(record: CaptureRecord): void {
    const { packetsAFile, secondsAFile } = this.settings;
    if (!this.file || this.written === packetsAFile) this.startFile(record);
    if (!secondsAFile || !record.hasTime) return;
    this.boundary ??= move({ seconds: 0, nanoseconds: 0 }, record, secondsAFile);
    // An interval without packets still gets its file.
    for (; compare(record, this.boundary) > 0; move(this.boundary, this.boundary, secondsAFile)) this.startFile(record);
  }

  write(record: CaptureRecord): void {
    this.file?.write(record);
    this.written++;
  }

  close(): void {
    (this.file ?? openFile(this.reader, this.path, this.settings)).writer.close();
  }

  private startFile({ hasTime, seconds }: CaptureRecord): void {
    this.file?.writer.close();
    this.file = openFile(
      this.reader,
      seriesName(this.path, this.index++, hasTime ? seconds : undefined),
      this.settings,
    );
    this.file.catchUp();
    this.written = 0;
  }
}
