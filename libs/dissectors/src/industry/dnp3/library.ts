/** The object library of IEEE 1815: each group's variations, from the first. */
import type { Field } from '@dorsal/epan';
import {
  beside,
  commonTime,
  controlStatus,
  f,
  number,
  type PointPart,
  QUALITIES,
  quality,
  relativeTimestamp,
  relayControl,
  state,
  timeOfDay,
  timestamp,
} from './points.ts';

export interface Variation {
  readonly name: string;
  readonly parts?: readonly PointPart[];
  /** Its points are this many bits each, packed together. */
  readonly bits?: number;
}

export interface Group {
  /** As the Info column names it in a request. */
  readonly name?: string;
  /** What variation 0, the outstation's own choice, is named after. */
  readonly family?: string;
  readonly variations: readonly (Variation | undefined)[];
}

const of = (name: string, ...parts: PointPart[]): Variation => ({ name, parts });
const packed = (name: string, bits: number): Variation => ({ name, bits });

const input = state(QUALITIES.input, 1);
const doubleInput = state(QUALITIES.input, 2);
const output = state(QUALITIES.output, 1);

function changes(name: string, part: PointPart): Variation[] {
  return [
    of(`${name} Without Time`, part),
    of(`${name} With Time`, part, timestamp),
    of(`${name} With Relative Time`, part, relativeTimestamp),
  ];
}

/** Four variations: of 32 and of 16 bits, plain and as a delta. The name has a `*` where "Delta" goes. */
function counters(name: string, before: PointPart[], after: PointPart[] = []): Variation[] {
  return ['', 'Delta '].flatMap((delta) =>
    [f.counter32, f.counter16].map((field) =>
      of(`${field.size * 8}-Bit ${name.replace('*', delta)}`, ...before, number(field, 'Count'), ...after),
    ),
  );
}

const flagged = [quality(QUALITIES.counter)];

function counterEvents(name: string): Variation[] {
  return [...counters(`${name} w/o Time`, flagged), ...counters(`${name} with Time`, flagged, [timestamp])];
}

type Pair = readonly [Field<number>, Field<number>];

const INTEGERS: Pair = [f.analog32, f.analog16];
const FLOATS: Pair = [f['ana.float'], f['ana.double']];
const OUTPUT_INTEGERS: Pair = [f.output32, f.output16];
const OUTPUT_FLOATS: Pair = [f['anaout.float'], f['anaout.double']];

/** Two variations, one for each width. */
function analogs(name: string, pair: Pair, before: PointPart[], after: PointPart[] = []): Variation[] {
  return pair.map((field) => of(`${field.size * 8}-Bit ${name}`, ...before, number(field), ...after));
}

function analogEvents(
  integer: string,
  float: string,
  [integers, floats]: readonly [Pair, Pair],
  before: PointPart[],
): Variation[] {
  return [
    ...analogs(`${integer} Event w/o Time`, integers, before),
    ...analogs(`${integer} Event with Time`, integers, before, [timestamp]),
    ...analogs(`${float} Event w/o Time`, floats, before),
    ...analogs(`${float} Event w/ Time`, floats, before, [timestamp]),
  ];
}

const measured = [quality(QUALITIES.analog)];
const driven = [quality(QUALITIES.analogOutput)];

function group(name: string, variations: Group['variations'], family: string = name): Group {
  return { name, family, variations };
}

export const CLASS_GROUP = 60;
export const INDICATIONS_GROUP = 80;
export const STRING_GROUPS: Readonly<Record<number, string>> = { 110: 'Octet String', 111: 'Octet String Event' };

export const GROUPS: Readonly<Record<number, Group>> = {
  1: group('Binary Input', [packed('Single-Bit Binary Input', 1), of('Binary Input With Status', input)]),
  2: group('Binary Input Change', changes('Binary Input Change', input)),
  3: group('Double-bit Input', [
    packed('Double-bit Input No Flags', 2),
    of('Double-bit Input With Status', doubleInput),
  ]),
  4: group('Double-bit Input Change', changes('Double-bit Input Change', doubleInput)),
  10: group('Binary Output', [packed('Binary Output', 1), of('Binary Output Status', output)]),
  11: group('Binary Output Change', changes('Binary Output Change', output).slice(0, 2)),
  12: {
    variations: [
      of('Control Relay Output Block', relayControl),
      of('Pattern Control Block', relayControl),
      packed('Pattern Mask', 1),
    ],
  },
  20: group(
    'Counter',
    [...counters('Binary *Counter', flagged), ...counters('Binary *Counter Without Flag', [])],
    'Binary Counter',
  ),
  21: group(
    'Frozen Counter',
    [
      ...counters('Frozen Binary *Counter', flagged),
      ...counters('Frozen Binary *Counter With Flag and Time', flagged, [timestamp]),
      ...counters('Frozen Binary *Counter Without Flag', []),
    ],
    'Frozen Binary Counter',
  ),
  22: group('Counter Change', counterEvents('*Counter Change Event'), 'Binary Counter Change'),
  23: group('Frozen Counter Change', counterEvents('Frozen *Counter Change Event'), 'Frozen Binary Counter Change'),
  30: group('Analog Input', [
    ...analogs('Analog Input', INTEGERS, measured),
    ...analogs('Analog Input Without Flag', INTEGERS, []),
    ...analogs('Floating Point Input', FLOATS, measured),
  ]),
  32: group(
    'Analog Input Change',
    analogEvents('Analog Change', 'Floating Point Change', [INTEGERS, FLOATS], measured),
  ),
  34: group('Analog Input Deadband', [
    ...analogs('Analog Input Deadband', INTEGERS, []).toReversed(),
    of('32-Bit Floating Point Analog Input Deadband', number(f['ana.float'])),
  ]),
  40: group('Analog Output', [
    ...analogs('Analog Output Status', OUTPUT_INTEGERS, driven),
    ...analogs('Floating Point Output Status', OUTPUT_FLOATS, driven),
  ]),
  41: {
    variations: [
      ...analogs('Analog Output Block', OUTPUT_INTEGERS, [], [controlStatus]),
      ...analogs('Floating Point Output Block', OUTPUT_FLOATS, [], [controlStatus]),
    ],
  },
  42: group(
    'Analog Output Change',
    analogEvents('Analog Output', 'Floating Point Output', [OUTPUT_INTEGERS, OUTPUT_FLOATS], driven),
    'Analog Output Event',
  ),
  50: {
    name: 'Time and Date',
    variations: [of('Time and Date', timeOfDay), undefined, of('Last Recorded Time and Date', timeOfDay)],
  },
  51: { variations: [of('Time and Date CTO', commonTime)] },
  52: {
    variations: [
      undefined,
      of(
        'Time Delay - Fine',
        beside((r) => r.show(f.time_delay)),
      ),
    ],
  },
  [CLASS_GROUP]: { variations: [0, 1, 2, 3].map((level) => ({ name: `Class ${level} Data` })) },
  [INDICATIONS_GROUP]: { name: 'Internal Indications', variations: [packed('Internal Indications', 1)] },
};

const two = (value: number): string => `${value}`.padStart(2, '0');

/** The label of a group and variation, as one word. */
export function objectName(word: number): string | undefined {
  const [id, variation] = [word >> 8, word & 0xff];
  if (id in STRING_GROUPS) return `${STRING_GROUPS[id]} (Obj:${id})`;
  const { family, variations } = GROUPS[id] ?? {};
  if (variation === 0) return family && `${family} Default Variation (Obj:${two(id)}, Var:Default)`;
  const name = variations?.[variation - 1]?.name;
  return name && `${name} (Obj:${two(id)}, Var:${two(variation)})`;
}
