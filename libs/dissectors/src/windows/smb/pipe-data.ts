/** What passes through a named pipe, where one PDU of DCE/RPC may take several reads or writes. */
import {
  bytes,
  type FieldTable,
  type FragmentedMessage,
  Fragments,
  fields,
  frameNumber,
  none,
  type Packet,
  type Reader,
  u32,
} from '@dorsal/epan';
import { isPdu, pduLength } from '../dcerpc/framing.ts';
import { type OpenFile, PIPE_PROTOCOLS } from './files.ts';

/** How a version of SMB shows the pieces of a PDU. */
export interface PipeStyle {
  readonly fields: FieldTable;
  /** By the file's number and the direction. */
  readonly unfinished: Fragments;
}

export function pipeStyle(prefix: string, listTitle: string, source: string, showsData: boolean): PipeStyle {
  const f = fields(prefix, {
    fragments: none(listTitle),
    fragment: frameNumber('Fragment'),
    'fragment.count': u32('Fragment count'),
    'reassembled.length': u32(`Reassembled ${source} length`),
    ...(showsData && { 'reassembled.data': bytes(`Reassembled ${source} Data`) }),
  });
  const fragments = {
    list: f.fragments,
    piece: f.fragment,
    count: f['fragment.count'],
    length: f['reassembled.length'],
    data: f['reassembled.data'],
  };
  return { fields: f, unfinished: new Fragments(`${source}s`, { source: `Reassembled ${source}`, fields: fragments }) };
}

export const SMB_PIPE: PipeStyle = pipeStyle('smb_pipe', 'Fragments', 'SMB Pipe', false);

/** The PDU that `data` begins or goes on with, if it is not whole in itself. An answer ends the wait for more. */
function pduOf(data: Reader, p: Packet, { id }: OpenFile, { unfinished }: PipeStyle): FragmentedMessage | undefined {
  const key = id * 2 + p.direction;
  const begun = unfinished.find(p, key);
  const isCaptured = data.captured === data.length;
  if (begun && isCaptured) return begun;
  (begun ?? unfinished.find(p, id * 2 + 1 - p.direction))?.drop(p);
  if (!p.flow || !isCaptured || !isPdu(data) || pduLength(data) <= data.length) return undefined;
  const pdu = unfinished.begin(p, key);
  pdu.total = pduLength(data);
  return pdu;
}

/** Hands data to the protocol that recognises it as a pipe's, or keeps it until it is whole. Returns whether either. */
export function offerToPipe(data: Reader, p: Packet, file: OpenFile | undefined, style: PipeStyle = SMB_PIPE): boolean {
  if (data.length === 0) return false;
  const offer = (r: Reader): boolean => p.guess(PIPE_PROTOCOLS, r, { pipe: `${file?.openedIn}${file?.name}` });
  const pdu = file && pduOf(data, p, file, style);
  if (!pdu) return offer(data);
  // The last piece is kept whole, as it may bring further PDUs.
  pdu.add(p, data.bytesAt(0, data.length));
  return !pdu.isComplete || offer(pdu.finish(p));
}
