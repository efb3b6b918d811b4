/** The subcommands of Trans2, and their levels of information: MS-CIFS, sections 2.2.6 and 2.2.8. */
import { bytes, type Field, fields, hex, printable, type Reader, string, u8, u16, u32, u64 } from '@dorsal/epan';
import { showReferrals } from '../nt/dfs.ts';
import { f } from './fields.ts';
import { TIMES } from './file-commands.ts';
import { attributeText, eachEntry, file, showStreams, VOLUME_INFORMATION } from './file-fields.ts';
import { flags } from './flags.ts';
import { type Message, readHandle, readText, showLayout, tellText } from './message.ts';

type Names = Readonly<Record<number, string>>;
type Show = (message: Message) => void;

/** Levels from here on are the classes of MS-FSCC, passed through. */
const PASSED_THROUGH = 1000;

const FIND_LEVELS: Names = {
  1: 'Info Standard',
  2: 'Info Query EA Size',
  257: 'Find File Directory Info',
  258: 'Find File Full Directory Info',
  259: 'Find File Names Info',
  260: 'Find File Both Directory Info',
  261: 'Find File Full Directory Info',
  262: 'Find File Id Both Directory Info',
  514: 'Find File Unix',
};

const showing =
  (...parts: (Field | number)[]): Show =>
  ({ r }) =>
    showLayout(r, ...parts);

export const t = fields('smb', {
  search_count: u16('Search Count'),
  storage_type: u32('Storage Type'),
  search_pattern: string('Search Pattern'),
  resume: u32('Resume Key'),
  end_of_search: u16('End Of Search'),
  'ea.error_offset': u16('EA Error offset'),
  'ea.list_length': u32('EA List Length'),
  'ea.flags': u8('EA Flags', { base: 'hex' }),
  'ea.name_length': u8('EA Name Length'),
  'ea.data_length': u16('EA Data Length'),
  'ea.name': string('EA Name'),
  'ea.data': bytes('EA Data', { format: attributeText }),
  last_name_offset: u16('Last Name Offset'),
  file_index: u32('File Index'),
  short_file_name_len: u32('Short File Name Len'),
  short_file: string('Short File Name'),
  index_number: u64('Index Number', { base: 'hex' }),
  link_count: u32('Link Count'),
  delete_pending: u16('Delete Pending', { labels: ['Normal, no pending delete', 'This object has DELETE PENDING'] }),
  max_referral_level: u16('Max Referral Level'),
  'disposition.delete_on_close': u8('Delete on close', { mask: 1 }),
  ff2_loi: u16('Level of Interest', { labels: FIND_LEVELS }),
});

const basic: Show = ({ r }) => {
  showLayout(r, ...TIMES, flags.file_attribute);
  if (r.remaining >= 4) r.show(f.unknown_data, 4);
};
const standard: Show = ({ r }) => {
  r.showAll(file.alloc_size64, file.end_of_file, t.link_count);
  r.show(t.delete_pending, 1);
  r.show(f.is_directory);
};
const named: Show = (message) =>
  void readText(message, f.file, { length: message.r.read(f.file_name_len), isUnaligned: true });
const all: Show = (message) => {
  showLayout(message.r, ...TIMES, flags.file_attribute);
  message.r.skip(4);
  standard(message);
  message.r.skip(2).show(t['ea.list_length']);
  named(message);
};

function attributes({ r }: Message): void {
  const end = Math.min(r.read(t['ea.list_length']), r.length);
  while (r.pos < end) {
    const item = r.group('Extended Attribute');
    r.show(t['ea.flags']);
    const nameLength = r.read(t['ea.name_length']);
    const length = r.read(t['ea.data_length']);
    const name = r.read(t['ea.name'], nameLength + 1);
    item?.append(`: ${printable(name)}`);
    r.show(t['ea.data'], length);
    r.close();
  }
}

/** Each level has a number of SMB's own, where there is one, and the number of its class. */
type Level = readonly [own: number | undefined, passed: number, name: string, show?: Show];

const QUERIES: readonly Level[] = [
  [257, 4, 'Basic', basic],
  [258, 5, 'Standard', standard],
  [undefined, 6, 'Internal', showing(t.index_number)],
  [259, 7, 'EA', showing(t['ea.list_length'])],
  [260, 9, 'Name', named],
  [263, 18, 'All', all],
  [264, 21, 'Alt Name', named],
  [265, 22, 'Stream', ({ r }) => showStreams(r)],
  [267, 28, 'Compression'],
  [undefined, 34, 'Network Open', showing(...TIMES, file.alloc_size64, file.end_of_file, flags.file_attribute, 4)],
  [undefined, 35, 'Attribute Tag'],
];

const volume =
  (number: number): Show =>
  ({ r }) =>
    VOLUME_INFORMATION[number](r);
const VOLUMES: readonly (readonly [own: number, passed: number, name: string, show: Show])[] = [
  [258, 2, 'Volume', volume(1)],
  [259, 3, 'Size', volume(3)],
  [260, 4, 'Device', volume(4)],
  [261, 5, 'Attribute', volume(5)],
];

type Levels = Readonly<Record<number, readonly [name: string, show?: Show]>>;

function byBothNumbers(prefix: string, levels: readonly Level[]): Levels {
  return Object.fromEntries(
    levels.flatMap(([own, passed, name, show]) =>
      [own ?? [], PASSED_THROUGH + passed].flat().map((number) => [number, [`${prefix} ${name} Info`, show]]),
    ),
  );
}

const QUERY_LEVELS: Levels = {
  1: ['Info Standard'],
  2: ['Info Query EA Size'],
  3: ['Info Query EAs From List', attributes],
  4: ['Info Query All EAs', attributes],
  6: ['Info Is Name Valid'],
  512: ['Query File Unix Basic'],
  ...byBothNumbers('Query File', QUERIES),
};
const VOLUME_LEVELS: Levels = {
  1: ['Info Allocation'],
  2: ['Info Volume'],
  512: ['Unix Query FS Info'],
  1007: ['Query Full FS Size Info', volume(7)],
  ...byBothNumbers('Query FS', VOLUMES),
};
const SET_LEVELS: Levels = {
  1: ['Info Standard'],
  2: ['Info Set EAs', attributes],
  257: ['Set File Basic Info', basic],
  258: ['Set File Disposition Info', showing(t['disposition.delete_on_close'])],
  259: ['Set File Allocation Info', showing(file.alloc_size64)],
  260: ['Set File End Of File Info', showing(file.end_of_file)],
  1004: ['Set File Basic Info', basic],
  1010: ['Set Rename Information'],
  1013: ['Set Disposition Information', showing(t['disposition.delete_on_close'])],
  1019: ['Set Allocation Information', showing(file.alloc_size64)],
  1020: ['Set EOF Information', showing(file.end_of_file)],
};

const labelsOf = (levels: Levels): Names =>
  Object.fromEntries(Object.entries(levels).map(([number, [name]]) => [number, name]));

export const levelFields = fields('smb', {
  qpi_loi: u16('Level of Interest', { labels: labelsOf(QUERY_LEVELS) }),
  spi_loi: u16('Level of Interest', { labels: labelsOf(SET_LEVELS) }),
  qfsi_loi: u16('Level of Interest', { base: 'hex', labels: labelsOf(VOLUME_LEVELS) }),
});

/** How the parts of a subcommand are shown; each gets a message whose reader holds that part alone. */
export interface Subcommand {
  readonly name: string;
  readonly level?: Field<number>;
  readonly parameters?: Show;
  readonly data?: Show;
  readonly responseParameters?: Show;
  readonly responseData?: Show;
}

function readLevel({ r, p, request }: Message, field: Field<number>, levels?: Levels): void {
  request.level = r.read(field);
  if (levels) p.info?.append(`, ${levels[request.level]?.[0] ?? `Unknown (${hex(request.level, 2)})`}`);
}

const byLevel =
  (levels: Levels): Show =>
  (message) =>
    levels[message.request.level ?? 0]?.[1]?.(message);

function showShortName(message: Message): void {
  const { r } = message;
  r.show(t['ea.list_length']);
  const length = r.read(t.short_file_name_len, 1);
  showLayout(r, 1);
  const start = r.pos;
  readText(message, t.short_file, { length: length || 24, isWide: true, isUnaligned: true });
  r.seek(start + 24);
}

/** What stands in each level's entries between the length of the name and the name. */
const ENTRY_MIDDLES: Readonly<Record<number, Show>> = {
  257: () => {},
  258: showing(t['ea.list_length']),
  259: () => {},
  260: showShortName,
  261: showing(t['ea.list_length'], 4, t.index_number),
  262(message) {
    showShortName(message);
    showLayout(message.r, 2, t.index_number);
  },
};
const NAMES_ONLY = 259;

function showFound(message: Message): void {
  const {
    p,
    request: { level = 0 },
  } = message;
  if (!ENTRY_MIDDLES[level]) return;
  p.info?.append(', Files:');
  eachEntry(message.r, (r: Reader) => {
    // The rest of the last entry may be in the next message.
    if (r.isFragment) r.check(0, r.u32At());
    const entry = { ...message, r, end: r.length };
    const item = r.group(FIND_LEVELS[level], r.length);
    r.showAll(file.next_entry_offset, t.file_index);
    if (level !== NAMES_ONLY) showLayout(r, ...TIMES, file.end_of_file, file.alloc_size64, flags.file_attribute);
    const length = r.read(f.file_name_len);
    ENTRY_MIDDLES[level](entry);
    const name = printable(readText(entry, f.file, { length, isUnaligned: true }) ?? '');
    item?.append(` File: ${name}`);
    p.info?.append(` ${name}`);
    r.close();
  });
}

const SEARCH_RESULT = [t.search_count, t.end_of_search, t['ea.error_offset'], t.last_name_offset];
const errorOffset = showing(t['ea.error_offset']);

function path(field: Field<number>, levels?: Levels): Show {
  return (message) => {
    readLevel(message, field, levels);
    showLayout(message.r, 4);
    message.request.name = tellText(message, f.file, 'Path');
  };
}

const { qpi_loi: query, spi_loi: set, qfsi_loi: fileSystem } = levelFields;

export const SUBCOMMANDS: Readonly<Record<number, Subcommand>> = {
  0: { name: 'OPEN2' },
  1: {
    name: 'FIND_FIRST2',
    level: t.ff2_loi,
    parameters(message) {
      message.r.showAll(flags['search.attribute'], t.search_count, flags['find_first2.flags']);
      readLevel(message, t.ff2_loi);
      message.r.show(t.storage_type);
      message.request.name = tellText(message, t.search_pattern, 'Pattern');
    },
    responseParameters({ r, request }) {
      r.add(t.ff2_loi, request.level ?? 0);
      r.showAll(f.search_id, ...SEARCH_RESULT);
    },
    responseData: showFound,
  },
  2: {
    name: 'FIND_NEXT2',
    parameters(message) {
      message.r.showAll(f.search_id, t.search_count);
      readLevel(message, t.ff2_loi);
      message.r.showAll(t.resume, flags['find_first2.flags']);
      tellText(message, f.file, 'Continue');
    },
    responseParameters: showing(...SEARCH_RESULT),
    responseData: showFound,
  },
  3: {
    name: 'QUERY_FS_INFO',
    level: fileSystem,
    parameters: (message) => readLevel(message, fileSystem, VOLUME_LEVELS),
    responseData: byLevel(VOLUME_LEVELS),
  },
  4: { name: 'SET_FS_INFO' },
  5: {
    name: 'QUERY_PATH_INFO',
    level: query,
    parameters: path(query, QUERY_LEVELS),
    responseParameters: errorOffset,
    responseData: byLevel(QUERY_LEVELS),
  },
  6: {
    name: 'SET_PATH_INFO',
    parameters: path(set),
    data: byLevel(SET_LEVELS),
    responseParameters: errorOffset,
  },
  7: {
    name: 'QUERY_FILE_INFO',
    level: query,
    parameters(message) {
      readHandle(message);
      readLevel(message, query, QUERY_LEVELS);
    },
    responseParameters: errorOffset,
    responseData: byLevel(QUERY_LEVELS),
  },
  8: {
    name: 'SET_FILE_INFO',
    level: set,
    parameters(message) {
      readHandle(message);
      readLevel(message, set);
      if (message.r.remaining >= 2) showLayout(message.r, 2);
    },
    data: byLevel(SET_LEVELS),
    responseParameters: errorOffset,
  },
  13: { name: 'CREATE_DIRECTORY' },
  14: { name: 'SESSION_SETUP' },
  16: {
    name: 'GET_DFS_REFERRAL',
    parameters(message) {
      message.r.show(t.max_referral_level);
      tellText(message, f.file, 'File');
    },
    responseData: ({ r }) => showReferrals(r),
  },
  17: { name: 'REPORT_DFS_INCONSISTENCY' },
};
