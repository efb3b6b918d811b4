import type { Pages } from './pages.ts';

/** What the bytes of some pages are, which helps to compress them. */
export interface Layout {
  /** Of a row: a power of two. */
  readonly size: number;
  /** A row is one number, of four or eight bytes, near that of the row before. */
  readonly isGradual?: boolean;
}

export const BYTES: Layout = { size: 1 };

/** Saves a structure, or loads it into a new one: the structure names its parts in the same order for both. */
export interface Keeper {
  pages(pages: Pages, layout: Layout): void;
  /** Takes plain data, and returns what the structure must now hold in its place. */
  value<T>(value: T): T;
}
