/** A file, or a piece of one, that a protocol offers to `--export-objects` in its `object` event. */
export interface TransferredFile {
  readonly host: string;
  readonly contentType: string;
  /** As the packets name it. It is not yet safe as the name of a file. */
  readonly fileName: string;
  /** Valid until the next packet. */
  readonly body: Uint8Array;
  /** What follows `body`, in a file too long for memory. Each part is valid until the next. */
  readonly rest?: Iterable<Uint8Array>;
  /** Pieces with the same number make one file, in the order that they come. Absent if the file is whole. */
  readonly transfer?: number;
  /** The file is of no use unless further pieces come. */
  readonly awaitsMore?: boolean;
}
