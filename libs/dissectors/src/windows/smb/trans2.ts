/** The subcommands of Trans2: MS-CIFS, section 2.2.6. */
import { type Field, hex, printable, type Reader } from '@dorsal/epan';
import { showReferrals } from '../nt/dfs.ts';
import { f } from './fields.ts';
import { TIMES } from './file-commands.ts';
import { eachEntry, file } from './file-fields.ts';
import { flags } from './flags.ts';
import {
  FIND_LEVELS,
  type Levels,
  levelFields,
  QUERY_LEVELS,
  SET_LEVELS,
  type Show,
  showing,
  t,
  VOLUME_LEVELS,
} from './levels.ts';
import { type Message, readHandle, readText, showLayout, tellText } from './message.ts';
import { unixEntries } from './unix.ts';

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
  if (levels)
    p.info?.append(
      `, ${levels[request.level]?.[0] ?? `Unknown (${field.options.base === 'hex' ? hex(request.level, 2) : request.level})`}`,
    );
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
  261: ({ r }) => {
    r.show(t['ea.list_length']);
    r.skip(4).show(t.index_number);
  },
  262(message) {
    showShortName(message);
    showLayout(message.r, 2, t.index_number);
  },
};
const NAMES_ONLY = 259;
const UNIX_ENTRIES = 514;

function showFound(message: Message): void {
  const {
    p,
    request: { level = 0 },
  } = message;
  if (!ENTRY_MIDDLES[level] && level !== UNIX_ENTRIES) return;
  p.info?.append(', Files:');
  if (level === UNIX_ENTRIES) return void unixEntries(message);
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
    parameters(message) {
      readHandle(message);
      readLevel(message, set);
      if (message.r.remaining >= 2) showLayout(message.r, 2);
    },
    data: byLevel(SET_LEVELS),
    responseParameters: errorOffset,
  },
  13: {
    name: 'CREATE_DIRECTORY',
    parameters(message) {
      showLayout(message.r, 4);
      tellText(message, f.dir_name, 'Dir');
    },
    responseParameters: errorOffset,
  },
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
