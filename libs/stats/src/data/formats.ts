/** `--stats-format`: results as JSON or CSV. */

import { secondsText, Time } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { LongText } from '../shared/long-text.ts';
import type { Cell, Table } from '../statistic.ts';

export interface Result {
  /** The argument of `-z`. */
  readonly statistic: string;
  readonly table: Table;
}

type ShortCell = Exclude<Cell, LongText>;

/** What a spreadsheet would take for the start of a formula. */
const FORMULA = /^\s*[=+\-@]|^[\t\r\n]/;
/** Control characters that JSON would leave as they are, and a terminal would obey. */
const HIGH_CONTROLS = /[\x7f-\x9f]/g;
const CONTROLS_BUT_SPACING = /[^\P{Cc}\t\r\n]/gu;
const NEEDS_QUOTES = /[",;\t\r\n]/;

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Times and 64-bit integers keep every digit. */
function literal(cell: Exclude<ShortCell, string>): string | undefined {
  if (cell === undefined || (typeof cell === 'number' && !Number.isFinite(cell))) return undefined;
  return cell instanceof Time ? secondsText(cell) : `${cell}`;
}

function jsonValue(cell: ShortCell): string {
  return typeof cell === 'string'
    ? JSON.stringify(cell).replace(HIGH_CONTROLS, unicodeEscape)
    : (literal(cell) ?? 'null');
}

function writeJsonCell(out: Output, cell: Cell): void {
  if (cell instanceof LongText) {
    out.text('"');
    for (const part of cell.parts()) out.text(jsonValue(part).slice(1, -1));
    out.text('"');
  } else {
    out.text(jsonValue(cell));
  }
}

function csvEscaped(text: string): string {
  return text.replace(CONTROLS_BUT_SPACING, unicodeEscape).replaceAll('"', '""');
}

function csvValue(cell: ShortCell): string {
  if (typeof cell !== 'string') return literal(cell) ?? '';
  const text = csvEscaped(FORMULA.test(cell) ? `'${cell}` : cell);
  return NEEDS_QUOTES.test(cell) ? `"${text}"` : text;
}

/** It is read twice, since how it starts depends on all of it. */
function writeLongCsv(out: Output, text: LongText): void {
  // The first character, and the first after it that is no space.
  let start = '';
  let quote = '';
  for (const part of text.parts()) {
    if (start.length < 2) start = (start + part).replace(/^(.)\s*/s, '$1').slice(0, 2);
    if (NEEDS_QUOTES.test(part)) quote = '"';
  }
  out.text(FORMULA.test(start) ? `${quote}'` : quote);
  for (const part of text.parts()) out.text(csvEscaped(part));
  out.text(quote);
}

function writeCsvRow(out: Output, row: readonly Cell[]): void {
  for (const [column, cell] of row.entries()) {
    if (column > 0) out.text(',');
    if (cell instanceof LongText) writeLongCsv(out, cell);
    else out.text(csvValue(cell));
  }
  out.line();
}

/** Two columns of `io,stat` may be the same; a repeated name gets its position. */
function distinct(columns: readonly string[]): string[] {
  return columns.map((name, index) => (columns.indexOf(name) === index ? name : `${name} #${index + 1}`));
}

export function writeJson(out: Output, results: readonly Result[]): void {
  out.text('[');
  for (const [index, { statistic, table }] of results.entries()) {
    const keys = distinct(table.columns).map(jsonValue);
    out.text(`${index === 0 ? '' : ','}\n  {\n    "statistic": ${jsonValue(statistic)},\n    "rows": [`);
    let separator = '';
    for (const row of table.rows) {
      out.text(`${separator}\n      {`);
      for (const [column, cell] of row.entries()) {
        out.text(`${column === 0 ? '' : ', '}${keys[column]}: `);
        writeJsonCell(out, cell);
      }
      out.text('}');
      separator = ',';
    }
    out.text(`${separator && '\n    '}]\n  }`);
  }
  out.line('\n]');
}

/** An empty line parts one table from the next. */
export function writeCsv(out: Output, results: readonly Result[]): void {
  for (const [index, { table }] of results.entries()) {
    if (index > 0) out.line();
    writeCsvRow(out, distinct(table.columns));
    for (const row of table.rows) writeCsvRow(out, row);
  }
}
