/** Listing directories and watching them: MS-SMB2, sections 2.2.33 to 2.2.36. */
import { bytes, type Field, fields, none, printable, type Reader, string, u8, u16, u32 } from '@dorsal/epan';
import { eachEntry, file } from '../smb/file-fields.ts';
import { f, flagsOf, HEX, TIMES, WIDE } from './fields.ts';
import { Blob, type Command, type Message, showHandle, showLayout } from './message.ts';

const LEVELS: Readonly<Record<number, string>> = {
  1: 'SMB2_FIND_DIRECTORY_INFO',
  2: 'SMB2_FIND_FULL_DIRECTORY_INFO',
  3: 'SMB2_FIND_BOTH_DIRECTORY_INFO',
  4: 'SMB2_FIND_INDEX_SPECIFIED',
  12: 'SMB2_FIND_NAME_INFO',
  37: 'SMB2_FIND_ID_BOTH_DIRECTORY_INFO',
  38: 'SMB2_FIND_ID_FULL_DIRECTORY_INFO',
  100: 'SMB2_FIND_POSIX_INFO',
};
const ACTIONS = [
  'ADDED',
  'REMOVED',
  'MODIFIED',
  'RENAMED_OLD_NAME',
  'RENAMED_NEW_NAME',
  'ADDED_STREAM',
  'REMOVED_STREAM',
  'MODIFIED_STREAM',
  'REMOVED_BY_DELETE',
];
const NAMES_ONLY = 12;
const SHORT_NAME_SIZE = 24;
const NOTIFY_ENUM_DIR = 0x10c;

export const directoryFields = fields('smb2', {
  'find.infolevel': u32('Info Level', { labels: LEVELS }),
  'find.flags': u8('Find Flags', {
    summary: 'set',
    ...flagsOf('find', {
      restart_scans: [1, 'Restart Scans'],
      single_entry: [2, 'Single Entry'],
      index_specified: [4, 'Index Specified'],
      reopen: [0x10, 'Reopen'],
    }),
  }),
  file_index: u32('File Index', HEX),
  'find.pattern': string('Search Pattern'),
  'find.info_blob': bytes('Info'),
  'find.file_directory_info': none('FileDirectoryInfo'),
  'find.full_directory_info': none('FullDirectoryInfo'),
  'find.both_directory_info': none('FileBothDirectoryInfo'),
  'find.id_both_directory_info': none('FileIdBothDirectoryInfo'),
  short_name_len: u8('Short Name Length'),
  shortname: string('Short Name', WIDE),
  'notify.flags': u16('Notify Flags', flagsOf('notify', { watch_tree: [1, 'Watch Tree'] })),
  'notify.out': none('Out Data'),
  'notify.info': none('Notify Info'),
  'notify.next_offset': u32('Next Offset', HEX),
  'notify.action': u32('Action', {
    base: 'hex',
    labels: Object.fromEntries(ACTIONS.map((name, index) => [index + 1, `FILE_ACTION_${name}`])),
  }),
});
const d = directoryFields;

function showShortName(r: Reader): void {
  r.show(f.ea_size);
  const length = r.read(d.short_name_len);
  showLayout(r, 1);
  if (length > 0) r.showAt(d.shortname, r.pos, length);
  r.skip(SHORT_NAME_SIZE);
}

/** By level: the entry's line, and what stands between the length of its name and the name. */
const ENTRIES: Readonly<Record<number, readonly [line: Field, middle?: (r: Reader) => void]>> = {
  1: [d['find.file_directory_info']],
  2: [d['find.full_directory_info'], (r) => r.show(f.ea_size)],
  3: [d['find.both_directory_info'], showShortName],
  [NAMES_ONLY]: [d['find.both_directory_info']],
  37: [
    d['find.id_both_directory_info'],
    (r) => {
      showShortName(r);
      showLayout(r, 2, f.file_id);
    },
  ],
  38: [d['find.id_both_directory_info'], (r) => showLayout(r, f.ea_size, 4, f.file_id)],
};

function showEntries(list: Reader, level: number): void {
  if (!ENTRIES[level]) return void list.show(f.unknown);
  const [line, middle] = ENTRIES[level];
  eachEntry(list, (r) => {
    const item = r.open(line, r.length);
    r.showAll(f.next_offset, d.file_index);
    if (level !== NAMES_ONLY) showLayout(r, ...TIMES, f.eof, f.allocation_size, f.file_attribute);
    const length = r.read(f['filename.len']);
    middle?.(r);
    const name = length > 0 ? r.read(f.filename, length) : undefined;
    if (name !== undefined) item?.append(`: ${printable(name)}`);
    r.close();
  });
}

function tellSearch({ p, request: { infoLevel, name } }: Message): void {
  if (infoLevel !== undefined)
    p.info?.append(
      ` ${LEVELS[infoLevel] ?? `(Level:0x${infoLevel.toString(16).padStart(2, '0')})`} Pattern: ${printable(name ?? '')}`,
    );
}

export const find: Command = {
  preface(message) {
    const { r, request, isResponse } = message;
    if (!isResponse || request.infoLevel === undefined) return;
    r.add(d['find.infolevel'], request.infoLevel)?.generated();
    tellSearch(message);
  },
  request(message) {
    const { r, request } = message;
    request.infoLevel = r.read(d['find.infolevel'], 1);
    r.showAll(d['find.flags'], d.file_index);
    showHandle(message);
    const pattern = new Blob(r, 2, 2);
    r.show(f.output_buffer_len);
    request.name = pattern.showText(d['find.pattern']);
    tellSearch(message);
  },
  response: ({ r, request }) =>
    new Blob(r, 2, 4).show(d['find.info_blob'], (list) => showEntries(list, request.infoLevel ?? 0)),
};

function showChanges(list: Reader): void {
  eachEntry(list, (r) => {
    r.open(d['notify.info'], r.length);
    r.showAll(d['notify.next_offset'], d['notify.action']);
    r.show(f.filename, r.read(f['filename.len']));
    r.close();
  });
}

export const notify: Command = {
  alsoWith: [NOTIFY_ENUM_DIR],
  request(message) {
    message.r.showAll(d['notify.flags'], f.output_buffer_len);
    showHandle(message);
    showLayout(message.r, file['nt.notify.completion_filter'], 4);
  },
  response: ({ r }) => new Blob(r, 2, 4).show(d['notify.out'], showChanges),
};
