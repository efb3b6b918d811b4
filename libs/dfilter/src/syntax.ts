import type { Span } from './errors.ts';

/** A negative place counts from the end. A range runs for `length`, or through `last`, or else to the end. */
export interface Range {
  readonly first: number;
  readonly length?: number;
  readonly last?: number;
}

export type ArithmeticOperator = '&' | '+' | '-' | '*' | '/' | '%';
export type Comparison = '==' | '!=' | '===' | '!==' | '<' | '<=' | '>' | '>=';
export type Quantifier = 'any' | 'all';

export type Term = Span &
  (
    | { readonly kind: 'word'; readonly text: string; readonly layers?: readonly Range[]; readonly raw?: boolean }
    | { readonly kind: 'literal' | 'string' | 'char' | 'reference'; readonly text: string }
    | { readonly kind: 'slice'; readonly of: Term; readonly ranges: readonly Range[] }
    | { readonly kind: 'call'; readonly name: string; readonly args: readonly Term[] }
    | { readonly kind: 'negate'; readonly of: Term }
    | { readonly kind: 'arithmetic'; readonly operator: ArithmeticOperator; readonly left: Term; readonly right: Term }
  );

export type Test =
  | { readonly kind: '&&' | '||' | '^^'; readonly parts: readonly Test[] }
  | { readonly kind: '!'; readonly of: Test }
  | { readonly kind: 'exists'; readonly term: Term }
  | {
      readonly kind: 'relation';
      readonly operator: Comparison | 'contains' | 'matches';
      readonly quantifier?: Quantifier;
      readonly left: Term;
      readonly right: Term;
    }
  | {
      readonly kind: 'in';
      readonly isNegated: boolean;
      readonly quantifier?: Quantifier;
      readonly left: Term;
      readonly members: readonly (readonly [first: Term, last?: Term])[];
    };
