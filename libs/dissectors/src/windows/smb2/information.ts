/** Querying and setting information: MS-SMB2 sections 2.2.37 to 2.2.40, and the classes of MS-FSCC. */
import {
  bytes,
  type Field,
  type FieldTable,
  fields,
  flag,
  hex,
  none,
  printable,
  type Reader,
  string,
  u8,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { type Bit, bitsOf } from '../nt/bits.ts';
import { showSecurityDescriptor } from '../nt/security-descriptor.ts';
import { Status } from '../nt/status.ts';
import { attributeText, eachEntry, file, showStreams, VOLUME_INFORMATION } from '../smb/file-fields.ts';
import { objectId } from './control-data.ts';
import { f, HEX, TIMES } from './fields.ts';
import { Blob, type Command, type Message, showHandle, showLayout } from './message.ts';

const Class = { file: 1, fileSystem: 2, security: 3 } as const;
const CLASSES: Readonly<Record<number, string>> = { 1: 'FILE_INFO', 2: 'FS_INFO', 3: 'SEC_INFO', 4: 'QUOTA_INFO' };
const MODES = {
  file_write_through: 0x2,
  file_sequential_only: 0x4,
  file_no_intermediate_buffering: 0x8,
  file_synchronous_io_alert: 0x10,
  file_synchronous_io_nonalert: 0x20,
  file_delete_on_close: 0x1000,
};

const wanted = (mask: number, title: string): Bit => [
  mask,
  title,
  `Requesting ${title.toUpperCase()} security information`,
  `NOT requesting ${title.endsWith('ACL') ? title : title.toLowerCase()} security information`,
];

const i = fields('smb2', {
  class: u8('Class', { base: 'hex', labels: CLASSES }),
  infolevel: u8('InfoLevel', HEX),
  max_response_size: u32('Max Response Size'),
  getinfo_input_offset: u16('Getinfo Input Offset', HEX),
  getinfo_input_size: u32('Getinfo Input Size'),
  getinfo_flags: u32('Flags', HEX),
  getsetinfo_additional: u32('Additional Info', HEX),
  getsetinfo_additionals: u32('Additional Info', {
    summary: 'set',
    base: 'hex',
    bits: bitsOf('getsetinfo_additional_secinfo', {
      owner: wanted(0x1, 'Owner'),
      group: wanted(0x2, 'Group'),
      dacl: wanted(0x4, 'DACL'),
      sacl: wanted(0x8, 'SACL'),
      label: wanted(0x10, 'Integrity label'),
      attribute: wanted(0x20, 'Resource attribute'),
      scope: wanted(0x40, 'Central access policy'),
      backup: wanted(0x10000, 'Backup operation'),
    }),
  }),
  setinfo_size: u32('Setinfo Size'),
  setinfo_offset: u16('Setinfo Offset', HEX),
  setinfo_reserved: u16('Reserved'),
  nlinks: u32('Number of Links'),
  delete_pending: u8('Delete Pending'),
  is_directory: u8('Is Directory'),
  position_info: u64('Position Information'),
  mode_info: u32('Mode Information', {
    base: 'hex',
    bits: Object.fromEntries(
      Object.entries(MODES).map(([key, mask]) => [`mode.${key}`, u32(key.toUpperCase(), { base: 'hex', mask })]),
    ),
  }),
  alignment_info: u32('Alignment Information', {
    base: 'hex',
    labels: {
      0: 'FILE_BYTE_ALIGNMENT',
      1: 'FILE_WORD_ALIGNMENT',
      3: 'FILE_LONG_ALIGNMENT',
      15: 'FILE_OCTA_ALIGNMENT',
      511: 'FILE_512_BYTE_ALIGNMENT',
    },
  }),
  'disposition.delete_on_close': flag('Delete on close', 1, [
    'DELETE this file when closed',
    'Normal access, do not delete on close',
  ]),
  'rename.replace_if': flag('Replace If', 0xff, ['Replace the target if it exists', 'Fail if the target exists']),
  'reserved.random': bytes('Reserved (Random)', { size: 7 }),
  root_directory: bytes('Root Dir Handle (MBZ)', { size: 8 }),
  short_name_length: u32('File Name Len', { name: 'smb.file_name_len' }),
  short_name: string('File Name', { name: 'smb.file', encoding: 'utf16le' }),
  position: u64('Position', { name: 'smb.position' }),
  'ea.flags': u8('EA Flags', HEX),
  'ea.name_len': u8('EA Name Length'),
  'ea.data_len': u16('EA Data Length'),
  'ea.name': string('EA Name'),
  'ea.data': bytes('EA Data', { format: attributeText }),
  reparse_tag: u32('Reparse Tag', HEX),
});

function showName(r: Reader): string {
  const length = r.read(f['filename.len']);
  return length > 0 ? r.read(f.filename, Math.min(length, r.remaining)) : '';
}

function showShortName(r: Reader): void {
  const length = r.read(i.short_name_length);
  r.show(i.short_name, Math.min(length, r.remaining));
}

export function showExtendedAttributes(list: Reader): void {
  eachEntry(list, (r) => {
    const item = r.group('EA:', r.length);
    r.showAll(f.next_offset, i['ea.flags']);
    const nameLength = r.read(i['ea.name_len']);
    const dataLength = r.read(i['ea.data_len']);
    const name = r.read(i['ea.name'], nameLength);
    const data = r.skip(1).bytesAt(r.pos, dataLength);
    if (dataLength > 0) r.show(i['ea.data'], dataLength);
    item?.append(` ${printable(name)} := ${attributeText(data)}`);
    r.close();
  });
}

function showBasic(r: Reader): void {
  showLayout(r, ...TIMES, f.file_attribute);
  r.show(f.unknown, 4);
}

function showStandard(r: Reader): void {
  r.showAll(f.allocation_size, f.eof, i.nlinks, i.delete_pending, i.is_directory);
}

function showAll(r: Reader): void {
  showBasic(r);
  showStandard(r);
  r.skip(2).showAll(f.file_id, f.ea_size, file.access_mask, i.position_info, i.mode_info, i.alignment_info);
  showName(r);
}

function showRename(r: Reader, { p }: Message): void {
  r.showAll(i['rename.replace_if'], i['reserved.random'], i.root_directory);
  const name = showName(r);
  p.info?.append(` NewName:${printable(name)}`);
}

type Show = (r: Reader, message: Message) => void;

interface Level {
  readonly name: string;
  /** The line that holds it, if it has one. */
  readonly field?: Field;
  readonly show?: Show;
}

const showing =
  (...parts: (Field | number)[]): Show =>
  (r) =>
    showLayout(r, ...parts);

const FILE_LEVELS: Readonly<Record<number, readonly [key: string, show?: Show]>> = {
  4: ['basic', showBasic],
  5: [
    'standard',
    (r) => {
      showStandard(r);
      r.show(f.unknown, 2);
    },
  ],
  6: ['internal', showing(f.file_id)],
  7: ['ea', showing(f.ea_size)],
  8: ['access', showing(file.access_mask)],
  10: ['rename', showRename],
  13: ['disposition', showing(i['disposition.delete_on_close'])],
  14: ['position', showing(i.position)],
  15: ['full_ea', showExtendedAttributes],
  16: ['mode', showing(i.mode_info)],
  17: ['alignment', showing(i.alignment_info)],
  18: ['all', showAll],
  19: ['allocation', showing(file.alloc_size64)],
  20: ['endoffile', showing(file.end_of_file)],
  21: ['alternate_name', showShortName],
  22: ['stream', showStreams],
  23: ['pipe'],
  28: ['compression'],
  34: ['network_open', showing(...TIMES, f.allocation_size, f.eof, f.file_attribute, 4)],
  35: ['attribute_tag', showing(f.file_attribute, i.reparse_tag)],
  48: ['normalized_name', showName],
  100: ['posix'],
};

const VOLUME_LEVELS: Readonly<Record<number, readonly [name: string, key?: string]>> = {
  1: ['Volume', 'volume'],
  2: ['Label'],
  3: ['Size', 'size'],
  4: ['Device', 'device'],
  5: ['Attribute', 'attribute'],
  6: ['Control', 'control'],
  7: ['FullSize', 'full_size'],
  8: ['ObjectId', 'objectid'],
  9: ['DriverPath'],
  10: ['VolumeFlags'],
  11: ['SectorSize'],
};

function level(name: string, key: string | undefined, show: Show | undefined): Level {
  return { name, show, field: key === undefined ? undefined : none(name, { name: `smb2.${key}` }) };
}

/** The levels of a class, with the field that names them. */
function infoClass(
  key: string,
  levels: [string, Level][],
): { levels: Readonly<Record<number, Level>>; field: Field<number>; table: FieldTable } {
  const field = u8('InfoLevel', {
    base: 'hex',
    labels: Object.fromEntries(levels.map(([number, { name }]) => [number, name])),
  });
  const lines = levels.flatMap(([number, each]) => (each.field ? [[number, each.field] as const] : []));
  return {
    levels: Object.fromEntries(levels),
    field,
    table: fields('smb2', { [`${key}.infolevel`]: field, ...Object.fromEntries(lines) }),
  };
}

const INFO_CLASSES: Readonly<Record<number, ReturnType<typeof infoClass>>> = {
  [Class.file]: infoClass(
    'file_info',
    Object.entries(FILE_LEVELS).map(([number, [key, show]]) => [
      number,
      level(`SMB2_FILE_${key.toUpperCase()}_INFO`, `file_${key}_info`, show),
    ]),
  ),
  [Class.fileSystem]: infoClass(
    'fs_info',
    Object.entries(VOLUME_LEVELS).map(([number, [name, key]]) => [
      number,
      level(
        `FileFs${name}Information`,
        key && `fs_${key}_info`,
        name === 'ObjectId' ? objectId : VOLUME_INFORMATION[Number(number)],
      ),
    ]),
  ),
  [Class.security]: infoClass('sec_info', [
    ['0', level('SMB2_SEC_INFO_00', 'sec_info_00', (r) => showSecurityDescriptor(r))],
  ]),
};

export const informationFields = [i, ...Object.values(INFO_CLASSES).map(({ table }) => table)];

function readClass({ r, p, request }: Message): void {
  const number = r.read(i.class);
  const infoLevel = r.read(INFO_CLASSES[number]?.field ?? i.infolevel);
  Object.assign(request, { infoClass: number, infoLevel });
  p.info?.append(
    ` ${CLASSES[number] ?? `(Class:${hex(number, 2)})`}/${INFO_CLASSES[number]?.levels[infoLevel]?.name ?? `(Level:${hex(infoLevel, 2)})`}`,
  );
}

function recallClass({ r, request: { infoClass: number, infoLevel }, isResponse }: Message): void {
  if (!isResponse || number === undefined || infoLevel === undefined) return;
  r.add(i.class, number)?.generated();
  r.add(INFO_CLASSES[number]?.field ?? i.infolevel, infoLevel)?.generated();
}

function showInformation(r: Reader, message: Message): void {
  const { infoClass: number = 0, infoLevel = 0 } = message.request;
  const { field, show }: Partial<Level> = INFO_CLASSES[number]?.levels[infoLevel] ?? {};
  if (field) r.open(field, r.length);
  if (show) show(r, message);
  else r.show(f.unknown);
  if (field) r.close();
}

function showAdditional({ r, request }: Message): void {
  r.show(request.infoClass === Class.security ? i.getsetinfo_additionals : i.getsetinfo_additional);
}

export const getInfo: Command = {
  preface: recallClass,
  alsoWith: [Status.bufferOverflow],
  request(message) {
    const { r } = message;
    readClass(message);
    showLayout(r, i.max_response_size, i.getinfo_input_offset, 2, i.getinfo_input_size);
    showAdditional(message);
    r.show(i.getinfo_flags);
    showHandle(message);
  },
  response(message) {
    const blob = new Blob(message.r, 2, 4);
    blob.showPair();
    if (blob.contents.length > 0) showInformation(blob.contents, message);
    else message.r.parent?.append(': NO DATA');
  },
};

export const setInfo: Command = {
  preface: recallClass,
  request(message) {
    const { r } = message;
    readClass(message);
    const size = r.read(i.setinfo_size);
    const offset = r.read(i.setinfo_offset);
    r.show(i.setinfo_reserved);
    showAdditional(message);
    showHandle(message);
    showInformation(r.windowAt(offset, size), message);
  },
};
