import type { Configuration } from '@dorsal/config';
import { SpillError } from '@dorsal/spill';
import { UserError } from '@dorsal/system';
import { openSeekable, type SeekableReader } from '@dorsal/wiretap';
import { CaptureIndex } from './capture-index.ts';
import { Indexer, type IndexerOptions } from './indexer.ts';
import { collectInto, type StoredName } from './learned-names.ts';
import { hasPlugins } from './settings.ts';

export interface BuildOptions extends Omit<IndexerOptions, 'isSecondPass'> {
  configure(): Configuration;
}

/** An index in the making, and the file that it is read from. */
export class Build {
  index = new CaptureIndex();
  file: SeekableReader;
  readonly names: StoredName[] = [];
  isComplete = false;
  fault: UserError | undefined = undefined;
  /** Absent where plugins rule it out: then only the frames are listed. */
  private indexer: Indexer | undefined;
  /** What a scan without all the keys left, whose outcomes are still in use. */
  private readonly superseded: { close(): void }[] = [];
  private readonly path: string;
  private readonly options: BuildOptions;

  constructor(path: string, configuration: Configuration, options: BuildOptions) {
    this.path = path;
    this.options = options;
    this.file = openSeekable(path, { onName: collectInto(this.names) });
    this.indexer = hasPlugins(configuration) ? undefined : new Indexer(this.index, this.file, configuration, options);
  }

  /** It can go on if the file grows. */
  get canResume(): boolean {
    return this.superseded.length === 0 && this.indexer !== undefined;
  }

  /** Indexes up to `count` more frames. */
  read(count: number): void {
    const { indexer } = this;
    if (indexer ? indexer.read(count) : this.list(count)) return;
    if (indexer) this.fault = indexer.fault;
    if (indexer?.hasLateKeys && this.superseded.length === 0) this.readAgain(indexer);
    else this.isComplete = true;
  }

  /** Whether the file has grown. If so, `read` goes on. */
  resume(): boolean {
    if (!this.file.resume()) return false;
    this.indexer?.resume();
    this.isComplete = false;
    this.fault = undefined;
    return true;
  }

  /** Lets go of the scan's flows. */
  endScan(): void {
    this.indexer?.close();
    this.indexer = undefined;
  }

  close(): void {
    this.endScan();
    for (const each of [this.index, this.file, ...this.superseded]) each.close();
  }

  private list(count: number): boolean {
    const { file, index } = this;
    try {
      for (let left = count; left > 0; left--) {
        const record = file.next();
        if (!record) return false;
        index.frames.add(record, file.place);
      }
      return true;
    } catch (error) {
      if (!(error instanceof UserError) || error instanceof SpillError) throw error;
      this.fault = error;
      return false;
    }
  }

  /** As a second pass does, with all the keys from the start. */
  private readAgain(first: Indexer): void {
    const configuration = this.options.configure();
    for (const { type, data } of this.file.secrets) configuration.session.addSecrets(type, data);
    first.close();
    this.superseded.push(this.index, this.file);
    this.index = new CaptureIndex(this.index.firstPass);
    this.file = openSeekable(this.path);
    this.indexer = new Indexer(this.index, this.file, configuration, { ...this.options, isSecondPass: true });
  }
}
