import { UserError } from '@dorsal/system';
import { type CaptureMap, copyDescription, copyLandmarks, type Description } from './capture-map.ts';
import { DescribedFile } from './described-file.ts';
import { CutShort, changed, nameOf } from './errors.ts';
import type { FileDescription, Format, Landmarks, ReadRecord } from './formats/format.ts';
import { formatNamed, probe } from './formats/registry.ts';
import { type Compression, compressionOf } from './io/compression.ts';
import { Cursor } from './io/cursor.ts';
import { ExpandedCopy } from './io/expanded-copy.ts';
import { WatchedFile } from './io/watched-file.ts';
import { CaptureRecord, NO_OPTIONS } from './record.ts';

export interface SeekOptions {
  onName?: FileDescription['onName'];
  /** From an earlier reading of this same file, which may have grown since. */
  map?: CaptureMap;
}

/** An open capture file whose records can be read again, in any order. It ends where the file did, until `resume`. */
export class SeekableReader extends DescribedFile implements FileDescription {
  readonly landmarks: Landmarks;
  readonly onName: FileDescription['onName'];
  readonly compression: Compression | undefined;
  readonly path: string;
  private readonly file: WatchedFile;
  private readonly copy: ExpandedCopy | undefined;

  private readonly nextRecord = new CaptureRecord();
  private ahead: Cursor;
  private readNext: ReadRecord = () => false;
  private lastPlace = -1;
  private lastLength = 0;
  private stoppedBy: CaptureMap['stoppedBy'] = 'caller';
  /** What `next` threw, and throws again. */
  private fault: unknown = undefined;
  /** Whether `next` is held where a map left off. */
  private isMapped = false;

  private fetch: ((place: number) => CaptureRecord) | undefined = undefined;

  constructor(path: string, { onName, map }: SeekOptions = {}) {
    super();
    this.path = path;
    this.onName = onName;
    this.landmarks = map ? copyLandmarks(map.landmarks) : { sections: [], names: [], secrets: [] };
    this.file = new WatchedFile(path, map?.extent);
    try {
      const start = Buffer.alloc(4);
      this.compression = compressionOf(start.subarray(0, this.file.readAt(start, 0, start.length, 0)));
      this.copy = this.compression && new ExpandedCopy(this.file, this.compression, map?.seekPoints);
      this.ahead = this.cursorAt(map?.offset ?? 0);
      if (map) this.restore(map);
      else this.readNext = probe(this.ahead.input, this);
    } catch (error) {
      const cause = this.copy?.cut ?? error;
      this.close();
      throw cause;
    }
  }

  /** Of the file as it is stored. */
  get size(): number {
    return this.file.extent.size;
  }

  get bytesRead(): number {
    return this.isMapped ? this.size : (this.copy?.bytesRead ?? this.ahead.position);
  }

  /** Where `at` finds the record that `next` gave last; -1 before the first. */
  get place(): number {
    return this.lastPlace;
  }

  /** Undefined at the end. The record is valid until the next `next` or `resume`. A fault is a `UserError`. */
  next(): CaptureRecord | undefined {
    if (this.stoppedBy !== 'caller' || this.isMapped) {
      if (this.fault) throw this.fault;
      return undefined;
    }
    const record = this.nextRecord;
    record.options = NO_OPTIONS;
    try {
      if (this.readNext(record)) {
        this.lastPlace = record.fileOffset;
        this.lastLength = record.capturedLength;
        return record;
      }
      if (this.copy?.cut) throw this.copy.cut;
      this.stoppedBy = 'end';
      return undefined;
    } catch (error) {
      this.stoppedBy = error instanceof CutShort ? 'end' : 'fault';
      this.fault = error;
      throw error;
    }
  }

  /** The record at a place that `next` has passed, or that the map covers. It is valid until the next `at`. */
  at(place: number): CaptureRecord {
    this.fetch ??= this.newFetcher();
    return this.fetch(place);
  }

  /** An `at` with a record and a buffer of its own. */
  newFetcher(): (place: number) => CaptureRecord {
    const record = new CaptureRecord();
    const cursor = this.cursorAt(0);
    let read: ReadRecord | undefined;
    return (place) => {
      if (!(Number.isInteger(place) && place >= 0 && place <= this.lastPlace)) throw this.noRecordAt(place);
      record.options = NO_OPTIONS;
      try {
        read ??= this.format.reopen(cursor.input, this);
        cursor.jumpTo(place);
        if (read(record)) return record;
      } catch (error) {
        if (!(error instanceof CutShort)) throw error;
      }
      throw this.noRecordAt(place);
    };
  }

  /**
   * Whether there is more to read, because the file has grown. If so, `next` goes on with the first record that it has
   * not given. Nothing is read beyond damage. A file that has shrunk, changed or been replaced is a `UserError`.
   */
  resume(): boolean {
    const hasGrown = this.file.grow();
    if (this.stoppedBy === 'fault' || (this.stoppedBy === 'end' && !hasGrown)) return false;
    if (hasGrown) this.copy?.restart();
    try {
      if (this.format.readOn) this.readNext = this.format.readOn(this.ahead.input, this);
      else this.probeAgain();
    } catch (error) {
      this.stoppedBy = 'fault';
      this.fault = error;
      throw error;
    }
    this.stoppedBy = 'caller';
    this.fault = undefined;
    this.isMapped = false;
    return true;
  }

  /** What another reader needs to use `at` on the records passed so far, and to `resume` after them. */
  map(): CaptureMap {
    return {
      ...copyDescription(this),
      format: this.format.name,
      extent: this.file.extent,
      landmarks: copyLandmarks(this.landmarks),
      seekPoints: [...(this.copy?.points ?? [])],
      place: this.lastPlace,
      lastLength: this.lastLength,
      offset: this.ahead.input.offset,
      stoppedBy: this.stoppedBy,
    };
  }

  close(): void {
    this.copy?.close();
    this.file.close();
  }

  private cursorAt(offset: number): Cursor {
    return new Cursor(this.copy ?? this.file, this.path, offset);
  }

  private noRecordAt(place: number): UserError {
    return new UserError(`The ${nameOf(this.path)} has no record at ${place}. It may have changed since it was read.`);
  }

  private describe(format: Format, { encap, precision, snapLength, sections, interfaces }: Description): void {
    Object.assign(this, { format, encap, precision, snapLength });
    this.sections.length = this.interfaces.length = 0;
    for (const section of sections) this.sections.push(section);
    for (const link of interfaces) this.interfaces.push(link);
  }

  private restore(map: CaptureMap): void {
    this.describe(formatNamed(map.format), copyDescription(map));
    this.lastPlace = map.place;
    this.lastLength = map.lastLength;
    this.stoppedBy = map.stoppedBy;
    this.isMapped = true;
    const { names, secrets } = this.landmarks;
    const cursor = this.cursorAt(0);
    for (const offset of this.onName ? [...secrets, ...names] : secrets) {
      cursor.jumpTo(offset);
      this.format.recall?.(cursor.input, this);
    }
  }

  /** Some formats are guessed from their first records, and a short file may have misled. */
  private probeAgain(): void {
    const cursor = this.cursorAt(0);
    const { format, lastPlace } = this;
    const found = new DescribedFile();
    const read = probe(cursor.input, found);
    if (lastPlace < 0) this.describe(found.format, found);
    else {
      // Where the header counts the records, they have to be counted off again.
      if (!format.rewrites) cursor.jumpTo(lastPlace);
      const last = new CaptureRecord();
      let isThere = found.format === format;
      do isThere &&= read(last);
      while (isThere && last.fileOffset < lastPlace);
      if (!isThere || last.fileOffset !== lastPlace || last.capturedLength !== this.lastLength)
        throw changed(this.path, 'has grown in a way that changes its earlier packets');
    }
    this.ahead = cursor;
    this.readNext = read;
  }
}

/** The path must be of a regular file. */
export function openSeekable(path: string, options: SeekOptions = {}): SeekableReader {
  return new SeekableReader(path, options);
}
