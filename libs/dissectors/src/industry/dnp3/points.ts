/** The parts of which a point of a DNP3 object is made. */
import {
  absoluteTime,
  bytes,
  dateText,
  double,
  type Field,
  type FieldTable,
  fields,
  flag,
  float,
  general,
  type Item,
  i16,
  i32,
  type Reader,
  relativeTime,
  SET,
  Time,
  u8,
  u16,
  u32,
} from '@dorsal/epan';

export interface Point {
  /** The point's own line, which each part adds to. */
  readonly item: Item | undefined;
  readonly variation: number;
  /** Shared by the objects of a message: the time from which relative ones count. */
  readonly clock: { base: Time };
}

export type PointPart = (r: Reader, point: Point) => void;

const OPERATIONS: Readonly<Record<number, string>> = {
  0: 'NUL Operation',
  1: 'Pulse On',
  2: 'Pulse Off',
  3: 'Latch On',
  4: 'Latch Off',
};
const TRIPS: Readonly<Record<number, string>> = { 0: 'NUL', 1: 'Close', 2: 'Trip', 3: 'Reserved' };

const refused = (why: string): string => `Req. Not Accepted; ${why}`;

const STATUSES: Readonly<Record<number, string>> = {
  0: 'Req. Accepted/Init/Queued',
  1: refused('Arm-Timer Expired'),
  2: refused("No 'SELECT' Received"),
  3: refused('Format Err. in Ctl Req.'),
  4: 'Ctl Oper. Not Supported For This Point',
  5: refused('Ctrl Queue Full/Point Active'),
  6: refused('Ctrl Hardware Problems'),
  7: refused('Local/Remote switch in Local'),
  8: refused('Too many operations'),
  9: refused('Insufficient authorization'),
  10: refused('Local automation proc active'),
  11: refused('Processing limited'),
  12: refused('Out of range value'),
  126: refused('Non-participating (NOP request)'),
  127: refused('Undefined error'),
};

const named = (key: string): { name: string } => ({ name: `dnp3.al.${key}` });

export const f = fields('dnp3.al', {
  bit: flag('Value (bit)', 0x01, ['On', 'Off']),
  '2bit': u8('Value (two bit)'),
  analog16: i16('Value (16 bit)', named('ana.int')),
  analog32: i32('Value (32 bit)', named('ana.int')),
  'ana.float': float('Value (float)'),
  'ana.double': double('Value (double)'),
  output16: i16('Output Value (16 bit)', named('anaout.int')),
  output32: i32('Output Value (32 bit)', named('anaout.int')),
  'anaout.float': float('Output Value (float)'),
  'anaout.double': double('Output (double)'),
  counter16: u16('Counter (16 bit)', named('cnt')),
  counter32: u32('Counter (32 bit)', named('cnt')),
  timestamp: absoluteTime('Timestamp', { utc: true }),
  reltimestamp: relativeTime('Relative Timestamp'),
  time_delay: u16('Time Delay', { unit: 'ms' }),
  operation: u8('Operation Type', { name: 'dnp3.ctl.op', mask: 0x0f, labels: OPERATIONS }),
  clear: u8('Queue / Clear Field', {
    name: 'dnp3.ctl.clr',
    mask: 0x30,
    labels: { 0: 'Not Set', 1: 'Queue', 2: 'Clear', 3: 'Queue and Clear' },
  }),
  trip: u8('Trip Control Code', { name: 'dnp3.ctl.trip', mask: 0xc0, labels: TRIPS }),
  count: u8('Count'),
  on_time: u32('On Time'),
  off_time: u32('Off Time'),
  ctrlstatus: u8('Control Status', { mask: 0x7f, labels: STATUSES }),
  octet_string: bytes('Octet String'),
});

const COMMON_QUALITIES = ['Online', 'Restart', 'Comm Fail', 'Remote Force', 'Local Force'];
const ONLINE = 0x01;
const STATE = 0x80;
const TIME_SIZE = 6;

/** From the top bit down. */
function qualities(key: string, ...upper: string[]): FieldTable {
  const flags = [...COMMON_QUALITIES, ...upper].map((title, bit) => [`b${bit}`, flag(title, 1 << bit, SET)] as const);
  return fields(`dnp3.al.${key}`, Object.fromEntries(flags.toReversed()));
}

export const QUALITIES = {
  input: qualities('biq', 'Chatter Filter', 'Reserved', 'Point Value'),
  output: qualities('boq', 'Reserved', 'Reserved', 'Point Value'),
  counter: qualities('ctrq', 'Roll-Over', 'Discontinuity', 'Reserved'),
  analog: qualities('aiq', 'Over-Range', 'Reference Check', 'Reserved'),
  analogOutput: qualities('aoq', 'Reserved', 'Reserved', 'Reserved'),
};

export function quality(table: FieldTable): PointPart {
  const flags = Object.values(table);
  const notable = flags
    .toReversed()
    .filter(({ mask, title }) => mask !== ONLINE && mask !== STATE && title !== 'Reserved');
  return (r, { item }) => {
    const byte = r.u8At();
    const line = r.group('', 1);
    const text =
      line &&
      [
        byte & ONLINE ? 'Online' : 'Offline',
        ...notable.filter(({ mask }) => byte & mask).map(({ title }) => title),
      ].join(', ');
    line?.setLabel(`Quality: ${text}`);
    item?.append(` (Quality: ${text})`);
    r.showBits(...flags);
    r.close();
  };
}

/** A state in the top bits of the byte of qualities. */
export function state(table: FieldTable, bits: number): PointPart {
  const showQuality = quality(table);
  return (r, point) => {
    const value = r.u8At() >> (8 - bits);
    showQuality(r, point);
    point.item?.append(`, Value: ${value}`);
  };
}

export function number(field: Field<number>, caption: string = 'Value'): PointPart {
  return (r, { item }) => {
    const value = r.read(field);
    item?.append(`, ${caption}: ${field.type === 'float' ? general(value) : value}`);
  };
}

const fromMilliseconds = (ms: number): Time => new Time(Math.floor(ms / 1000), (ms % 1000) * 1e6);
const timeText = (time: Time): string => `, Timestamp: ${dateText(time, true).replace(/ UTC$/, '')}`;

function readTime(r: Reader): Time {
  const time = fromMilliseconds(r.uint(TIME_SIZE));
  r.add(f.timestamp, time, r.pos - TIME_SIZE, TIME_SIZE);
  return time;
}

export const timestamp: PointPart = (r, { item }) => {
  const time = readTime(r);
  item?.append(timeText(time));
};

export const relativeTimestamp: PointPart = (r, { item, clock }) => {
  const offset = fromMilliseconds(r.u16());
  r.add(f.reltimestamp, offset, r.pos - 2, 2);
  item?.append(timeText(clock.base.plus(offset)));
};

/** Shows a part beside the point's line rather than beneath it. */
export function beside(part: PointPart): PointPart {
  return (r, point) => {
    r.close();
    part(r, point);
    r.enter(point.item);
  };
}

export const timeOfDay: PointPart = beside(readTime);

export const commonTime: PointPart = beside((r, { clock }) => {
  clock.base = readTime(r);
});

export const controlStatus: PointPart = (r, { item }) => {
  const status = r.read(f.ctrlstatus);
  item?.append(` [Status: ${STATUSES[status] ?? 'Invalid Status'} (0x${status.toString(16).padStart(2, '0')})]`);
};

export const relayControl: PointPart = (r, { item }) => {
  const code = r.u8At();
  r.group('', 1)?.setLabel(`Control Code [0x${code.toString(16).padStart(2, '0')}]`);
  r.showBits(f.operation, f.clear, f.trip);
  r.close();
  item?.append(` [${OPERATIONS[code & 0x0f] ?? 'Invalid Operation'}] [${TRIPS[code >> 6]}]`);
  r.showAll(f.count, f.on_time, f.off_time, f.ctrlstatus);
};
