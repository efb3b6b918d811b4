/** One pass over the headers of a message, for where they end and what they say of the body. */
import { type Line, lineAt, type Reader, untilNul } from '@dorsal/epan';
import { COLON, skipBlanks, Words } from './text.ts';

const NOTED = [
  'authorization',
  'content-encoding',
  'content-length',
  'content-type',
  'host',
  'http2-settings',
  'proxy-authenticate',
  'proxy-authorization',
  'sec-websocket-extensions',
  'sec-websocket-protocol',
  'transfer-encoding',
  'upgrade',
  'www-authenticate',
] as const;
type Noted = (typeof NOTED)[number];

const NAMES = new Words<Noted>(
  NOTED.map((name) => [name, name]),
  'any',
);

export class Head {
  /** Where the first header starts, and where the last one ends. */
  readonly start: number;
  headersEnd: number;
  /** The empty line after the headers, if that is what ended them. */
  blank: Line | undefined = undefined;
  /** An empty line was seen, perhaps after lines that are not headers. */
  isComplete = false;
  /** Just after that line. */
  end: number;
  contentLength: number | undefined = undefined;
  isChunked = false;
  private readonly r: Reader;
  private readonly names: Noted[] = [];
  private readonly lines: Line[] = [];

  constructor(r: Reader, start: number) {
    this.r = r;
    this.start = this.headersEnd = this.end = start;
    while (this.end < r.captured && !this.isComplete) this.take(lineAt(r, this.end));
  }

  /** Where the body starts. */
  get bodyStart(): number {
    return this.blank?.next ?? this.headersEnd;
  }

  /** Without what follows a line that is no header. */
  asShown(): Head {
    return this.blank ? this : new Head(this.r.windowAt(0, this.headersEnd), this.start);
  }

  get coding(): string {
    return this.value('content-encoding')?.trim() ?? 'identity';
  }

  get hasAuthentication(): boolean {
    return this.names.some((name) => name.includes('auth'));
  }

  has(name: Noted): boolean {
    return this.names.includes(name);
  }

  /** The value of the last header of this name. */
  value(name: Noted): string | undefined {
    const index = this.names.lastIndexOf(name);
    if (index < 0) return undefined;
    const { start, length } = this.lines[index];
    const from = skipBlanks(this.r, start + name.length + 1, start + length);
    return untilNul(this.r.textAt(from, start + length - from));
  }

  private take(line: Line): void {
    const { start, length, next } = line;
    const followsHeaders = start === this.headersEnd;
    this.end = next;
    if (length === 0) {
      this.isComplete = true;
      if (followsHeaders) this.blank = line;
      return;
    }
    const colon = this.r.indexOf(COLON, start, start + length);
    if (colon < 0) return;
    if (followsHeaders) this.headersEnd = next;
    const name = NAMES.find(this.r, start, colon);
    if (name === undefined) return;
    this.names.push(name);
    this.lines.push(line);
    if (name === 'content-length') this.contentLength = parseLength(this.value(name) ?? '');
    else if (name === 'transfer-encoding') this.isChunked = /(^|,)\s*chunked\s*$/i.test(this.value(name) ?? '');
  }
}

export function parseLength(value: string): number | undefined {
  return /^\d{1,15}(\s|$)/.test(value) ? Number.parseInt(value, 10) : undefined;
}
