/** A mail message that SMTP or POP carries in several segments. */
import {
  Assembly,
  type Field,
  type FragmentFields,
  fields,
  frameNumber,
  none,
  type Packet,
  type Reader,
  showFragments,
  u32,
} from '@dorsal/epan';

export type PieceFields = Required<Pick<FragmentFields, 'list' | 'piece' | 'count' | 'length'>> & {
  readonly completedIn: Field<number>;
};

export function pieceFields(prefix: string): PieceFields {
  return fields(prefix, {
    list: none('DATA fragments', { name: `${prefix}.data.fragments` }),
    piece: frameNumber('DATA fragment', { name: `${prefix}.data.fragment` }),
    count: u32('DATA fragment count', { name: `${prefix}.data.fragment.count` }),
    length: u32('Reassembled DATA length', { name: `${prefix}.data.reassembled.length` }),
    completedIn: frameNumber('Reassembled DATA in frame', { name: `${prefix}.data.reassembled.in` }),
  });
}

export class MessagePieces {
  private assembly: Assembly | undefined = undefined;
  private readonly fields: PieceFields;
  private readonly source: string;

  constructor(pieceFields: PieceFields, source: string) {
    this.fields = pieceFields;
    this.source = source;
  }

  /** Takes the next bytes of `r` as a piece. */
  add(r: Reader, p: Packet, length: number): void {
    if (!p.flow) return;
    this.assembly ??= new Assembly(p.flow);
    this.assembly.add(p.number, this.assembly.contiguous, r.bytesAt(r.pos, Math.min(length, r.available)));
  }

  /** Names the frame that ends the message, which only the second pass knows. */
  showEnd(r: Reader, p: Packet): void {
    const completedIn = this.assembly && p.hindsight(this.assembly).completedIn;
    if (completedIn) r.add(this.fields.completedIn, completedIn);
  }

  /** Ends the message in this frame without reading it. */
  drop(r: Reader, p: Packet): void {
    if (!this.assembly) return;
    this.assembly.completedIn = p.number;
    this.assembly.release();
    this.assembly = undefined;
    r.add(this.fields.completedIn, p.number);
  }

  /** Shows the pieces, and hands the whole message on. */
  finish(p: Packet): void {
    const { assembly } = this;
    if (!assembly) return;
    this.assembly = undefined;
    assembly.completedIn = p.number;
    const whole = p.addSource(this.source, assembly.join());
    showFragments(whole, this.fields, assembly.pieces);
    assembly.release();
    p.call('imf', whole);
  }
}
