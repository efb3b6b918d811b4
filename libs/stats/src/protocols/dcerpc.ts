/** `-z dcerpc,srt`: the response times of one interface of DCE/RPC. */

import { type Field, labelOf } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import { startServiceTimes } from '../shared/service-times.ts';
import { watchEvent } from '../shared/watch.ts';
import type { Host, Statistic } from '../statistic.ts';

const ARGUMENTS = /^([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}),(\d+)\.\d+(?:,(.*))?$/is;

/** The field that names an interface's operations, if a protocol reads that interface. */
function operationField({ session }: Host, uuid: string): Field | undefined {
  const slot = session.registry.table('dcerpc.uuid').entries.get(uuid);
  return slot?.allFields().find(({ name }) => name.endsWith('.opnum'));
}

export const dcerpcTimes: Statistic = {
  name: 'dcerpc,srt',
  start(host, args) {
    const match = ARGUMENTS.exec(args);
    if (!match)
      throw new UsageError('invalid "-z dcerpc,srt,<uuid>,<major version>.<minor version>[,<filter>]" argument');
    const [uuid, version] = [match[1].toLowerCase(), Number(match[2])];
    const field = operationField(host, uuid);
    const nameOf = (operation: number): string => labelOf(field?.options.labels ?? [], operation) ?? 'unknown';
    const replies = watchEvent(host, 'dcerpc.reply');
    return startServiceTimes(match[3] ?? '', 'DCERPC', [{ field: field?.name ?? 'dcerpc.opnum' }], (visit) =>
      replies(({ operation, elapsed, ...from }) => {
        if (from.uuid === uuid && from.version === version)
          visit({ index: operation, procedure: nameOf(operation), elapsed });
      }),
    );
  },
};
