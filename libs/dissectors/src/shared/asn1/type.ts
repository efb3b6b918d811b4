/** What a type of a schema is, and the ways to derive one from another. */
import type { Field, FieldOptions, Item, Packet, Reader } from '@dorsal/epan';
import { berFields, type Element, TagClass, tagText, takeElement } from './ber.ts';

/** The decoded components of a SEQUENCE, by name. */
export type Components = Record<string, unknown>;

export interface Scope {
  readonly p: Packet;
  /** What has been decoded so far of the nearest SEQUENCE or SET. */
  readonly siblings: Components;
  readonly outer?: Scope;
}

export type FieldFactory = (title: string, options?: FieldOptions<unknown>) => Field | undefined;

/** An ASN.1 type whose decoded values are `T`. A component's name and its type together make a field. */
export interface Type<T = unknown> {
  matches(tag: number): boolean;
  /** Makes the field of a component of this type; none if such a component has no line of its own. */
  readonly field: FieldFactory;
  readonly isOptional?: boolean;
  /** Without a field, the value has no line, and its parts go beneath the current item. */
  decode(element: Element, field: Field | undefined, scope: Scope): T;
}

export type ValueOf<Of> = Of extends Type<infer T> ? T : never;

export const NO_FIELD: FieldFactory = () => undefined;

export function optional<T>(type: Type<T>): Type<T | undefined> {
  return { ...type, isOptional: true };
}

/** `[number] IMPLICIT type`. */
export function implicit<T>(number: number, type: Type<T>, tagClass: number = TagClass.context): Type<T> {
  return { ...type, matches: (tag) => tag === tagClass + number };
}

/** `[number] EXPLICIT type`. */
export function explicit<T>(number: number, type: Type<T>, tagClass: number = TagClass.context): Type<T> {
  return {
    ...implicit(number, type, tagClass),
    decode: ({ body }, field, scope) => type.decode(takeElement(body), field, scope),
  };
}

/** A type that is defined later, for recursion. */
export function lazy<T>(get: () => Type<T>): Type<T> {
  return {
    matches: (tag) => get().matches(tag),
    field: (title, options) => get().field(title, options),
    decode: (element, field, scope) => get().decode(element, field, scope),
  };
}

/** The type, shown as a field that was defined by hand, or with no line of its own. */
export function shownAs<T>(field: Field | undefined, type: Type<T>): Type<T> {
  return { ...type, field: NO_FIELD, decode: (element, _, scope) => type.decode(element, field, scope) };
}

/** The type, with other options for its fields: `labels`, `base`, `format`. */
export function styled<T>(type: Type<T>, extra: FieldOptions<never>): Type<T> {
  return { ...type, field: (title, options) => type.field(title, { ...options, ...extra }) };
}

export interface Decoded extends Scope {
  /** The value's own line, if labels are printed. */
  readonly item: Item | undefined;
  /** The contents. `r.parent` is the line that holds `item`. */
  readonly r: Reader;
}

/** Calls `then` with each decoded value: to label an item, write the Info column or look into the contents. */
export function after<T>(type: Type<T>, then: (value: T, decoded: Decoded) => void): Type<T> {
  return {
    ...type,
    decode(element, field, scope) {
      const r = element.body;
      const before = r.parent?.lastChild;
      const value = type.decode(element, field, scope);
      const last = r.parent?.lastChild;
      then(value, { ...scope, item: last === before ? undefined : last, r });
      return value;
    },
  };
}

/** Any one element, decoded by hand: an open type, or one that the schema cannot express. */
export function custom<T>(read: (element: Element, scope: Scope) => T): Type<T> {
  return { matches: () => true, field: NO_FIELD, decode: (element, _, scope) => read(element, scope) };
}

/** Any one element, passed over in silence. */
export const ANY: Type<Element> = custom((element) => element);

/** Decodes an element that was already taken. Undefined, with a finding, if it is not of the type. */
export function decodeElement<T>(element: Element, type: Type<T>, scope: Scope): T | undefined {
  if (type.matches(element.tag)) return type.decode(element, undefined, scope);
  const finding = berFields['error.wrong_tag_in_tagged_type'];
  element.body.expertNote(finding, `${finding.title} - found ${tagText(element.tag)}`);
  return undefined;
}

/** Decodes the element at `pos` and moves past it. It has a line of its own only if the type is `named`. */
export function decode<T>(r: Reader, p: Packet, type: Type<T>): T | undefined {
  return decodeElement(takeElement(r), type, { p, siblings: {} });
}
