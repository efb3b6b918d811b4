/** The changes that editcap makes to a packet, each a function of its record. */
import { type CaptureRecord, COMMENT, Encap, textOption, withoutOption } from '@dorsal/wiretap';
import type { Chop, Settings } from './settings.ts';
import { compare, type Moment, move, type Shift } from './times.ts';

export type Edit = (record: CaptureRecord, number: number) => void;

const VLAN = 0x8100;
const SLL_PROTOCOL_AT = 14;

/** Never goes back in time; with a negative step, spaces the packets evenly. */
function keepOrder(step: Shift): Edit {
  let previous: Moment | undefined;
  return (record) => {
    if (!record.hasTime) return;
    if (previous && (step.isNegative || compare(record, previous) < 0)) move(record, previous, step);
    previous = { seconds: record.seconds, nanoseconds: record.nanoseconds };
  };
}

function shiftTime(shift: Shift): Edit {
  return (record) => record.hasTime && move(record, record, shift, shift.isNegative ? -1 : 1);
}

/** Closes the gap in place. Returns how many bytes were cut. */
function cut(record: CaptureRecord, from: number, to: number): number {
  const { buffer, start, capturedLength } = record;
  const first = Math.max(0, Math.min(from, capturedLength));
  const last = Math.max(first, Math.min(to, capturedLength));
  buffer.copyWithin(start + first, start + last, start + capturedLength);
  record.capturedLength -= last - first;
  return last - first;
}

function chopPacket(chop: Chop, adjustsLength: boolean): Edit {
  return (record) => {
    const length = record.capturedLength;
    const front = chop.frontFromStart + (chop.frontFromEnd > 0 ? length - chop.frontFromEnd : 0);
    const backEnd = chop.backFromStart > 0 ? chop.backFromStart - chop.backFromEnd : length - chop.backFromEnd;
    const [early, late] = [
      [front, front + chop.front],
      [backEnd - chop.back, backEnd],
    ].sort((one, other) => one[0] - other[0]);
    const removed = cut(record, Math.max(late[0], early[1]), late[1]) + cut(record, early[0], early[1]);
    if (adjustsLength) record.length = Math.max(0, record.length - removed);
  };
}

function snap(snapLength: number, adjustsLength: boolean): Edit {
  return (record) => {
    record.capturedLength = Math.min(record.capturedLength, snapLength);
    if (adjustsLength) record.length = Math.min(record.length, snapLength);
  };
}

/** Only Linux cooked captures show a packet both with and without its tag. */
function dropVlan(record: CaptureRecord): void {
  if (record.encap !== Encap.sll || record.capturedLength < SLL_PROTOCOL_AT + 6) return;
  if (record.buffer.readUInt16BE(record.start + SLL_PROTOCOL_AT) === VLAN)
    cut(record, SLL_PROTOCOL_AT, SLL_PROTOCOL_AT + 4);
}

const forPackets =
  (edit: Edit): Edit =>
  (record, number) =>
    record.kind === 'packet' && edit(record, number);

/** What happens before duplicates are looked for. */
export function earlyEdits({ strictShift, shift, snapLength, chop, adjustsLength, dropsVlan }: Settings): Edit[] {
  const ofTime = [strictShift && keepOrder(strictShift), shift && shiftTime(shift)];
  const ofBytes = [
    snapLength > 0 && snap(snapLength, adjustsLength),
    chop && chopPacket(chop, adjustsLength),
    dropsVlan && dropVlan,
  ];
  return [...ofTime.flatMap((edit) => edit || []), ...ofBytes.flatMap((edit) => (edit ? forPackets(edit) : []))];
}

/** Mulberry32. */
function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

function addErrors(rate: number, offset: number, seed: number): Edit {
  const random = seededRandom(seed);
  return ({ buffer, start, capturedLength }) => {
    for (let at = start + offset; at < start + capturedLength; at++) {
      if (random() < rate)
        buffer[at] ^= random() < 0.5 ? 1 << Math.floor(random() * 8) : 1 + Math.floor(random() * 255);
    }
  };
}

function editComments({ packetComments, discardsPacketComments }: Settings): Edit {
  return (record, number) => {
    const comment = packetComments.get(number);
    if (discardsPacketComments) record.options = withoutOption(record.options, COMMENT);
    if (comment !== undefined) record.options = [...record.options, textOption(COMMENT, comment)];
  };
}

export function lateEdits(settings: Settings): Edit[] {
  const { errorRate, errorOffset, seed = Date.now(), packetComments, discardsPacketComments } = settings;
  const edits = [
    errorRate !== undefined && addErrors(errorRate, errorOffset, seed),
    (packetComments.size > 0 || discardsPacketComments) && editComments(settings),
  ];
  return edits.flatMap((edit) => (edit ? forPackets(edit) : []));
}
