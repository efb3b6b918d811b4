/** What the readers of record data share. */
import { durationText, type Field, type Packet, printable, type Reader, u32 } from '@dorsal/epan';
import { readName, skipName } from './names.ts';

/**
 * Reads the data of one record. `r` is a window from the start of the message, for the sake of name pointers, to the
 * end of the data. `owner` is the record's name, if anyone will see it.
 */
export type DataReader = (r: Reader, p: Packet, owner: string) => unknown;

export const seconds = (title: string): Field<number> =>
  u32(title, { format: (value) => `${value} (${durationText(value)})` });

/** Shows a name, and returns it fit to print; it is only spelled out if someone will see it. */
export function showName(r: Reader, p: Packet, field: Field<string>): string {
  if (p.info || p.wants(field)) return printable(readName(r, field));
  skipName(r);
  return '';
}

/** Text after a byte that gives its length. */
export function readCounted(r: Reader, length: Field<number>, text: Field<string>): string {
  return r.read(text, r.read(length));
}

/** Adds to the record's heading and to the Info column. */
export function summarize(r: Reader, p: Packet, heading: string, info: string): void {
  r.parent?.append(`, ${heading}`);
  p.info?.append(` ${info}`);
}

/** A reader of fields in a row; the last may take all that remains. */
export const plain =
  (...fields: Field[]): DataReader =>
  (r) =>
    r.showAll(...fields);
