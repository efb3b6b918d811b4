import { realpathSync, statSync } from 'node:fs';
import { PAGE_SIZE, type Pages } from '@dorsal/spill';
import { BUILD, UserError } from '@dorsal/system';
import { type CaptureMap, openSeekable, type SeekableReader } from '@dorsal/wiretap';
import type { Build } from '../build.ts';
import { CaptureIndex } from '../capture-index.ts';
import { collectInto, type StoredName } from '../learned-names.ts';
import { type Keepable, partsOf, type Repair } from './archive.ts';
import type { IndexCache } from './cache.ts';
import { digestOf, identityOf } from './identity.ts';

/** An index that is complete, and the file that it is of. */
export interface Indexed {
  readonly index: CaptureIndex;
  readonly file: SeekableReader;
  readonly names: readonly StoredName[];
  readonly fault: UserError | undefined;
  close(): void;
}

interface Extras {
  map?: CaptureMap;
  fault?: string;
}

function together(index: CaptureIndex, extras: Extras): Keepable {
  return {
    keep(keeper) {
      index.keep(keeper);
      Object.assign(extras, keeper.value(extras));
    },
  };
}

/** The place in the cache of the index of one file under one set of settings. */
export class StoredIndex {
  private readonly cache: IndexCache;
  private readonly path: string;
  private readonly name: string;
  private readonly settings: string;
  /** As the file was before it was read. */
  private readonly key: string;

  constructor(cache: IndexCache, path: string, settings: string) {
    this.cache = cache;
    this.path = path;
    this.settings = settings;
    this.name = digestOf(realpathSync(path), settings).slice(0, 32);
    this.key = this.currentKey();
  }

  /** `rebuild` makes the index again, should a page of the stored one prove damaged. */
  load(rebuild: () => Build): Indexed | undefined {
    const archive = this.cache.open(this.name, this.key);
    if (!archive) return undefined;
    const index = Object.assign(new CaptureIndex(), { isLoaded: true });
    const extras: Extras = {};
    const opened: { close(): void }[] = [archive, index];
    const close = (): void => {
      for (const each of opened.splice(0)) each.close();
    };
    try {
      archive.loadInto(
        together(index, extras),
        this.repairFrom(() => {
          const build = rebuild();
          opened.push(build);
          return build;
        }),
      );
      const names: StoredName[] = [];
      const file = openSeekable(this.path, { map: extras.map, onName: collectInto(names) });
      const fault = extras.fault === undefined ? undefined : new UserError(extras.fault);
      opened.push(file);
      if (this.isCurrent(file)) return { index, file, names, fault, close };
    } catch {
      // It is made again.
    }
    close();
    return undefined;
  }

  /** Saves a little at each step, unless the file has changed since it was first looked at. */
  *save({ index, file, fault }: Indexed): Generator<void> {
    const map = file.map();
    // Such a fault may be the machine's rather than the file's, and gone the next time.
    if (map.stoppedBy === 'fault' || !this.isCurrent(file)) return;
    yield* this.cache.save(this.name, this.key, together(index, { map, fault: fault?.message }));
  }

  /** A scan always gives the same index, so the pages of a new one can stand in for those that were lost. */
  private repairFrom(rebuild: () => Build): Repair {
    let spare: Pages[] | undefined;
    return (array, page, into, isSame) => {
      if (!spare) {
        this.cache.discard(this.name);
        const build = rebuild();
        spare = partsOf(build.index).pages.map(([pages]) => pages);
        for (const _ of this.save(build));
      }
      spare[array].read(page * PAGE_SIZE, into);
      if (!isSame())
        throw new UserError(`The index of "${this.path}" was damaged, and has been given up. Open the file again.`);
    };
  }

  /** The file may also have grown between its opening and the making of the key. */
  private isCurrent({ size }: SeekableReader): boolean {
    try {
      return statSync(this.path).size === size && this.currentKey() === this.key;
    } catch {
      return false;
    }
  }

  private currentKey(): string {
    return digestOf(BUILD, this.settings, identityOf(this.path));
  }
}
