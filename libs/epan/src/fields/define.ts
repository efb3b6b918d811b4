/** The words with which a protocol declares its fields. */
import type { Address } from '../address.ts';
import type { Time } from '../time.ts';
import { type ExpertGroup, Field, type FieldOptions, type FieldType, type Severity } from './field.ts';
import type { FlagLabels } from './labels.ts';

export type FieldMaker<T> = (title: string, options?: FieldOptions<T>) => Field<T>;

const VARIABLE = -1;

function maker<T>(type: FieldType, size: number): FieldMaker<T> {
  return (title, options) => new Field(type, title, size, options);
}

export const u8: FieldMaker<number> = maker('uint', 1);
export const u16: FieldMaker<number> = maker('uint', 2);
export const u24: FieldMaker<number> = maker('uint', 3);
export const u32: FieldMaker<number> = maker('uint', 4);
export const u40: FieldMaker<bigint> = maker('uint', 5);
export const u48: FieldMaker<bigint> = maker('uint', 6);
export const u56: FieldMaker<bigint> = maker('uint', 7);
export const u64: FieldMaker<bigint> = maker('uint', 8);
export const i8: FieldMaker<number> = maker('int', 1);
export const i16: FieldMaker<number> = maker('int', 2);
export const i24: FieldMaker<number> = maker('int', 3);
export const i32: FieldMaker<number> = maker('int', 4);
export const i64: FieldMaker<bigint> = maker('int', 8);
export const char: FieldMaker<number> = maker('char', 1);
export const float: FieldMaker<number> = maker('float', 4);
export const double: FieldMaker<number> = maker('float', 8);
/** A whole byte (or `size` bytes) that is true unless zero, or a computed truth. */
export const bool: FieldMaker<boolean> = maker('boolean', 1);
/** Text of a given length; its value stops at a NUL. */
export const string: FieldMaker<string> = maker('string', VARIABLE);
/** Text that runs to its NUL, unless a length is given. */
export const stringz: FieldMaker<string> = maker('stringz', VARIABLE);
export const bytes: FieldMaker<Uint8Array> = maker('bytes', VARIABLE);
export const guid: FieldMaker<Uint8Array> = maker('guid', 16);
export const oid: FieldMaker<Uint8Array> = maker('oid', VARIABLE);
export const eui64: FieldMaker<Uint8Array> = maker('eui64', 8);
export const ether: FieldMaker<Address> = maker('ether', 6);
export const ipv4: FieldMaker<Address> = maker('ipv4', 4);
export const ipv6: FieldMaker<Address> = maker('ipv6', 16);
/** Read as Unix seconds, with nanoseconds if eight bytes long. Other formats are worked out and added. */
export const absoluteTime: FieldMaker<Time> = maker('absolute_time', 4);
export const relativeTime: FieldMaker<Time> = maker('relative_time', 4);
/** A field without a value: a marker, or the head of a subtree. */
export const none: FieldMaker<undefined> = maker('none', VARIABLE);

/** A reference to another frame, generated unless said otherwise. */
export function frameNumber(title: string, options?: FieldOptions<number>): Field<number> {
  return new Field('framenum', title, 4, { generated: true, ...options });
}

/** One bit. It is as wide as the field whose `bits` hold it; alone, as wide as its mask or `size` says. */
export function flag(
  title: string,
  mask: number | bigint,
  flagLabels?: FlagLabels,
  options?: FieldOptions<boolean>,
): Field<boolean> {
  const size = mask > 0xffffffff ? 8 : mask > 0xffff ? 4 : mask > 0xff ? 2 : 1;
  return new Field('boolean', title, size, { mask, flagLabels, ...options });
}

/** A finding, raised with `r.expert`. The title is its usual message. */
export function expert(
  severity: Severity,
  group: ExpertGroup,
  title: string,
  options?: FieldOptions<undefined>,
): Field<undefined> {
  return new Field('none', title, 0, { expert: { severity, group }, ...options });
}

/** Something that a protocol tells statistics and exports with `p.emit`. It never shows in a tree or a filter. */
export function event<T>(title: string, options?: FieldOptions<T>): Field<T> {
  return new Field('event', title, 0, options);
}

/** A field that filters treat as a protocol. `protocol()` makes its own. */
export function protocolField(name: string, title: string, options?: FieldOptions<undefined>): Field<undefined> {
  const field = new Field<undefined>('protocol', title, VARIABLE, options);
  field.name = name;
  return field;
}
