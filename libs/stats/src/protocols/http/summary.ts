import { printable, span } from '@dorsal/epan';
import { chained, increment, mapped } from '../../shared/collections.ts';
import { countsInHashOrder, textCountsInHashOrder } from '../../shared/hash-order.ts';
import { left, right } from '../../shared/text.ts';
import type { Cell, Statistic } from '../../statistic.ts';
import { plainMethod, watchHttp } from './messages.ts';

const RULE = '='.repeat(67);
const CLASS_NAMES = ['Informational', 'Success', 'Redirection', 'Client Error', 'Server Error'];
/** The codes that have a row. Each class ends in a row, `x99`, for its other codes. */
const STATUSES = [
  ...[...span(100, 103), 199],
  ...[...span(200, 208), 226, 299],
  ...[...span(300, 305), 307, 308, 399],
  ...[...span(400, 418), ...span(421, 426), 428, 429, 431, 451, 499],
  ...[...span(500, 508), 510, 511, 599],
];

/** `-z http,stat`: messages by status and by method. */
export const httpSummary: Statistic = {
  name: 'http,stat',
  start(host, filter) {
    const messages = watchHttp(host, 'method', 'status', 'statusName');
    const statuses = new Map<number, number>();
    const statusNames = new Map(CLASS_NAMES.map((name, index) => [index * 100 + 199, `${name} - Others`]));
    const methods = host.room.orderedMap<string, number>();
    const countStatus = (code: number, name: string): void => {
      const row = STATUSES.includes(code) ? code : code - (code % 100) + 99;
      if (!statusNames.has(row)) statusNames.set(row, name);
      increment(statuses, row);
    };
    const statusRows = (): [number, string, number][] =>
      countsInHashOrder(statuses, STATUSES).map(([code, count]) => [code, statusNames.get(code) ?? '', count]);
    return {
      filter,
      packet() {
        for (const { method, status, statusName = '' } of messages()) {
          if (status !== undefined) countStatus(Number(status), statusName);
          else if (method) increment(methods, plainMethod(method));
        }
      },
      print(out) {
        out.line(`\n${RULE}\nHTTP Statistics${filter && ` with filter ${filter}`}`);
        out.line('* HTTP Response Status Codes                Packets');
        for (const [code, name, count] of statusRows()) out.line(`  ${code} ${left(name, 35)} ${right(count, 9)}`);
        out.line('* HTTP Request Methods                      Packets');
        for (const [name, count] of textCountsInHashOrder(methods))
          out.line(`  ${left(printable(name), 39)} ${right(count, 9)} `);
        out.line(RULE);
      },
      table: () => ({
        columns: ['kind', 'code', 'name', 'packets'],
        rows: chained<Cell[]>(
          statusRows().map((row) => ['status', ...row]),
          mapped(textCountsInHashOrder(methods), (row) => ['method', undefined, ...row]),
        ),
      }),
    };
  },
};
