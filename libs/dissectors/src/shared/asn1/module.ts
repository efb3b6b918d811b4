/** The types that hold others. Their components' names become fields, so they belong to a module. */
import { count, type Field, type FieldTable, flag, type Item, none, type Reader, u32 } from '@dorsal/epan';
import { berFields, type Element, tagText, takeElement, Universal } from './ber.ts';
import { BIT_STRING, containing } from './primitives.ts';
import { type Components, NO_FIELD, type Scope, type Type, type ValueOf } from './type.ts';

type Shape = Readonly<Record<string, Type>>;
export type SequenceValue<Of extends Shape> = { readonly [Name in keyof Of]?: ValueOf<Of[Name]> };
export type ChoiceValue<Of extends Shape> = { [Name in keyof Of]: { name: Name; value: ValueOf<Of[Name]> } }[keyof Of];

/** A type under a name. Its field is made late, since the type may be `lazy`. */
interface Component {
  readonly name: string;
  readonly type: Type;
  field: Field | undefined;
}

export interface ChoiceOptions {
  /** The value of each alternative, where that is not its position. */
  readonly numbers?: readonly number[];
  /** The value is shown as a bare number. */
  readonly unlabelled?: boolean;
}

function enter({ body, headerSize }: Element, field: Field | undefined, value?: number): Item | undefined {
  const item = field && body.add(field, value, -headerSize, headerSize + body.captured);
  body.enter(item);
  return item;
}

function reportStray({ body, tag }: Element, finding: Field): void {
  body.expertNote(finding, `${finding.title} ${tagText(tag)}`);
}

function readSequence(r: Reader, components: readonly Component[], scope: Scope): void {
  let index = 0;
  while (r.remaining > 0) {
    const element = takeElement(r);
    while (components[index]?.type.isOptional && !components[index].type.matches(element.tag)) index++;
    const component: Component | undefined = components[index++];
    if (component?.type.matches(element.tag)) {
      scope.siblings[component.name] = component.type.decode(element, component.field, scope);
    } else {
      reportStray(element, berFields[component ? 'error.sequence.field_wrong' : 'error.unknown_field.sequence']);
    }
  }
}

function readSet(r: Reader, components: readonly Component[], scope: Scope): void {
  while (r.remaining > 0) {
    const element = takeElement(r);
    const component = components.find(({ type }) => type.matches(element.tag));
    if (component) scope.siblings[component.name] = component.type.decode(element, component.field, scope);
    else reportStray(element, berFields['error.unknown_field.set']);
  }
}

function isSame(one: Field, other: Field): boolean {
  return one.type === other.type && one.size === other.size && one.options.labels === other.options.labels;
}

/** The schemas of one filter prefix. */
export class Asn1Module {
  private readonly prefix: string;
  private readonly pending: Component[] = [];
  private readonly table: Record<string, Field> = {};

  constructor(prefix: string) {
    this.prefix = prefix;
  }

  /** Every field of the types defined so far, for a protocol's `fields`. Types can be decoded once this is called. */
  fields(): FieldTable[] {
    for (const component of this.pending.splice(0)) {
      const field = component.type.field(component.name);
      component.field = field && this.register(field, field.options.name ?? this.nameOf(field));
    }
    return [this.table, berFields];
  }

  /** The type with a line of its own, as a whole message or an open type's value has. */
  named<T>(name: string, type: Type<T>): Type<T> {
    const [component] = this.components({ [name]: type });
    return { ...type, field: NO_FIELD, decode: (element, _, scope) => type.decode(element, component.field, scope) };
  }

  sequence<Of extends Shape>(shape: Of): Type<SequenceValue<Of>> {
    return this.structure(Universal.sequence, shape, readSequence);
  }

  set<Of extends Shape>(shape: Of): Type<SequenceValue<Of>> {
    return this.structure(Universal.set, shape, readSet);
  }

  /** `name` is that of each member: its type's, or as in `certs item`. */
  sequenceOf<T>(name: string, type: Type<T>): Type<T[]> {
    return this.list(Universal.sequence, name, type);
  }

  setOf<T>(name: string, type: Type<T>): Type<T[]> {
    return this.list(Universal.set, name, type);
  }

  /** Its value is undefined if no alternative matches. */
  choice<Of extends Shape>(shape: Of, options: ChoiceOptions = {}): Type<ChoiceValue<Of> | undefined> {
    const components = this.components(shape);
    const numbers = options.numbers ?? components.map((_, index) => index);
    const names = Object.fromEntries(components.map(({ name }, index) => [numbers[index], name]));
    const find = (tag: number): number => components.findIndex(({ type }) => type.matches(tag));
    return {
      matches: (tag) => find(tag) >= 0,
      field: (title, extra) => u32(title, { labels: options.unlabelled ? undefined : names, ...extra }),
      decode(element, field, scope) {
        const index = find(element.tag);
        if (index < 0) return undefined;
        const { name, type, field: inner } = components[index];
        enter(element, field, numbers[index]);
        const value = type.decode(element, inner, scope);
        element.body.close();
        return { name, value } as ChoiceValue<Of>;
      },
    };
  }

  /** A BIT STRING whose bits, from the first, are the flags `typeName.name`. */
  namedBits(typeName: string, names: readonly string[]): Type<Reader> {
    const flags = names.map((name, bit) =>
      this.register(flag(name, 0x80 >> (bit & 7)), `${this.prefix}.${typeName}.${name}`.replace(/[-_]/g, '.')),
    );
    return containing(BIT_STRING, (r) => {
      flags.forEach((field, bit) => {
        const at = bit >> 3;
        if (at < r.length) r.showAt(field, at);
        else r.addUnit(field, 0);
      });
    });
  }

  private structure<Of extends Shape>(tag: number, shape: Of, read: typeof readSequence): Type<SequenceValue<Of>> {
    const components = this.components(shape);
    return {
      matches: (found) => found === tag,
      field: none,
      decode(element, field, outer) {
        const siblings: Components = {};
        const item = enter(element, field);
        if (element.body.length === 0) item?.append(' [0 length]');
        read(element.body, components, { p: outer.p, siblings, outer });
        element.body.close();
        return siblings as SequenceValue<Of>;
      },
    };
  }

  private list<T>(tag: number, name: string, type: Type<T>): Type<T[]> {
    const [member] = this.components({ [name]: type });
    return {
      matches: (found) => found === tag,
      field: (title, options) => u32(title, { format: (length) => count(length, 'item'), ...options }),
      decode({ body }, field, scope) {
        const elements: Element[] = [];
        // Members are counted as far as they were captured, so that those before a cut are still shown.
        while (body.available > 1) elements.push(takeElement(body));
        body.enter(field && body.add(field, elements.length, 0, body.captured));
        const values: T[] = [];
        for (const element of elements) {
          if (type.matches(element.tag)) values.push(type.decode(element, member.field, scope));
          else reportStray(element, berFields['error.sequence.field_wrong']);
        }
        body.check(0, body.length);
        body.close();
        return values;
      },
    };
  }

  private components(shape: Shape): Component[] {
    const components = Object.entries(shape).map(([name, type]): Component => ({ name, type, field: undefined }));
    this.pending.push(...components);
    return components;
  }

  private nameOf({ title, type }: Field): string {
    return `${this.prefix}.${title.replace(/[- ]/g, '_')}${type === 'none' ? '_element' : ''}`;
  }

  /** Components of one name share a field, unless their types differ. */
  private register(field: Field, name: string): Field {
    let key = name;
    while (this.table[key] && !isSame(this.table[key], field)) key += '+';
    field.name = name;
    this.table[key] ??= field;
    return this.table[key];
  }
}

export function asn1Module(prefix: string): Asn1Module {
  return new Asn1Module(prefix);
}
