/** One column of `io,stat`: what it gathers in each interval, and the values that come of it. */

import { type FieldType, type Occurrences, type Packet, Time } from '@dorsal/epan';
import type { Sequence, SpillMap } from '@dorsal/spill';
import { UserError } from '@dorsal/system';
import { increment } from '../shared/collections.ts';
import type { Room } from '../shared/room.ts';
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
  readonly interval: number;
  frames: number;
  bytes: number;
  samples: number;
  amount: Amount | undefined;
}

function emptyBin(interval: number): Bin {
  return { interval, frames: 0, bytes: 0, samples: 0, amount: undefined };
}

/** Returns a function that finds the last entry up to an interval. It is quick while intervals are asked for in order. */
function seeker<Entry extends { readonly interval: number }>(
  entries: Sequence<Entry>,
): (interval: number) => Entry | undefined {
  let rest = entries[Symbol.iterator]();
  let next = rest.next();
  let found: Entry | undefined;
  return (interval) => {
    if (found && found.interval > interval) {
      rest = entries[Symbol.iterator]();
      next = rest.next();
      found = undefined;
    }
    for (; !next.done && next.value.interval <= interval; next = rest.next()) found = next.value;
    return found;
  };
}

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
  private readonly room: Room;
  /** The bins before the newest. Only those that had a packet, so a short interval over a long capture costs nothing. */
  private readonly earlier: Sequence<Bin>;
  private newest: Bin = emptyBin(0);
  /** By interval: how many more requests than in the one before were outstanding for all of it. */
  private readonly loadSteps: SpillMap<number, number>;
  private peak: Amount = 0;

  /** `width` is an interval's length in microseconds. */
  constructor(host: Host, text: string, width: number) {
    const [, calculation, operand = '', filter = ''] = CALL.exec(text) ?? [text, undefined, '', text];
    this.text = text;
    this.width = width;
    this.room = host.room;
    this.earlier = host.room.sequence();
    this.loadSteps = host.room.map();
    this.calculation = calculation as Calculation | undefined;
    this.field = watchOperand(host, this.calculation, operand.trim());
    this.condition = filter.trim() === '' ? undefined : host.compileFilter(filter);
  }

  /** The last interval that has a packet. */
  get lastInterval(): number {
    return this.newest.interval;
  }

  /** As in Wireshark, a packet whose time steps back stays in the newest interval. */
  add(p: Packet, interval: number): void {
    if (this.condition && !this.condition.matches()) return;
    if (interval > this.newest.interval) {
      this.earlier.push(this.newest);
      this.newest = emptyBin(interval);
    }
    const bin = this.newest;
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
    const binAt = this.binFinder();
    const measure = (heading: string, unit: Unit, of: (bin: Readonly<Bin>) => Amount): Measure => ({
      heading,
      unit,
      peak: this.peak,
      valueAt: (interval) => of(binAt(interval)),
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
        return [this.loadMeasure(binAt)];
      default:
        return [measure(calculation, unit, (bin) => bin.amount ?? 0)];
    }
  }

  private binFinder(): (interval: number) => Bin {
    const seek = seeker(this.earlier);
    return (interval) => {
      const bin = interval === this.newest.interval ? this.newest : seek(interval);
      return bin?.interval === interval ? bin : emptyBin(interval);
    };
  }

  /** A response time fills whole intervals before its response's, which gets the remainder. */
  private spread(microseconds: number): void {
    if (microseconds <= 0) return;
    const { newest, loadSteps } = this;
    newest.amount = Number(newest.amount ?? 0) + (microseconds % this.width);
    increment(loadSteps, Math.max(0, newest.interval - Math.floor(microseconds / this.width)));
    increment(loadSteps, newest.interval, -1);
  }

  private loadMeasure(binAt: (interval: number) => Bin): Measure {
    const levels = this.room.sequence<{ interval: number; outstanding: number }>();
    let outstanding = 0;
    for (const [interval, step] of this.room.sorted(this.loadSteps.entries(), ([one], [other]) => one - other)) {
      outstanding += step;
      levels.push({ interval, outstanding });
    }
    const levelAt = seeker(levels);
    return {
      heading: 'LOAD',
      unit: 'fraction',
      valueAt: (interval, microseconds) =>
        (levelAt(interval)?.outstanding ?? 0) +
        (microseconds > 0 ? Number(binAt(interval).amount ?? 0) / microseconds : 0),
    };
  }
}

function average({ amount = 0, samples }: Readonly<Bin>): Amount {
  return samples === 0 ? 0 : Number(amount) / samples;
}
