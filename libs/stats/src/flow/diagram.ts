/** A sequence diagram in text: a lane for each address, and an arrow for each packet. */
import type { Address } from '@dorsal/epan';
import type { Sequence } from '@dorsal/spill';
import type { Output } from '@dorsal/system';
import { left } from '../shared/text.ts';

const LANE = 20;
const TIME_WIDTH = 10;
const STREAM_WIDTH = 5;
const PORT_WIDTH = 8;
/** Further addresses share one more lane. */
const MOST_LANES = 40;
const NO_TIME = left('|', TIME_WIDTH);

export interface Arrow {
  readonly frame: number;
  readonly time: string;
  readonly stream?: number;
  readonly src: string;
  readonly srcPort: number;
  readonly dst: string;
  readonly dstPort: number;
  readonly label: string;
  readonly comment: string;
}

/**
 * Writes over a line, from the lesser of two places and no further than the greater. Text that would
 * pass the end of the line pushes the rest along instead.
 */
function overwrite(line: string, text: string, from: number, to: number): string {
  const start = Math.min(from, to);
  const shown = [...text].slice(0, Math.abs(to - from));
  const end = start + shown.length;
  return line.slice(0, start) + shown.join('') + line.slice(end > line.length ? start : end);
}

/** Names stand on two lines, in turn, so that each has the room of two lanes. */
function printHeading(out: Output, names: readonly string[], margin: string): void {
  const cell = (name: string): string => left(`| ${name}`, 2 * LANE).slice(0, 2 * LANE);
  const barred = (name: string): string => (name.length + 2 < LANE ? `${left(name, LANE - 2)}|` : name);
  const upper = names.filter((_, index) => index % 2 === 0).map(cell);
  const lower = names.filter((_, index) => index % 2 === 1).map((name) => cell(barred(name)));
  out.line(`${margin ? 'Conv.| Time    ' : left('|Time', TIME_WIDTH)}${upper.join('')}|`);
  out.line(`${margin}${NO_TIME}${left('|', LANE)}${lower.join('')}`);
}

function shaftLine(blank: string, { srcPort, dstPort }: Arrow, from: number, to: number): string {
  const shaft = '-'.repeat(Math.max(0, Math.abs(to - from) - 2));
  const isForward = from < to;
  const [before, after] = isForward ? [srcPort, dstPort] : [dstPort, srcPort];
  const [start, end] = [Math.min(from, to), Math.max(from, to)];
  const line = overwrite(blank, isForward ? `${shaft}>` : `<${shaft}`, from, to);
  return overwrite(
    overwrite(line, `(${before})`, start - PORT_WIDTH - 1, start - 1),
    `(${after})`,
    end + 1,
    end + 1 + PORT_WIDTH,
  );
}

export class Diagram {
  readonly arrows: Sequence<Arrow>;
  /** By their text: those that have a lane, and the first that has none. */
  private readonly addresses = new Map<string, Address>();
  private first: Arrow | undefined = undefined;
  private hasManyStreams = false;

  constructor(arrows: Sequence<Arrow>) {
    this.arrows = arrows;
  }

  add(arrow: Arrow, src: Address, dst: Address): void {
    const { addresses } = this;
    if (addresses.size <= MOST_LANES) addresses.set(arrow.src, src).set(arrow.dst, dst);
    this.first ??= arrow;
    this.hasManyStreams ||= arrow.stream !== this.first.stream;
    this.arrows.push(arrow);
  }

  print(out: Output, nameOf: (address: Address) => string): void {
    const { addresses, first } = this;
    if (!first) return;
    const lanes = [...addresses.keys()].slice(0, MOST_LANES);
    const names = [...addresses.values()].slice(0, MOST_LANES).map(nameOf);
    if (addresses.size > MOST_LANES) names.push('others');
    const blank = `${left('|', LANE).repeat(names.length)}|`;
    const middleOf = (address: string): number =>
      (lanes.includes(address) ? lanes.indexOf(address) : MOST_LANES) * LANE + LANE / 2;
    const margin = this.hasManyStreams ? ' '.repeat(STREAM_WIDTH) : '';
    printHeading(out, names, margin);
    let previous = first;
    for (const arrow of this.arrows) {
      const { stream = 0, time, label, comment } = arrow;
      const [from, target] = [middleOf(arrow.src), middleOf(arrow.dst)];
      const to = target === from ? from + LANE : target;
      if (arrow.stream !== previous.stream) out.line('-'.repeat(STREAM_WIDTH + TIME_WIDTH + blank.length + 1));
      out.text(margin && left(stream, STREAM_WIDTH));
      out.line(left(`|${time}`, TIME_WIDTH) + overwrite(blank, label, from, to) + comment);
      out.line(margin + NO_TIME + shaftLine(blank, arrow, from, to));
      previous = arrow;
    }
  }
}
