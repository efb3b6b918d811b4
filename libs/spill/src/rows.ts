import { PAGE_SIZE, type PagePool, PageTable } from './page-pool.ts';

/** Rows of one size, zeros at first. Unlike `Pages`, it finds the page once for all the numbers of a row. */
export class Rows {
  /** Where the row that was last asked for starts in its view. */
  at = 0;
  private readonly size: number;
  private readonly perPage: number;
  private readonly table = new PageTable();
  private readonly pool: PagePool;

  /** `size` is in bytes, and at most a page. */
  constructor(pool: PagePool, size: number) {
    this.pool = pool;
    this.size = size;
    this.perPage = Math.floor(PAGE_SIZE / size);
  }

  /** A view that has the row at `at`. It is valid until anything else uses the pool. */
  open(row: number, willChange: boolean): DataView {
    const { table, perPage } = this;
    const page = Math.floor(row / perPage);
    const frame = (page < table.frames.length ? table.frames[page] : undefined) ?? this.pool.load(table, page);
    frame.wasUsed = true;
    if (willChange) frame.isDirty = true;
    this.at = (row - page * perPage) * this.size;
    return frame.view;
  }

  /** Makes it all zeros again, and gives its room back. */
  release(): void {
    this.pool.release(this.table);
  }
}
