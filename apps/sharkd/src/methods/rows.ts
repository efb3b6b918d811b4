/** What `frame` and `frames` share: columns, colours, and the origins of times. */
import { type ColorRule, type Configuration, colorRules } from '@dorsal/config';
import { hexDigits } from '@dorsal/epan';
import {
  type ColumnSpec,
  DEFAULT_COLUMNS,
  type JsonObject,
  makeColumns,
  type Origins,
  type RowText,
  rowText,
} from '@dorsal/output';
import { Code, RpcError, withCode } from '../rpc/errors.ts';
import type { Workspace } from '../workspace.ts';

/** A client names a column by its place in this list. */
// biome-ignore format: a list
export const COLUMN_FORMATS: readonly string[] = [
  'q', 'Yt', 'YDOYt', 'At', 'V', 'B', 'Cus', 'y', 'Tt', 'Gt',
  'rd', 'ud', 'rD', 'uD', 'd', 'D', 'a', 'I', 'F', 'hd',
  'hs', 'rhd', 'uhd', 'rhs', 'uhs', 'e', 'x', 'f', 'i', 'rnd',
  'und', 'rns', 'uns', 'nd', 'ns', 'm', 'L', 'p', 'Rt', 's',
  'S', 'rs', 'us', 'rS', 'uS', 'E', 'Yut', 'YDOYut', 'Aut', 't',
];

/** They hold a place in the list, and belong to protocols that we lack, so they are always empty. */
export const EMPTY_COLUMNS: Readonly<Record<string, string>> = { V: 'VSAN', I: 'FireWall-1 interface', E: 'TEI' };

/** From a number in the list of formats, or `FIELDS:OCCURRENCE`. */
export function columnFormat(choice: string): string {
  const [, fields, occurrence] = /^([^:]+):(-?\d+)$/.exec(choice) ?? [];
  if (fields !== undefined) return `%Cus:${fields}:${occurrence}`;
  const code = /^\d+$/.test(choice) ? COLUMN_FORMATS[Number(choice)] : undefined;
  if (code === undefined || code === 'Cus')
    throw new RpcError(Code.columns, `The column "${choice}" is neither a format's number nor FIELD:OCCURRENCE.`);
  return `%${code}`;
}

/** With no formats, the user's own columns. */
export function columnTexts({ session, general }: Configuration, formats: readonly string[] = []): RowText[] {
  const own = general.columns?.filter((_, index) => index % 2 === 1) ?? DEFAULT_COLUMNS.map(({ format }) => format);
  return (formats.length > 0 ? formats : own).map((format) => {
    if (Object.hasOwn(EMPTY_COLUMNS, format.slice(1))) return () => '';
    const spec: ColumnSpec = { title: '', format };
    return withCode(Code.columns, () => rowText(makeColumns([spec], session, { format: 'r' })[0]));
  });
}

export function ruleFinder({ folders, session, general }: Configuration): () => ColorRule | undefined {
  return colorRules(folders.lines('colorfilters'), session, general);
}

export function colorsOf(rule: ColorRule | undefined): JsonObject {
  return { bg: rule && hexDigits(rule.background, 6), fg: rule && hexDigits(rule.foreground, 6) };
}

/** Returns how to get the origins of frames, which must ascend. A `reference` or `displayed` of 0 is none. */
export function originFinder(workspace: Workspace): (frame: number, reference: number, displayed: number) => Origins {
  let [counted, bytes] = [0, 0];
  return (frame, reference, displayed) => ({
    reference: workspace.timeOf(reference || 1),
    isReference: frame === reference,
    displayed: displayed === 0 ? undefined : workspace.timeOf(displayed),
    cumulativeBytes() {
      while (counted < frame) bytes += workspace.lengthOf(++counted);
      return bytes;
    },
  });
}
