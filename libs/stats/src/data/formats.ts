/** `--stats-format`: results as JSON or CSV. */

import { secondsText, Time } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import type { Cell, Table } from '../statistic.ts';

export interface Result {
  /** The argument of `-z`. */
  readonly statistic: string;
  readonly table: Table;
}

/** What a spreadsheet would take for the start of a formula. */
const FORMULA = /^\s*[=+\-@]|^[\t\r\n]/;
/** Control characters that JSON would leave as they are, and a terminal would obey. */
const HIGH_CONTROLS = /[\x7f-\x9f]/g;
const CONTROLS_BUT_SPACING = /[^\P{Cc}\t\r\n]/gu;

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Times and 64-bit integers keep every digit. */
function literal(cell: Exclude<Cell, string>): string | undefined {
  if (cell === undefined || (typeof cell === 'number' && !Number.isFinite(cell))) return undefined;
  return cell instanceof Time ? secondsText(cell) : `${cell}`;
}

function jsonValue(cell: Cell): string {
  return typeof cell === 'string'
    ? JSON.stringify(cell).replace(HIGH_CONTROLS, unicodeEscape)
    : (literal(cell) ?? 'null');
}

function csvValue(cell: Cell): string {
  if (typeof cell !== 'string') return literal(cell) ?? '';
  const text = (FORMULA.test(cell) ? `'${cell}` : cell).replace(CONTROLS_BUT_SPACING, unicodeEscape);
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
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
      out.text(`${separator}\n      {${row.map((cell, column) => `${keys[column]}: ${jsonValue(cell)}`).join(', ')}}`);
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
    out.line(distinct(table.columns).map(csvValue).join(','));
    for (const row of table.rows) out.line(row.map(csvValue).join(','));
  }
}
