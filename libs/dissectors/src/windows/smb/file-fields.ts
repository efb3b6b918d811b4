/** The fields of NT's file model, which SMB and SMB2 share under SMB's names. */
import { briefBytes, bytes, fields, printable, type Reader, string, u32, u64 } from '@dorsal/epan';
import { type Bit, bitsOf } from '../nt/bits.ts';
import { fileTime, showRecord } from '../nt/time.ts';

export const DISPOSITIONS = [
  'Supersede (supersede existing file (if it exists))',
  'Open (if file exists open it, else fail)',
  'Create (if file exists fail, else create it)',
  'Open If (if file exists open it, else create it)',
  'Overwrite (if file exists overwrite, else fail)',
  'Overwrite If (if file exists overwrite, else create it)',
];
export const CREATE_ACTIONS = [
  'No action taken?',
  'The file existed and was opened',
  'The file did not exist but was created',
  'The file existed and was truncated',
];
export const IMPERSONATION_LEVELS = ['Anonymous', 'Identification', 'Impersonation', 'Delegation'];

type Bits = Readonly<Record<string, Bit>>;

const right = (mask: number, title: string, name: string = title): Bit => [
  mask,
  title,
  `${name.toUpperCase()} access`,
  `NO ${name.toLowerCase()} access`,
];
const isSet = (mask: number, title: string): Bit => [
  mask,
  title,
  `${title.toUpperCase()} is set`,
  `${title[0]}${title.slice(1).toLowerCase()} is NOT set`,
];
const notice = (mask: number, title: string, what: string): Bit => [
  mask,
  title,
  `Notify on changes to ${what.toUpperCase()}`,
  `Do NOT notify on changes to ${what}`,
];
const feature = (mask: number, title: string, what: string, subject: string = 'FS'): Bit => [
  mask,
  title,
  `This ${subject} supports ${what
    .toUpperCase()
    .replace(/(ACL|API|OID)S$/, '$1s')
    .replace('CHES', 'CHes')}`,
  `This ${subject} does NOT support ${what}`,
];
const shared = (mask: number, title: string): Bit => [
  mask,
  title,
  `Object can be shared for ${title.toUpperCase()}`,
  `Object can NOT be shared for ${title.toLowerCase()}`,
];

const ACCESS: Bits = {
  read: right(0x1, 'Read'),
  write: right(0x2, 'Write'),
  append: right(0x4, 'Append'),
  read_ea: right(0x8, 'Read EA', 'read extended attributes'),
  write_ea: right(0x10, 'Write EA', 'write extended attributes'),
  execute: right(0x20, 'Execute'),
  delete_child: right(0x40, 'Delete Child'),
  read_attributes: right(0x80, 'Read Attributes'),
  write_attributes: right(0x100, 'Write Attributes'),
  delete: right(0x10000, 'Delete'),
  read_control: [
    0x20000,
    'Read Control',
    'READ ACCESS to owner, group and ACL of the SID',
    'Read access is NOT granted to owner, group and ACL of the SID',
  ],
  write_dac: [0x40000, 'Write DAC', 'OWNER may WRITE the DAC', 'Owner may NOT write to the DAC'],
  write_owner: [0x80000, 'Write Owner', 'Can WRITE OWNER (take ownership)', 'Can NOT write owner (take ownership)'],
  synchronize: [
    0x100000,
    'Synchronize',
    'Can wait on handle to SYNCHRONIZE on completion of I/O',
    'Can NOT wait on handle to synchronize on completion of I/O',
  ],
  system_security: isSet(0x1000000, 'System Security'),
  maximum_allowed: isSet(0x2000000, 'Maximum Allowed'),
  generic_all: isSet(0x10000000, 'Generic All'),
  generic_execute: isSet(0x20000000, 'Generic Execute'),
  generic_write: isSet(0x40000000, 'Generic Write'),
  generic_read: isSet(0x80000000, 'Generic Read'),
};

const ASYNCHRONOUS = 'Operations NOT necessarily synchronous';
const CREATE_OPTIONS: Bits = {
  directory: [0x1, 'Directory', 'File being created/opened must [not ]be a directory'],
  write_through: [
    0x2,
    'Write Through',
    'Writes should flush buffered data before completing',
    'Writes need not flush buffered data before completing',
  ],
  sequential_only: [
    0x4,
    'Sequential Only',
    'The file will only be accessed sequentially',
    'The file might not only be accessed sequentially',
  ],
  intermediate_buffering: [
    0x8,
    'Intermediate Buffering',
    'NO intermediate buffering is allowed',
    'Intermediate buffering is allowed',
  ],
  sync_io_alert: [
    0x10,
    'Sync I/O Alert',
    'All operations SYNCHRONOUS, waits subject to termination from alert',
    ASYNCHRONOUS,
  ],
  sync_io_nonalert: [0x20, 'Sync I/O Nonalert', 'All operations SYNCHRONOUS, waits not subject to alert', ASYNCHRONOUS],
  non_directory: [
    0x40,
    'Non-Directory',
    'File being created/opened must not be a directory',
    'File being created/opened must be a directory',
  ],
  create_tree_connection: [
    0x80,
    'Create Tree Connection',
    'Create Tree Connections is SET',
    'Create Tree Connections is NOT set',
  ],
  complete_if_oplocked: [
    0x100,
    'Complete If Oplocked',
    'Complete if oplocked is SET',
    'Complete if oplocked is NOT set',
  ],
  no_ea_knowledge: [
    0x200,
    'No EA Knowledge',
    'The client does not understand extended attributes',
    'The client understands extended attributes',
  ],
  eight_dot_three_only: [
    0x400,
    '8.3 Only',
    'The client understands only 8.3 file names',
    'The client understands long file names',
  ],
  random_access: [0x800, 'Random Access', 'The file will [not ]be accessed randomly'],
  delete_on_close: [0x1000, 'Delete On Close', 'The file should [not ]be deleted when it is closed'],
  open_by_fileid: [0x2000, 'Open By FileID', 'OpenByFileID bit is SET', 'OpenByFileID is NOT set'],
  backup_intent: [0x4000, 'Backup Intent', 'This is a create with BACKUP INTENT', 'This is a normal create'],
  no_compression: [
    0x8000,
    'No Compression',
    'Open/Create with NO Compression',
    'Compression is allowed for Open/Create',
  ],
  reserve_opfilter: [0x100000, 'Reserve Opfilter', 'Reserve Opfilter is SET', 'Reserve Opfilter is NOT set'],
  open_reparse_point: [0x200000, 'Open Reparse Point', 'Open a Reparse Point', 'Normal open'],
  open_no_recall: [0x400000, 'Open No Recall', 'Open No Recall is SET', 'Open no recall is NOT set'],
  open_for_free_space_query: [
    0x800000,
    'Open For Free Space query',
    'This is an OPEN FOR FREE SPACE QUERY',
    'This is NOT an open for free space query',
  ],
};

const FILE_SYSTEM_ATTRIBUTES: Bits = {
  css: feature(0x1, 'Case Sensitive Search', 'case sensitive searches'),
  cpn: feature(0x2, 'Case Preserving', 'case preserved names'),
  uod: feature(0x4, 'Unicode On Disk', 'unicode names'),
  pacls: feature(0x8, 'Persistent ACLs', 'persistent acls'),
  fc: feature(0x10, 'Compression', 'compressed files'),
  vq: feature(0x20, 'Volume Quotas', 'volume quotas'),
  ssf: feature(0x40, 'Sparse Files', 'sparse files'),
  srp: feature(0x80, 'Reparse Points', 'reparse points'),
  srs: feature(0x100, 'Remote Storage', 'remote storage'),
  sla: feature(0x4000, 'LFN APIs', 'lfn apis'),
  vis: [0x8000, 'Volume Is Compressed', 'This FS VOLUME IS COMPRESSED', 'This FS volume is NOT compressed'],
  soids: feature(0x10000, 'Supports OIDs', 'OIDs'),
  se: feature(0x20000, 'Supports Encryption', 'encryption'),
  ns: feature(0x40000, 'Named Streams', 'named streams'),
  rov: [0x80000, 'Read Only Volume', 'This is a READ ONLY VOLUME', 'This is a read/write volume'],
  swo: [
    0x100000,
    'Sequential Write Once',
    'This is a SEQUENTIAL WRITE ONCE VOLUME',
    'This is NOT a sequential write once volume',
  ],
  st: feature(0x200000, 'Transactions', 'transactions', 'filesystem'),
  shl: feature(0x400000, 'Hard Links', 'hard links', 'filesystem'),
  sis: feature(0x4000000, 'Integrity Streams', 'integrity streams', 'filesystem'),
  sbr: feature(0x8000000, 'Block Refcounting', 'block refcounting', 'filesystem'),
  ssv: feature(0x10000000, 'Sparse VDL', 'sparse vdl', 'filesystem'),
};

const CHANGES: Bits = {
  file_name: notice(0x1, 'File Name Change', 'file name'),
  dir_name: notice(0x2, 'Directory Name Change', 'dir name'),
  attributes: notice(0x4, 'Attribute Change', 'attributes'),
  size: notice(0x8, 'Size Change', 'size'),
  last_write: notice(0x10, 'Last Write Change', 'last write time'),
  last_access: notice(0x20, 'Last Access Change', 'last access time'),
  creation: notice(0x40, 'Created Change', 'creation time'),
  ea: notice(0x80, 'EA Change', 'EA'),
  security: notice(0x100, 'Security Change', 'security'),
  stream_name: notice(0x200, 'Stream Name Change', 'stream name'),
  stream_size: notice(0x400, 'Stream Size Change', 'stream size'),
  stream_write: notice(0x800, 'Stream Write', 'stream write'),
};

const kind = (mask: number, title: string, what: string = title): Bit => [
  mask,
  title,
  `This is a ${what.toUpperCase()} device`,
  `This is NOT a ${what.toLowerCase()} device`,
];

const CHARACTERISTICS: Bits = {
  removable: kind(0x1, 'Removable'),
  read_only: kind(0x2, 'Read Only', 'read-only'),
  floppy: kind(0x4, 'Floppy', 'floppy disk'),
  write_once: kind(0x8, 'Write Once', 'write-once'),
  remote: kind(0x10, 'Remote'),
  mounted: [0x20, 'Mounted', 'This device is MOUNTED', 'This device is NOT mounted'],
  virtual: kind(0x40, 'Virtual'),
  secure_open: feature(0x100, 'Secure Open', 'secure open', 'device'),
  ts: kind(0x1000, 'Terminal Services'),
  webdav: kind(0x2000, 'Webdav'),
  portable: kind(0x4000, 'Portable'),
  aat: [
    0x20000,
    'Allow Appcontainer Traversal',
    'This device ALLOWS APPCONTAINER TRAVERSAL',
    'This device does NOT allow appcontainer traversal',
  ],
};

const WIDE = { encoding: 'utf16le' } as const;

export const file = fields('smb', {
  reserved: bytes('Reserved'),
  access_mask: u32('Access Mask', { base: 'hex', bits: bitsOf('access', ACCESS) }),
  share_access: u32('Share Access', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('share.access', { read: shared(1, 'Read'), write: shared(2, 'Write'), delete: shared(4, 'Delete') }),
  }),
  create_options: u32('Create Options', { base: 'hex', bits: bitsOf('nt.create_options', CREATE_OPTIONS) }),
  'nt.notify.completion_filter': u32('Completion Filter', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('nt.notify', CHANGES),
  }),
  'create.time': fileTime('Created'),
  alloc_size64: u64('Allocation Size'),
  end_of_file: u64('End Of File'),
  next_entry_offset: u32('Next Entry Offset'),
  stream_name_len: u32('Stream Name Length'),
  stream_size: u64('Stream Size'),
  stream_name: string('Stream Name', WIDE),
  'volume.serial': u32('Volume Serial Number', { base: 'hex' }),
  'volume.label.len': u32('Label Length'),
  'volume.label': string('Label', WIDE),
  free_alloc_units: u64('Free Units'),
  caller_free_alloc_units: u64('Caller Free Units'),
  actual_free_alloc_units: u64('Actual Free Units'),
  fs_sector_per_unit: u32('Sectors/Unit'),
  fs_bytes_per_sector: u32('Bytes per Sector'),
  fs_attr: u32('FS Attributes', { base: 'hex', summary: 'set', bits: bitsOf('fs_attr', FILE_SYSTEM_ATTRIBUTES) }),
  fs_max_name_len: u32('Max name length'),
  'fs_name.len': u32('Label Length'),
  fs_name: string('FS Name', WIDE),
  'device.type': u32('Device Type', {
    base: 'hex',
    labels: { 2: 'CDROM', 7: 'Disk', 8: 'Disk Filesystem', 17: 'Named Pipe', 20: 'Network Filesystem' },
  }),
  device: u32('Device Characteristics', { base: 'hex', bits: bitsOf('device', CHARACTERISTICS) }),
});

/** The value of an extended attribute: in quotes if it is text. */
export function attributeText(value: Uint8Array): string {
  const isText = value.every((byte) => byte >= 0x20 && byte < 0x7f);
  return isText ? `"${Buffer.from(value).toString('latin1')}"` : briefBytes(value);
}

/** Calls `show` with each entry of a list whose entries begin with the distance to the next. */
export function eachEntry(r: Reader, show: (entry: Reader) => void): void {
  for (let next = -1; next !== 0 && r.remaining >= 4; ) {
    next = r.u32At();
    const entry = r.windowAt(r.pos, Math.min(next || r.remaining, r.remaining));
    show(entry);
    r.skip(next || entry.pos);
  }
}

export function showStreams(r: Reader): void {
  eachEntry(r, (entry) => {
    const item = entry.group('Stream Info');
    entry.show(file.next_entry_offset);
    const length = entry.read(file.stream_name_len);
    entry.showAll(file.stream_size, file.alloc_size64);
    const name = entry.read(file.stream_name, length);
    item?.append(`: ${printable(name)}`);
    entry.close();
  });
}

/** The classes of information about a file system, MS-FSCC section 2.5. */
export const VOLUME_INFORMATION: Readonly<Record<number, (r: Reader) => void>> = {
  1(r) {
    showRecord(r, file['create.time'], file['volume.serial']);
    const length = r.read(file['volume.label.len']);
    r.show(file.reserved, 2);
    if (length > 0) r.show(file['volume.label'], Math.min(length, r.remaining));
  },
  3: (r) => r.showAll(file.alloc_size64, file.free_alloc_units, file.fs_sector_per_unit, file.fs_bytes_per_sector),
  4: (r) => r.showAll(file['device.type'], file.device),
  5(r) {
    r.showAll(file.fs_attr, file.fs_max_name_len);
    const length = r.read(file['fs_name.len']);
    r.show(file.fs_name, Math.min(length, r.remaining));
  },
  7: (r) =>
    r.showAll(
      file.alloc_size64,
      file.caller_free_alloc_units,
      file.actual_free_alloc_units,
      file.fs_sector_per_unit,
      file.fs_bytes_per_sector,
    ),
};
