/** Joins the chunks of a message: those of DATA have consecutive TSNs, and those of I-DATA count from 0. */
import {
  BoundedMap,
  count,
  type Flow,
  fields,
  flowState,
  frameNumber,
  Limit,
  none,
  type Packet,
  type Reader,
} from '@dorsal/epan';
import { DataFlag } from './fields.ts';

export const fragmentFields = fields('sctp', {
  fragments: none('Reassembled SCTP Fragments'),
  fragment: frameNumber('SCTP Fragment', { generated: false }),
  reassembled_in: frameNumber('Reassembled Message in frame', { generated: false }),
  duplicate: frameNumber('Fragment already seen in frame', { generated: false }),
});

export interface Fragment {
  /** What `place` counts within: a message of I-DATA, or all DATA. */
  readonly series: string;
  readonly place: number;
  readonly flags: number;
  readonly payloadProtocol: number;
}

export interface Message {
  readonly bytes: Reader;
  readonly payloadProtocol: number;
}

/** Apart from its piece, so that `-2` does not keep the bytes. */
class Outcome {
  joinedIn = 0;
}

interface Piece extends Fragment {
  readonly frame: number;
  readonly outcome: Outcome;
  bytes: Buffer;
}

type Pieces = BoundedMap<string, Piece>;

const NO_BYTES = Buffer.alloc(0);
const held = flowState((flow): Pieces => new BoundedMap(Limit.chunks, flow));
const keyOf = ({ series, place }: Fragment, step: number = 0): string => `${series} ${(place + step) >>> 0}`;

/** The pieces from `piece` to the one that has `flag`, going by `step`; undefined if one is missing. */
function runFrom(pieces: Pieces, piece: Piece, step: number, flag: number): Piece[] | undefined {
  const run = [piece];
  for (let last = piece; !(last.flags & flag); run.push(last)) {
    const next = pieces.get(keyOf(last, step));
    if (!next || next.outcome.joinedIn) return undefined;
    last = next;
  }
  return run;
}

function showPieces(whole: Reader, run: readonly Piece[]): void {
  whole
    .open(fragmentFields.fragments, whole.length)
    ?.append(` (${count(whole.length, 'byte')}, ${run.length} fragments): `);
  let offset = 0;
  for (const {
    frame,
    bytes: { length },
  } of run) {
    const item = whole.add(fragmentFields.fragment, frame, offset, length);
    item?.setLabel(`Frame: ${frame}, payload: ${offset}-${offset + length - 1} (${count(length, 'byte')})`);
    offset += length;
  }
  whole.close();
}

/** Forgets the oldest quarter here, since the map itself would leave their bytes charged. */
function makeRoom(pieces: Pieces, flow: Flow): void {
  for (const [key, { bytes }] of pieces.entries()) {
    if (pieces.size <= Limit.chunks * 0.75) return;
    pieces.delete(key);
    flow.charge(-bytes.length);
  }
}

/** Shows where the fragment was seen before, if it was. */
export function showDuplicate(r: Reader, p: Packet, flow: Flow, fragment: Fragment): boolean {
  const earlier = held.of(p, flow).get(keyOf(fragment));
  if (earlier) r.add(fragmentFields.duplicate, earlier.frame, r.pos);
  return earlier !== undefined;
}

/**
 * Takes the rest of `r` as a piece, and returns the message if that completes it. With `remembers`, pieces that were
 * joined stay known to `showDuplicate`.
 */
export function reassemble(
  r: Reader,
  p: Packet,
  flow: Flow,
  fragment: Fragment,
  remembers: boolean,
): Message | undefined {
  const pieces = held.of(p, flow);
  const start = r.pos;
  const piece: Piece = {
    ...fragment,
    frame: p.number,
    outcome: new Outcome(),
    bytes: Buffer.from(r.bytes(r.remaining)),
  };
  if (pieces.size >= Limit.chunks) makeRoom(pieces, flow);
  flow.charge(pieces.set(keyOf(piece), piece).bytes.length);
  const { joinedIn } = p.hindsight(piece.outcome);
  const after = runFrom(pieces, piece, 1, DataFlag.last);
  const before = after && runFrom(pieces, piece, -1, DataFlag.first);
  if (!after || !before) {
    if (joinedIn) r.add(fragmentFields.reassembled_in, joinedIn, start);
    return undefined;
  }
  const run = [...before.reverse(), ...after.slice(1)];
  const whole = p.addSource('Reassembled SCTP Message', Buffer.concat(run.map(({ bytes }) => bytes)));
  showPieces(whole, run);
  for (const each of run) {
    each.outcome.joinedIn = p.number;
    each.bytes = NO_BYTES;
    if (!remembers) pieces.delete(keyOf(each));
  }
  flow.charge(-whole.length);
  return { bytes: whole, payloadProtocol: run[0].payloadProtocol };
}
