import { printable } from '@dorsal/epan';
import { left } from '../shared/text.ts';
import { watchEvent, watchField } from '../shared/watch.ts';
import type { Statistic } from '../statistic.ts';

const RULE = '='.repeat(67);

type Row = readonly [frame: number | string, protocol: string, user: string, info: string];

function lineOf([frame, ...texts]: Row): string {
  return [left(frame, 10), ...texts.map((text) => left(printable(text), 16))].join(' ');
}

/** `-z credentials`: who sent a password in the clear, and in which packet. The password is left out. */
export const credentials: Statistic = {
  name: 'credentials',
  start(host, filter) {
    const events = watchEvent(host, 'credential');
    const basic = watchField(host, 'http.authbasic');
    const rows = host.room.sequence<Row>();
    return {
      filter,
      packet({ number }) {
        events(({ protocol, user, info }) => rows.push([number, protocol, user, info]));
        for (const { value } of basic.all()) rows.push([number, 'HTTP basic auth', `${value}`.split(':')[0], '']);
      },
      print(out) {
        out.line(`${RULE}\n${lineOf(['Packet', 'Protocol', 'Username', 'Info'])}`);
        out.line(lineOf(['------', '--------', '--------', '--------']).trimEnd());
        for (const row of rows) out.line(lineOf(row));
        out.line(RULE);
      },
      table: () => ({ columns: ['frame', 'protocol', 'user', 'info'], rows }),
    };
  },
};
