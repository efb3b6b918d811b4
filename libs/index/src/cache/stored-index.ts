import { realpathSync } from 'node:fs';
import { PAGE_SIZE, type Pages } from '@dorsal/spill';
import { BUILD, UserError } from '@dorsal/system';
import { type CaptureMap, openSeekable, type SeekableReader } from '@dorsal/wiretap';
import type { Build } from '../build.ts';
import { CaptureIndex } from '../capture-index.ts';
import { collectInto, type StoredName } from '../learned-names.ts';
import { type Archive, type Keepable, partsOf } from './archive.ts';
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
    let spare: { build: Build; arrays: Pages[] } | undefined;
    archive.loadInto(together(index, extras), (array, page, into) => {
      spare ??= this.replace(archive, rebuild);
      spare.arrays[array].read(page * PAGE_SIZE, into);
    });
    const close = (): void => {
      for (const each of [archive, index, spare?.build]) each?.close();
    };
    try {
      const names: StoredName[] = [];
      const file = openSeekable(this.path, { map: extras.map, onName: collectInto(names) });
      const fault = extras.fault === undefined ? undefined : new UserError(extras.fault);
      return { index, file, names, fault, close: () => [close(), file.close()] };
    } catch {
      close();
      return undefined;
    }
  }

  /** Saves a little at each step, unless the file has changed since it was first looked at. */
  *save({ index, file, fault }: Indexed): Generator<void> {
    if (this.isCurrent())
      yield* this.cache.save(this.name, this.key, together(index, { map: file.map(), fault: fault?.message }));
  }

  /** A scan always gives the same index, so the pages of a new one can stand in for those that were lost. */
  private replace(archive: Archive, rebuild: () => Build): { build: Build; arrays: Pages[] } {
    this.cache.discard(this.name);
    const build = rebuild();
    const { values, pages } = partsOf(build.index);
    const stored = archive.contents.values.slice(0, values.length);
    if (!this.isCurrent() || !process.getBuiltinModule('node:util').isDeepStrictEqual(values, stored)) {
      build.close();
      throw new UserError(`The index of "${this.path}" was damaged, and has been removed. Open the file again.`);
    }
    for (const _ of this.save(build));
    return { build, arrays: pages.map(([each]) => each) };
  }

  private isCurrent(): boolean {
    try {
      return this.currentKey() === this.key;
    } catch {
      return false;
    }
  }

  private currentKey(): string {
    return digestOf(BUILD, this.settings, identityOf(this.path));
  }
}
