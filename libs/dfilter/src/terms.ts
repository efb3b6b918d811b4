/** Checks the types of terms, and compiles each to a closure that gives its values. */
import { type Item, itemValue, type Occurrences, type Session, type Value } from '@dorsal/epan';
import { calculation } from './arithmetic.ts';
import { Misfit } from './errors.ts';
import { FUNCTIONS, mapped, negated } from './functions.ts';
import { readLiteral, tryLiteral } from './literals.ts';
import { suggestField } from './suggest.ts';
import type { Range, Term } from './syntax.ts';
import { areComparable, bytesOf, isNumeric, type Kind, kindOf, type Operand } from './types.ts';

type Of<K extends Term['kind']> = Extract<Term, { kind: K }>;
/** What a literal is read as. */
export type Expected = Pick<Operand, 'kind' | 'field'>;

/** `[first, end)` of a range within `length`; undefined if it does not fit. */
function place({ first, length, last }: Range, total: number): [number, number] | undefined {
  const start = first < 0 ? total + first : first;
  const end = length !== undefined ? start + length : last === undefined ? total : (last < 0 ? total + last : last) + 1;
  return start >= 0 && start < end && end <= total ? [start, end] : undefined;
}

/** A slice ends before the first range that does not fit, so it may be empty. */
function slice(bytes: Buffer, ranges: readonly Range[]): Buffer {
  const parts: Buffer[] = [];
  for (const range of ranges) {
    const at = place(range, bytes.length);
    if (!at) break;
    parts.push(bytes.subarray(...at));
  }
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

/** Layers count from 1, and from -1 backwards. */
function inLayers({ items, count }: Occurrences, item: Item, layers: readonly Range[]): boolean {
  const total = items[count - 1].layer.number;
  const resolve = (layer: number): number => (layer < 0 ? total + layer + 1 : layer);
  return layers.some(({ first, length, last }) => {
    const end = length !== undefined ? resolve(first) + length - 1 : resolve(last ?? total);
    return item.layer.number >= resolve(first) && item.layer.number <= end;
  });
}

export class TermCompiler {
  /** Of the terms since `startLeaf`: the fields, and whether the bytes of any are read. */
  used = new Set<Occurrences>();
  readsBytes = false;
  private readonly session: Session;

  constructor(session: Session) {
    this.session = session;
  }

  startLeaf(): this {
    this.used = new Set();
    this.readsBytes = false;
    return this;
  }

  /** The field that a word names. A leading dot says that it is meant as one. */
  occurrences(term: Term): Occurrences | undefined {
    if (term.kind !== 'word' || /^[\d:-]/.test(term.text) || term.text.includes(':')) return undefined;
    const occurrences = this.session.demand.field(term.text.replace(/^\./, ''));
    if (occurrences) this.used.add(occurrences);
    this.readsBytes ||= term.raw === true;
    return occurrences;
  }

  /** Whether a term has a type of its own, which literals beside it take. */
  isTyped(term: Term): boolean {
    if (term.kind === 'arithmetic') return this.isTyped(term.left) || this.isTyped(term.right);
    if (term.kind === 'negate') return this.isTyped(term.of);
    if (term.kind === 'word')
      return term.raw === true || term.layers !== undefined || this.occurrences(term) !== undefined;
    return term.kind === 'call' || term.kind === 'slice' || term.kind === 'reference';
  }

  /** Compiles two terms, the one with a type first. `adapt` gives what the other is read as. */
  pair(
    left: Term,
    right: Term,
    adapt: (typed: Expected) => Expected = (typed) => typed,
    outer?: Expected,
  ): [Operand, Operand] {
    if (!this.isTyped(left) && this.isTyped(right)) {
      const typed = this.compile(right);
      return [this.compile(left, adapt(typed)), typed];
    }
    const typed = this.compile(left, outer);
    return [typed, this.compile(right, adapt(typed))];
  }

  compile(term: Term, expected?: Expected): Operand {
    switch (term.kind) {
      case 'word':
        return this.word(term, expected);
      case 'reference':
        // There is no selected frame on a command line, so a reference has no values.
        return { ...this.word({ ...term, kind: 'word' }, undefined), values: () => [] };
      case 'slice':
        return this.slice(term);
      case 'call':
        return this.call(term, expected);
      case 'arithmetic':
        return this.arithmetic(term, expected);
      case 'negate': {
        const of = this.compile(term.of, expected && { kind: expected.kind });
        if (!isNumeric(of.kind) && of.kind !== 'duration') throw new Misfit('Only a number can be negated.', term);
        return mapped(of, of.kind, negated);
      }
      default:
        if (!expected) throw new Misfit(`"${term.text}" is a constant, and a filter needs a field to test.`, term);
        return readLiteral(term, expected.kind, expected.field);
    }
  }

  private word(term: Of<'word'>, expected: Expected | undefined): Operand {
    const occurrences = this.occurrences(term);
    // `fc` is a protocol, but beside bytes it is surely a byte.
    const mayBeLiteral =
      expected &&
      !term.raw &&
      !term.layers &&
      (!occurrences || (occurrences.fields[0].type === 'protocol' && term.text[0] !== '.'));
    const literal = mayBeLiteral ? tryLiteral(term, expected.kind, expected.field) : undefined;
    if (literal) return literal;
    if (occurrences) return this.field(term, occurrences, expected);
    const suggestion = suggestField(this.session.registry, term.text);
    if (mayBeLiteral && suggestion === '') return readLiteral(term, expected.kind, expected.field);
    throw new Misfit(`"${term.text}" is neither a field nor a protocol name.${suggestion}`, term);
  }

  private field({ raw, layers }: Of<'word'>, occurrences: Occurrences, expected: Expected | undefined): Operand {
    const { fields, items } = occurrences;
    // Definitions of one name can differ in type; the others' values are passed over.
    const field =
      fields.find((each) => kindOf(each) === expected?.kind) ??
      fields.find((each) => kindOf(each) !== 'none') ??
      fields[0];
    const kind: Kind = raw ? 'bytes' : kindOf(field);
    const isMixed = !raw && fields.some((each) => kindOf(each) !== kind);
    if (raw && fields.some(({ type }) => type === 'protocol' || type === 'none')) this.session.demand.tree();
    const read = raw
      ? (item: Item): Value => item.bytes()
      : fields.some(({ type }) => type === 'ether')
        ? (item: Item): Value => bytesOf(itemValue(item))
        : itemValue;
    const values = (): Value[] => {
      const found: Value[] = [];
      for (let index = 0; index < occurrences.count; index++) {
        const item = items[index];
        if (!(isMixed && kindOf(item.field) !== kind) && (!layers || inLayers(occurrences, item, layers)))
          found.push(read(item));
      }
      return found;
    };
    return { kind, field: raw ? undefined : field, values };
  }

  private slice(term: Of<'slice'>): Operand {
    const of = this.compile(term.of);
    if (!['bytes', 'string', 'ipv4', 'ipv6'].includes(of.kind))
      throw new Misfit('This cannot be sliced into a sequence of bytes.', term.of);
    return mapped(of, 'bytes', (value) => slice(bytesOf(value), term.ranges));
  }

  private call(term: Of<'call'>, expected: Expected | undefined): Operand {
    const { name, args } = term;
    const definition = FUNCTIONS.get(name);
    if (!definition) throw new Misfit(`The function "${name}" does not exist.`, term);
    if (definition.variadic ? args.length === 0 : args.length !== 1) {
      throw new Misfit(`The function ${name}() takes ${definition.variadic ? 'at least ' : ''}one argument.`, term);
    }
    const lead = args.find((arg) => this.isTyped(arg)) ?? args[0];
    const typed = this.compile(lead, definition.variadic || name === 'abs' ? expected : undefined);
    const operands = args.map((arg) => (arg === lead ? typed : this.compile(arg, typed)));
    const result =
      operands.every(({ kind }) => kind === typed.kind || areComparable(kind, typed.kind)) &&
      definition.apply(operands);
    if (!result) throw new Misfit(`The function ${name}() does not take this type of argument.`, term);
    return result;
  }

  private arithmetic(term: Of<'arithmetic'>, expected: Expected | undefined): Operand {
    const { operator } = term;
    const scales = operator === '*' || operator === '/';
    const adapt = ({ kind }: Expected): Expected => ({
      kind: kind === 'instant' || kind === 'duration' ? (scales ? 'float' : 'duration') : kind,
    });
    const [left, right] = this.pair(term.left, term.right, adapt, expected && { kind: expected.kind });
    const [kind, calculate] = calculation(operator, left.kind, right.kind) ?? [];
    if (!kind || !calculate) throw new Misfit(`These cannot be combined with "${operator}".`, term);
    if ((operator === '/' || operator === '%') && right.constant?.value === 0)
      throw new Misfit('This divides by zero.', term.right);
    const values = (): Value[] =>
      left
        .values()
        .flatMap((one) =>
          right.values().flatMap((other) => [calculate(one, other)].filter((value) => value !== undefined)),
        );
    return { kind, values };
  }
}
