import { startServiceTimes } from '../shared/service-times.ts';
import { watchEvent } from '../shared/watch.ts';
import type { Statistic } from '../statistic.ts';

/** By the kind of the request's PDU. */
const PROCEDURES: Readonly<Record<number, string>> = { 0: 'Get', 1: 'GetNext', 3: 'Set', 5: 'Bulk', 6: 'Inform' };

/** `-z snmp,srt`. */
export const snmpTimes: Statistic = {
  name: 'snmp,srt',
  start(host, filter) {
    const exchanges = watchEvent(host, 'snmp.exchange');
    return startServiceTimes(filter, 'SNMP', [{ field: 'snmp.data' }], (visit) =>
      exchanges(({ procedure: index, elapsed }) => {
        if (index in PROCEDURES) visit({ index, procedure: PROCEDURES[index], elapsed });
      }),
    );
  },
};
