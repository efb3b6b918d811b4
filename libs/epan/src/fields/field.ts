import { constant } from '@dorsal/spill';
import type { Address } from '../address.ts';
import type { Encoding } from '../format/text.ts';
import { nextId } from '../ids.ts';
import type { Transport } from '../names.ts';
import type { Time } from '../time.ts';
import type { FlagLabels, Labels } from './labels.ts';

export type FieldType =
  | 'none'
  | 'protocol'
  | 'boolean'
  | 'char'
  | 'uint'
  | 'int'
  | 'framenum'
  | 'float'
  | 'string'
  | 'stringz'
  | 'bytes'
  | 'guid'
  | 'oid'
  | 'eui64'
  | 'ether'
  | 'ipv4'
  | 'ipv6'
  | 'absolute_time'
  | 'relative_time'
  /** Not a field of the tree: something that a protocol tells its subscribers. */
  | 'event';

/** Integers of more than four bytes are bigints. */
export type Value = number | bigint | boolean | string | Uint8Array | Address | Time | undefined;

export type Base = 'dec' | 'hex' | 'oct' | 'dec_hex' | 'hex_dec' | 'none' | 'oui';

export type Severity = 'comment' | 'chat' | 'note' | 'warning' | 'error';

export type ExpertGroup =
  | 'checksum'
  | 'sequence'
  | 'response'
  | 'request'
  | 'undecoded'
  | 'reassemble'
  | 'malformed'
  | 'debug'
  | 'protocol'
  | 'security'
  | 'comment'
  | 'decryption'
  | 'assumption'
  | 'deprecated';

export interface FieldOptions<T = never> {
  /** The whole filter name, where it is not the table's prefix and the key. */
  name?: string;
  /** Bytes on the wire, where the type does not say. */
  size?: number;
  /** Always little-endian, whatever the reader's order. */
  little?: boolean;
  mask?: number | bigint;
  /** How many bits the label's `..1. ....` pattern shows, if not all of `size`. */
  width?: number;
  base?: Base;
  labels?: Labels;
  /** What a value without a label is called; `false` prints the bare number. */
  unknown?: string | false;
  flagLabels?: FlagLabels;
  /** Follows the value, space included; a pair is singular and plural. */
  unit?: string | readonly [one: string, many: string];
  /** The label's text after `Title: `. It runs only when a label is printed. */
  format?(value: T): string;
  /** The whole label. It runs only when a label is printed. */
  label?(value: T): string;
  /** Masked fields shown beneath this one whenever it is read. */
  bits?: FieldTable;
  /** Repeats the bits in this field's label: those that are set or have labels, or all. */
  summary?: 'set' | 'all';
  /** The value is a port of this transport, and its label may name the service. */
  port?: Transport;
  encoding?: Encoding;
  /** Between the bytes of a label. */
  separator?: string;
  /** An absolute time shown in UTC rather than local time. */
  utc?: boolean;
  /** An absolute time whose zero means that there is none, and shows as `NULL`. */
  nullable?: boolean;
  /** Worked out rather than read: shown in brackets. */
  generated?: boolean;
  /** `-T ek` names it as it does a protocol, without its owner in front. */
  protocolLike?: boolean;
  /** For filters only. */
  hidden?: boolean;
  /** Its presence or value depends on what higher layers do, so wanting it runs every protocol. */
  needsAllLayers?: boolean;
  expert?: { readonly severity: Severity; readonly group: ExpertGroup };
}

export type FieldTable = Readonly<Record<string, Field>>;

const NO_BITS: readonly Field[] = [];
const NO_OPTIONS: Record<keyof FieldOptions, undefined> = {
  name: undefined,
  size: undefined,
  little: undefined,
  mask: undefined,
  width: undefined,
  base: undefined,
  labels: undefined,
  unknown: undefined,
  flagLabels: undefined,
  unit: undefined,
  format: undefined,
  label: undefined,
  bits: undefined,
  summary: undefined,
  port: undefined,
  encoding: undefined,
  separator: undefined,
  utc: undefined,
  nullable: undefined,
  generated: undefined,
  protocolLike: undefined,
  hidden: undefined,
  needsAllLayers: undefined,
  expert: undefined,
};

/** The definition of a field whose values are `T`. Definitions are shared by sessions and hold no state. */
export class Field<T = unknown> {
  declare readonly valueType?: T;
  readonly id: number = nextId();
  /** An unsigned integer or flag of at most four bytes: the reader's fast path. */
  readonly simple: boolean;
  /** A simple number without a mask: its value is what was read. */
  readonly isBare: boolean;
  /** Bytes on the wire; -1 if the reader is told, or takes all that remains. */
  size: number;
  /** The mask of a field of at most four bytes, as a signed word; 0 if none. */
  readonly mask: number;
  readonly shift: number;
  readonly little: boolean;
  readonly type: FieldType;
  readonly bits: readonly Field[];
  /** The fields whose `bits` hold this one. */
  parents: readonly Field[] = NO_BITS;
  name = '';
  readonly title: string;
  /** Every option is present, so that all have one shape and are quick to read. */
  readonly options: FieldOptions<unknown>;
  readonly isInteger: boolean;

  constructor(type: FieldType, title: string, size: number, options: FieldOptions<T> = {}) {
    this.type = type;
    this.title = title;
    this.options = { ...NO_OPTIONS, ...options };
    this.isInteger = type === 'uint' || type === 'int' || type === 'boolean' || type === 'framenum' || type === 'char';
    this.size = options.size ?? size;
    this.simple = (type === 'uint' || type === 'boolean' || type === 'framenum' || type === 'char') && this.size <= 4;
    this.mask = options.mask !== undefined && this.size <= 4 ? Number(options.mask) | 0 : 0;
    this.shift = options.mask ? options.mask.toString(2).replace(/.*1/, '').length : 0;
    this.isBare = this.simple && type !== 'boolean' && this.mask === 0;
    this.little = options.little ?? false;
    this.bits = options.bits ? Object.values(options.bits) : NO_BITS;
    for (const bit of this.bits) {
      bit.parents = [...bit.parents, this];
      if (bit.type === 'boolean' && bit.options.size === undefined) bit.size = this.size;
    }
  }
}
constant(Field.prototype);

/** Names each field `prefix.key`, and each of its bits likewise. */
export function fields<Table extends FieldTable>(prefix: string, table: Table): Table {
  for (const key in table) {
    const field = table[key];
    field.name ||= field.options.name ?? (prefix === '' ? key : `${prefix}.${key}`);
    if (field.options.bits) fields(prefix, field.options.bits);
  }
  return table;
}

/** Every field of these tables, bits included. */
export function listFields(tables: readonly FieldTable[]): Field[] {
  return tables.flatMap((table) => Object.values(table).flatMap((field) => [field, ...field.bits]));
}

/** A set of fields that share a cost: `p.wants(interest)` says whether the run needs any of them. */
export class Interest {
  readonly id: number = nextId();
  readonly fields: readonly Field[];

  constructor(members: readonly (Field | FieldTable)[]) {
    this.fields = listFields(members.map((member) => (member instanceof Field ? { member } : member)));
  }
}

export function interest(...members: (Field | FieldTable)[]): Interest {
  return new Interest(members);
}
