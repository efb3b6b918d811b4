/** One line of an I/O graph. */
import { type FieldType, type Occurrences, type Session, Time } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import { obtain } from '../shared/collections.ts';

const NUMERIC: readonly FieldType[] = ['uint', 'int', 'framenum', 'float', 'relative_time'];
const DEFINITION = /^(?:(packets|bytes|bits)|(frames|fields|sum|min|max|avg|load):(.*))$/s;

type Calculation = 'packets' | 'bytes' | 'bits' | 'frames' | 'fields' | 'sum' | 'min' | 'max' | 'avg' | 'load';

interface Bin {
  amount: number;
  samples: number;
  /** For `load`: how many more requests than in the interval before are outstanding for all of it. */
  step: number;
}

const emptyBin = (): Bin => ({ amount: 0, samples: 0, step: 0 });

function watchOperand(session: Session, calculation: Calculation, name: string): Occurrences {
  const field = session.demand.field(name);
  if (!field) throw new UsageError(`There is no field named '${name}'.`);
  const [{ type }] = field.fields;
  if (calculation === 'load' && type !== 'relative_time')
    throw new UsageError(`load needs a relative time, which ${name} is not.`);
  if (calculation !== 'frames' && calculation !== 'fields' && !NUMERIC.includes(type))
    throw new UsageError(`${calculation} needs a number, which ${name} is not.`);
  return field;
}

export class Graph {
  private readonly calculation: Calculation;
  private readonly field: Occurrences | undefined;
  /** An interval's length in microseconds. */
  private readonly width: number;
  /** Only the intervals that had a packet, so that a short interval over a long capture costs nothing. */
  private readonly bins = new Map<number, Bin>();

  /**
   * `definition` is `packets`, `bytes` or `bits`, or a calculation on a field, such as `avg:tcp.len`. Only those
   * ask for a session: times and lengths are all that the others need.
   */
  constructor(definition: string, milliseconds: number, session: () => Session) {
    const [, plain, calculation = plain, name] = DEFINITION.exec(definition) ?? [];
    if (calculation === undefined)
      throw new UsageError(
        `"${definition}" is not packets, bytes or bits, nor frames, fields, sum, min, max, avg or load with ":FIELD".`,
      );
    this.calculation = calculation as Calculation;
    this.field = plain ? undefined : watchOperand(session(), this.calculation, name);
    this.width = milliseconds * 1000;
  }

  /** Counts the session's current packet. One from before the first frame is in no interval. */
  add(sinceStart: Time, length: number): void {
    const { calculation, field } = this;
    if (sinceStart.seconds < 0 || sinceStart.nanoseconds < 0 || field?.count === 0) return;
    const now = microsecondsOf(sinceStart);
    const bin = this.binAt(Math.floor(now / this.width));
    if (calculation === 'packets' || calculation === 'frames') bin.amount++;
    else if (!field) bin.amount += calculation === 'bits' ? length * 8 : length;
    else if (calculation === 'fields') bin.amount += field.count;
    else for (const { value } of field.all()) this.measure(bin, value, now);
  }

  /** In order, and without the intervals whose value is zero. */
  *points(): Generator<readonly [interval: number, value: number]> {
    const { calculation, width } = this;
    let [next, outstanding] = [0, 0];
    for (const [interval, { amount, samples, step }] of [...this.bins].sort(([one], [other]) => one - other)) {
      for (; outstanding > 0 && next < interval; next++) yield [next, outstanding];
      next = interval + 1;
      outstanding += step;
      const value =
        calculation === 'load' ? outstanding + amount / width : calculation === 'avg' ? amount / samples : amount;
      if (value !== 0) yield [interval, value];
    }
  }

  private binAt(interval: number): Bin {
    return obtain(this.bins, interval, emptyBin);
  }

  private measure(bin: Bin, value: unknown, now: number): void {
    const { calculation } = this;
    const amount = value instanceof Time ? value.toSeconds() : Number(value);
    if (calculation === 'load') this.spread(Math.max(0, now - microsecondsOf(value as Time)), now);
    else if (bin.samples++ === 0) bin.amount = amount;
    else if (calculation === 'min') bin.amount = Math.min(bin.amount, amount);
    else if (calculation === 'max') bin.amount = Math.max(bin.amount, amount);
    else bin.amount += amount;
  }

  /** A request is outstanding from its start on, and from its end on that is taken back. */
  private spread(start: number, end: number): void {
    if (start >= end) return;
    for (const [time, sign] of [
      [start, 1],
      [end, -1],
    ]) {
      const bin = this.binAt(Math.floor(time / this.width));
      bin.step += sign;
      bin.amount -= sign * (time % this.width);
    }
  }
}

function microsecondsOf({ seconds, nanoseconds }: Time): number {
  return seconds * 1e6 + Math.trunc(nanoseconds / 1000);
}
