/** Any text in which a regular expression can find packets. */
import { UserError } from '@dorsal/cli';
import type { Context } from '../context.ts';
import { quote } from '../text.ts';
import { type DataBase, Direction, type PacketFacts, type TextParser } from '../types.ts';
import { decodeData } from './data.ts';

/** The text is searched through a window, in which every match has this much to grow into. */
export const LONGEST_MATCH: number = 1 << 20;
const WINDOW = LONGEST_MATCH + (1 << 18);
/** Kept before the window, for look-behind. */
const CONTEXT = 1024;

type Groups = Partial<Record<'data' | 'time' | 'dir' | 'seqno', string>>;

function directionOf(mark: string = ''): Direction {
  if (/^[<i]/i.test(mark)) return Direction.inbound;
  return /^[>o]/i.test(mark) ? Direction.outbound : Direction.unknown;
}

export class RegexParser implements TextParser {
  private window = '';
  private readonly pattern: RegExp;
  private readonly base: DataBase;
  private readonly context: Context;
  private position = 0;
  private matches = 0;
  private hasWarned = false;

  constructor(pattern: RegExp, base: DataBase, context: Context) {
    this.pattern = new RegExp(pattern);
    this.base = base;
    this.context = context;
  }

  push(block: string): void {
    this.window += block;
    if (this.window.length < WINDOW) return;
    this.search(this.window.length - LONGEST_MATCH);
    const dropped = Math.max(0, this.position - CONTEXT);
    this.window = this.window.slice(dropped);
    this.position -= dropped;
  }

  finish(): void {
    this.search(Infinity);
  }

  explainNone(): string {
    if (this.matches === 0) return 'nothing in it matches the regular expression';
    return `the <data> of no match is a byte or more in base ${this.base}; -b sets the base`;
  }

  /** Takes the matches that start before `limit`. */
  private search(limit: number): void {
    const { pattern, window } = this;
    for (;;) {
      pattern.lastIndex = this.position;
      const match = pattern.exec(window);
      if (!match || match.index >= limit) break;
      if (pattern.lastIndex === window.length && limit < window.length) {
        throw new UserError(`A match of the regular expression is longer than ${LONGEST_MATCH} characters.`);
      }
      this.position = Math.max(pattern.lastIndex, match.index + 1);
      this.take(match.groups ?? {});
    }
    this.position = Math.max(this.position, limit);
  }

  private take(groups: Groups): void {
    const { packets, warn } = this.context;
    this.matches++;
    const { bytes, count, stoppedAt } = decodeData(groups.data ?? '', this.base);
    if (stoppedAt !== undefined && !this.hasWarned) {
      this.hasWarned = true;
      warn(`The data of match ${this.matches} ends at ${quote(stoppedAt)}, which is no digit in base ${this.base}.`);
    }
    packets.begin(this.factsOf(groups));
    packets.append(bytes, count);
    packets.end();
  }

  private factsOf(groups: Groups): PacketFacts {
    const { times } = this.context;
    const time = groups.time === undefined ? undefined : times?.parse(groups.time);
    if (groups.time && !time) times?.reportMismatch(groups.time, `in match ${this.matches}`);
    return {
      time,
      direction: 'dir' in groups ? directionOf(groups.dir) : undefined,
      id: groups.seqno === undefined ? undefined : BigInt(/^\s*\d{1,20}/.exec(groups.seqno)?.[0] ?? 0),
    };
  }
}
