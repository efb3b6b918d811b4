/** Statistics as data, for a tool that lays them out by itself. */
import { mapped } from './shared/collections.ts';
import type { Cell, Table } from './statistic.ts';

/** A row, by the names of its columns. */
export type TableRecord = Readonly<Record<string, Cell>>;

export function recordsOf(table: Table | undefined): Iterable<TableRecord> {
  if (!table) return [];
  return mapped(table.rows, (row) => Object.fromEntries(table.columns.map((name, index) => [name, row[index]])));
}
