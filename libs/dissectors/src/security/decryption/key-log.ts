/** The NSS key log format, RFC 9850: one secret a line, found by a label and the client's random. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { decodeText, describeError, detectEncoding } from '@dorsal/system';

const LINE =
  /^[ \t]*(?:QUIC_)?([A-Z_\d]+)[ \t]+(Session-ID:)?([\da-f]+)[ \t]+(?:Master-Key:)?((?:[\da-f]{2})+)[ \t]*$/gim;
const LINE_FEED = 0x0a;

/** The label under which `RSA Session-ID:… Master-Key:…` lines are kept. */
export const SESSION_ID = 'Session-ID';

export class KeyLog {
  private readonly secrets = new Map<string, string>();
  private readonly path: string;
  private readonly warn: (message: string) => void;
  /** The file's size when it was last read, and where its last whole line ended. */
  private size = 0;
  private consumed = 0;
  /** The name of the newest secret, whose line may have been half written. */
  private newest = '';

  /** `path` may be empty, for a log that is only added to. */
  constructor(path: string, warn: (message: string) => void) {
    this.path = path;
    this.warn = warn;
  }

  add(text: string): void {
    for (const [, label, bySession, key, secret] of text.matchAll(LINE)) {
      this.newest = `${bySession ? SESSION_ID : label} ${key.toLowerCase()}`;
      this.secrets.set(this.newest, secret);
    }
  }

  /** `key` is in hex. A secret that is missing is looked for in what has been written to the file since. */
  find(label: string, key: string): Buffer | undefined {
    const name = `${label} ${key}`;
    if (this.path !== '' && (name === this.newest || !this.secrets.has(name))) this.refresh();
    const secret = this.secrets.get(name);
    return secret === undefined ? undefined : Buffer.from(secret, 'hex');
  }

  private refresh(): void {
    let file: number | undefined;
    try {
      file = openSync(this.path, 'r');
      this.readNewLines(file);
    } catch (error) {
      this.warn(`The key log "${this.path}" could not be read: ${describeError(error)}.`);
    } finally {
      if (file !== undefined) closeSync(file);
    }
  }

  private readNewLines(file: number): void {
    const { size } = fstatSync(file);
    if (size === this.size) return;
    if (size < this.size) this.consumed = 0;
    this.size = size;
    const buffer = Buffer.allocUnsafe(size - this.consumed);
    const bytes = buffer.subarray(0, readSync(file, buffer, 0, buffer.length, this.consumed));
    this.add(decodeText(bytes));
    // The last line may be half written, so it is read again next time.
    const end = bytes.lastIndexOf(LINE_FEED) + 1;
    if (end > 0) this.consumed += detectEncoding(bytes) === 'utf-16le' ? end + 1 : end;
  }
}
