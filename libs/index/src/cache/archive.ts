/**
 * An index as a file: a header with the format's version, compressed pages, a table of contents, and a trailer that
 * leads to that. The table and each page have a checksum.
 */
import { closeSync, fstatSync, openSync, readSync, writeFileSync } from 'node:fs';
import { type Keeper, type Layout, PAGE_SIZE, type Pages } from '@dorsal/spill';
import { checksum, decodePage, encodePage } from './page-codec.ts';

export const FORMAT_VERSION = 1;
const HEADER = Buffer.concat([Buffer.from('DORSALIX'), Uint8Array.of(FORMAT_VERSION, 0, 0, 0)]);
/** The length and the checksum of the table. */
const TRAILER = 8;
const PAGES_AT_ONCE = 32;

const v8 = (): typeof import('node:v8') => process.getBuiltinModule('node:v8');

interface Contents {
  /** What it is an index of. */
  readonly key: string;
  readonly values: readonly unknown[];
  /** For each array of pages: the length and the checksum of each page, in turn. */
  readonly pages: readonly Uint32Array[];
}

export interface Keepable {
  keep(keeper: Keeper): void;
}

/** What a structure would save. */
export function partsOf(structure: Keepable): { values: unknown[]; pages: [Pages, Layout][] } {
  const parts: ReturnType<typeof partsOf> = { values: [], pages: [] };
  structure.keep({
    pages: (pages, layout) => void parts.pages.push([pages, layout]),
    value(value) {
      parts.values.push(value);
      return value;
    },
  });
  return parts;
}

/** Writes a structure, which may not change meanwhile, a little at each step. */
export function* writeArchive(fd: number, key: string, structure: Keepable): Generator<void> {
  const { values, pages: arrays } = partsOf(structure);
  const page = Buffer.allocUnsafeSlow(PAGE_SIZE);
  const directories: Uint32Array[] = [];
  let waiting: Buffer[] = [HEADER];
  for (const [pages, layout] of arrays) {
    const directory = new Uint32Array(pages.pageCount * 2);
    directories.push(directory);
    for (let index = 0; index < directory.length / 2; index++) {
      pages.read(index * PAGE_SIZE, page);
      const bytes = encodePage(page, layout);
      directory.set([bytes.length, checksum(bytes)], index * 2);
      if (waiting.push(bytes) < PAGES_AT_ONCE) continue;
      writeFileSync(fd, Buffer.concat(waiting));
      waiting = [];
      yield;
    }
  }
  const table = v8().serialize({ key, values, pages: directories } satisfies Contents);
  const trailer = Buffer.alloc(TRAILER);
  trailer.writeUInt32LE(table.length, 0);
  trailer.writeUInt32LE(checksum(table), 4);
  writeFileSync(fd, Buffer.concat([...waiting, table, trailer]));
}

/** Gives a page that the file has lost, by the number of its array and its own. `isSame` tests what it has given. */
export type Repair = (array: number, page: number, into: Buffer, isSame: () => boolean) => void;

export class Archive {
  readonly contents: Contents;
  private readonly fd: number;
  private isOpen = true;

  /** Throws if the file is missing, of another version, cut or damaged in its table. */
  constructor(path: string) {
    this.fd = openSync(path, 'r');
    try {
      this.contents = this.readContents();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Has a new structure take its pages from the file as it needs them. */
  loadInto(structure: Keepable, repair: Repair): void {
    let [values, arrays, position] = [0, 0, HEADER.length];
    structure.keep({
      value: <T>(): T => this.contents.values[values++] as T,
      pages: (pages, layout) => {
        const array = arrays++;
        const directory = this.contents.pages[array];
        const starts = new Float64Array(directory.length / 2);
        for (let page = 0; page < starts.length; position += directory[2 * page++]) starts[page] = position;
        pages.fillFrom((page, into) => {
          if (page >= starts.length) return void into.fill(0);
          const isWhole = (bytes: Buffer): boolean => checksum(bytes) === directory[2 * page + 1];
          const bytes = this.tryRead(starts[page], directory[2 * page]);
          if (bytes && isWhole(bytes)) decodePage(bytes, layout, into);
          else repair(array, page, into, () => isWhole(encodePage(Buffer.from(Uint8Array.from(into).buffer), layout)));
        });
      },
    });
  }

  close(): void {
    if (this.isOpen) closeSync(this.fd);
    this.isOpen = false;
  }

  private readContents(): Contents {
    const { size } = fstatSync(this.fd);
    const trailer = this.read(size - TRAILER, TRAILER);
    const length = trailer.readUInt32LE(0);
    if (!this.read(0, HEADER.length).equals(HEADER) || length > size) throw new Error('not an index of this version');
    const table = this.read(size - TRAILER - length, length);
    if (checksum(table) !== trailer.readUInt32LE(4)) throw new Error('a damaged index');
    return v8().deserialize(table);
  }

  private tryRead(position: number, length: number): Buffer | undefined {
    try {
      return this.read(position, length);
    } catch {
      return undefined;
    }
  }

  private read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    if (position < 0 || readSync(this.fd, bytes, 0, length, position) < length) throw new Error('a cut index');
    return bytes;
  }
}
