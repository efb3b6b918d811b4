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
  'array.len': u32('num'),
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

function repeat<Context>(r: Reader, context: Context, parts: readonly Part<Context>[]): void {
  for (let left = r.u32(); left > 0; left--) showParts(r, context, parts);
}

/** An array of variable length, of which only the members are shown. */
export function each<Context>(...parts: Part<Context>[]): Part<Context> {
  return (r, context) => repeat(r, context, parts);
}

/** An array beneath a field: its length, or one without a value. */
export function under<Context>(head: Field, ...parts: Part<Context>[]): Part<Context> {
  return (r, context) => {
    r.open(head);
    repeat(r, context, parts);
    r.close();
  };
}

/** An array beneath a field without a value, with its length as the first line. */
export function array<Context>(head: Field, ...parts: Part<Context>[]): Part<Context> {
  return (r, context) => {
    r.open(head);
    r.peek(xdrFields['array.len']);
    repeat(r, context, parts);
    r.close();
  };
}

/** An array beneath a line that gives its length. */
export function listed<Context>(title: string, ...parts: Part<Context>[]): Part<Context> {
  return (r, context) => {
    const length = r.u32At();
    r.group()?.setLabel(`${title} (count: ${length})`);
    repeat(r, context, parts);
    r.close();
  };
}

type Arms<Context> = Readonly<Record<number, readonly Part<Context>[]>>;

/** A union whose arm follows its discriminant. An arm that is not given is empty. */
export function choice<Context>(discriminant: Field<number> | Field<boolean>, arms: Arms<Context>): Part<Context> {
  return (r, context) => showParts(r, context, arms[Number(r.read<unknown>(discriminant))] ?? []);
}

/** The same, with the arm beneath the discriminant. */
export function union<Context>(discriminant: Field<number>, arms: Arms<Context>): Part<Context> {
  return (r, context) => {
    r.open(discriminant);
    showParts(r, context, arms[r.u32()] ?? []);
    r.close();
  };
}

/** What a program's procedures are given. */
export interface Exchange {
  readonly p: Packet;
  /** Kept from a call for its reply. */
  readonly memo: { requested?: number; name?: string };
  readonly isReply: boolean;
  /** Within a compound of NFS version 4: the current file, and what the Info column will say of an operation. */
  handle?: string;
  notes?: string[];
}
