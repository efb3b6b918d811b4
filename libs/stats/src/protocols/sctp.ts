import { mapped, obtain } from '../shared/collections.ts';
import { right } from '../shared/text.ts';
import { watchField } from '../shared/watch.ts';
import type { Statistic } from '../statistic.ts';
import { carriers, type Hop } from '../traffic/carriers.ts';

const TITLE = `${'-'.repeat(44)} SCTP Statistics ${'-'.repeat(74)}`;
const RULE = '-'.repeat(TITLE.length);
const HEADINGS =
  '|   Source IP   |PortA|    Dest. IP   |PortB|  DATA  |  SACK  |  HBEAT |HBEATACK|  INIT  | INITACK| COOKIE |COOKIACK| ABORT  |  ERROR |';
const WIDTHS = [15, 5, 15, 5];
const COUNT_WIDTH = 8;
const ROW_WEIGHT = 350;
/** The chunk types that have a column. */
const CHUNKS = {
  data: 0,
  sack: 3,
  heartbeat: 4,
  heartbeat_ack: 5,
  init: 1,
  init_ack: 2,
  cookie_echo: 10,
  cookie_ack: 11,
  abort: 6,
  error: 9,
};

/** `-z sctp,stat`: chunks by type, for each direction of each association. */
export const sctpChunks: Statistic = {
  name: 'sctp,stat',
  start(host, filter) {
    const hops = carriers.sctp.watch(host);
    const chunks = watchField(host, 'sctp.chunk_type');
    const types: readonly unknown[] = Object.values(CHUNKS);
    const directions = host.room.orderedMap<string, { ends: (string | number)[]; counts: number[] }>(() => ROW_WEIGHT);
    const rows = (): Iterable<(string | number)[]> =>
      mapped(directions.entries({ newestFirst: true }), ([, { ends, counts }]) => [...ends, ...counts]);
    let packets = 0;
    const count = ({ src, srcPort, dst, dstPort }: Hop): void => {
      const ends = [`${src}`, srcPort, `${dst}`, dstPort];
      const { counts } = obtain(directions, ends.join(), () => ({ ends, counts: types.map(() => 0) }));
      for (const { value, layer } of chunks.all())
        if (!layer.isQuoted && types.includes(value)) counts[types.indexOf(value)]++;
      packets++;
    };
    return {
      filter,
      packet: () => hops(count),
      print(out) {
        out.line(`${TITLE}\n|  Total packets RX/TX ${packets}\n${RULE}\n${HEADINGS}\n${RULE}`);
        for (const row of rows())
          out.line(`|${row.map((cell, column) => right(cell, WIDTHS[column] ?? COUNT_WIDTH)).join('|')}|`);
        out.line(RULE);
      },
      table: () => ({
        columns: ['source', 'source_port', 'destination', 'destination_port', ...Object.keys(CHUNKS)],
        rows: rows(),
      }),
    };
  },
};
