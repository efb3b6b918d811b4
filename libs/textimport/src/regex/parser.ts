/** Any text in which a regular expression can find packets. */
import { UserError } from '@dorsal/system';
import type { Context } from '../context.ts';
import { quote } from '../text.ts';
import { type DataBase, Direction, type PacketFacts, type TextParser } from '../types.ts';
import { decodeData } from './data.ts';

/** The text is searched through a window, which grows while it has no settled match. */
export const LONGEST_MATCH: number = 1 << 20;
/** A match is settled once this much follows it: more text is then taken not to change it. */
const LOOK_AHEAD = 1 << 15;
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
  /** The window's length at which it is searched again, so that no text is searched more than a few times. */
  private nextSearch = 0;
  private matches = 0;
  private hasWarned = false;

  constructor(pattern: RegExp, base: DataBase, context: Context) {
    this.pattern = new RegExp(pattern);
    this.base = base;
    this.context = context;
  }

  push(block: string): void {
    this.window += block;
    if (this.window.length < this.nextSearch) return;
    const unsettled = this.search(this.window.length - LOOK_AHEAD);
    if (unsettled && unsettled[0].length > LONGEST_MATCH) {
      throw new UserError(`A match of the regular expression is longer than ${LONGEST_MATCH} characters.`);
    }
    this.position = Math.max(this.position, (unsettled?.index ?? this.window.length) - LONGEST_MATCH);
    const dropped = Math.max(0, this.position - CONTEXT);
    this.window = this.window.slice(dropped);
    this.position -= dropped;
    this.nextSearch = this.window.length * 2;
  }

  finish(): void {
    this.search(Infinity);
  }

  explainNone(): string {
    if (this.matches === 0) return 'nothing in it matches the regular expression';
    return `the <data> of no match is a byte or more in base ${this.base}; -b sets the base`;
  }

  /** Takes the matches that end by `limit`, and returns the first that does not. */
  private search(limit: number): RegExpExecArray | null {
    const { pattern, window } = this;
    for (;;) {
      pattern.lastIndex = this.position;
      const match = pattern.exec(window);
      if (!match || pattern.lastIndex > limit) return match;
      this.position = Math.max(pattern.lastIndex, match.index + 1);
      this.take(match.groups ?? {});
    }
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
