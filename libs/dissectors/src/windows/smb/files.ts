import { type Assembly, event, fields, type Packet, type Reader } from '@dorsal/epan';

/** A file or a named pipe that a client has opened, by either version of SMB. */
export interface OpenFile {
  readonly share: string;
  /** Unknown if the capture lacks the request that opened it. */
  readonly name: string | undefined;
  readonly openedIn: number;
  closedIn: number;
  /** Of a pipe: a message that further reads or writes will complete. */
  unfinished?: { readonly direction: number; readonly assembly: Assembly };
}

/** Bytes that were read from a file or written to it. */
export interface FilePiece {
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
    p.emit(fileEvents.file_piece, { file, offset, bytes: data.bytesAt(0, data.available) });
}
