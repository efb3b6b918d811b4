import {
  BoundedMap,
  event,
  type Flow,
  type Forgetting,
  fields,
  Limit,
  outcome,
  type Packet,
  portable,
  type Reader,
  type Subject,
} from '@dorsal/epan';

export interface FileName {
  readonly share: string;
  /** Unknown if the capture lacks the request that opened it. */
  readonly name: string | undefined;
}

/** A file or a named pipe that a client has opened, by either version of SMB. */
export interface OpenFile extends FileName {
  /** Tells it from every other opening in the capture. */
  readonly id: number;
  readonly subject: Subject | undefined;
  readonly openedIn: number;
  closedIn: number;
}

const MOST_IN_FRAME = 0x10000;
const closings = outcome('smb.closed');
const STILL_OPEN: Forgetting<OpenFile> = {
  what: `SMB files forgotten while open, as their connection opened over ${Limit.transactions} later ones`,
  matters: ({ closedIn }) => closedIn === 0,
};

/** The files of a connection by their handles. One that is closed stays known. */
export class OpenFiles<Key extends number | string, Details> {
  private readonly byHandle: BoundedMap<Key, OpenFile & Details>;
  private count = 0;

  constructor(flow: Flow) {
    this.byHandle = new BoundedMap<Key, OpenFile & Details>(Limit.transactions, flow, STILL_OPEN);
  }

  get(handle: Key): (OpenFile & Details) | undefined {
    return this.byHandle.get(handle);
  }

  open(p: Packet, handle: Key, details: FileName & Details): void {
    const id = p.number * MOST_IN_FRAME + (this.count++ % MOST_IN_FRAME);
    this.byHandle.set(handle, { id, subject: p.subject(handle), openedIn: p.number, closedIn: 0, ...details });
  }
}

export function noteClosing(p: Packet, file: OpenFile): void {
  file.closedIn = p.number;
  closings.set(p, file.subject, p.number);
}

/** The frame that closes a file; 0 if none is known. */
export function closingOf(p: Packet, { subject, closedIn }: OpenFile): number {
  return closings.get(p, subject) ?? closedIn;
}

/** Bytes that were read from a file or written to it. */
export interface FilePiece {
  /** The same for all pieces of one opening, which `file` as an object is not. */
  readonly id: number;
  readonly file: OpenFile;
  readonly offset: number;
  readonly bytes: Uint8Array;
}

export const fileEvents = fields('smb', { file_piece: event<FilePiece>('Bytes of a file') });

declare module '@dorsal/epan' {
  interface Events {
    'smb.file_piece': typeof fileEvents.file_piece;
  }
}

/** The list of heuristics that see what passes through a named pipe. */
export const PIPE_PROTOCOLS = 'smb_transact';

/** What a pipe's protocol is told: several pipes share one connection. */
export interface PipeData {
  readonly pipe: string;
}

declare module '@dorsal/epan' {
  interface GuessData {
    [PIPE_PROTOCOLS]: PipeData;
  }
}

export function reportPiece(data: Reader, p: Packet, file: OpenFile | undefined, offset: number): void {
  if (file && data.available > 0 && p.wants(fileEvents.file_piece))
    p.emit(fileEvents.file_piece, { id: file.id, file, offset, bytes: data.bytesAt(0, data.available) });
}

portable('smb', { OpenFiles, STILL_OPEN });
