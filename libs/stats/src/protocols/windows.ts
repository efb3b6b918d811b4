/** The response times of Kerberos, LDAP and SMB, which raise a `service_time` event for each answered request. */
import type { Emitters } from '@dorsal/epan';
import { type ServiceTable, startServiceTimes } from '../shared/service-times.ts';
import { watchEvent } from '../shared/watch.ts';
import type { Statistic } from '../statistic.ts';

/** The server starts a Break, so its time is no service time. */
const SMB2_BREAK = 18;

function serviceTimes(
  protocol: Emitters<'service_time'>,
  tables: readonly ServiceTable[],
  omitted: readonly number[] = [],
): Statistic {
  return {
    name: `${protocol},srt`,
    start(host, filter) {
      const answers = watchEvent(host, `${protocol}.service_time`);
      return startServiceTimes(filter, protocol.toUpperCase(), tables, (visit) =>
        answers((answer) => {
          if (!omitted.includes(answer.index)) visit(answer);
        }),
      );
    },
  };
}

export const windowsStatistics: readonly Statistic[] = [
  serviceTimes('kerberos', [{ field: 'kerberos.msg_type' }]),
  serviceTimes('ldap', [{ field: 'ldap.protocolOp' }]),
  serviceTimes('smb', [
    { field: 'smb.cmd', heading: 'Commands' },
    { field: 'smb.trans2.cmd', heading: 'Transaction2 Commands' },
    { field: 'smb.nt.function', heading: 'NT Transaction Sub-Commands' },
  ]),
  serviceTimes('smb2', [{ field: 'smb2.cmd', heading: 'Commands' }], [SMB2_BREAK]),
];
