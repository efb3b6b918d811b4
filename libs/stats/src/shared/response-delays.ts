/** The `PROTOCOL,rtd` statistics: response times, and what went unanswered or was repeated, by kind of request. */

import type { Time } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import type { Cell, Tap } from '../statistic.ts';
import { fixed, left, milliseconds, right } from './text.ts';
import { Timing } from './timing.ts';

const RULE = '='.repeat(101);
const HEADINGS =
  'Type    | Messages   |    Min RTD    |    Max RTD    |    Avg RTD    | Min in Frame | Max in Frame | Open Requests | Discarded responses | Duplicate requests | Duplicate responses';
const COLUMNS = [
  ...['type', 'answered', 'min', 'max', 'mean', 'min_frame', 'max_frame'],
  ...['open_requests', 'discarded_responses', 'duplicate_requests', 'duplicate_responses'],
];

export interface Exchanged {
  readonly type: string;
  readonly isRequest: boolean;
  readonly isDuplicate: boolean;
  /** In a response whose request was seen. */
  readonly elapsed: Time | undefined;
}

class Delays {
  readonly timing = new Timing();
  open = 0;
  discarded = 0;
  duplicateRequests = 0;
  duplicateResponses = 0;

  add({ isRequest, isDuplicate, elapsed }: Exchanged, frame: number): void {
    if (isDuplicate) {
      this[isRequest ? 'duplicateRequests' : 'duplicateResponses']++;
    } else if (isRequest) {
      this.open++;
    } else if (elapsed) {
      this.open--;
      this.timing.add(elapsed, frame);
    } else {
      this.discarded++;
    }
  }
}

function printRow(out: Output, type: string, delays: Delays): void {
  const { count, least, greatest, mean, leastFrame, greatestFrame } = delays.timing;
  const times = [milliseconds(least), milliseconds(greatest), mean * 1000].map(
    (time) => `${right(fixed(time, 2), 8)} msec`,
  );
  const numbers = [leastFrame, greatestFrame, delays.open, delays.discarded].map((number) => `${right(number, 11)} `);
  const shares = [delays.duplicateRequests, delays.duplicateResponses].map(
    (number) => `${right(number, 4)} (${fixed((100 * number) / count, 2)}%)`,
  );
  out.line(`${[type, left(right(count, 7), 10), ...times, ...numbers, ...shares].join(' | ')}  |`);
}

function rowOf([type, { timing, open, discarded, duplicateRequests, duplicateResponses }]: [string, Delays]): Cell[] {
  const { count, least, greatest, mean, leastFrame, greatestFrame } = timing;
  const times = [least, greatest, mean, leastFrame, greatestFrame].map((value) => (count > 0 ? value : undefined));
  return [type, count, ...times, open, discarded, duplicateRequests, duplicateResponses];
}

/** `messages` visits the requests and responses of the current packet. */
export function startResponseDelays(
  filter: string,
  title: string,
  types: readonly string[],
  messages: (visit: (message: Exchanged) => void) => void,
): Tap {
  const overall = new Delays();
  const byType = new Map(types.map((type) => [type, new Delays()]));
  const rows = (): [string, Delays][] => [['Overall', overall], ...byType];
  return {
    filter,
    packet: ({ number }) =>
      messages((message) => {
        overall.add(message, number);
        byType.get(message.type)?.add(message, number);
      }),
    print(out) {
      out.line(
        `\n${RULE}\n${title} Response Time Delay (RTD) Statistics:\nFilter for statistics: ${filter}\n${HEADINGS}`,
      );
      for (const [type, delays] of rows()) if (delays.timing.count > 0) printRow(out, type, delays);
      out.line(RULE);
    },
    table: () => ({ columns: COLUMNS, rows: rows().map(rowOf) }),
  };
}
