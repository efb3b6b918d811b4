/** One column of `io,stat`: what it gathers in each interval, and the values that come of it. */

import { type FieldType, type Occurrences, type Packet, Time } from '@dorsal/epan';
import { UserError } from '@dorsal/system';
import { watchField } from '../shared/watch.ts';
import type { Condition, Host } from '../statistic.ts';

/** Wireshark's exit code for a calculation that it cannot make. */
const BAD_CALCULATION = 10;
const CALL = /^(COUNT|SUM|MIN|MAX|AVG|LOAD|FRAMES|BYTES)(?:\(([^)]*)\)(.*))?$/s;
const NUMERIC: readonly FieldType[] = ['uint', 'int', 'float', 'relative_time'];

type Calculation = 'COUNT' | 'SUM' | 'MIN' | 'MAX' | 'AVG' | 'LOAD' | 'FRAMES' | 'BYTES';

/** Integers and times, which are nanoseconds, are bigints so that sums stay exact. */
export type Amount = number | bigint;

/** How a value is printed. */
export type Unit = 'whole' | 'fraction' | 'nanoseconds';

export interface Measure {
  readonly heading: string;
  readonly unit: Unit;
  /** The greatest that an average or a minimum was while it was gathered. Wireshark leaves room for it. */
  readonly peak?: Amount;
  /** The value in an interval, which lasted this many microseconds. */
  valueAt(interval: number, microseconds: number): Amount;
}

interface Bin {
  frames: number;
  bytes: number;
  samples: number;
  amount: Amount | undefined;
}

const EMPTY: Readonly<Bin> = { frames: 0, bytes: 0, samples: 0, amount: undefined };

function amountOf(value: unknown, type: FieldType): Amount {
  if (value instanceof Time) return BigInt(value.seconds) * 1_000_000_000n + BigInt(value.nanoseconds);
  return type === 'float' ? (value as number) : BigInt(value as number | bigint);
}

function combine(calculation: Calculation | undefined, held: Amount | undefined, next: Amount): Amount {
  if (held === undefined) return next;
  if (calculation === 'MIN') return next < held ? next : held;
  if (calculation === 'MAX') return next > held ? next : held;
  return typeof held === 'bigint' ? held + BigInt(next) : held + Number(next);
}

function watchOperand(host: Host, calculation: Calculation | undefined, name: string): Occurrences | undefined {
  const refuse = (message: string): never => {
    throw new UserError(message, BAD_CALCULATION);
  };
  if (calculation === undefined) return undefined;
  if (calculation === 'FRAMES' || calculation === 'BYTES') {
    return name === '' ? undefined : refuse(`${calculation} takes no field name within its parentheses.`);
  }
  if (name === '') refuse(`${calculation} needs a field name: ${calculation}(FIELD)FILTER.`);
  if (host.session.registry.fieldsNamed(name).length === 0) refuse(`There is no field named '${name}'.`);
  const field = watchField(host, name);
  const { type } = field.fields[0];
  if (calculation === 'LOAD' && type !== 'relative_time') refuse(`LOAD needs a relative time, which ${name} is not.`);
  if (calculation !== 'COUNT' && !NUMERIC.includes(type))
    refuse(`${calculation} needs a number, which ${name} is not.`);
  return field;
}

export class Series {
  /** As the user wrote it. */
  readonly text: string;
  private readonly calculation: Calculation | undefined;
  private readonly field: Occurrences | undefined;
  private readonly condition: Condition | undefined;
  private readonly width: number;
  /** Only the intervals that had a packet, so that a short interval over a long capture costs nothing. */
  private readonly bins = new Map<number, Bin>();
  /** By interval: how many more requests than in the one before were outstanding for all of it. */
  private readonly loadSteps = new Map<number, number>();
  private newest = 0;
  private peak: Amount = 0;

  /** `width` is an interval's length in microseconds. */
  constructor(host: Host, text: string, width: number) {
    const [, calculation, operand = '', filter = ''] = CALL.exec(text) ?? [text, undefined, '', text];
    this.text = text;
    this.width = width;
    this.calculation = calculation as Calculation | undefined;
    this.field = watchOperand(host, this.calculation, operand.trim());
    this.condition = filter.trim() === '' ? undefined : host.compileFilter(filter);
  }

  /** The last interval that has a packet. */
  get lastInterval(): number {
    return this.newest;
  }

  /** As in Wireshark, a packet whose time steps back stays in the newest interval. */
  add(p: Packet, interval: number): void {
    if (this.condition && !this.condition.matches()) return;
    this.newest = Math.max(this.newest, interval);
    const bin = this.binAt(this.newest);
    bin.frames++;
    bin.bytes += p.record.length;
    const { field, calculation } = this;
    if (!field) return;
    bin.samples += field.count;
    if (calculation === 'COUNT') return;
    for (let i = 0; i < field.count; i++) {
      const amount = amountOf(field.items[i].value, field.fields[0].type);
      if (calculation === 'LOAD') this.spread(Math.floor(Number(amount) / 1000));
      else bin.amount = combine(calculation, bin.amount, amount);
    }
    const running = calculation === 'AVG' ? average(bin) : calculation === 'MIN' ? (bin.amount ?? 0) : 0;
    if (running > this.peak) this.peak = running;
  }

  /** A plain filter has two, frames and bytes; a calculation has one. */
  measures(): Measure[] {
    const measure = (heading: string, unit: Unit, of: (bin: Readonly<Bin>) => Amount): Measure => ({
      heading,
      unit,
      peak: this.peak,
      valueAt: (interval) => of(this.bins.get(interval) ?? EMPTY),
    });
    const { calculation } = this;
    const type = this.field?.fields[0].type;
    const unit = type === 'float' ? 'fraction' : type === 'relative_time' ? 'nanoseconds' : 'whole';
    switch (calculation) {
      case undefined:
        return [measure('Frames', 'whole', (bin) => bin.frames), measure('Bytes', 'whole', (bin) => bin.bytes)];
      case 'FRAMES':
        return [measure(calculation, 'whole', (bin) => bin.frames)];
      case 'BYTES':
        return [measure(calculation, 'whole', (bin) => bin.bytes)];
      case 'COUNT':
        return [measure(calculation, 'whole', (bin) => bin.samples)];
      case 'AVG':
        return [measure(calculation, unit, average)];
      case 'LOAD':
        return [this.loadMeasure()];
      default:
        return [measure(calculation, unit, (bin) => bin.amount ?? 0)];
    }
  }

  private binAt(interval: number): Bin {
    let bin = this.bins.get(interval);
    if (!bin) {
      bin = { ...EMPTY };
      this.bins.set(interval, bin);
    }
    return bin;
  }

  /** A response time fills whole intervals before its response's, which gets the remainder. */
  private spread(microseconds: number): void {
    if (microseconds <= 0) return;
    const { newest, loadSteps } = this;
    const bin = this.binAt(newest);
    const first = Math.max(0, newest - Math.floor(microseconds / this.width));
    bin.amount = Number(bin.amount ?? 0) + (microseconds % this.width);
    loadSteps.set(first, (loadSteps.get(first) ?? 0) + 1);
    loadSteps.set(newest, (loadSteps.get(newest) ?? 0) - 1);
  }

  private loadMeasure(): Measure {
    let outstanding = 0;
    const levels = [...this.loadSteps]
      .sort(([one], [other]) => one - other)
      .map(([from, step]) => {
        outstanding += step;
        return { from, outstanding };
      });
    let next = 0;
    const outstandingAt = (interval: number): number => {
      if (next > 0 && levels[next - 1].from > interval) next = 0;
      while (next < levels.length && levels[next].from <= interval) next++;
      return next === 0 ? 0 : levels[next - 1].outstanding;
    };
    return {
      heading: 'LOAD',
      unit: 'fraction',
      valueAt: (interval, microseconds) =>
        outstandingAt(interval) + (microseconds > 0 ? Number(this.bins.get(interval)?.amount ?? 0) / microseconds : 0),
    };
  }
}

function average({ amount = 0, samples }: Readonly<Bin>): Amount {
  return samples === 0 ? 0 : Number(amount) / samples;
}
