/** What the commands of SMB2 share: the state of a connection, and the parts that recur in their bodies. */
import {
  BoundedMap,
  type Field,
  groupState,
  guidText,
  type Item,
  Limit,
  type Packet,
  printable,
  type Reader,
  untilNul,
} from '@dorsal/epan';
import type { Identity } from '../auth/token.ts';
import { showRecord } from '../nt/time.ts';
import { closingOf, type FileName, noteClosing, type OpenFile, OpenFiles } from '../smb/files.ts';
import { type PipeStyle, pipeStyle } from '../smb/pipe-data.ts';
import { f } from './fields.ts';

export const SMB2_PIPE: PipeStyle = pipeStyle(
  'smb2.pipe',
  'Reassembled SMB2 Named Pipe fragments',
  'SMB2 Named Pipe',
  true,
);

export interface Session {
  identity?: Identity;
  authenticatedIn?: number;
  readonly trees: BoundedMap<number, { readonly name: string; readonly type: number; readonly frame: number }>;
}

export interface Connection {
  readonly sessions: BoundedMap<bigint, Session>;
  readonly files: OpenFiles<string, unknown>;
  /** The running hashes of SMB 3.1.1: of the negotiation, and of the session being set up. */
  negotiationHash?: Buffer;
  sessionHash?: Buffer;
}

export const connections = groupState(
  'smb2',
  (flow): Connection => ({
    sessions: new BoundedMap(Limit.transactions, flow),
    files: new OpenFiles(flow),
  }),
);

/** What a response needs to know of its request. */
export interface Request {
  /** Of a share, a file or a search. */
  name?: string;
  file?: OpenFile;
  offset?: number;
  infoClass?: number;
  infoLevel?: number;
}

export interface Message {
  /** It begins at the header, from which the body's offsets count. */
  readonly r: Reader;
  readonly p: Packet;
  readonly connection: Connection;
  readonly isResponse: boolean;
  readonly status: number;
  readonly sessionId: bigint;
  readonly treeId: number;
  readonly request: Request;
}

/** How a command's bodies are read after their size. */
export interface Command {
  request(message: Message): void;
  response?(message: Message): void;
  /** In place of `Name Request` and `Name Response`. */
  title?(message: Message): string;
  /** Adds what comes before the size. */
  preface?(message: Message): void;
  /** Statuses other than success with which the response still has its own body. */
  readonly alsoWith?: readonly number[];
}

export function sessionOf({ connection, sessionId, p }: Message): Session {
  return (
    connection.sessions.get(sessionId) ??
    connection.sessions.set(sessionId, { trees: new BoundedMap(Limit.transactions, p.flow) })
  );
}

/** Shows fields one after the other. A number stands for that many reserved bytes. */
export function showLayout(r: Reader, ...parts: readonly (Field | number)[]): void {
  for (const part of parts) {
    if (typeof part === 'number') r.show(f.reserved, part);
    else showRecord(r, part);
  }
}

function guidAt(r: Reader): string {
  const bytes = Buffer.from(r.bytesAt(0, 16));
  for (const [start, end] of [
    [0, 4],
    [4, 6],
    [6, 8],
  ])
    bytes.subarray(start, end).reverse();
  return guidText(bytes);
}

/** The offset and the length of a variable part. They are read where they stand and shown with the part. */
export class Blob {
  private readonly r: Reader;
  private readonly offsetAt: number;
  private readonly offsetSize: number;
  private readonly lengthAt: number;
  private readonly lengthSize: number;
  private readonly gap: number;

  /** Moves past the pair. `gap` is the reserved bytes between them. */
  constructor(r: Reader, offsetSize: number, lengthSize: number, gap: number = 0) {
    this.r = r;
    this.offsetAt = r.pos;
    this.offsetSize = offsetSize;
    this.gap = gap;
    this.lengthAt = r.pos + offsetSize + gap;
    this.lengthSize = lengthSize;
    r.skip(offsetSize + gap + lengthSize);
  }

  get offset(): number {
    return this.r.uintAt(this.offsetAt, this.offsetSize);
  }

  get contents(): Reader {
    return this.r.windowAt(this.offset, this.r.uintAt(this.lengthAt, this.lengthSize));
  }

  /** Shows the contents as text, with the pair beneath. */
  showText(field: Field<string>, encoding: 'utf16le' | 'ascii' | 'guid' = 'utf16le'): string {
    const { contents } = this;
    let text = '';
    if (encoding === 'guid') text = guidAt(contents);
    else if (contents.length > 0) text = untilNul(contents.textAt(0, contents.length, encoding));
    this.r.enter(contents.add(field, text, 0, contents.length));
    this.showPair();
    this.r.close();
    return text;
  }

  /** Shows the pair, and then the contents as a field with what `inside` shows beneath it. */
  show(field: Field, inside?: (contents: Reader, item: Item | undefined) => void): void {
    const { contents } = this;
    this.showPair();
    if (contents.length === 0) {
      this.r.add(field, field.type === 'bytes' ? new Uint8Array() : undefined)?.append(': NO DATA');
      return;
    }
    const item = contents.open(field, Math.min(contents.length, contents.available));
    inside?.(contents, item);
    contents.close();
  }

  showPair(): void {
    const { r } = this;
    r.showAt(f['olb.offset'], this.offsetAt, this.offsetSize);
    if (this.gap > 0) r.showAt(f.reserved, this.offsetAt + this.offsetSize, this.gap);
    r.showAt(f['olb.length'], this.lengthAt, this.lengthSize);
  }
}

const HANDLE_SIZE = 16;

/** Shows a file's handle. A response that creates the file passes its name as `use`; a `notice` does not name it. */
export function showHandle(
  { r, p, connection, request }: Message,
  use: 'use' | 'close' | 'notice' | FileName = 'use',
): OpenFile | undefined {
  const key = r.textAt(r.pos, HANDLE_SIZE, 'latin1');
  if (typeof use === 'object') connection.files.open(p, key, use);
  const file = connection.files.get(key);
  const item = r.group('GUID handle', HANDLE_SIZE);
  r.show(f.fid);
  if (file) {
    if (use === 'close' && file.closedIn === 0) noteClosing(p, file);
    if (file.name !== undefined && use !== 'notice') {
      item?.append(` File: ${printable(file.name)}`);
      p.info?.append(` File: ${printable(file.name)}`);
    }
    r.add(f.open_frame, file.openedIn);
  }
  const closedIn = file ? closingOf(p, file) : use === 'close' && p.number;
  if (closedIn) r.add(f.close_frame, closedIn);
  r.close();
  request.file = file;
  return file;
}
