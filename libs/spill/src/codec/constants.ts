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
