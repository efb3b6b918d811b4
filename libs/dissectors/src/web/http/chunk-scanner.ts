import { portable, type Terminator } from '@dorsal/epan';

const LF = 0x0a;
const CR = 0x0d;
export const BOUNDARY = 2;
export const MOST_DIGITS = 12;

export function hexValue(byte: number): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const letter = (byte | 0x20) - 0x61;
  return letter >= 0 && letter < 6 ? letter + 10 : -1;
}

/** Follows a chunked body as its bytes come, without keeping any. A line without a size ends it, as one of 0 does. */
export class ChunkScanner implements Terminator {
  private isInTrailers = false;
  /** Of the line so far: its length, and how many digits it starts with. */
  private column = 0;
  private digits = 0;
  private size = 0;
  /** Bytes left of a chunk's data and the line end after it. */
  private left = 0;
  private followsCr = false;
  /** The last line has had its CR, and the LF may be in the next bytes. */
  private isEnding = false;

  /** `visit` gets the data of the chunks. */
  scan(bytes: Uint8Array, visit?: (data: Uint8Array) => void): number {
    for (let at = 0; at < bytes.length; ) {
      const byte = bytes[at];
      const isLineFeed = this.followsCr && byte === LF;
      this.followsCr = false;
      if (this.isEnding) return byte === LF ? at + 1 : at;
      if (isLineFeed) {
        at++;
      } else if (this.left > 0) {
        if (this.left > BOUNDARY) visit?.(bytes.subarray(at, at + this.left - BOUNDARY));
        const length = Math.min(this.left, bytes.length - at);
        this.left -= length;
        at += length;
      } else if (byte !== CR && byte !== LF) {
        this.addToLine(bytes[at++]);
      } else if (this.isInTrailers && this.column === 0) {
        at++;
        if (byte === LF) return at;
        this.isEnding = true;
      } else {
        this.endLine(bytes[at++]);
      }
    }
    return -1;
  }

  private addToLine(byte: number): void {
    const digit = this.column++ === this.digits && this.digits < MOST_DIGITS ? hexValue(byte) : -1;
    if (digit < 0) return;
    this.digits++;
    this.size = this.size * 16 + digit;
  }

  private endLine(byte: number): void {
    this.isInTrailers ||= this.size === 0;
    this.left = this.isInTrailers ? 0 : this.size + BOUNDARY;
    this.column = this.digits = this.size = 0;
    this.followsCr = byte === CR;
  }
}
portable('http', { ChunkScanner });

/** The data of a chunked body that comes in parts. */
export function* dechunked(parts: Iterable<Uint8Array>): Generator<Uint8Array> {
  const scanner = new ChunkScanner();
  for (const part of parts) {
    const data: Uint8Array[] = [];
    const end = scanner.scan(part, (each) => data.push(each));
    yield Buffer.concat(data);
    if (end >= 0) return;
  }
}
