/** Joins the DATA chunks of a message, which have consecutive TSNs. */
import { BoundedMap, count, fields, flowState, frameNumber, Limit, none, type Packet, type Reader } from '@dorsal/epan';
import { DataFlag } from './fields.ts';

export const fragmentFields = fields('sctp', {
  fragments: none('Reassembled SCTP Fragments'),
  fragment: frameNumber('SCTP Fragment', { generated: false }),
});

interface Piece {
  readonly tsn: number;
  readonly frame: number;
  readonly flags: number;
  readonly bytes: Buffer;
}

type Pieces = BoundedMap<number, Piece>;

/** By direction. */
const held = flowState((flow): Pieces[] => [0, 1].map(() => new BoundedMap(Limit.chunks, flow)));

/** The pieces from `piece` to the one that has `flag`, going by `step`; undefined if one is missing. */
function runFrom(pieces: Pieces, piece: Piece, step: number, flag: number): Piece[] | undefined {
  const run = [piece];
  for (let last = piece; !(last.flags & flag); run.push(last)) {
    const next = pieces.get((last.tsn + step) >>> 0);
    if (!next) return undefined;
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

/** Takes the rest of `r` as a piece, and returns the message if that completes it. */
export function reassemble(r: Reader, p: Packet, tsn: number, flags: number): Reader | undefined {
  const pieces = held.of(p)[p.direction];
  const piece = { tsn, flags, frame: p.number, bytes: Buffer.from(r.bytes(r.remaining)) };
  if (!pieces.get(tsn)) p.flow?.charge(piece.bytes.length);
  pieces.set(tsn, piece);
  const after = runFrom(pieces, piece, 1, DataFlag.last);
  const before = after && runFrom(pieces, piece, -1, DataFlag.first);
  if (!after || !before) return undefined;
  const run = [...before.reverse(), ...after.slice(1)];
  const message = Buffer.concat(run.map(({ bytes }) => bytes));
  for (const each of run) pieces.delete(each.tsn);
  p.flow?.charge(-message.length);
  const whole = p.addSource('Reassembled SCTP Message', message);
  showPieces(whole, run);
  return whole;
}
