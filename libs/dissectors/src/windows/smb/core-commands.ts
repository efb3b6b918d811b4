/** The commands on open files that came before AndX, which DOS, printers and scanners still use: MS-CIFS 2.2.4. */
import { count, type Field, fields, type Reader, u16 } from '@dorsal/epan';
import { showFileTimes } from './dos-time.ts';
import { f } from './fields.ts';
import { fileData, naming, noteRange, showOpened, showPath, showRange } from './file-commands.ts';
import { file } from './file-fields.ts';
import { flags } from './flags.ts';
import { type Body, type Command, type Message, readHandle, showLayout, showUnixTime } from './message.ts';

export const coreFields = fields('smb', {
  data_len: u16('Data Length'),
  seek_mode: u16('Seek Mode', { labels: ['From Start Of File', 'From Current Position', 'From End Of File'] }),
  units: u16('Total Units'),
  bpu: u16('Blocks Per Unit'),
  blocksize: u16('Block Size'),
  free_units: u16('Free Units'),
});
const c = coreFields;

const onFile =
  (...parts: Field[]): Body =>
  (message) => {
    readHandle(message);
    message.r.showAll(...parts);
  };

/** What a file is said to be, here and at the oldest level of information. */
export function showStandard(r: Reader): void {
  showFileTimes(r);
  r.showAll(f.data_size, f.alloc_size, flags.dos_attributes);
}

function readRange(message: Message): void {
  const { r } = message;
  const length = r.read(f.count, 2);
  noteRange(message, r.read(f.offset), false, length);
}

function dataBlock(message: Message): void {
  const { r, request, connection } = message;
  r.show(f.buffer_format);
  const length = r.read(c.data_len);
  if (length > 0) fileData(connection.files.get(request.fid ?? -1), r.pos, length)(message);
}

const create: Command = {
  request({ r }) {
    r.show(flags.dos_attributes);
    showUnixTime(r, file['create.time']);
    return (message) => showPath(message, f.file, 'Path');
  },
  response: (message) => void readHandle(message, 'open'),
};

const lockRange: Command = { request: onFile(f.count, f.offset) };

export const CORE_COMMANDS: Readonly<Record<number, Command>> = {
  2: {
    request: naming(f.file, 'Path', flags['access.desired'], flags['search.attribute']),
    response: showOpened,
  },
  3: create,
  10: {
    request(message) {
      const { r, p, request } = message;
      readHandle(message);
      request.range = { length: r.read(f.count, 2), offset: r.read(f.offset) };
      p.info?.append(`, ${count(request.range.length, 'byte')} at offset ${request.range.offset}`);
      r.show(f.remaining, 2);
    },
    response({ r }) {
      r.show(f.count, 2);
      showLayout(r, 8);
      return (message) => {
        dataBlock(message);
        showRange(message);
      };
    },
  },
  11: {
    request(message) {
      readHandle(message);
      readRange(message);
      message.r.show(f.remaining, 2);
      return dataBlock;
    },
    response(message) {
      const length = message.r.read(f.count, 2);
      message.p.info?.append(`, ${count(length, 'byte')}`);
      showRange(message);
    },
  },
  12: lockRange,
  13: lockRange,
  15: create,
  18: { request: onFile(c.seek_mode, f.offset), response: ({ r }) => void r.show(f.offset) },
  34: {
    request(message) {
      readHandle(message);
      showFileTimes(message.r);
    },
  },
  35: { request: onFile(), response: ({ r }) => showStandard(r) },
  128: { response: ({ r }) => showLayout(r, c.units, c.bpu, c.blocksize, c.free_units, 2) },
};
