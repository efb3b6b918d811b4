/** One output file or a series of them, with the rules of `-a` and `-b`. */
import { appendFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { describeError, printError, STDOUT, UsageError, writeAll } from '@dorsal/system';
import { seriesName } from '@dorsal/wiretap';
import { CaptureError } from '../errors.ts';
import type { FileRules } from '../settings.ts';

export interface SeriesFile {
  /** In bytes, so far. */
  readonly size: number;
  close(): void;
}

export const wallClock = (): number => Date.now() / 1000;

export function checkFileRules({ isSeries, bytes }: FileRules, path: string | undefined): void {
  if (path === undefined && isSeries) throw new UsageError('Several files were asked for; name them with -w.');
  if (path === undefined && bytes !== undefined) throw new UsageError('A file size was given; name the file with -w.');
  if (path !== undefined && isSeries && (path === '-' || statSync(path, { throwIfNoEntry: false })?.isFIFO())) {
    throw new UsageError('Several files were asked for, but the output is standard output or a pipe.');
  }
}

function nameLister(target: string | undefined): (name: string) => void {
  if (target === undefined) return () => {};
  if (target === 'stderr') return printError;
  if (target === 'stdout' || target === '-') return (name) => writeAll(STDOUT, Buffer.from(`${name}\n`));
  try {
    writeFileSync(target, '');
  } catch (error) {
    throw new CaptureError(`The list of files "${target}" could not be written: ${describeError(error)}.`);
  }
  return (name) => appendFileSync(target, `${name}\n`);
}

/** Times are in seconds, by whichever clock the caller keeps. */
export class FileSeries<File extends SeriesFile> {
  /** The file being written; none between the end of one and the next call of `file`. */
  current: File | undefined;
  /** The last file that the rules allow is full. It stays open until `close`. */
  isDone = false;
  private name = '';
  private opened = 0;
  private packets = 0;
  private endsAt = Infinity;
  private readonly kept: string[] = [];
  private readonly listName: (name: string) => void;
  private readonly path: string;
  private readonly rules: FileRules;
  private readonly create: (path: string) => File;

  constructor(path: string, rules: FileRules, create: (path: string) => File) {
    this.path = path;
    this.rules = rules;
    this.create = create;
    this.listName = nameLister(rules.namesTo);
  }

  /** The file for a packet of this moment, which is opened if need be. */
  file(now: number): File {
    if (now >= this.endsAt) this.endFile();
    return this.current ?? this.open(now);
  }

  /** To be called after each packet is written. */
  count(): void {
    const { packets = Infinity, bytes = Infinity } = this.rules;
    if (++this.packets >= packets || (this.current?.size ?? 0) >= bytes) this.endFile();
  }

  close(): void {
    const { current } = this;
    this.current = undefined;
    current?.close();
    if (current) this.listName(this.name);
  }

  private endFile(): void {
    if (!this.rules.isSeries || this.opened === this.rules.lastFile) this.isDone = true;
    else this.close();
  }

  private open(now: number): File {
    const { isSeries, isTimeFirst, filesKept, seconds = Infinity, interval } = this.rules;
    this.name = isSeries ? seriesName(this.path, ++this.opened, now, isTimeFirst) : this.path;
    if (filesKept !== undefined) {
      this.kept.push(this.name);
      for (const old of this.kept.splice(0, this.kept.length - filesKept)) rmSync(old, { force: true });
    }
    this.packets = 0;
    this.endsAt = Math.min(now + seconds, interval ? (Math.floor(now / interval) + 1) * interval : Infinity);
    this.current = this.create(this.name);
    return this.current;
  }
}
