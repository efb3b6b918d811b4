/** The fields of a mail message that SMTP or POP carries in several segments. */
import { type Field, type FragmentFields, fields, frameNumber, none, u32 } from '@dorsal/epan';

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
