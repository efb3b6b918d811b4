import { quote } from '../text.ts';
import type { Time } from '../types.ts';
import { timeOf } from './calendar.ts';
import { parseIso } from './iso.ts';
import { compileTimeFormat, type ParseTime } from './strptime.ts';

function parserOf(format: string): ParseTime {
  return format.toUpperCase() === 'ISO' ? parseIso : compileTimeFormat(format);
}

/** Returns the format, or throws if it is none. */
export function checkTimeFormat(format: string): string {
  parserOf(format);
  return format;
}

/** Reads the times of one text. */
export class TimeReader {
  private readonly format: string;
  private readonly parseFields: ParseTime;
  private readonly now: Date;
  private readonly warn: (message: string) => void;
  private hasWarned = false;

  constructor(format: string, now: Date, warn: (message: string) => void) {
    this.format = format;
    this.parseFields = parserOf(format);
    this.now = now;
    this.warn = warn;
  }

  /** The time with which the text starts. */
  parse(text: string): Time | undefined {
    const fields = this.parseFields(text.trimStart());
    return fields && timeOf(fields, this.now);
  }

  /** Only the first is reported: a wrong format fails on every packet. */
  reportMismatch(text: string, place: string): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    this.warn(
      `The text ${quote(text)} ${place} is no time of the form "${this.format}". ` +
        'Such a packet is stamped a microsecond after the one before.',
    );
  }
}
