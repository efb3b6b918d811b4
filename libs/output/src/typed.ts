/** The values of `-e` as data rather than text, for Parquet and for programs. */
import { type Field, type Item, itemValue, type Names, type Packet, type Time } from '@dorsal/epan';
import { type Extraction, extractedText } from './extract.ts';

const NANOSECONDS = 1_000_000_000n;

/** An `integer` is a number; a `long` has over 32 bits and is a bigint, as is an `instant`, in nanoseconds since 1970. */
export type ValueKind = 'integer' | 'long' | 'unsigned long' | 'real' | 'boolean' | 'instant' | 'bytes' | 'text';
export type TypedValue = number | bigint | boolean | string | Uint8Array;

export interface TypedExtraction {
  readonly name: string;
  readonly kind: ValueKind;
  /** Copies, which outlast the packet. */
  all(p: Packet): TypedValue[];
  first(p: Packet): TypedValue | undefined;
  last(p: Packet): TypedValue | undefined;
}

export function epochNanoseconds({ seconds, nanoseconds }: Pick<Time, 'seconds' | 'nanoseconds'>): bigint {
  return BigInt(Math.trunc(seconds)) * NANOSECONDS + BigInt(Math.trunc(nanoseconds));
}

function kindOf({ name, type, size }: Field): ValueKind {
  switch (type) {
    case 'uint':
      return size > 4 ? 'unsigned long' : 'integer';
    case 'int':
      return size > 4 ? 'long' : 'integer';
    case 'char':
    case 'framenum':
      return 'integer';
    case 'float':
      return 'real';
    case 'relative_time':
      return name === 'frame.time_epoch' ? 'instant' : 'real';
    case 'absolute_time':
      return 'instant';
    case 'boolean':
      return 'boolean';
    case 'none':
      return name === 'text' ? 'text' : 'boolean';
    case 'protocol':
      return name === 'data' ? 'bytes' : 'text';
    case 'bytes':
      return 'bytes';
    default:
      return 'text';
  }
}

/** Definitions that share a name may differ in type. */
function commonKind(fields: readonly Field[]): ValueKind {
  const kinds = new Set(fields.map(kindOf));
  if (kinds.has('long') || (kinds.has('unsigned long') && fields.every(({ type }) => type !== 'int')))
    kinds.delete('integer');
  return kinds.size === 1 ? [...kinds][0] : 'text';
}

const CONVERSIONS: Readonly<Record<ValueKind, (item: Item, names: Names) => TypedValue>> = {
  integer: ({ value }) => Number(value),
  long: ({ value }) => BigInt(value as bigint),
  'unsigned long': ({ value }) => BigInt(value as bigint),
  real: ({ field, value }) => (field.type === 'float' ? (value as number) : (value as Time).toSeconds()),
  boolean: ({ field, value }) => field.type === 'none' || Boolean(value),
  instant: ({ value }) => epochNanoseconds(value as Time),
  bytes: (item) => new Uint8Array(itemValue(item) as Uint8Array),
  text: extractedText,
};

export function typedExtraction(extraction: Extraction): TypedExtraction {
  const { name } = extraction;
  if ('column' in extraction) {
    const text = (p: Packet): string | undefined => extraction.column(p) || undefined;
    return { name, kind: 'text', first: text, last: text, all: (p) => [text(p) ?? []].flat() };
  }
  const { occurrences } = extraction;
  const kind = commonKind(occurrences.fields);
  const convert = CONVERSIONS[kind];
  const at = (index: number, p: Packet): TypedValue | undefined =>
    occurrences.count > 0 ? convert(occurrences.items[index], p.names) : undefined;
  return {
    name,
    kind,
    all: (p) => occurrences.all().map((item) => convert(item, p.names)),
    first: (p) => at(0, p),
    last: (p) => at(occurrences.count - 1, p),
  };
}
