import { count, type Field, hex, hexDigits, type Item, interest, type Packet, past, type Reader } from '@dorsal/epan';
import { QUICK_START_RATES } from '../../network/quick-start.ts';
import { acceleratorFields, readCapabilities, readProbe, readTransparency } from './accelerator-options.ts';
import type { Exchange } from './connection.ts';
import { EXPERIMENTS, FAST_OPEN_EXPERIMENT, optionFields as f, HEADING } from './option-fields.ts';
import { prefs } from './preferences.ts';
import { At, Flag, type Segment } from './segment.ts';

export const anyOption = interest(f, acceleratorFields);

const Kind = {
  end: 0,
  nop: 1,
  mss: 2,
  scale: 3,
  sack: 5,
  fastOpen: 34,
  ecnOrder0: 172,
  ecnOrder1: 174,
  experiment: 254,
} as const;
const LARGEST_SCALE = 14;
/** Two NOPs, and the kind and the length of a timestamp. */
const PADDED_TIMESTAMP = 0x0101080a;

/** What options are read against. */
export interface OptionContext {
  readonly segment: Segment;
  /** What selective acknowledgments count from; undefined if numbers are not relative. */
  readonly ackBase: number | undefined;
}

declare module '@dorsal/epan' {
  interface TableData {
    'tcp.option': OptionContext;
  }
}

interface Option {
  readonly field: Field;
  /** With its kind and length, if that is fixed. */
  readonly length?: number;
  /** Reads what follows the kind and the length. */
  read?(r: Reader, p: Packet, context: OptionContext): unknown;
}

function readSack(r: Reader, p: Packet, { segment, ackBase }: OptionContext): void {
  const suffix = ackBase === undefined ? '' : ' (relative)';
  const shown = (edge: number): number => past(edge, ackBase ?? 0) >>> 0;
  const edges: number[] = [];
  while (r.remaining >= 8) {
    const [left, right] = [r.i32(), r.i32()];
    edges.push(left, right);
    r.add(f.sack_le, shown(left), r.pos - 8, 4)?.setLabel(`left edge = ${shown(left)}${suffix}`);
    r.add(f.sack_re, shown(right), r.pos - 4, 4)?.setLabel(`right edge = ${shown(right)}${suffix}`);
    r.parent?.append(` ${shown(left)}-${shown(right)}`);
    p.info?.append(` SLE=${shown(left)} SRE=${shown(right)}`);
  }
  r.add(f['sack.count'], edges.length / 2);
  // RFC 2883: a first range that is acknowledged already, or lies within the second, reports a duplicate.
  const [left, right, outerLeft, outerRight] = edges;
  const isWithinSecond = edges.length > 2 && past(left, outerLeft) >= 0 && past(right, outerRight) <= 0;
  if (edges.length === 0 || !(past(right, segment.ack) <= 0 || isWithinSecond)) return;
  r.add(f['sack.dsack_le'], shown(left), 2, 4)?.setLabel(`D-SACK Left Edge = ${shown(left)}${suffix}`);
  r.add(f['sack.dsack_re'], shown(right), 6, 4)?.setLabel(`D-SACK Right Edge = ${shown(right)}${suffix}`);
  r.expertNote(f['sack.dsack'], undefined, 2, 8);
}

function describeTimestamp(p: Packet, value: number, echo: number): void {
  if (!p.preference(prefs.ignore_tcp_timestamps)) p.info?.appendNumber(' TSval=', value).appendNumber(' TSecr=', echo);
}

function readFastOpen(r: Reader, p: Packet, { segment }: OptionContext): void {
  p.info?.append(r.remaining === 0 ? ' TFO=R' : ' TFO=C');
  if (r.remaining === 0) {
    r.add(f['tfo.request'], undefined, 0, 2);
    return;
  }
  const cookie = r.show(f['tfo.cookie']);
  if ((segment.flags & (Flag.syn | Flag.ack)) === Flag.syn) r.expert(f.cookieSent, cookie);
}

function readCounters(r: Reader, p: Packet, isReversed: boolean): void {
  const names = (isReversed ? (['ee1b', 'eceb', 'ee0b'] as const) : (['ee0b', 'eceb', 'ee1b'] as const)).slice(
    0,
    r.remaining / 3,
  );
  const values = names.map((name) => [name.toUpperCase(), r.read(f[`acc_ecn.${name}`])]);
  r.parent?.append(
    ` (Order ${Number(isReversed)})${values.length > 0 ? ':' : ''}${values.map((pair) => ` ${pair.join(' ')}`)}`,
  );
  p.info?.append(values.map((pair) => ` ${pair.join('=')}`).join(''));
}

function readExperiment(r: Reader, p: Packet, context: OptionContext): void {
  const id = r.read(f['experimental.exid']);
  r.parent?.append(`: ${EXPERIMENTS[id] ?? 'Unknown'}`);
  if (id === FAST_OPEN_EXPERIMENT) {
    readFastOpen(r, p, context);
    return;
  }
  if (r.remaining > 0) r.show(f['experimental.data']);
  p.info?.append(` ExID=${hexDigits(id, 4)}`);
}

function word(field: Field<number>, name: string, isInHeading: boolean): Pick<Option, 'length' | 'read'> {
  return {
    length: 6,
    read(r, p) {
      const value = r.read(field);
      if (isInHeading) r.parent?.append(`: ${value}`);
      p.info?.append(` ${name}=${value}`);
    },
  };
}

const OPTIONS: Readonly<Record<number, Option | undefined>> = {
  0: { field: f.eol },
  1: { field: f.nop },
  2: {
    field: f.mss,
    length: 4,
    read(r, p) {
      const size = r.read(f.mss_val);
      r.parent?.append(`: ${size} bytes`);
      p.info?.append(` MSS=${size}`);
    },
  },
  3: {
    field: f.wscale,
    length: 3,
    read(r, p) {
      const shift = r.read(f['wscale.shift']);
      const factor = 1 << Math.min(shift, LARGEST_SCALE);
      if (shift > LARGEST_SCALE) r.expert(f['wscale.shift.invalid'], r.last);
      r.add(f['wscale.multiplier'], factor, r.pos - 1, 1);
      r.parent?.append(`: ${shift} (multiply by ${factor})`);
      p.info?.append(` WS=${factor}`);
    },
  },
  4: { field: f.sack_perm, length: 2, read: (_, p) => p.info?.append(' SACK_PERM') },
  5: { field: f.sack, read: readSack },
  6: { field: f.echo, ...word(f.echo_value, 'ECHO', true) },
  7: { field: f.echoreply, ...word(f.echo_value, 'ECHO', true) },
  8: {
    field: f.timestamp,
    length: 10,
    read(r, p) {
      const value = r.read(f['timestamp.tsval']);
      const echo = r.read(f['timestamp.tsecr']);
      r.parent?.append(`: TSval ${value}, TSecr ${echo}`);
      describeTimestamp(p, value, echo);
    },
  },
  11: { field: f.cc, ...word(f.cc_value, 'CC', false) },
  12: { field: f.ccnew, ...word(f.cc_value, 'CC', false) },
  13: { field: f.ccecho, ...word(f.cc_value, 'CC', false) },
  19: {
    field: f.md5,
    length: 18,
    read(r, p) {
      r.show(f['md5.digest']);
      p.info?.append(' MD5');
    },
  },
  20: { field: acceleratorFields.scps, read: readCapabilities },
  21: {
    field: acceleratorFields.snack,
    length: 6,
    read: (r) => r.showAll(acceleratorFields['snack.offset'], acceleratorFields['snack.size']),
  },
  22: { field: acceleratorFields.scpsrec, length: 2 },
  23: { field: acceleratorFields.scpscor, length: 2 },
  27: {
    field: f.qs,
    length: 8,
    read(r, p) {
      const rate = r.read(f['qs.rate']);
      r.show(f['qs.ttl_diff']);
      p.info?.append(` QSresp=${QUICK_START_RATES[rate]}`);
    },
  },
  28: {
    field: f.user_to,
    length: 4,
    read(r, p) {
      const timeout = r.showBits(f.user_to_granularity, f.user_to_val) & 0x7fff;
      p.info?.append(` USER_TO=${timeout}`);
    },
  },
  29: {
    field: f.ao,
    read(r, p) {
      r.showAll(f['ao.keyid'], f['ao.rnextkeyid'], f['ao.mac']);
      p.info?.append('TCP AO');
    },
  },
  34: { field: f.tfo, read: readFastOpen },
  76: { field: acceleratorFields['rvbd.probe'], read: readProbe },
  78: { field: acceleratorFields['rvbd.trpy'], length: 16, read: readTransparency },
  172: { field: f.acc_ecn, read: (r, p) => readCounters(r, p, false) },
  174: { field: f.acc_ecn, read: (r, p) => readCounters(r, p, true) },
  253: { field: f.experimental, read: readExperiment },
  254: { field: f.experimental, read: readExperiment },
};
const UNKNOWN: Option = { field: f.unknown, read: (r) => r.remaining > 0 && r.show(f['unknown.payload']) };

const nameOf = (kind: number): string =>
  OPTIONS[kind]?.field.title.slice(HEADING.length) ?? `Unknown (${hex(kind, 2)})`;

/** The length of the option at `offset`, or 0 if it does not fit before `end`. */
function optionLength(r: Reader, offset: number, end: number): number {
  if (r.u8At(offset) <= Kind.nop) return 1;
  const length = offset + 1 < end ? r.u8At(offset + 1) : 0;
  return length >= 2 && offset + length <= end ? length : 0;
}

function showBadLength(r: Reader, kind: number): void {
  const length = r.remaining > 1 ? r.u8At(r.pos + 1) : undefined;
  const stated = `option length = ${count(length ?? 0, 'byte')}`;
  const problem =
    length === undefined
      ? 'length byte past end of options'
      : length < 2
        ? `with too-short ${stated}`
        : `${stated} says option goes past end of options`;
  r.expertNote(f.invalidLength, `${nameOf(kind)} (${problem})`);
}

function showOption(r: Reader, p: Packet, context: OptionContext, all: Item | undefined): void {
  const kind = r.u8At(0);
  // Multipath TCP is a protocol of its own, which names itself in the list.
  if (!OPTIONS[kind] && p.dispatch('tcp.option', kind, r, context, true)) return;
  const { field, length, read } = OPTIONS[kind] ?? UNKNOWN;
  r.open(field, r.length);
  all?.append(`, ${nameOf(kind)}`);
  if (kind === Kind.mss && !context.segment.has(Flag.syn)) r.expert(f['mss.present']);
  r.read(f.kind);
  if (r.length > 1) r.read(f.length);
  if (length !== undefined && length !== r.length)
    r.expert(f.invalidLength, r.last, `option length should be ${length}`);
  else read?.(r, p, context);
  r.close();
}

/** As most segments have. */
function hasOnlyTimestamp(r: Reader, { headerLength }: Segment): boolean {
  return headerLength === At.options + 12 && headerLength <= r.captured && r.i32At(At.options) === PADDED_TIMESTAMP;
}

/** For the Info column alone. Returns false if the options of the segment `r` are others. */
export function describeUsualOptions(r: Reader, p: Packet, segment: Segment): boolean {
  if (!hasOnlyTimestamp(r, segment)) return false;
  describeTimestamp(p, r.u32At(At.options + 4), r.u32At(At.options + 8));
  return true;
}

/** `r` is a window on the options. */
export function showOptions(r: Reader, p: Packet, context: OptionContext): void {
  const all = r.open(f.all, r.available);
  if (r.available < r.length) all?.setValueLabel(`(${count(r.length, 'byte')})`);
  let hasMss = false;
  let hasEnded = false;
  let hasManyNops = false;
  let nops = 0;
  while (r.remaining > 0) {
    const kind = r.u8At();
    const length = optionLength(r, r.pos, r.length);
    if (hasEnded && kind !== Kind.end) {
      r.expertNote(f.badPadding, 'Non-zero header padding', r.pos, r.remaining);
      break;
    }
    if (length === 0) {
      showBadLength(r, kind);
      break;
    }
    nops = kind === Kind.nop && r.pos % 4 !== 0 ? nops + 1 : Number(kind === Kind.nop);
    if (nops === 4 && !hasManyNops) r.expert(f.manyNops);
    hasManyNops ||= nops === 4;
    hasMss ||= kind === Kind.mss;
    hasEnded ||= kind === Kind.end;
    if (kind <= Kind.nop && !p.wantsAny(anyOption)) r.skip(1);
    else showOption(r.take(length), p, context, all);
  }
  if (context.segment.has(Flag.syn) && !hasMss) r.expert(f['mss.absent']);
  r.close();
}

/**
 * Takes from the options what the connection must know, whether or not they are shown, and returns the window scale
 * if there is one. `r` is the whole segment.
 */
export function learnFromOptions(r: Reader, { segment, connection, sender }: Exchange): number | undefined {
  const end = Math.min(segment.headerLength, r.captured);
  sender.sacked = 0;
  if (hasOnlyTimestamp(r, segment)) return undefined;
  let scale: number | undefined;
  for (let at: number = At.options, length = 1; at < end && length > 0; at += length) {
    const kind = r.u8At(at);
    length = kind === Kind.end ? 0 : optionLength(r, at, end);
    if (kind === Kind.scale && length === 3) scale = Math.min(r.u8At(at + 2), LARGEST_SCALE);
    if (kind === Kind.sack)
      for (let block = at + 2; block + 8 <= at + length; block += 8)
        sender.sacked += past(r.i32At(block + 4), r.i32At(block));
    if (kind === Kind.ecnOrder0 || kind === Kind.ecnOrder1) connection.hasAccurateEcn = true;
    const hasCookie =
      kind === Kind.fastOpen
        ? length > 2
        : kind === Kind.experiment && length > 4 && r.u16At(at + 2) === FAST_OPEN_EXPERIMENT;
    if (hasCookie && !segment.has(Flag.ack)) connection.sentFastOpenData = segment.length > 0;
  }
  return scale;
}
