import { suggestField } from '@dorsal/dfilter';
import type { Session } from '@dorsal/epan';
import { DEFAULT_COLUMNS, makeColumns } from '@dorsal/output';
import type { RowsQuery as ListQuery } from '@dorsal/query';
import { UsageError } from '@dorsal/system';
import type { RowsQuery } from './open-types.ts';

function formatOf(column: string, session: Session): string {
  const known = DEFAULT_COLUMNS.find(({ title }) => title === column);
  if (known) return known.format;
  if (column.startsWith('%')) return makeColumns([{ title: '', format: column }], session, { format: 'r' })[0].format;
  if (session.demand.field(column)) return `%Cus:${column}`;
  throw new UsageError(`Neither a column nor a field: ${column}${suggestField(session.registry, column)}`);
}

/** Checks a query against a session that gets no packets. */
export function listQuery(query: RowsQuery, session: Session): ListQuery {
  const { filter, columns, sortBy, descending = false, skip = 0, limit = Infinity } = query;
  for (const count of [skip, limit])
    if (!(count >= 0 && count === Math.floor(count))) throw new UsageError(`${count} isn't a number of rows.`);
  const isSorted = sortBy !== undefined || descending;
  return {
    ...{ filter, skip, limit },
    formats: columns?.map((column) => formatOf(column, session)) ?? DEFAULT_COLUMNS.map(({ format }) => format),
    sorting: isSorted ? { format: formatOf(sortBy ?? '%m', session), isDescending: descending } : undefined,
  };
}
