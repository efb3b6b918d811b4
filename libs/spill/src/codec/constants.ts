const CONSTANT: unique symbol = Symbol('constant');

/**
 * Marks a definition, or on a prototype all its instances, as something that packed state refers to rather than
 * holds: it stays in memory, and comes back as the same object. It must not change with the packets.
 */
export function constant<T extends object>(value: T): T {
  return Object.defineProperty(value, CONSTANT, { value: true });
}

export function isConstant(value: object): boolean {
  return (value as { [CONSTANT]?: true })[CONSTANT] === true;
}

const REFUSAL: unique symbol = Symbol('refusal');

/** Keeps the instances of a class from being packed. `what` names them in the error. */
export function unpackable(prototype: object, what: string): void {
  Object.defineProperty(prototype, REFUSAL, { value: what });
}

export function refusalOf(value: object): string | undefined {
  return (value as { [REFUSAL]?: string })[REFUSAL];
}

const names = new Map<object, string>();
const named = new Map<string, object>();
/** Names that were given twice. A test holds that the built-in protocols have none. */
export const nameClashes: string[] = [];

/**
 * Names classes, and marks and names constants, so that state which holds them can be read by another process of the
 * same build. `prefix` is best the name of a protocol whose loading declares them.
 */
export function portable(prefix: string, definitions: Readonly<Record<string, object>>): void {
  for (const [key, definition] of Object.entries(definitions)) {
    const isClass = typeof definition === 'function' && definition.prototype !== undefined;
    const object = isClass ? definition.prototype : constant(definition);
    if (named.has(`${prefix}/${key}`)) nameClashes.push(`${prefix}/${key}`);
    names.set(object, `${prefix}/${key}`);
    named.set(`${prefix}/${key}`, object);
  }
}

/** Of a constant, or of a class by its prototype. */
export function portableName(object: object): string | undefined {
  return object === Object.prototype ? '' : names.get(object);
}

export function portableNamed(name: string): object | undefined {
  return name === '' ? Object.prototype : named.get(name);
}
