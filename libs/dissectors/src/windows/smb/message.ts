/** What the commands of SMB share: the state of a connection, and the parts that recur in their bodies. */
import {
  BoundedMap,
  constant,
  type Field,
  groupState,
  hex,
  type Item,
  Limit,
  type Packet,
  printable,
  type Reader,
  Time,
  untilNul,
} from '@dorsal/epan';
import { showRecord } from '../nt/time.ts';
import { f } from './fields.ts';
import { file } from './file-fields.ts';
import { closingOf, noteClosing, type OpenFile, OpenFiles } from './files.ts';
import { flags } from './flags.ts';

/** How a file was asked for, repeated wherever it is used. */
export type Opening = readonly (readonly [field: Field, value: number])[];

/** What the commands from before NT are taken to ask for. */
const PLAIN_OPENING: Opening = constant(
  [
    flags.create_flags,
    file.access_mask,
    flags.file_attribute,
    file.share_access,
    file.create_options,
    f['create.disposition'],
  ].map((field) => [field, 0] as const),
);

export interface Handle extends OpenFile {
  readonly opening: Opening;
}

export interface Connection {
  readonly trees: BoundedMap<number, { readonly path: string; readonly frame: number }>;
  readonly files: OpenFiles<number, Pick<Handle, 'opening'>>;
}

export const connections = groupState(
  'smb',
  (flow): Connection => ({
    trees: new BoundedMap(Limit.transactions, flow),
    files: new OpenFiles(flow),
  }),
);

/** What a response needs to know of its request. */
export interface Request {
  dialects?: string[];
  /** Of a share, a file or a transaction. */
  name?: string;
  oldName?: string;
  opening?: Opening;
  fid?: number;
  range?: { readonly offset: number; readonly length: number };
  locking?: Readonly<Record<'type' | 'level' | 'unlocks' | 'locks', number>>;
  /** Of a transaction. */
  subcommand?: number;
  level?: number;
}

export interface Message {
  /** It begins at the header, from which offsets count. */
  readonly r: Reader;
  readonly p: Packet;
  readonly connection: Connection;
  readonly request: Request;
  readonly isResponse: boolean;
  readonly isUnicode: boolean;
  readonly isFailure: boolean;
  readonly treeId: number;
  /** Of the command being read: how many words it has, and where its bytes end. */
  words: number;
  end: number;
}

/** Reads a command's words, if it has any, and returns how to read its bytes. */
export type Body = ((message: Message) => ShowBytes | undefined) | ((message: Message) => void);

type ShowBytes = (message: Message) => void;

export interface Command {
  readonly request?: Body;
  readonly response?: Body;
  /** Its words begin with the command that follows it in the message. */
  readonly isChained?: boolean;
}

/** Shows fields one after the other. A number stands for that many reserved bytes. */
export function showLayout(r: Reader, ...parts: readonly (Field | number)[]): void {
  for (const part of parts) {
    if (typeof part === 'number') r.show(file.reserved, part);
    else showRecord(r, part);
  }
}

export interface TextOptions {
  /** In bytes, if it is not ended by a NUL. */
  readonly length?: number;
  readonly isWide?: boolean;
  /** Wide text begins at an even offset unless this is set. */
  readonly isUnaligned?: boolean;
}

/** Shows a string, which the end of the bytes may cut short. Undefined if no bytes are left. */
export function readText(
  { r, isUnicode, end }: Message,
  field: Field<string>,
  { length, isWide = isUnicode, isUnaligned }: TextOptions = {},
): string | undefined {
  if (r.pos >= end) return undefined;
  if (isWide && !isUnaligned) r.align(2);
  const unit = isWide ? 2 : 1;
  let size = Math.min(length ?? 0, end - r.pos);
  if (length === undefined) {
    while (r.pos + size + unit <= end && r.uintAt(r.pos + size, unit) !== 0) size += unit;
    size = Math.min(size + unit, end - r.pos);
  }
  const text = untilNul(r.textAt(r.pos, size, isWide ? 'utf16le' : 'ascii'));
  r.add(field, text, r.pos, size);
  r.skip(size);
  return text;
}

/** Shows a string, and repeats it in the Info column after a title. */
export function tellText(
  message: Message,
  field: Field<string>,
  title: string,
  options?: TextOptions,
): string | undefined {
  const text = readText(message, field, options);
  if (text !== undefined) message.p.info?.append(`, ${title}: ${printable(text)}`);
  return text;
}

/** Shows a time in seconds since 1970. */
export function showUnixTime(r: Reader, field: Field<Time>): void {
  const seconds = r.u32();
  const isUnset = seconds === 0xffffffff;
  const item = r.add(field, new Time(seconds), r.pos - 4, 4);
  if (isUnset) item?.setValueLabel('No time specified (0xffffffff)');
}

function describeHandle(
  { r, p, connection }: Message,
  id: number,
  item: Item | undefined,
  handle: Handle | undefined = connection.files.get(id),
): Handle | undefined {
  p.info?.append(`, FID: ${hex(id, 4)}`);
  if (!handle) return undefined;
  r.enter(item);
  r.add(f['fid.opened_in'], handle.openedIn);
  const closedIn = closingOf(p, handle);
  if (closedIn) r.add(f['fid.closed_in'], closedIn);
  if (handle.name !== undefined) {
    item?.append(` (${printable(handle.name)})`);
    r.add(f.file, handle.name)?.generated();
  }
  for (const [field, value] of handle.opening) r.addUnit(field, value)?.generated();
  r.close();
  return handle;
}

/** Shows the number of a file with what is known of it. */
export function readHandle(message: Message, use: 'use' | 'open' | 'close' = 'use'): Handle | undefined {
  const { r, p, connection, request, treeId } = message;
  const id = r.u16At();
  const share = connection.trees.get(treeId)?.path ?? '';
  if (use === 'open')
    connection.files.open(p, id, {
      share,
      name: request.name,
      opening: request.opening ?? (request.name === undefined ? [] : PLAIN_OPENING),
    });
  else request.fid = id;
  const known = connection.files.get(id);
  if (known && use === 'close') noteClosing(p, known);
  return describeHandle(message, id, r.show(f.fid));
}

/** Shows the file that the request named. */
export function recallHandle(message: Message, isGenerated: boolean = true): void {
  const id = message.request.fid;
  if (id === undefined || (isGenerated && !message.connection.files.get(id))) return;
  const item = message.r.add(f.fid, id);
  describeHandle(message, id, isGenerated ? item?.generated() : item);
}

/** A file that could not be opened has no number, but what was asked for is still of interest. */
export function showFailedOpening(message: Message): void {
  const {
    r,
    p,
    request: { name, opening = [] },
  } = message;
  if (name === undefined) return;
  describeHandle(message, 0, r.add(f.fid, 0)?.generated(), {
    id: 0,
    subject: undefined,
    share: '',
    name,
    opening,
    openedIn: p.number,
    closedIn: p.number,
  });
}
