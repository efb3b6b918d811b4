import type { Context } from '../context.ts';
import type { ImportOptions, TextParser } from '../types.ts';
import { Line } from './line.ts';
import { Preamble } from './preamble.ts';
import { Row } from './row.ts';

/** What dumps with and without offsets share: each line is a row of bytes, or text before a packet. */
export abstract class LineParser implements TextParser {
  protected readonly line = new Line();
  protected readonly row = new Row(this.line);
  protected readonly preamble: Preamble;
  protected readonly context: Context;
  protected readonly hasAscii: boolean;

  constructor({ hasAscii = false, hasDirection = false }: ImportOptions, context: Context) {
    this.hasAscii = hasAscii;
    this.context = context;
    this.preamble = new Preamble(hasDirection, context.times);
  }

  push(block: string): void {
    this.line.each(block, (first) => this.readLine(first));
  }

  finish(): void {
    this.context.packets.end();
  }

  abstract explainNone(): string;

  /** `first` is where the first word of `line` starts. */
  protected abstract readLine(first: number): void;
}
