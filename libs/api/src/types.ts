/** The library's public types. They name nothing of the workspace, so its insides can change. */

/**
 * Integers are numbers, or bigints if the field has over 32 bits. Instants are bigint nanoseconds since 1970, and
 * durations are seconds. Addresses, GUIDs and OIDs are strings.
 */
export type FieldValue = number | bigint | boolean | string | Uint8Array;

/** What `CaptureWriter.write` takes. */
export interface RawPacket {
  readonly bytes: Uint8Array;
  /** Nanoseconds since 1970; 0 by default. */
  readonly time?: bigint;
  /** On the wire; that of `bytes` by default. */
  readonly length?: number;
  /** As `editcap -T` names it; the writer's by default. */
  readonly linkType?: string;
  /** Only pcapng holds them. */
  readonly comments?: readonly string[];
}

/** It is the caller's own: nothing in it changes when the next packet is read. */
export interface Packet<Name extends string = never> extends Required<RawPacket> {
  /** Its place in the file, from 1. */
  readonly number: number;
  /** The first value of each chosen field. */
  readonly fields: { readonly [N in Name]: FieldValue | undefined };
  /** Every value of each chosen field, in order. */
  readonly occurrences: { readonly [N in Name]: readonly FieldValue[] };
}

/** How packets are dissected. These apply after the user's Wireshark configuration. */
export interface Settings {
  /** As for `tshark -o`: `{ 'tls.keylog_file': 'keys.log' }`. */
  readonly preferences?: Readonly<Record<string, string | number | boolean>>;
  /** As for `tshark -d`: `['tcp.port==8888,http']`. */
  readonly decodeAs?: readonly string[];
}

export interface ReadOptions<Name extends string = never> extends Settings {
  /** A display filter, as for `tshark -Y`. */
  readonly filter?: string;
  /** As for `tshark -e`. Only the protocols that these and the filter need are run. */
  readonly fields?: readonly Name[];
  /** Told of what tshark would warn of. By default, that becomes a process warning. */
  onWarning?(message: string): void;
}

export interface WriteOptions {
  /** As `editcap -F` names it; `pcapng` by default. */
  readonly format?: string;
  /** Of packets that name none; `ether` by default. Most formats hold no other. */
  readonly linkType?: string;
  /** By default, what the path's extension says. */
  readonly compression?: 'gzip' | 'zstd' | 'lz4' | 'none';
}

export interface CaptureWriter {
  write(packet: RawPacket): void;
  /** The file is whole only after this. */
  close(): void;
}
