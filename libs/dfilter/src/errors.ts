import { UserError } from '@dorsal/system';

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A fault at a place in a filter. `compileFilter` turns it into a `FilterError`. */
export class Misfit {
  readonly message: string;
  readonly span: Span;

  constructor(message: string, span: Span) {
    this.message = message;
    this.span = span;
  }
}

export class FilterError extends UserError {
  /** Within the filter, after macros are expanded. */
  readonly span: Span;

  constructor({ message, span }: Misfit, filter: string) {
    const marker = `${' '.repeat(span.start)}^${'~'.repeat(Math.max(0, span.end - span.start - 1))}`;
    super(`${message}\n    ${filter.replace(/\s/g, ' ')}\n    ${marker}`);
    this.span = span;
  }
}
