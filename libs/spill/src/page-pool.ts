import { ScratchFile } from '@dorsal/system';
import { cannotSpill } from './errors.ts';

export const PAGE_SIZE = 8192;
const FEWEST_FRAMES = 16;
const NOWHERE = -1;

/** Where the pages of one address space are, by their number. */
export class PageTable {
  readonly frames: (Frame | undefined)[] = [];
  /** In the file, in pages. */
  readonly places: number[] = [];
  /** Fills in a page that has not been written here. */
  source: ((page: number, into: Buffer) => void) | undefined = undefined;
}

/** Room in memory for one page. */
export class Frame {
  readonly bytes: Buffer = Buffer.allocUnsafeSlow(PAGE_SIZE);
  readonly view: DataView = new DataView(this.bytes.buffer);
  table: PageTable | undefined = undefined;
  page = 0;
  isDirty = false;
  /** Since the clock hand last passed it. */
  wasUsed = false;
}

/** A pool that was not closed gives its file back once nothing can read it. */
const abandoned = new FinalizationRegistry<ScratchFile>((file) => file.close());

/** Keeps the pages in use in memory, and the rest in a temporary file, which is made only once it is needed. */
export class PagePool {
  /** Bytes of memory. */
  capacity = Infinity;
  /** For the file; the system's by default. */
  folder: string | undefined = undefined;
  private frames: Frame[] = [];
  private spareFrames: Frame[] = [];
  private sparePlaces: number[] = [];
  private places = 0;
  private hand = 0;
  private file: ScratchFile | undefined = undefined;

  get bytesOnDisk(): number {
    return this.places * PAGE_SIZE;
  }

  /** Brings in a page that is not in memory. One that was never written is zeros. */
  load(table: PageTable, page: number): Frame {
    while (table.frames.length <= page) {
      table.frames.push(undefined);
      table.places.push(NOWHERE);
    }
    const frame = this.spareFrames.pop() ?? this.vacate();
    const place = table.places[page];
    try {
      if (place !== NOWHERE) this.openFile().read(frame.bytes, place * PAGE_SIZE);
      else if (table.source) table.source(page, frame.bytes);
      else frame.bytes.fill(0);
    } catch (error) {
      this.spareFrames.push(frame);
      throw error;
    }
    frame.table = table;
    frame.page = page;
    frame.isDirty = false;
    table.frames[page] = frame;
    return frame;
  }

  /** Reads a part of a page if that is in the file alone. Returns whether it is. */
  peek({ frames, places }: PageTable, page: number, offset: number, into: Uint8Array): boolean {
    if (page >= places.length || frames[page] !== undefined || places[page] === NOWHERE) return false;
    this.openFile().read(into, places[page] * PAGE_SIZE + offset);
    return true;
  }

  /** Takes back all the pages of a table. */
  release({ frames, places }: PageTable): void {
    for (const place of places) if (place !== NOWHERE) this.sparePlaces.push(place);
    for (const frame of frames) if (frame) this.spareFrames.push(frame);
    frames.length = places.length = 0;
  }

  close(): void {
    abandoned.unregister(this);
    this.file?.close();
    this.file = undefined;
    this.frames = [];
    this.spareFrames = [];
    this.sparePlaces = [];
    this.places = this.hand = 0;
  }

  private vacate(): Frame {
    const { frames } = this;
    if (frames.length < Math.max(FEWEST_FRAMES, this.capacity / PAGE_SIZE)) return frames[frames.push(new Frame()) - 1];
    for (;;) {
      this.hand = (this.hand + 1) % frames.length;
      const frame = frames[this.hand];
      if (!frame.wasUsed) return this.evict(frame);
      frame.wasUsed = false;
    }
  }

  private evict(frame: Frame): Frame {
    const { frames, places } = frame.table as PageTable;
    const { page } = frame;
    if (frame.isDirty) {
      if (places[page] === NOWHERE) places[page] = this.sparePlaces.pop() ?? this.places++;
      this.openFile().write(frame.bytes, places[page] * PAGE_SIZE);
    }
    frames[page] = undefined;
    return frame;
  }

  private openFile(): ScratchFile {
    if (this.file) return this.file;
    this.file = new ScratchFile(cannotSpill, this.folder);
    abandoned.register(this, this.file, this);
    return this.file;
  }
}
