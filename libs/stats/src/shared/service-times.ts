/** The `PROTOCOL,srt` statistics: response times by procedure. */

import { type Emitters, type EventValue, printable, type Time } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import type { Cell, Tap } from '../statistic.ts';
import { obtain } from './collections.ts';
import { fixed, left, right } from './text.ts';
import { Timing } from './timing.ts';

const COLUMNS = ['table', 'index', 'procedure', 'calls', 'min', 'max', 'mean', 'sum'];

/** One answered request. Its `table` is a `heading`. */
export type ServiceTime = EventValue<`${Emitters<'service_time'>}.service_time`>;

export interface ServiceTable {
  /** The field that holds a row's index. */
  readonly field: string;
  readonly heading?: string;
}

/** Visits the requests that the current packet answers. */
export type Answers = (visit: (answer: ServiceTime) => void) => void;

interface Row {
  readonly index: number;
  readonly procedure: string;
  readonly timing: Timing;
}

/** A column of seconds, to the nearest microsecond. */
export function secondsCell({ seconds, nanoseconds }: Time, calls: number = 1): string {
  const microseconds = Math.floor((Math.floor((seconds * 1e9 + nanoseconds) / calls) + 500) / 1000);
  return right(fixed(microseconds / 1e6, 6), 10);
}

function printTable(out: Output, { field, heading = 'Procedure' }: ServiceTable, rows: readonly Row[]): void {
  out.line(`Filter: ${field}\nIndex  ${left(heading, 22)} Calls    Min SRT    Max SRT    Avg SRT    Sum SRT`);
  for (const { index, procedure, timing } of rows) {
    const { count, least, greatest, total } = timing;
    const times = [secondsCell(least), secondsCell(greatest), secondsCell(total, count), secondsCell(total)];
    out.line(`${right(index, 5)}  ${left(printable(procedure), 22)} ${right(count, 6)} ${times.join(' ')}`);
  }
}

export function startServiceTimes(
  filter: string,
  title: string,
  tables: readonly ServiceTable[],
  answers: Answers,
): Tap {
  const gathered = new Map(tables.map(({ heading }) => [heading, new Map<number, Row>()]));
  const rowsOf = ({ heading }: ServiceTable): Row[] =>
    [...(gathered.get(heading)?.values() ?? [])].sort((one, other) => one.index - other.index);
  const cellsOf = (table: ServiceTable): Cell[][] =>
    rowsOf(table).map(({ index, procedure, timing: { count, least, greatest, mean, total } }) => [
      ...[table.field, index, procedure],
      ...[count, least, greatest, mean, total],
    ]);
  return {
    filter,
    packet: (p) =>
      answers(({ table = tables[0].heading, index, procedure, elapsed }) => {
        const rows = gathered.get(table);
        if (rows) obtain(rows, index, () => ({ index, procedure, timing: new Timing() })).timing.add(elapsed, p.number);
      }),
    print(out) {
      out.line(`\n${'='.repeat(67)}\n${title} SRT Statistics:`);
      for (const [index, table] of tables.entries()) {
        if (index > 0) out.line();
        printTable(out, table, rowsOf(table));
      }
      out.line('='.repeat(66));
    },
    table: () => ({ columns: COLUMNS, rows: tables.flatMap(cellsOf) }),
  };
}
