const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);

/** The rest of a message that is too long for memory. */
export interface Overflow {
  readonly length: number;
  /** Its bytes, until the next packet, if the protocol asked for all. */
  readonly parts: (() => Iterable<Buffer>) | undefined;
}

/** Bytes that items point into: the frame, or what was reassembled, decrypted or decompressed from it. */
export class Source {
  readonly name: string;
  buffer: Buffer;
  /** On all of `buffer`. */
  view: DataView;
  start: number;
  length: number;
  /** Set if these bytes are only the start of a message. */
  overflow: Overflow | undefined = undefined;

  constructor(name: string, buffer: Buffer, start: number = 0, length: number = buffer.length) {
    this.name = name;
    this.buffer = buffer;
    this.view = viewOf(buffer);
    this.start = start;
    this.length = length;
  }

  moveTo(buffer: Buffer, start: number, length: number): void {
    if (buffer !== this.buffer) {
      this.buffer = buffer;
      this.view = viewOf(buffer);
    }
    this.start = start;
    this.length = length;
  }

  bytes(): Buffer {
    return this.buffer.subarray(this.start, this.start + this.length);
  }
}

export const NO_SOURCE: Source = new Source('', Buffer.alloc(0));
