import { fstatSync } from 'node:fs';
import { STDERR, writeAll } from '@dorsal/system';

const QUIET_MS = 2000;
const REDRAW_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

/** Asks without loading `node:tty`; the other character devices, such as /dev/null, lose nothing by it. */
function showOnTerminal(text: string): void {
  try {
    if (fstatSync(STDERR).isCharacterDevice()) writeAll(STDERR, Buffer.from(text));
  } catch {}
}

/** One line on standard error for work that takes over two seconds, if that is a terminal. */
export class Progress {
  private readonly label: string;
  private readonly totalBytes: number;
  private readonly show: (text: string) => void;
  private nextDraw = Date.now() + QUIET_MS;
  private drawn = false;

  /** `totalBytes` is 0 if unknown, as for a pipe. */
  constructor(label: string, totalBytes: number, show: (text: string) => void = showOnTerminal) {
    this.label = label.replace(/\p{Cc}/gu, '?');
    this.totalBytes = totalBytes;
    this.show = show;
  }

  /** Reads the clock: call it for a block of work, not for each packet. */
  update(bytes: number): void {
    const now = Date.now();
    if (now < this.nextDraw) return;
    this.nextDraw = now + REDRAW_MS;
    this.drawn = true;
    const percent = Math.min(100, Math.floor((100 * bytes) / this.totalBytes));
    this.show(`${CLEAR_LINE}${this.label}: ${this.totalBytes > 0 ? `${percent}%` : `${Math.floor(bytes / 1e6)} MB`}`);
  }

  clear(): void {
    if (this.drawn) this.show(CLEAR_LINE);
    this.drawn = false;
  }
}
