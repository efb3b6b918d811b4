import type { Address, Field, Time, Value } from '@dorsal/epan';

/** What can be compared with what. Integers may be numbers or bigints, which compare with each other as they are. */
export type Kind =
  'integer' | 'float' | 'boolean' | 'string' | 'bytes' | 'ipv4' | 'ipv6' | 'instant' | 'duration' | 'none';

/** A term with its type. A field can have any number of values in a packet. */
export interface Operand {
  readonly kind: Kind;
  /** Gives literals their range, labels and spelling. */
  readonly field?: Field;
  /** Valid until the next call. */
  values(): readonly Value[];
  /** Set if it is the same in every packet; a subnet has a first and a last address. */
  readonly constant?: { readonly value: Value; readonly last?: Value };
}

export function constant(kind: Kind, value: Value, last?: Value): Operand {
  const values = [value];
  return { kind, values: () => values, constant: { value, last } };
}

const KINDS: Readonly<Record<Field['type'], Kind>> = {
  none: 'none',
  event: 'none',
  boolean: 'boolean',
  char: 'integer',
  uint: 'integer',
  int: 'integer',
  framenum: 'integer',
  float: 'float',
  string: 'string',
  stringz: 'string',
  protocol: 'bytes',
  bytes: 'bytes',
  guid: 'bytes',
  oid: 'bytes',
  eui64: 'bytes',
  ether: 'bytes',
  ipv4: 'ipv4',
  ipv6: 'ipv6',
  absolute_time: 'instant',
  relative_time: 'duration',
};

export const kindOf = (field: Field): Kind => KINDS[field.type];

export const isNumeric = (kind: Kind): boolean => kind === 'integer' || kind === 'float' || kind === 'boolean';

export function areComparable(one: Kind, other: Kind): boolean {
  return one !== 'none' && (one === other || (isNumeric(one) && isNumeric(other)));
}

export type Order = (one: Value, other: Value) => number;

const byValue: Order = (one, other) =>
  (one as number) < (other as number) ? -1 : (one as number) > (other as number) ? 1 : 0;

/** Shorter bytes come first, whatever they hold. */
function byBytes(one: Value, other: Value): number {
  return (
    (one as Uint8Array).length - (other as Uint8Array).length || Buffer.compare(one as Uint8Array, other as Uint8Array)
  );
}

export function orderOf(kind: Kind): Order {
  if (kind === 'bytes') return byBytes;
  if (kind === 'ipv4' || kind === 'ipv6') return (one, other) => (one as Address).compare(other as Address);
  return kind === 'instant' || kind === 'duration' ? (one, other) => (one as Time).compare(other as Time) : byValue;
}

export function bytesOf(value: Value): Buffer {
  if (typeof value === 'string') return Buffer.from(value);
  return value instanceof Uint8Array
    ? Buffer.from(value.buffer, value.byteOffset, value.length)
    : (value as Address).toBytes();
}
