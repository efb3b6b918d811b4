import { Limit } from '../limits.ts';
import type { Flow } from '../state/flows.ts';

/** Roughly what a piece costs beside its bytes. */
const PIECE_WEIGHT = 240;
const NOTHING: Buffer = Buffer.alloc(0);

export interface Piece {
  readonly frame: number;
  readonly offset: number;
  readonly length: number;
  /** A character for each byte, since the heap packs strings more tightly than buffers. Dropped once it is joined. */
  bytes: string | undefined;
  /** Set when the message is joined. */
  overlaps: boolean;
  conflicts: boolean;
}

/** One message being put together from pieces, which may come in any order and overlap. */
export class Assembly {
  /** By offset. */
  readonly pieces: Piece[] = [];
  /** How many bytes from the start are there without a gap. */
  contiguous = 0;
  /** The message's length, once that is known. */
  total: number | undefined = undefined;
  /** The frame that completed it; 0 until then. */
  completedIn = 0;
  /** How many bytes have been joined so far. */
  joinedLength = 0;
  /** How many pieces lie within `contiguous`. */
  private reached = 0;
  private weight = 0;
  private joined: Buffer = NOTHING;
  private joinedPieces = 0;
  private readonly flow: Flow;

  /** The flow is charged for what is held. */
  constructor(flow: Flow) {
    this.flow = flow;
  }

  get isComplete(): boolean {
    return this.total !== undefined && this.contiguous >= this.total;
  }

  /** Copies a piece in. Returns false, and drops it, if the message would pass the size limit. */
  add(frame: number, offset: number, bytes: Uint8Array): boolean {
    const { pieces } = this;
    const { length } = bytes;
    if (offset + length > Limit.message || this.weight > 3 * Limit.message) return false;
    let index = pieces.length;
    while (index > this.joinedPieces && pieces[index - 1].offset > offset) index--;
    const piece = { frame, offset, length, bytes: textOf(bytes), overlaps: false, conflicts: false };
    if (index === pieces.length) pieces.push(piece);
    else pieces.splice(index, 0, piece);
    this.reached = Math.min(this.reached, index);
    for (; this.reached < pieces.length && pieces[this.reached].offset <= this.contiguous; this.reached++) {
      this.contiguous = Math.max(this.contiguous, pieces[this.reached].offset + pieces[this.reached].length);
    }
    this.charge(length + PIECE_WEIGHT);
    return true;
  }

  /** The message so far. Where pieces overlap, the first holds. A message that grows is not copied anew each time. */
  join(): Buffer {
    if (this.joined.length < this.contiguous) {
      const larger = Buffer.allocUnsafe(this.joinedPieces === 0 ? this.contiguous : this.contiguous * 2);
      this.joined.copy(larger, 0, 0, this.joinedLength);
      this.joined = larger;
    }
    for (; this.joinedPieces < this.reached; this.joinedPieces++) this.place(this.pieces[this.joinedPieces]);
    return this.joined.subarray(0, Math.min(this.total ?? this.contiguous, this.contiguous));
  }

  /** Lets go of the bytes, and of the flow's charge for them. */
  release(): void {
    this.charge(-this.weight);
    this.joined = NOTHING;
    this.pieces.length = this.reached = this.joinedPieces = this.joinedLength = this.contiguous = 0;
  }

  private place(piece: Piece): void {
    const { bytes, offset, length } = piece;
    if (bytes === undefined) return;
    const shared = Math.min(this.joinedLength - offset, length);
    piece.overlaps = shared > 0;
    piece.conflicts = shared > 0 && !bytes.startsWith(this.joined.toString('latin1', offset, offset + shared));
    if (shared < length) this.joined.write(bytes.slice(shared), offset + shared, 'latin1');
    this.joinedLength = Math.max(this.joinedLength, offset + length);
    piece.bytes = undefined;
  }

  private charge(bytes: number): void {
    this.weight += bytes;
    this.flow.charge(bytes);
  }
}

function textOf(bytes: Uint8Array): string {
  return (bytes instanceof Buffer ? bytes : Buffer.from(bytes)).toString('latin1');
}
