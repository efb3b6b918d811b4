/** The files that a protocol carried, as a list, and the bytes of one of them. Nothing is saved. */
import type { Packet } from '@dorsal/epan';
import { type OrderedMap, Pages } from '@dorsal/spill';
import { obtain } from '../shared/collections.ts';
import { watchEvent } from '../shared/watch.ts';
import type { Host, Tap } from '../statistic.ts';
import { LARGEST_HOLE, OBJECT_PROTOCOLS } from './objects.ts';

const OBJECT_WEIGHT = 200;
const PART = 3 << 14;

export interface ListedObject {
  /** From 0, in the order that they begin. */
  readonly index: number;
  readonly host: string;
  readonly contentType: string;
  /** As the packets name it. It is not safe as the name of a file. */
  readonly fileName: string;
  /** The one that begins it; or if it is of no use until whole, the one that ends it. */
  frame: number;
  length: number;
  awaitsMore: boolean;
}

type Description = Pick<ListedObject, 'host' | 'contentType' | 'fileName'>;

export class ObjectList implements Tap {
  readonly packet: (p: Packet) => void;
  /** By the number of a transfer, or for a file that came whole, by its index. */
  private readonly objects: OrderedMap<string, ListedObject>;
  private readonly kept: Pages;
  private readonly wanted: number | undefined;

  /** `type` is one of `exportTypes`. Only the object whose index is `wanted` has its bytes kept. */
  constructor(host: Host, type: string, wanted?: number) {
    this.objects = host.room.orderedMap(({ fileName }) => OBJECT_WEIGHT + fileName.length);
    this.kept = new Pages(host.room.spill.pool);
    this.wanted = wanted;
    host.room.keep({ release: () => this.kept.clear() });
    const protocol = OBJECT_PROTOCOLS.find((each) => each === type);
    this.packet = protocol ? this.watchObjects(host, protocol) : this.watchSmbFiles(host);
  }

  *list(): Generator<ListedObject> {
    for (const [, object] of this.objects.entries()) if (!object.awaitsMore) yield object;
  }

  /** The bytes of the wanted object. Each part is valid until the next. */
  *parts({ length }: ListedObject): Generator<Uint8Array> {
    const buffer = Buffer.allocUnsafe(PART);
    for (let at = 0; at < length; at += PART) {
      const part = buffer.subarray(0, Math.min(PART, length - at));
      this.kept.read(at, part);
      yield part;
    }
  }

  private watchObjects(host: Host, protocol: (typeof OBJECT_PROTOCOLS)[number]): Tap['packet'] {
    const events = watchEvent(host, `${protocol}.object`);
    return ({ number }) =>
      events((event) => {
        const { transfer, body, rest = [], awaitsMore = false } = event;
        const object = this.begin(transfer === undefined ? `whole ${this.objects.size}` : `${transfer}`, event, number);
        if (object.awaitsMore) object.frame = number;
        object.awaitsMore = awaitsMore;
        this.write(object, body, object.length);
        for (const part of rest) this.write(object, part, object.length);
      });
  }

  /** Reads and writes come in any order; what none of them covers is zeros. */
  private watchSmbFiles(host: Host): Tap['packet'] {
    const pieces = watchEvent(host, 'smb.file_piece');
    return ({ number }) =>
      pieces(({ id, file, offset, bytes }) => {
        const fileName = file.name?.replace(/^\\?/, '\\') ?? '';
        const object = this.begin(`${id}`, { host: file.share, contentType: 'FILE', fileName }, number);
        if (offset <= object.length + LARGEST_HOLE) this.write(object, bytes, offset);
        else host.session.warn(`Bytes far past the end of the file in frame ${object.frame} were left out of it.`);
      });
  }

  private begin(key: string, { host, contentType, fileName }: Description, frame: number): ListedObject {
    const index = this.objects.size;
    return obtain(this.objects, key, () => ({
      index,
      host,
      contentType,
      fileName,
      frame,
      length: 0,
      awaitsMore: false,
    }));
  }

  private write(object: ListedObject, bytes: Uint8Array, offset: number): void {
    if (object.index === this.wanted) this.kept.write(offset, bytes);
    object.length = Math.max(object.length, offset + bytes.length);
  }
}
