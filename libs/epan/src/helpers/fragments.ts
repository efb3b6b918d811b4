import type { Packet } from '../engine/packet.ts';
import type { Field } from '../fields/field.ts';
import { count } from '../format/numbers.ts';
import { type FlowState, flowState } from '../state/undeclared.ts';
import { Assembly, type Piece } from '../streams/assembly.ts';
import type { Item } from '../tree/item.ts';
import type { Reader } from '../tree/reader.ts';

/** The fields with which a protocol shows what a message was reassembled from. */
export interface FragmentFields {
  /** As in "2 IPv4 Fragments": its title is the noun. */
  readonly list: Field;
  readonly piece: Field<number>;
  readonly count?: Field<number>;
  readonly length?: Field<number>;
  readonly data?: Field<Uint8Array>;
  readonly overlap?: Field<boolean>;
  readonly conflict?: Field<boolean>;
}

function showPiece(r: Reader, f: FragmentFields, { frame, offset, length, overlaps, conflicts }: Piece): void {
  const item = r.add(f.piece, frame, offset, length)?.generated();
  item?.setLabel(`Frame: ${frame}`);
  item?.append(length === 0 ? ' (no data)' : `, payload: ${offset}-${offset + length - 1} (${count(length, 'byte')})`);
  r.enter(item);
  if (overlaps && f.overlap) r.add(f.overlap, true)?.generated();
  if (conflicts && f.conflict) r.add(f.conflict, true)?.generated();
  r.close();
}

/** Shows the pieces of the message that `whole` reads. */
export function showFragments(whole: Reader, f: FragmentFields, pieces: readonly Piece[]): Item | undefined {
  const list = whole.showAt(f.list, 0, whole.length)?.generated();
  list?.setLabel(`${count(pieces.length, f.piece.title, f.list.title)} (${count(whole.length, 'byte')}): `);
  list?.append(pieces.map(({ frame, length }) => `#${frame}(${length})`).join(', '));
  whole.enter(list);
  for (const piece of pieces) {
    showPiece(whole, f, piece);
    whole.tree.dependencies?.push(piece.frame);
  }
  if (f.count) whole.add(f.count, pieces.length)?.generated();
  if (f.length) whole.add(f.length, whole.length)?.generated();
  if (f.data) whole.showAt(f.data, 0, whole.length)?.generated();
  whole.close();
  return list;
}

export interface Fragment {
  /** Tells the sender's messages apart. Two 32-bit numbers. */
  readonly id: number;
  readonly subId?: number;
  /** In bytes. */
  readonly offset: number;
  readonly isLast: boolean;
}

export interface FragmenterOptions {
  /** The data source's name: `Reassembled IPv4`. */
  readonly source: string;
  readonly fields: FragmentFields;
  /** Shown in earlier fragments, in the second pass of `-2`. */
  readonly reassembledIn?: Field<number>;
  /** The Info column names that frame too. */
  readonly notesInInfo?: boolean;
}

/** Reassembles datagrams whose fragments carry an identifier and an offset, between the packet's addresses. */
export class Fragmenter {
  private readonly assemblies: FlowState<Assembly> = flowState((flow) => new Assembly(flow));
  private readonly options: FragmenterOptions;

  constructor(options: FragmenterOptions) {
    this.options = options;
  }

  /** Takes the rest of `r` as a fragment. If that completes the datagram, shows its pieces and returns it. */
  add(r: Reader, p: Packet, { id, subId = 0, offset, isLast }: Fragment): Reader | undefined {
    const { source, fields, reassembledIn, notesInInfo } = this.options;
    const bytes = r.bytesAt(r.pos, r.remaining);
    // A negative second key keeps the two directions apart.
    const flow = p.session.flows.obtain(source, p.src, id | 0, p.dst, ~subId);
    const assembly = this.assemblies.of(p, flow);
    if (assembly.add(p.number, offset, bytes) && isLast) assembly.total ??= offset + bytes.length;
    if (!assembly.isComplete) {
      const { completedIn } = p.hindsight(assembly);
      if (completedIn !== 0 && reassembledIn) r.add(reassembledIn, completedIn);
      if (completedIn !== 0 && notesInInfo) p.info?.append(` [Reassembled in #${completedIn}]`);
      return undefined;
    }
    assembly.completedIn = p.number;
    const whole = p.addSource(source, assembly.join());
    showFragments(whole, fields, assembly.pieces);
    assembly.release();
    p.session.flows.remove(flow);
    return whole;
  }
}
