import { Address, type Occurrences, type Session, type Value } from '@dorsal/epan';
import { FilterError, Misfit } from './errors.ts';
import { textOf } from './literals.ts';
import { expandMacros } from './macros.ts';
import { parse } from './parser.ts';
import { compilePattern } from './regex.ts';
import type { Comparison, Quantifier, Term, Test } from './syntax.ts';
import { TermCompiler } from './terms.ts';
import { areComparable, bytesOf, type Operand, orderOf } from './types.ts';

export interface Filter {
  /** Whether the session's current packet passes. */
  matches(): boolean;
}

export interface FilterOptions {
  macros?: ReadonlyMap<string, string>;
}

/** A test that has no tests within it. */
export interface Leaf extends Filter {
  readonly kind: 'leaf';
  readonly fields: readonly Occurrences[];
  /** It asks only whether its one field is there. */
  readonly isPresence: boolean;
  /** It looks at the bytes of a field, rather than its value. */
  readonly readsBytes: boolean;
}

/** A filter in its parts, for those who can answer some without the packet. */
export type Clause = Leaf | (Filter & { readonly kind: '&&' | '||' | '^^' | '!'; readonly parts: readonly Clause[] });

type Predicate = () => boolean;
type Relation = (one: Value, other: Value) => boolean;
type Of<K extends Test['kind']> = Extract<Test, { kind: K }>;

const HOLDS: Readonly<Record<Comparison, (order: number) => boolean>> = {
  '==': (order) => order === 0,
  '===': (order) => order === 0,
  '!=': (order) => order !== 0,
  '!==': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** A relation is false where a side has no value, whichever the quantifier. */
function quantified(quantifier: Quantifier, left: Operand, holds: (value: Value) => boolean): Predicate {
  if (quantifier === 'any') return () => left.values().some(holds);
  return () => {
    const values = left.values();
    return values.length > 0 && values.every(holds);
  };
}

function related(quantifier: Quantifier, left: Operand, right: Operand, relation: Relation): Predicate {
  if (right.constant) {
    const { value } = right.constant;
    return quantified(quantifier, left, (one) => relation(one, value));
  }
  return quantified(quantifier, left, (one) => quantified(quantifier, right, (other) => relation(one, other))());
}

/** An address within a subnet is equal to it. */
function comparison(operator: Comparison, left: Operand, right: Operand): Relation {
  const holds = HOLDS[operator];
  const order = orderOf(left.kind);
  const [leftLast, rightLast] = [left.constant?.last, right.constant?.last];
  if (!leftLast && !rightLast) return (one, other) => holds(order(one, other));
  return (one, other) => holds(order(leftLast ?? one, other) < 0 ? -1 : order(one, rightLast ?? other) > 0 ? 1 : 0);
}

function isNonZero(value: Value): boolean {
  return value instanceof Uint8Array || value instanceof Address
    ? bytesOf(value).some((byte) => byte !== 0)
    : Number(value) !== 0;
}

class TestCompiler {
  private readonly terms: TermCompiler;

  constructor(session: Session) {
    this.terms = new TermCompiler(session);
  }

  compile(test: Test): Clause {
    if (test.kind === 'exists' || test.kind === 'relation' || test.kind === 'in') return this.leaf(test);
    const { kind } = test;
    const parts = (kind === '!' ? [test.of] : test.parts).map((part) => this.compile(part));
    const tests = parts.map(({ matches }) => matches);
    const [first] = tests;
    if (kind === '!') return { kind, parts, matches: () => !first() };
    if (kind === '&&') return { kind, parts, matches: () => tests.every((part) => part()) };
    if (kind === '||') return { kind, parts, matches: () => tests.some((part) => part()) };
    return { kind, parts, matches: () => tests.reduce((odd, part) => odd !== part(), false) };
  }

  private leaf(test: Of<'exists' | 'relation' | 'in'>): Leaf {
    const { used } = this.terms.startLeaf();
    const matches =
      test.kind === 'exists'
        ? this.existence(test.term)
        : test.kind === 'in'
          ? this.membership(test)
          : this.relation(test);
    const isPresence = test.kind === 'exists' && test.term.kind === 'word' && !test.term.layers && used.size === 1;
    return { kind: 'leaf', matches, fields: [...used], isPresence, readsBytes: this.terms.readsBytes };
  }

  private existence(term: Term): Predicate {
    const occurrences = term.kind === 'word' && !term.layers ? this.terms.occurrences(term) : undefined;
    if (occurrences) return () => occurrences.count > 0;
    const operand = this.terms.compile(term);
    if (term.kind === 'word' || term.kind === 'reference') return () => operand.values().length > 0;
    if (term.kind === 'slice') return quantified('any', operand, (value) => bytesOf(value).length > 0);
    return quantified('any', operand, isNonZero);
  }

  private relation({ operator, quantifier, left: leftTerm, right: rightTerm }: Of<'relation'>): Predicate {
    if (operator === 'matches') return this.matching(quantifier ?? 'any', leftTerm, rightTerm);
    // What is searched for need not be a whole value of the field.
    const [left, right] = this.terms.pair(
      leftTerm,
      rightTerm,
      operator === 'contains' ? ({ kind }) => ({ kind }) : undefined,
    );
    if (operator === 'contains') {
      for (const [{ kind }, term] of [
        [left, leftTerm],
        [right, rightTerm],
      ] as const) {
        if (kind !== 'string' && kind !== 'bytes')
          throw new Misfit('Only text and bytes can take part in a "contains" test.', term);
      }
      const isText = left.kind === 'string' && right.kind === 'string';
      // As in the reference, no text contains the empty string.
      const contains: Relation = isText
        ? (one, other) => other !== '' && (one as string).includes(other as string)
        : (one, other) => bytesOf(one).includes(bytesOf(other));
      return related(quantifier ?? 'any', left, right, contains);
    }
    if (!areComparable(left.kind, right.kind))
      throw new Misfit('These are not of types that can be compared.', { start: leftTerm.start, end: rightTerm.end });
    return related(
      quantifier ?? (operator === '!=' || operator === '===' ? 'all' : 'any'),
      left,
      right,
      comparison(operator, left, right),
    );
  }

  private matching(quantifier: Quantifier, leftTerm: Term, pattern: Term): Predicate {
    const left = this.terms.compile(leftTerm);
    if (pattern.kind !== 'string')
      throw new Misfit('"matches" needs a pattern in double quotes on its right.', pattern);
    if (left.kind !== 'string' && left.kind !== 'bytes')
      throw new Misfit('Only text and bytes can take part in a "matches" test.', leftTerm);
    const matches = compilePattern(left.kind === 'string' ? textOf(pattern) : pattern.text, pattern);
    return quantified(quantifier, left, (value) =>
      matches(typeof value === 'string' ? value : bytesOf(value).toString('latin1')),
    );
  }

  private membership({ isNegated, quantifier = 'any', left: leftTerm, members }: Of<'in'>): Predicate {
    const left = this.terms.compile(leftTerm);
    const test = (operator: Comparison, term: Term): ((value: Value) => boolean) => {
      const member = this.terms.compile(term, left);
      if (!areComparable(left.kind, member.kind))
        throw new Misfit('This is not of the type that the set is tested with.', term);
      const relation = comparison(operator, left, member);
      return (value) => member.values().some((other) => relation(value, other));
    };
    const tests = members.map(([first, last]) => (last ? [test('>=', first), test('<=', last)] : [test('==', first)]));
    const isMember = (value: Value): boolean => tests.some((parts) => parts.every((part) => part(value)));
    // `not in` says that no value is in the set, whichever the quantifier.
    return isNegated ? () => !left.values().some(isMember) : quantified(quantifier, left, isMember);
  }
}

/** Compiles a display filter, and adds its fields to the session's demand. A bad one is a `FilterError`. */
export function compileFilter(text: string, session: Session, options: FilterOptions = {}): Filter {
  return { matches: compileClause(text, session, options).matches };
}

export function compileClause(text: string, session: Session, { macros = new Map() }: FilterOptions = {}): Clause {
  let filter = text;
  try {
    filter = expandMacros(text, macros);
    return new TestCompiler(session).compile(parse(filter) ?? { kind: '&&', parts: [] });
  } catch (thrown) {
    throw thrown instanceof Misfit ? new FilterError(thrown, filter) : thrown;
  }
}
