/** Declares bit fields as the figures of IEEE 802.11 draw them: in order, from the lowest bit up. */
import { type Base, Field, type FieldOptions, type FlagLabels, flag, type Labels, SUPPORTED } from '@dorsal/epan';

export interface Subfield {
  readonly width: number;
  /** Absent for bits that are not shown. */
  make?(size: number, mask: number, name: string): Field;
}

export type Subfields = Readonly<Record<string, Subfield>>;

export const IMPLEMENTED: FlagLabels = ['Implemented', 'Not Implemented'];

export function bit(title: string, labels?: FlagLabels): Subfield {
  return { width: 1, make: (size, mask, name) => flag(title, mask, labels, { size, name }) };
}

/** A capability. */
export function can(title: string, width: number = 1): Subfield {
  return { ...bit(title, SUPPORTED), width };
}

function number(
  base: Base,
): (width: number, title: string, labels?: Labels, options?: FieldOptions<number>) => Subfield {
  return (width, title, labels, options) => ({
    width,
    make: (size, mask, name) => new Field('uint', title, size, { mask, base, labels, name, ...options }),
  });
}

export const decimal = number('dec');
export const hexadecimal = number('hex');

export function reserved(width: number): Subfield {
  return hexadecimal(width, 'Reserved');
}

export function gap(width: number): Subfield {
  return { width };
}

/** The fields of a unit of `size` bytes, named `prefix.key`. A key that starts as the prefix does is a whole name. */
export function subfields(prefix: string, size: number, parts: Subfields): Record<string, Field> {
  const [root] = prefix.split('.');
  const table: Record<string, Field> = {};
  let shift = 0;
  for (const [key, { width, make }] of Object.entries(parts)) {
    const name = key.startsWith(`${root}.`) ? key : `${prefix}.${key}`;
    if (make) table[key] = Object.assign(make(size, (2 ** width - 1) * 2 ** shift, name), { name });
    shift += width;
  }
  return table;
}

export interface BitfieldOptions extends FieldOptions<number> {
  /** Of the names of the bits, if that is not the field's own name. */
  readonly prefix?: string;
}

/** A hexadecimal field that shows its subfields beneath it. */
export function bitfield(
  name: string,
  title: string,
  size: number,
  parts: Subfields,
  { prefix = name, ...options }: BitfieldOptions = {},
): Field<number> {
  const field = new Field<number>('uint', title, size, {
    base: 'hex',
    name,
    bits: subfields(prefix, size, parts),
    ...options,
  });
  field.name = name;
  return field;
}

/** A list of fields as a table, for a protocol's `fields`. */
export function tableOf(list: readonly Field[]): Record<string, Field> {
  return Object.fromEntries(list.entries());
}
