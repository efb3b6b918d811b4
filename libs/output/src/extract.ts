/** The values that `-e` asks for. */

import { suggestField } from '@dorsal/dfilter';
import {
  displayText,
  type Field,
  hexBytes,
  type Item,
  itemValue,
  labelText,
  type Names,
  type Occurrences,
  type Packet,
  type Session,
  valueText,
} from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import type { Column } from './columns.ts';

const COLUMN_PREFIX = '_ws.col.';
/** Later releases name a column by its format rather than its title. */
const COLUMN_NAMES: Readonly<Record<string, string>> = {
  number: '%m',
  cls_time: '%t',
  def_src: '%s',
  def_dst: '%d',
  protocol: '%p',
  packet_length: '%L',
  info: '%i',
};

export type Extraction = { readonly name: string } & (
  | { readonly occurrences: Occurrences }
  | { readonly column: (p: Packet) => string }
);

function findColumn(columns: readonly Column[], title: string): Column | undefined {
  return (
    columns.find((column) => column.title === title) ??
    columns.find(
      (column) => column.format === COLUMN_NAMES[title] || column.title.toLowerCase() === title.toLowerCase(),
    )
  );
}

/** A protocol's value is its label, so asking for one takes the whole tree. */
export function extractions(names: readonly string[], session: Session, columns: readonly Column[]): Extraction[] {
  const problems: string[] = [];
  const found = names.flatMap((name): Extraction | [] => {
    // As in the reference, a column that is not configured is empty.
    if (name.startsWith(COLUMN_PREFIX))
      return { name, column: findColumn(columns, name.slice(COLUMN_PREFIX.length))?.use() ?? (() => '') };
    const occurrences = session.demand.field(name);
    if (occurrences?.fields.some(({ type }) => type === 'protocol') && name !== 'data') session.demand.tree();
    if (!occurrences) problems.push(`\t${name}${suggestField(session.registry, name)}`);
    return occurrences ? { name, occurrences } : [];
  });
  if (problems.length > 0) throw new UsageError(`Some fields aren't valid:\n${problems.join('\n')}`);
  return found;
}

export const hasOwnLabel = (item: Item): boolean =>
  item.label !== undefined || item.suffix !== '' || item.prefix !== '';

/** As in a label, no bytes at all are `<MISSING>`, unless the field says that is usual. */
function bytesText(field: Field, bytes: Uint8Array, names: Names): string {
  if (bytes.length > 0) return hexBytes(bytes);
  return displayText(field, bytes, names).startsWith('<none>') ? '<none>' : '<MISSING>';
}

export function extractedText(item: Item, names: Names): string {
  const { field } = item;
  if (field.type === 'bytes') return bytesText(field, itemValue(item) as Uint8Array, names);
  if (field.name === 'data') return hexBytes(itemValue(item) as Uint8Array);
  if (field.type === 'protocol') return hasOwnLabel(item) ? labelText(item, names) : field.name;
  if (field.type === 'none') return field.name === 'text' ? labelText(item, names) : '1';
  return valueText(field, itemValue(item));
}

export function extractedTexts(extraction: Extraction, p: Packet): string[] {
  if ('occurrences' in extraction) return extraction.occurrences.all().map((item) => extractedText(item, p.names));
  const text = extraction.column(p);
  return text === '' ? [] : [text];
}
