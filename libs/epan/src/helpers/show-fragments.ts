import type { Field } from '../fields/field.ts';
import { count } from '../format/numbers.ts';
import type { Piece } from '../streams/assembly.ts';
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
