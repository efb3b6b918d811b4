/** `-z rpc,programs` and `-z rpc,srt`: the response times of ONC RPC. */

import { type EventValue, type Time, ZERO_TIME } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import { mapped, obtain } from '../shared/collections.ts';
import { secondsCell, startServiceTimes } from '../shared/service-times.ts';
import { left, right } from '../shared/text.ts';
import { Timing } from '../shared/timing.ts';
import { watchEvent } from '../shared/watch.ts';
import type { Statistic } from '../statistic.ts';

const PROTOCOLS: Readonly<Record<number, string>> = { 100000: 'portmap', 100003: 'nfs', 100005: 'mount' };
const PROGRAM_WEIGHT = 400;

class Program {
  readonly name: string;
  readonly number: number;
  readonly version: number;
  readonly timing = new Timing();
  /** Wireshark takes a minimum of zero for none yet, so the next reply replaces it. */
  printedLeast: Time = ZERO_TIME;

  constructor({ programName, program, version }: EventValue<'rpc.reply'>) {
    this.name = programName;
    this.number = program;
    this.version = version;
  }

  add(elapsed: Time, frame: number): void {
    this.timing.add(elapsed, frame);
    if (this.printedLeast.toSeconds() === 0 || elapsed.compare(this.printedLeast) < 0) this.printedLeast = elapsed;
  }
}

export const rpcPrograms: Statistic = {
  name: 'rpc,programs',
  start(host, filter) {
    const replies = watchEvent(host, 'rpc.reply');
    const programs = host.room.map<string, Program>(() => PROGRAM_WEIGHT);
    const sorted = (): Iterable<Program> =>
      host.room.sorted(
        mapped(programs.entries(), ([, program]) => program),
        (one, other) => one.number - other.number || one.version - other.version,
        () => PROGRAM_WEIGHT,
      );
    return {
      filter,
      packet: (p) =>
        replies((reply) =>
          obtain(programs, `${reply.program} ${reply.version}`, () => new Program(reply)).add(reply.elapsed, p.number),
        ),
      print(out) {
        out.line(`\n${'='.repeat(58)}\nONC-RPC Program Statistics:`);
        out.line('Program    Version  Calls    Min SRT    Max SRT    Avg SRT');
        for (const { name, number, version, printedLeast, timing } of sorted()) {
          const times = [
            secondsCell(printedLeast),
            secondsCell(timing.greatest),
            secondsCell(timing.total, timing.count),
          ];
          out.line(
            `${left(`${name}(${number})`, 15)} ${right(version, 2)} ${right(timing.count, 6)} ${times.join(' ')}`,
          );
        }
        out.line('='.repeat(67));
      },
      table: () => ({
        columns: ['program', 'number', 'version', 'calls', 'min', 'max', 'mean'],
        rows: mapped(sorted(), ({ name, number, version, timing }) => [
          name,
          number,
          version,
          timing.count,
          timing.least,
          timing.greatest,
          timing.mean,
        ]),
      }),
    };
  },
};

export const rpcTimes: Statistic = {
  name: 'rpc,srt',
  start(host, args) {
    const match = /^(\d+),(\d+)(?:,(.*))?$/s.exec(args);
    if (!match) throw new UsageError('invalid "-z rpc,srt,<program>,<version>[,<filter>]" argument');
    const [program, version] = [Number(match[1]), Number(match[2])];
    const field = program in PROTOCOLS ? `${PROTOCOLS[program]}.procedure_v${version}` : 'rpc.procedure';
    const replies = watchEvent(host, 'rpc.reply');
    return startServiceTimes(match[3] ?? '', 'RPC', [{ field }], (visit) =>
      replies((reply) => {
        if (reply.program === program && reply.version === version) visit(reply);
      }),
    );
  },
};
