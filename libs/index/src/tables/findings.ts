import { type Field, type Layer, LONGEST_LABEL } from '@dorsal/epan';
import { BYTES, HEAP_UNIT, Heap, type Keeper, type PagePool, Pages } from '@dorsal/spill';

/** An expert finding, by names that hold in any process. */
export interface Finding {
  readonly name: string;
  readonly severity: string;
  readonly group: string;
  readonly message: string;
  readonly layer: Layer;
}

type Packed = [
  name: string,
  severity: string,
  group: string,
  message: string,
  ...layer: [string, string, number, boolean],
];

const MOST_RECENT = 1 << 14;

/** Each frame's expert findings. Frames that have the same ones share a list, if they are not far apart. */
export class Findings {
  private readonly ids: Pages;
  private readonly lists: Heap;
  private readonly recent = new Map<string, number>();
  /** Of the frame being dissected. */
  private raised: [Field, string, Layer][] = [];
  private key = '';

  constructor(pool: PagePool) {
    this.ids = new Pages(pool);
    this.lists = new Heap(pool);
  }

  raise(field: Field, message: string, layer: Layer): void {
    const brief = message.length > LONGEST_LABEL ? message.slice(0, LONGEST_LABEL + 2) : message;
    this.raised.push([field, brief, layer]);
    this.key += `${field.id} ${layer.short}${layer.isQuoted ? -layer.number : layer.number} ${brief === field.title ? '' : `=${brief}`}\0`;
  }

  /** Gives a frame those raised since the last call. */
  set(frame: number): void {
    this.ids.setWord(frame, this.raised.length === 0 ? 0 : (this.recent.get(this.key) ?? this.addList()));
    if (this.raised.length === 0) return;
    this.raised = [];
    this.key = '';
  }

  /** 0 if it has none. */
  idOf(frame: number): number {
    return this.ids.word(frame);
  }

  read(id: number): Finding[] {
    const record = this.lists.get(id * HEAP_UNIT);
    return (JSON.parse(record.toString('utf8', 0, record.indexOf(0))) as Packed[]).map(
      ([name, severity, group, message, protocol, short, number, isQuoted]) => ({
        ...{ name, severity, group, message },
        layer: { name: protocol, short, number, isQuoted },
      }),
    );
  }

  keep(keeper: Keeper): void {
    keeper.pages(this.ids, { size: 4 });
    keeper.pages(this.lists.pages, BYTES);
  }

  private addList(): number {
    const packed = this.raised.map(([{ name, options }, message, layer]): Packed => {
      const { severity = '', group = '' } = options.expert ?? {};
      return [name, severity, group, message, layer.name, layer.short, layer.number, layer.isQuoted];
    });
    const id = this.lists.put(Buffer.from(`${JSON.stringify(packed)}\0`)) / HEAP_UNIT;
    if (this.recent.size === MOST_RECENT) this.recent.clear();
    this.recent.set(this.key, id);
    return id;
  }
}
