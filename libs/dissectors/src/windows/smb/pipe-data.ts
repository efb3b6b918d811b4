/** What passes through a named pipe, where one PDU of DCE/RPC may take several reads or writes. */
import {
  Assembly,
  bytes,
  type FieldTable,
  type FragmentFields,
  fields,
  frameNumber,
  none,
  type Packet,
  type Reader,
  showFragments,
  u32,
} from '@dorsal/epan';
import { isPdu, pduLength } from '../dcerpc/framing.ts';
import { type OpenFile, PIPE_PROTOCOLS } from './files.ts';

/** How a version of SMB shows the pieces of a PDU. */
export interface PipeStyle {
  readonly source: string;
  readonly fields: FieldTable;
  readonly fragments: FragmentFields;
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
  return { source, fields: f, fragments };
}

export const SMB_PIPE: PipeStyle = pipeStyle('smb_pipe', 'Fragments', 'SMB Pipe', false);

/** The PDU that `data` begins or goes on with, if it is not whole in itself. An answer ends the wait for more. */
function assemblyOf(data: Reader, p: Packet, file: OpenFile): Assembly | undefined {
  const { unfinished } = file;
  if (unfinished?.direction === p.direction && data.captured === data.length) return unfinished.assembly;
  unfinished?.assembly.release();
  file.unfinished = undefined;
  if (!p.flow || data.captured < data.length || !isPdu(data) || pduLength(data) <= data.length) return undefined;
  const assembly = new Assembly(p.flow);
  assembly.total = pduLength(data);
  file.unfinished = { direction: p.direction, assembly };
  return assembly;
}

/** Hands data to the protocol that recognises it as a pipe's, or keeps it until it is whole. Returns whether either. */
export function offerToPipe(data: Reader, p: Packet, file: OpenFile | undefined, style: PipeStyle = SMB_PIPE): boolean {
  if (data.length === 0) return false;
  const offer = (r: Reader): boolean => p.guess(PIPE_PROTOCOLS, r, { pipe: `${file?.openedIn}${file?.name}` });
  const assembly = file && assemblyOf(data, p, file);
  if (!assembly) return offer(data);
  assembly.add(p.number, assembly.contiguous, data.bytesAt(0, data.length));
  if (!assembly.isComplete) return true;
  // The last piece may bring further PDUs.
  assembly.total = undefined;
  file.unfinished = undefined;
  const whole = p.addSource(`Reassembled ${style.source}`, assembly.join());
  showFragments(whole, style.fragments, assembly.pieces);
  assembly.release();
  return offer(whole);
}
