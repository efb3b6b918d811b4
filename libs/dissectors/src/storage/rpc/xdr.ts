/** The External Data Representation, RFC 4506, as declarations of what to show. */
import {
  bool,
  bytes,
  type Field,
  fields,
  type Packet,
  printable,
  type Reader,
  u32,
  untilNul,
  YES_NO,
} from '@dorsal/epan';

export const xdrFields = fields('rpc', {
  opaque_length: u32('length'),
  fill_bytes: bytes('fill bytes', { format: () => 'opaque data' }),
  value_follows: bool('Value Follows', { size: 4, flagLabels: YES_NO }),
});

/** A field of fixed size, or a function that reads something and moves past it. */
export type Part<Context> = Field | ((r: Reader, context: Context) => unknown);

export function showParts<Context>(r: Reader, context: Context, parts: readonly Part<Context>[]): void {
  for (const part of parts) {
    if (typeof part === 'function') part(r, context);
    else r.show(part);
  }
}

/** Parts beneath a line of plain text. */
export function group<Context>(title: string, ...parts: Part<Context>[]): Part<Context> {
  return (r, context) => {
    r.group(title);
    showParts(r, context, parts);
    r.close();
  };
}

function counted<T>(r: Reader, field: Field<T>, read: (length: number) => { value: T; text: string }): T {
  const item = r.group(field.title);
  const length = r.read(xdrFields.opaque_length);
  r.check(r.pos, Math.min(length, r.available));
  const { value, text } = read(Math.min(length, r.available));
  const shown = length === 0 ? '<EMPTY>' : text;
  r.add(field, value, r.pos, Math.min(length, r.available))?.setLabel(`contents: ${shown}`);
  item?.setLabel(`${field.title}: ${shown}`);
  r.check(r.pos, length);
  r.skip(length);
  if (length % 4 !== 0) r.show(xdrFields.fill_bytes, 4 - (length % 4));
  r.close();
  return value;
}

/** Shows a string of variable length, and returns it made printable. */
export function readString(r: Reader, field: Field<string>): string {
  const text = counted(r, field, (length) => {
    const value = untilNul(r.textAt(r.pos, length));
    return { value, text: printable(value) };
  });
  return printable(text);
}

/** Shows bytes of variable length. */
export function readOpaque(r: Reader, field: Field<Uint8Array>): Uint8Array {
  return counted(r, field, (length) => ({ value: r.bytesAt(r.pos, length), text: '<DATA>' }));
}

export const text =
  (field: Field<string>): Part<unknown> =>
  (r) =>
    readString(r, field);
export const opaque =
  (field: Field<Uint8Array>): Part<unknown> =>
  (r) =>
    readOpaque(r, field);

/** A list in which a truth before each member says that it is there. */
export function list<Context>(...parts: Part<Context>[]): Part<Context> {
  return (r, context) => {
    while (r.read(xdrFields.value_follows)) showParts(r, context, parts);
  };
}

/** What a program's procedures are given. */
export interface Exchange {
  readonly p: Packet;
  /** Kept from a call for its reply. */
  readonly memo: { requested?: number };
  /** Within a compound of NFS version 4: the current file, and what the Info column will say of an operation. */
  handle?: string;
  notes?: string[];
}
