import { portable } from '@dorsal/spill';
import { Limit } from '../limits.ts';
import type { Flow } from '../state/flow.ts';
import type { Overlong } from '../tree/stream-request.ts';
import { StowedPieces } from './stowed-pieces.ts';

/** Roughly what a piece costs beside its bytes. */
const PIECE_WEIGHT = 240;
/** Once it has gathered this much since it was last joined, a message leaves the memory of its flow. */
const MOST_LOOSE = 1 << 17;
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
  /** How many bytes from the start are there without a gap. */
  contiguous = 0;
  /** The message's length, once that is known. */
  total: number | undefined = undefined;
  /** The frame that completed it; 0 until then. */
  completedIn = 0;
  /** How many bytes have been joined so far. */
  joinedLength = 0;
  /** How many pieces it has. */
  count = 0;
  /** What is kept of it past the size limit. With `nothing`, such pieces are refused. */
  overlong: Overlong = 'nothing';
  /** It is past the size limit, so it can be read in parts but not joined. */
  isOverlong = false;
  private held: Piece[] = [];
  private stowed: StowedPieces | undefined = undefined;
  /** How many pieces lie within `contiguous`. */
  private reached = 0;
  /** The weight of all its pieces, of those that the flow is charged for, and of those since the last join. */
  private weight = 0;
  private charged = 0;
  private loose = 0;
  private joined: Buffer | undefined = undefined;
  private joinedPieces = 0;
  private readonly flow: Flow;

  /** The flow is charged for what is held. */
  constructor(flow: Flow) {
    this.flow = flow;
  }

  /** By offset. */
  get pieces(): Piece[] {
    this.recall();
    return this.held;
  }

  get isComplete(): boolean {
    return this.total !== undefined && this.contiguous >= this.total;
  }

  /** Copies a piece in. Returns false, and drops it, if the message would pass the size limit. */
  add(frame: number, offset: number, bytes: Uint8Array): boolean {
    const { length } = bytes;
    if ((offset + length > Limit.message || this.weight > 3 * Limit.message) && !this.exceedLimit()) return false;
    if (this.loose > MOST_LOOSE) this.stow();
    const { stowed } = this;
    this.count++;
    this.weight += length + PIECE_WEIGHT;
    if (stowed) {
      const conflicts = stowed.put(offset, bytes);
      if (!this.isOverlong) stowed.list({ frame, offset, length, conflicts });
      this.contiguous = stowed.contiguous;
    } else {
      this.insert({ frame, offset, length, bytes: textOf(bytes), overlaps: false, conflicts: false });
      this.loose += length + PIECE_WEIGHT;
      this.charge(this.weight);
    }
    return true;
  }

  /** Notes that the message passes the size limit. Returns false if it may not. */
  exceedLimit(): boolean {
    if (this.overlong === 'nothing') return false;
    const stowed = this.stow();
    const { spill, losses } = this.flow.table;
    if (this.overlong === 'all' && this.weight > spill.diskBudget / 2) {
      losses.add('Long messages not kept, at the limit of temporary files that --max-disk sets');
      this.overlong = 'start';
    }
    if (this.overlong === 'start') stowed.keptLength = Limit.messageStart;
    this.isOverlong = true;
    return true;
  }

  /** The message so far. Where pieces overlap, the first holds. A message that grows is not copied anew each time. */
  join(): Buffer {
    const { pieces, contiguous } = this;
    let joined = this.joined ?? NOTHING;
    if (joined.length < contiguous) {
      joined = Buffer.allocUnsafe(this.joinedPieces === 0 ? contiguous : contiguous * 2);
      this.joined?.copy(joined, 0, 0, this.joinedLength);
      this.joined = joined;
    }
    for (; this.joinedPieces < this.reached; this.joinedPieces++) this.place(pieces[this.joinedPieces], joined);
    this.loose = 0;
    return joined.subarray(0, Math.min(this.total ?? contiguous, contiguous));
  }

  /** A part of an overlong message, within what has come and was kept. */
  read(offset: number, length: number): Buffer {
    return this.stow().read(offset, length);
  }

  /** Lets go of the bytes, and of the flow's charge for them. */
  release(): void {
    this.stowed?.release();
    this.stowed = undefined;
    this.empty();
    this.weight = this.count = this.contiguous = 0;
    this.isOverlong = false;
  }

  private insert(piece: Piece): void {
    const { held } = this;
    let index = held.length;
    while (index > this.joinedPieces && held[index - 1].offset > piece.offset) index--;
    if (index === held.length) held.push(piece);
    else held.splice(index, 0, piece);
    this.reached = Math.min(this.reached, index);
    for (; this.reached < held.length && held[this.reached].offset <= this.contiguous; this.reached++) {
      this.contiguous = Math.max(this.contiguous, held[this.reached].offset + held[this.reached].length);
    }
  }

  /** A piece that was stowed has its bytes in place already. */
  private place(piece: Piece, joined: Buffer): void {
    const { bytes, offset, length } = piece;
    const shared = Math.min(this.joinedLength - offset, length);
    if (bytes !== undefined) {
      piece.conflicts ||= shared > 0 && !bytes.startsWith(joined.toString('latin1', offset, offset + shared));
      if (shared < length) joined.write(bytes.slice(shared), offset + shared, 'latin1');
    }
    piece.overlaps = shared > 0 || piece.conflicts;
    piece.bytes = undefined;
    this.joinedLength = Math.max(this.joinedLength, offset + length);
  }

  private stow(): StowedPieces {
    if (this.stowed) return this.stowed;
    const stowed = new StowedPieces(this.flow);
    if (this.joined) stowed.put(0, this.joined.subarray(0, this.joinedLength));
    for (const piece of this.held) {
      const differs = piece.bytes !== undefined && stowed.put(piece.offset, Buffer.from(piece.bytes, 'latin1'));
      stowed.list({ ...piece, conflicts: piece.conflicts || differs });
    }
    this.empty();
    this.stowed = stowed;
    return stowed;
  }

  private recall(): void {
    const { stowed, contiguous } = this;
    if (!stowed || this.isOverlong) return;
    this.held = stowed
      .listed()
      .sort((one, other) => one.offset - other.offset)
      .map(({ frame, offset, length, conflicts }) => {
        const bytes = offset > contiguous ? textOf(stowed.read(offset, length)) : undefined;
        return { frame, offset, length, bytes, overlaps: false, conflicts };
      });
    this.reached = this.held.findLastIndex(({ offset }) => offset <= contiguous) + 1;
    this.joined = stowed.read(0, contiguous);
    this.stowed = undefined;
    stowed.release();
    this.charge(this.weight);
    this.join();
  }

  private empty(): void {
    this.charge(0);
    this.held = [];
    this.joined = undefined;
    this.reached = this.joinedPieces = this.joinedLength = this.loose = 0;
  }

  private charge(total: number): void {
    this.flow.charge(total - this.charged);
    this.charged = total;
  }
}

function textOf(bytes: Uint8Array): string {
  return (bytes instanceof Buffer ? bytes : Buffer.from(bytes)).toString('latin1');
}

portable('epan', { Assembly });
