import { obtain } from '../shared/collections.ts';
import { startResponseDelays } from '../shared/response-delays.ts';
import { startServiceTimes } from '../shared/service-times.ts';
import { watchEvent, watchMessages } from '../shared/watch.ts';
import type { Statistic } from '../statistic.ts';

/** The codes of each kind's request and responses. */
const RADIUS_TYPES: Readonly<Record<string, readonly number[]>> = {
  Access: [1, 2, 3],
  Accounting: [4, 5],
  Password: [7, 8, 9],
  Event: [33, 34],
  Disconnect: [40, 41, 42],
  CoA: [43, 44, 45],
};

export const radiusDelays: Statistic = {
  name: 'radius,rtd',
  start(host, filter) {
    const messages = watchEvent(host, 'radius.message');
    const types = Object.keys(RADIUS_TYPES);
    return startResponseDelays(filter, 'RADIUS', types, (visit) =>
      messages(({ code, isRequest, isDuplicate, request }) => {
        const type = types.find((name) => RADIUS_TYPES[name].includes(code));
        if (type) visit({ type, isRequest, isDuplicate, elapsed: request?.elapsed });
      }),
    );
  },
};

export const diameterTimes: Statistic = {
  name: 'diameter,srt',
  start(host, filter) {
    const messages = watchMessages(host, ['diameter'], ['diameter.cmd.code', 'diameter.resp_time']);
    // Commands are numbered as they are first answered.
    const indexes = new Map<string, number>();
    return startServiceTimes(filter, 'Diameter', [{ field: '' }], (visit) => {
      for (const message of messages()) {
        const elapsed = message.time('diameter.resp_time');
        const procedure = message.label('diameter.cmd.code') ?? 'Unknown';
        if (elapsed) visit({ index: obtain(indexes, procedure, () => indexes.size + 1), procedure, elapsed });
      }
    });
  },
};
