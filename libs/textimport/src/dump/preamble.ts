import type { TimeReader } from '../time/reader.ts';
import { Direction, type PacketFacts } from '../types.ts';

const NO_FACTS: PacketFacts = {};
const MOST_LINES = 64;
const LONGEST_LINE = 2048;
const DIRECTIONS: Readonly<Record<string, Direction | undefined>> = {
  i: Direction.inbound,
  I: Direction.inbound,
  o: Direction.outbound,
  O: Direction.outbound,
};
/** Words such as a packet's number, and the marks with which mail quotes a line. */
const CLUTTER = /(?<=^|\s)(?:[\da-f]+:?(?=\s|$)|>+)/gi;

const withoutClutter = (text: string): string => text.replace(CLUTTER, '').trim();

/** The text since the last bytes, which may give the next packet's direction and time. */
export class Preamble {
  private lines: string[] = [];
  private readonly hasDirection: boolean;
  private readonly times: TimeReader | undefined;

  constructor(hasDirection: boolean, times: TimeReader | undefined) {
    this.hasDirection = hasDirection;
    this.times = times;
  }

  /** Of a long preamble, the first lines and the last are kept. */
  add(text: string): void {
    if (!this.hasDirection && !this.times) return;
    const line = text.slice(0, LONGEST_LINE).trim();
    if (line !== '') this.lines[Math.min(this.lines.length, MOST_LINES - 1)] = line;
  }

  clear(): void {
    if (this.lines.length > 0) this.lines = [];
  }

  isTime(text: string): boolean {
    return this.factsOf(text.trim()).time !== undefined;
  }

  /** What it says of the packet that starts on line `lineNumber`. */
  take(lineNumber: number): PacketFacts {
    const { lines, times } = this;
    const whole = lines.length === 1 ? lines[0] : lines.join(' ');
    this.clear();
    if (!times && !this.hasDirection) return NO_FACTS;
    if (times && whole !== '') {
      const plain = this.factsOf(whole);
      if (plain.time) return plain;
      for (const reading of otherReadings(whole, lines)) {
        const facts = this.factsOf(reading);
        if (facts.time) return facts;
      }
      times.reportMismatch(whole, `before the packet on line ${lineNumber}`);
    }
    return { direction: this.factsOf(withoutClutter(whole)).direction };
  }

  private factsOf(text: string): PacketFacts {
    if (!this.hasDirection) return { time: this.times?.parse(text) };
    const direction = DIRECTIONS[text[0]];
    return { direction: direction ?? Direction.unknown, time: this.times?.parse(direction ? text.slice(1) : text) };
  }
}

/** Where else a time may start, the likeliest first. */
function* otherReadings(whole: string, lines: readonly string[]): Generator<string> {
  yield withoutClutter(whole);
  for (const line of lines) {
    yield line;
    yield line.replace(/^[>\s]+/, '');
    yield withoutClutter(line);
  }
}
