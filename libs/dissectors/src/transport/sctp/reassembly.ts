/** Joins the chunks of a message: those of DATA have consecutive TSNs, and those of I-DATA count from 0. */
import {
  BoundedMap,
  count,
  type Flow,
  type Forgetting,
  fields,
  frameNumber,
  groupState,
  Limit,
  none,
  outcome,
  type Packet,
  portable,
  type Reader,
  type Subject,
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

interface Piece extends Fragment {
  readonly frame: number;
  readonly subject: Subject | undefined;
  isJoined: boolean;
  bytes: Buffer;
}

type Pieces = BoundedMap<string, Piece>;

const NO_BYTES = Buffer.alloc(0);
const OLD_PIECES: Forgetting<Piece> = {
  what: `SCTP chunks forgotten before their message was whole, as their sender had over ${Limit.chunks}`,
  matters: ({ isJoined }) => !isJoined,
  release: ({ bytes }, flow) => flow.charge(-bytes.length),
};
portable('sctp', { OLD_PIECES });

const joinings = outcome('sctp.joined');
const held = groupState('sctp.pieces', (flow): Pieces => new BoundedMap(Limit.chunks, flow, OLD_PIECES));
const keyOf = ({ series, place }: Fragment, step: number = 0): string => `${series} ${(place + step) >>> 0}`;

/** The pieces from `piece` to the one that has `flag`, going by `step`; undefined if one is missing. */
function runFrom(pieces: Pieces, piece: Piece, step: number, flag: number): Piece[] | undefined {
  const run = [piece];
  for (let last = piece; !(last.flags & flag); run.push(last)) {
    const next = pieces.get(keyOf(last, step));
    if (!next || next.isJoined) return undefined;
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
  const key = keyOf(fragment);
  const piece: Piece = {
    ...fragment,
    frame: p.number,
    subject: p.subject(key),
    isJoined: false,
    bytes: Buffer.from(r.bytes(r.remaining)),
  };
  flow.charge(pieces.set(key, piece).bytes.length);
  const joinedIn = joinings.get(p, piece.subject);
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
    joinings.set(p, each.subject, p.number);
    each.isJoined = true;
    each.bytes = NO_BYTES;
    if (!remembers) pieces.delete(keyOf(each));
  }
  flow.charge(-whole.length);
  return { bytes: whole, payloadProtocol: run[0].payloadProtocol };
}
