/** The public types of `openCapture`. They name nothing of the workspace. */
import type { Packet, Settings } from './types.ts';

export interface Progress {
  /** The packets indexed so far. */
  readonly count: number;
  /** From 0 to 1. */
  readonly progress: number;
}

export interface OpenOptions extends Settings {
  /** Where indexes are kept, and how many bytes all may take; `false` neither reads nor writes one. */
  readonly cache?: false | { readonly folder?: string; readonly bytes?: number };
  /** The file is still being written. It is indexed anew, and `refresh` then reads only what is added. */
  readonly growing?: boolean;
  /** The process does little else, so V8's collector may be set to keep the heap small. That lasts until it ends. */
  readonly ownsProcess?: boolean;
  /** Called as the index is built, the last time with a progress of 1. One from the cache needs no call. */
  onProgress?(progress: Progress): void;
  /** Told of what tshark would warn of, and of damage to the file. By default, that becomes a process warning. */
  onWarning?(message: string): void;
}

export interface Cancellable {
  /** Stops the work, which then fails with the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface Query extends Cancellable {
  /** A display filter, as for `tshark -Y`. */
  readonly filter?: string;
}

export interface WithFields<Name extends string> {
  /** As for `tshark -e`. */
  readonly fields?: readonly Name[];
}

export interface TreeItem {
  /** Of its field or protocol; `text` for a line that has neither. */
  readonly name: string;
  /** Its line in `tshark -V`, without the brackets of a generated item. */
  readonly label: string;
  /** Its bytes: an index into the packet's `sources`, and a range there. */
  readonly source: number | undefined;
  readonly offset: number;
  readonly length: number;
  /** Finds the packets that have the same value. */
  readonly filter: string | undefined;
  /** The packet or the URL that it points to. */
  readonly link: number | string | undefined;
  readonly isGenerated: boolean;
  /** Of the worst finding about it or anything beneath it: `Comment`, `Chat`, `Note`, `Warning` or `Error`. */
  readonly severity: string | undefined;
  readonly children: readonly TreeItem[];
}

export interface PacketDetails<Name extends string = never> extends Packet<Name> {
  readonly tree: readonly TreeItem[];
  /** The frame, and then what was reassembled, decrypted or decompressed. */
  readonly sources: readonly { readonly name: string; readonly bytes: Uint8Array }[];
  /** What `follow` takes for each stream that it belongs to. */
  readonly streams: readonly { readonly protocol: string; readonly filter: string }[];
  /** False if the index was not complete, so that it may lack what later packets tell. */
  readonly isFinal: boolean;
}

export interface RowsQuery extends Query {
  /** Each is the title of a default column, a field, or a format such as `%Yt`; by default, tshark's seven. */
  readonly columns?: readonly string[];
  /** A column, which need not be among `columns`. */
  readonly sortBy?: string;
  readonly descending?: boolean;
  /** How many rows to pass over; 0 by default. */
  readonly skip?: number;
  /** The most rows to give; all by default. */
  readonly limit?: number;
}

export interface Row {
  readonly number: number;
  /** The text of each column. */
  readonly cells: readonly string[];
}

/** By the columns of `--stats-format`. Instants are bigint nanoseconds since 1970, and durations are seconds. */
export type StatisticRow = Readonly<Record<string, string | number | bigint | boolean | undefined>>;

export interface FollowQuery extends Query {
  /** Chooses the stream, as `tcp.stream == 3` does. */
  readonly filter: string;
  /** Of HTTP/2 or QUIC: one stream of the connection. By default, that which the filter names, or else all. */
  readonly substream?: number;
}

/** Some bytes of a stream. A long message comes in several. */
export interface StreamChunk {
  readonly frame: number;
  readonly time: bigint;
  /** 0 is the end that spoke first. */
  readonly peer: 0 | 1;
  /** Of the sender. */
  readonly address: string;
  readonly port: number;
  readonly bytes: Uint8Array;
  /** If not 0, the chunk has no bytes, and stands for so many that were not captured. */
  readonly missing: number;
}

export interface CarriedObject {
  readonly frame: number;
  readonly host: string;
  readonly contentType: string;
  /** As the packets give it. It is not safe as the name of a file. */
  readonly fileName: string;
  readonly length: number;
  /** Its bytes, in parts. */
  read(options?: Cancellable): AsyncGenerator<Uint8Array, void, undefined>;
}

/** A capture file that answers any number of questions. They work in slices, and can run side by side. */
export interface Capture extends Progress {
  readonly isIndexed: boolean;
  readonly isFromCache: boolean;
  /** The damage that ended the reading early, if any. The packets before it are there. */
  readonly fault: Error | undefined;
  /** Resolves once the index is complete. */
  indexed(options?: Cancellable): Promise<void>;
  packet<const Name extends string = never>(
    number: number,
    options?: WithFields<Name> & Cancellable,
  ): Promise<PacketDetails<Name>>;
  /** The numbers of the packets that pass a filter, as they are found. */
  select(filter: string, options?: Cancellable): AsyncGenerator<number, void, undefined>;
  /** How many packets pass a filter. */
  countOf(filter: string, options?: Cancellable): Promise<number>;
  /** The packets that pass a filter, as they are found. */
  packets<const Name extends string = never>(
    query?: Query & WithFields<Name>,
  ): AsyncGenerator<Packet<Name>, void, undefined>;
  rows(query?: RowsQuery): Promise<Row[]>;
  /** `name` is as for `tshark -z`. */
  statistic(name: string, query?: Query): AsyncGenerator<StatisticRow, void, undefined>;
  /** `protocol` is as for `tshark -z follow`. */
  follow(protocol: string, query: FollowQuery): AsyncGenerator<StreamChunk, void, undefined>;
  /** `protocol` is as for `tshark --export-objects`. */
  objects(protocol: string, query?: Query): AsyncGenerator<CarriedObject, void, undefined>;
  /** Indexes what has been added to the file, and resolves to whether anything has. */
  refresh(options?: Cancellable): Promise<boolean>;
  /** Replaces the settings that it is given. If they are refused nothing changes; else running questions fail. */
  configure(settings: Settings): void;
  /** Running questions fail, and so do later ones. */
  close(): void;
}
