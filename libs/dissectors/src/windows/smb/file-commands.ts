/** The commands that open, read, write, lock and name files: MS-CIFS, section 2.2.4. */
import { count, type Field, type Reader } from '@dorsal/epan';
import { f } from './fields.ts';
import { file } from './file-fields.ts';
import { reportPiece } from './files.ts';
import { flags } from './flags.ts';
import {
  type Body,
  type Command,
  type Handle,
  type Message,
  readHandle,
  showLayout,
  showUnixTime,
  tellText,
} from './message.ts';
import { offerToPipe } from './pipe-data.ts';
import { showRights } from './session.ts';

const Words = { longRead: 12, longWrite: 14, extendedOpen: 19, extendedCreate: 42 } as const;
const LARGE_LOCKS = 0x10;
const NO_HIGH_COUNT = 0xffffffff;

export const TIMES: readonly Field[] = [file['create.time'], f['access.time'], f['last_write.time'], f['change.time']];

export function showPath(message: Message, field: Field<string>, title: string): void {
  message.r.show(f.buffer_format);
  message.request.name = tellText(message, field, title);
}

/** A request whose bytes are one name. */
export function naming(field: Field<string>, title: string, ...words: Field[]): Body {
  return ({ r }) => {
    r.showAll(...words);
    return (message) => showPath(message, field, title);
  };
}

export const directory: Command = { request: naming(f.dir_name, 'Directory') };
export const remove: Command = { request: naming(f.file, 'Path', flags['search.attribute']) };

function renaming(...words: Field[]): Body {
  return ({ r, request }) => {
    r.showAll(flags['search.attribute'], ...words);
    return (message) => {
      showPath(message, f.old_file, 'Old Name');
      request.oldName = request.name;
      showPath(message, f.file, 'New Name');
    };
  };
}

export const rename: Command = { request: renaming() };
export const ntRename: Command = { request: renaming(f.ntr_loi, f.ntr_clu) };

export function recallNames({ r, request: { oldName, name } }: Message): void {
  if (oldName !== undefined) r.add(f.old_file, oldName)?.generated();
  if (name !== undefined) r.add(f.file, name)?.generated();
}

export const setInformation: Command = {
  request({ r }) {
    r.show(flags.dos_attributes);
    showUnixTime(r, f['last_write.time']);
    showLayout(r, 10);
    return (message) => showPath(message, f.file, 'Path');
  },
};

export const queryInformation: Command = {
  request: naming(f.file, 'Path'),
  response({ r }) {
    r.show(flags.dos_attributes);
    showUnixTime(r, f['last_write.time']);
    showLayout(r, f.file_size, 10);
  },
};

export const close: Command = {
  request(message) {
    readHandle(message, 'close');
    showUnixTime(message.r, f['last_write.time']);
  },
};

export const flush: Command = { request: (message) => void readHandle(message) };
export const findClose: Command = { request: ({ r }) => void r.show(f.search_id) };

export const ntCreate: Command = {
  isChained: true,
  request({ r, request }) {
    showLayout(r, 1);
    const length = r.read(f.file_name_len, 2);
    const noted = (field: Field<number>): readonly [Field, number] => [field, r.read(field)];
    const createFlags = noted(flags.create_flags);
    r.show(f.rfid);
    const access = noted(file.access_mask);
    r.show(file.alloc_size64);
    const [attributes, sharing, disposition, options] = [
      flags.file_attribute,
      file.share_access,
      f['create.disposition'],
      file.create_options,
    ].map(noted);
    request.opening = [createFlags, access, attributes, sharing, options, disposition];
    r.showAll(f['impersonation.level'], flags['security.flags']);
    return (message) => {
      request.name = tellText(message, f.file, 'Path', length > 0 ? undefined : { length: message.end - r.pos });
    };
  },
  response(message) {
    const { r, words } = message;
    r.show(f['oplock.level']);
    readHandle(message, 'open');
    showLayout(
      r,
      f['create.action'],
      ...TIMES,
      flags.file_attribute,
      file.alloc_size64,
      file.end_of_file,
      f.file_type,
      flags.ipc_state,
      f.is_directory,
    );
    if (words !== Words.extendedCreate) return;
    r.showAll(f.volume_guid, f['create.file_id_64b']);
    showRights(r, 'Maximal Access Rights');
  },
};

export function showOpened(message: Message): void {
  const { r } = message;
  readHandle(message, 'open');
  r.show(flags.dos_attributes);
  showUnixTime(r, f['last_write.time']);
  r.showAll(f.file_size, flags['access.granted']);
}

export const open: Command = {
  isChained: true,
  request({ r, request }) {
    r.showAll(flags['open.flags'], flags['access.desired'], flags['search.attribute'], flags.dos_attributes);
    showUnixTime(r, file['create.time']);
    showLayout(r, flags['open.function'], f.alloc_size, f.timeout, 4);
    return (message) => {
      request.name = tellText(message, f.file, 'Path');
    };
  },
  response(message) {
    const { r, words } = message;
    showOpened(message);
    showLayout(r, f.file_type, flags.ipc_state, flags['open.action'], f.server_fid, 2);
    if (words === Words.extendedOpen) showRights(r, 'Maximal Access Rights');
  },
};

export function showRange({ r, request: { range } }: Message): void {
  if (!range) return;
  r.add(f['file.rw.offset'], BigInt(range.offset));
  r.add(f['file.rw.length'], range.length);
}

export function noteRange(message: Message, low: number, hasHigh: boolean, length: number): void {
  const offset = low + (hasHigh ? message.r.read(f.offset_high) * 2 ** 32 : 0);
  message.request.range = { offset, length };
  message.p.info?.append(`, ${count(length, 'byte')} at offset ${offset}`);
  showRange(message);
}

/** The data of a read or a write, whose length may be more than the byte count can say. */
export function fileData(handle: Handle | undefined, offset: number, length: number): (message: Message) => void {
  return (message) => {
    const { r, p, request } = message;
    if (offset > r.pos) r.show(f.padding, offset - r.pos);
    const data = r.seek(offset).take(Math.min(length, r.remaining));
    message.end = r.pos;
    reportPiece(data, p, handle, request.range?.offset ?? 0);
    if (!offerToPipe(data, p, handle)) data.show(f.file_data);
  };
}

function readLength(r: Reader, low: number, highField: Field<number>, size: number): number {
  const high = r.read(highField, size);
  return low + (high === NO_HIGH_COUNT ? 0 : (high & 0xffff) * 0x10000);
}

export const read: Command = {
  isChained: true,
  request(message) {
    const { r, words } = message;
    readHandle(message);
    const offset = r.read(f.offset);
    const low = r.read(f.maxcount_low);
    r.show(f.mincount);
    const length = r.u32At() === NO_HIGH_COUNT ? low : readLength(r.windowAt(r.pos), low, f.maxcount_high, 4);
    r.skip(4).show(f.remaining, 2);
    noteRange(message, offset, words === Words.longRead, length);
  },
  response(message) {
    const { r, p, request, connection } = message;
    showRange(message);
    r.show(f.remaining, 2);
    showLayout(r, f.dcm, 2);
    const low = r.read(f.data_len_low);
    const offset = r.read(f.data_offset);
    const length = readLength(r, low, f.data_len_high, 4);
    showLayout(r, 6);
    p.info?.append(`, ${count(length, 'byte')}`);
    return fileData(connection.files.get(request.fid ?? -1), offset, length);
  },
};

export const write: Command = {
  isChained: true,
  request(message) {
    const { r, words } = message;
    const handle = readHandle(message);
    const position = r.read(f.offset);
    showLayout(r, 4, flags['write.mode']);
    r.show(f.remaining, 2);
    const length = readLength(r, 0, f.data_len_high, 2) + r.read(f.data_len_low);
    const offset = r.read(f.data_offset);
    noteRange(message, position, words === Words.longWrite, length);
    return fileData(handle, offset, length);
  },
  response(message) {
    const { r, p } = message;
    showRange(message);
    const low = r.read(f.count_low);
    r.show(f.remaining, 2);
    const length = readLength(r, low, f.count_high, 2);
    showLayout(r, 2);
    p.info?.append(`, ${count(length, 'byte')}`);
  },
};

function showLocks(r: Reader, noun: string, length: number, isLarge: boolean): void {
  if (length === 0) return;
  const take = (): bigint => (BigInt(r.u32()) << 32n) | BigInt(r.u32());
  r.group(`${noun}s`);
  for (let i = 0; i < length; i++) {
    r.group(noun);
    showLayout(r, f.pid, ...(isLarge ? [2] : []));
    if (isLarge) for (const field of [f['lock.offset'], f['lock.length']]) r.add(field, take(), r.pos - 8, 8);
    else r.showAll(f.offset, f.count);
    r.close();
  }
  r.close();
}

export function recallLocks({ r, request: { locking } }: Message): void {
  if (!locking) return;
  r.enter(r.addUnit(flags['lock.type'], locking.type)?.generated());
  r.add(f['locking.oplock.level'], locking.level);
  r.add(f['locking.num_unlocks'], locking.unlocks);
  r.add(f['locking.num_locks'], locking.locks);
  r.note('Locks');
  r.note('Unlocks');
  r.close();
}

export const locking: Command = {
  isChained: true,
  request(message) {
    const { r } = message;
    readHandle(message);
    const type = r.read(flags['lock.type']);
    const isLarge = (type & LARGE_LOCKS) !== 0;
    const level = r.read(f['locking.oplock.level']);
    r.show(f.timeout);
    const unlocks = r.read(f['locking.num_unlocks']);
    const locks = r.read(f['locking.num_locks']);
    message.request.locking = { type, level, unlocks, locks };
    return () => {
      showLocks(r, 'Unlock', unlocks, isLarge);
      showLocks(r, 'Lock', locks, isLarge);
    };
  },
};
