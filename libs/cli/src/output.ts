import { ClosedPipe, describeError, UserError } from './errors.ts';
import { STDOUT, writeAll } from './io.ts';

const CAPACITY = 1 << 18;
const MOST_BYTES_A_CHARACTER = 3;
/** Up to this length a loop beats the call into the runtime's encoder. */
const SHORT_TEXT = 24;
const ZERO = 0x30;

/** Takes bytes that are valid only during the call. */
export type Sink = (bytes: Uint8Array) => void;

function writeToStandardOutput(bytes: Uint8Array): void {
  try {
    writeAll(STDOUT, bytes);
  } catch (error) {
    if (error instanceof ClosedPipe) throw error;
    throw new UserError(`The standard output could not be written: ${describeError(error)}.`);
  }
}

/** Text and bytes gathered in one large buffer. */
export class Output {
  private readonly buffer: Buffer = Buffer.allocUnsafeSlow(CAPACITY);
  private used = 0;
  private readonly sink: Sink;

  constructor(sink: Sink = writeToStandardOutput) {
    this.sink = sink;
  }

  byte(value: number): void {
    if (this.used === CAPACITY) this.flush();
    this.buffer[this.used++] = value;
  }

  bytes(bytes: Uint8Array): void {
    if (this.used + bytes.length > CAPACITY) this.flush();
    if (bytes.length > CAPACITY) {
      this.sink(bytes);
      return;
    }
    this.buffer.set(bytes, this.used);
    this.used += bytes.length;
  }

  text(text: string): void {
    const { length } = text;
    if (this.used + length * MOST_BYTES_A_CHARACTER > CAPACITY) {
      this.flush();
      this.bytes(Buffer.from(text));
      return;
    }
    const { buffer, used } = this;
    if (length <= SHORT_TEXT) {
      let seen = 0;
      for (let i = 0; i < length; i++) {
        const code = text.charCodeAt(i);
        seen |= code;
        buffer[used + i] = code;
      }
      if (seen < 0x80) {
        this.used += length;
        return;
      }
    }
    this.used += buffer.write(text, used);
  }

  line(text: string = ''): void {
    this.text(text);
    this.byte(0x0a);
  }

  /** A whole number in decimal, without making a string. */
  integer(value: number): void {
    if (value < 0 || value > 0x7fffffff) {
      this.text(String(value));
      return;
    }
    let digits = 1;
    for (let limit = 10; value >= limit; limit *= 10) digits++;
    if (this.used + digits > CAPACITY) this.flush();
    this.used += digits;
    for (let at = this.used, rest = value | 0; digits > 0; digits--) {
      const next = (rest / 10) | 0;
      this.buffer[--at] = ZERO + rest - next * 10;
      rest = next;
    }
  }

  flush(): void {
    const { used } = this;
    this.used = 0;
    if (used > 0) this.sink(this.buffer.subarray(0, used));
  }
}
