import { Misfit } from './errors.ts';
import { type Token, tokenize } from './lexer.ts';
import type { ArithmeticOperator, Comparison, Quantifier, Range, Term, Test } from './syntax.ts';

const DEEPEST = 200;
/** From the loosest to the tightest. */
const CONNECTIVES = ['||', '^^', '&&'] as const;
const ARITHMETIC: readonly (readonly ArithmeticOperator[])[] = [['&'], ['+', '-'], ['*', '/', '%']];
const COMPARISONS: readonly Comparison[] = ['==', '!=', '===', '!==', '<', '<=', '>', '>='];
const PLACE = String.raw`[+-]?(?:0x[\da-f]+|\d+)`;
const RANGE = new RegExp(`^(${PLACE})?(?:(:)(${PLACE})?|-(${PLACE}))?$`, 'i');

function parseRanges(token: Token): Range[] {
  const place = (text: string): number => (text[0] === '-' ? -Number(text.slice(1)) : Number(text.replace('+', '')));
  return token.text.split(',').map((part) => {
    const [, first, colon, length, last] = RANGE.exec(part.replace(/\s/g, '')) ?? [];
    const range = {
      first: place(first ?? '0'),
      length: colon ? length && place(length) : last ? undefined : 1,
      last: last && place(last),
    } as Range;
    const isBackwards = range.last !== undefined && range.first < 0 === range.last < 0 && range.last < range.first;
    if ((first ?? length) === undefined || (range.length ?? 1) <= 0 || isBackwards)
      throw new Misfit(`"${part}" is not a valid range.`, token);
    return range;
  });
}

class Parser {
  private at = 0;
  private depth = 0;
  private readonly tokens: Token[];

  constructor(filter: string) {
    this.tokens = tokenize(filter);
  }

  whole(): Test | undefined {
    if (this.tokens.length === 1) return undefined;
    const test = this.test(0);
    if (this.next.kind !== 'end') throw this.unexpected();
    return test;
  }

  private get next(): Token {
    return this.tokens[this.at];
  }

  private unexpected(): Misfit {
    const { next } = this;
    return new Misfit(
      next.kind === 'end' ? 'Unexpected end of filter expression.' : `"${next.text}" was unexpected in this context.`,
      next,
    );
  }

  private accept<Operator extends string>(...operators: Operator[]): Operator | undefined {
    const { kind, text } = this.next;
    const operator = kind === 'operator' ? operators.find((each) => each === text) : undefined;
    if (operator) this.at++;
    return operator;
  }

  private expect(operator: string): void {
    if (!this.accept(operator)) throw this.unexpected();
  }

  private deeper(): void {
    if (++this.depth > DEEPEST) throw new Misfit(`The filter nests more than ${DEEPEST} deep.`, this.next);
  }

  private nested<T>(parse: () => T): T {
    const { depth } = this;
    this.deeper();
    const result = parse();
    this.depth = depth;
    return result;
  }

  private test(level: number): Test {
    if (level === CONNECTIVES.length) return this.nested(() => this.unary());
    const parts = [this.test(level + 1)];
    while (this.accept(CONNECTIVES[level])) parts.push(this.test(level + 1));
    return parts.length === 1 ? parts[0] : { kind: CONNECTIVES[level], parts };
  }

  private unary(): Test {
    if (this.accept('!')) return { kind: '!', of: this.test(CONNECTIVES.length) };
    if (!this.accept('(')) return this.relation(this.accept('any', 'all'));
    const test = this.test(0);
    this.expect(')');
    return test;
  }

  private relation(quantifier: Quantifier | undefined): Test {
    const left = this.term(0);
    const search = this.accept('contains', 'matches');
    if (search) return { kind: 'relation', operator: search, quantifier, left, right: this.term(0) };
    const isNegated = this.tokens[this.at + 1]?.text === 'in' && this.accept('!') !== undefined;
    if (this.accept('in')) return { kind: 'in', isNegated, quantifier, left, members: this.members() };
    // `1 < x < 5` is two comparisons.
    const parts: Test[] = [];
    for (
      let previous = left, operator = this.accept(...COMPARISONS);
      operator;
      operator = this.accept(...COMPARISONS)
    ) {
      const right = this.term(0);
      parts.push({ kind: 'relation', operator, quantifier, left: previous, right });
      previous = right;
    }
    if (parts.length === 0 && quantifier) throw this.unexpected();
    return parts.length > 1 ? { kind: '&&', parts } : (parts[0] ?? { kind: 'exists', term: left });
  }

  private members(): [Term, Term?][] {
    const members: [Term, Term?][] = [];
    this.expect('{');
    do {
      const first = this.signed();
      members.push(this.accept('..') ? [first, this.signed()] : [first]);
    } while (this.accept(','));
    this.expect('}');
    return members;
  }

  private term(level: number): Term {
    if (level === ARITHMETIC.length) return this.signed();
    let left = this.term(level + 1);
    for (let operator = this.accept(...ARITHMETIC[level]); operator; operator = this.accept(...ARITHMETIC[level])) {
      this.deeper();
      const right = this.term(level + 1);
      left = { kind: 'arithmetic', operator, left, right, start: left.start, end: right.end };
    }
    return left;
  }

  private signed(): Term {
    const { start } = this.next;
    const sign = this.accept('-', '+');
    if (!sign) return this.sliced(this.nested(() => this.primary()));
    const of = this.nested(() => this.signed());
    if (sign === '+') return of;
    return of.kind === 'word' && /^[\d.]/.test(of.text)
      ? { ...of, text: `-${of.text}`, start }
      : { kind: 'negate', of, start, end: of.end };
  }

  private sliced(term: Term): Term {
    const token = this.next;
    if (token.kind !== 'slice') return term;
    this.at++;
    this.deeper();
    return this.sliced({ kind: 'slice', of: term, ranges: parseRanges(token), start: term.start, end: token.end });
  }

  private primary(): Term {
    if (this.accept('{')) {
      const term = this.term(0);
      this.expect('}');
      return term;
    }
    const raw = this.accept('@') !== undefined;
    const { kind, text, start, end } = this.next;
    if (kind === 'operator' || kind === 'end' || kind === 'slice' || (raw && kind !== 'word')) throw this.unexpected();
    this.at++;
    if (kind !== 'word') return { kind, text, start, end };
    if (!raw && this.accept('('))
      return { kind: 'call', name: text, args: this.args(), start, end: this.tokens[this.at - 1].end };
    return { kind, text, raw, layers: this.accept('#') && this.layers(), start, end };
  }

  private args(): Term[] {
    const args: Term[] = [];
    if (this.accept(')')) return args;
    do args.push(this.term(0));
    while (this.accept(','));
    this.expect(')');
    return args;
  }

  private layers(): Range[] {
    const sign = this.accept('-') ?? '';
    const token = this.next;
    if (token.kind !== 'slice' && !/^\d+$/.test(token.text)) throw this.unexpected();
    this.at++;
    return parseRanges({ ...token, text: sign + token.text });
  }
}

/** Undefined for an empty filter. */
export function parse(filter: string): Test | undefined {
  return new Parser(filter).whole();
}
