/** The levels of information about files and file systems: MS-CIFS, section 2.2.8. */
import { bool, bytes, type Field, fields, printable, string, u8, u16, u32, u64 } from '@dorsal/epan';
import { showStandard } from './core-commands.ts';
import { f } from './fields.ts';
import { TIMES } from './file-commands.ts';
import { attributeText, file, showStreams, VOLUME_INFORMATION } from './file-fields.ts';
import { flags } from './flags.ts';
import { type Message, readText, showLayout } from './message.ts';
import { unixLink, unixStatus, unixVersion } from './unix.ts';

type Names = Readonly<Record<number, string>>;
export type Show = (message: Message) => void;

/** Levels from here on are the classes of MS-FSCC, passed through. */
const PASSED_THROUGH = 1000;

export const FIND_LEVELS: Names = {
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

export const showing =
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
  position: u64('Position'),
  mode: u32('Mode', { base: 'hex' }),
  alignment: u32('Alignment', {
    labels: { 0: 'Byte alignment', 1: 'Word (16bit) alignment', 3: 'Long (32bit) alignment' },
  }),
  attribute: u32('Attribute', { base: 'hex' }),
  reparse_tag: u32('Reparse Tag', { base: 'hex' }),
  'compressed.file_size': u64('Compressed Size'),
  'compressed.format': u16('Compression Format'),
  'compressed.unit_shift': u8('Unit Shift'),
  'compressed.chunk_shift': u8('Chunk Shift'),
  'compressed.cluster_shift': u8('Cluster Shift'),
  fs_id: u32('FS Id'),
  fs_units: u32('Total Units'),
  'avail.units': u32('Available Units'),
  replace: bool('Replace', {
    size: 4,
    flagLabels: ['Remove target file if it exists', 'Do NOT remove target file if it exists'],
  }),
  root_dir_handle: u32('Root Directory Handle', { base: 'hex' }),
  target_name_len: u32('Target name length'),
  target_name: string('Target name'),
  marked_for_deletion: bool('Marked for Deletion', {
    flagLabels: ['File is MARKED FOR DELETION', 'File is NOT marked for deletion'],
  }),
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

const oldest: Show = ({ r }) => showStandard(r);
const oldestWithAttributes: Show = ({ r }) => {
  showStandard(r);
  r.show(t['ea.list_length']);
};
const allocation: Show = ({ r }) => {
  r.showAll(t.fs_id, file.fs_sector_per_unit, t.fs_units, t['avail.units']);
  r.show(file.fs_bytes_per_sector, 2);
};
const label: Show = (message) => {
  message.r.show(file['volume.serial']);
  readText(message, file['volume.label'], { length: message.r.read(file['volume.label.len'], 1), isUnaligned: true });
};
const renamed: Show = (message) => {
  message.r.showAll(t.replace, t.root_dir_handle);
  readText(message, t.target_name, { length: message.r.read(t.target_name_len), isUnaligned: true });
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
  [undefined, 14, 'Position', showing(t.position)],
  [undefined, 16, 'Mode', showing(t.mode)],
  [undefined, 17, 'Alignment', showing(t.alignment)],
  [263, 18, 'All', all],
  [264, 21, 'Alt Name', named],
  [265, 22, 'Stream', ({ r }) => showStreams(r)],
  [
    267,
    28,
    'Compression',
    showing(
      t['compressed.file_size'],
      t['compressed.format'],
      t['compressed.unit_shift'],
      t['compressed.chunk_shift'],
      t['compressed.cluster_shift'],
      3,
    ),
  ],
  [undefined, 34, 'Network Open', showing(...TIMES, file.alloc_size64, file.end_of_file, flags.file_attribute, 4)],
  [undefined, 35, 'Attribute Tag', showing(t.attribute, t.reparse_tag)],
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

export type Levels = Readonly<Record<number, readonly [name: string, show?: Show]>>;

function byBothNumbers(prefix: string, levels: readonly Level[]): Levels {
  return Object.fromEntries(
    levels.flatMap(([own, passed, name, show]) =>
      [own ?? [], PASSED_THROUGH + passed].flat().map((number) => [number, [`${prefix} ${name} Info`, show]]),
    ),
  );
}

export const QUERY_LEVELS: Levels = {
  1: ['Info Standard', oldest],
  2: ['Info Query EA Size', oldestWithAttributes],
  3: ['Info Query EAs From List', attributes],
  4: ['Info Query All EAs', attributes],
  6: ['Info Is Name Valid'],
  512: ['Query File Unix Basic', unixStatus],
  513: ['Query File Unix Link', unixLink],
  516: ['Query File Posix ACL'],
  ...byBothNumbers('Query File', QUERIES),
};
export const VOLUME_LEVELS: Levels = {
  1: ['Info Allocation', allocation],
  2: ['Info Volume', label],
  512: ['Unix Query FS Info', unixVersion],
  514: ['Unix Query POSIX whoami'],
  1001: ['Query FS Label Info', volume(1)],
  1006: ['Query FS Quota Info'],
  1008: ['Object ID Information'],
  1007: ['Query Full FS Size Info', volume(7)],
  ...byBothNumbers('Query FS', VOLUMES),
};
export const SET_LEVELS: Levels = {
  1: ['Info Standard', oldest],
  2: ['Info Set EAs', attributes],
  257: ['Set File Basic Info', basic],
  258: ['Set File Disposition Info', showing(t.marked_for_deletion)],
  259: ['Set File Allocation Info', showing(file.alloc_size64)],
  260: ['Set File End Of File Info', showing(file.end_of_file)],
  512: ['Set File Unix Basic', unixStatus],
  513: ['Set File Unix Link', unixLink],
  521: ['Set File Posix Open'],
  522: ['Set File Posix Unlink'],
  1004: ['Set File Basic Info', basic],
  1010: ['Set Rename Information', renamed],
  1013: ['Set Disposition Information', showing(t['disposition.delete_on_close'])],
  1014: ['Set Position Information', showing(t.position)],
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
