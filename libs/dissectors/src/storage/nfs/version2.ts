/** NFS version 2, RFC 1094. */
import { type Field, fields, flag, type Reader, string, u32, YES_NO, ZERO_TIME } from '@dorsal/epan';
import type { Procedures } from '../rpc/program.ts';
import { group, list, opaque, readString } from '../rpc/xdr.ts';
import { FILE_TYPES, f, linkContents, linkTarget, naming, replies, type Step, time, times, told } from './common.ts';
import { FIXED_HANDLE_SIZE } from './handle.ts';
import { statusNames } from './statuses.ts';

const NO_VALUE = 0xffffffff;

const PERMISSIONS = Object.entries({ owner: 'owner', group: 'group', other: 'others' }).flatMap(([key, who]) =>
  Object.entries({ read: 'Read', write: 'Write', exec: 'Execute' }).map(([verb, title]) => [
    `${verb}_${key}`,
    `${title} permission for ${who}`,
  ]),
);
const MODE_BITS = [
  ['set_user_id', 'Set user id on exec'],
  ['set_group_id', 'Set group id on exec'],
  ['save_swap_text', 'Save swapped text even after use'],
  ...PERMISSIONS,
];

export const v2 = fields('nfs', {
  status2: u32('Status', { labels: statusNames('NFS_OK', 'NFS2ERR_') }),
  ftype: u32('type', { labels: FILE_TYPES }),
  mode: u32('mode', {
    base: 'oct',
    summary: 'set',
    bits: {
      'mode.name': u32('Name', { mask: 0xe000, labels: {} }),
      ...Object.fromEntries(MODE_BITS.map(([key, title], bit) => [`mode.${key}`, flag(title, 0o4000 >> bit, YES_NO)])),
    },
  }),
  'fattr.nlink': u32('nlink'),
  'fattr.uid': u32('uid'),
  'fattr.gid': u32('gid'),
  'fattr.size': u32('size'),
  'fattr.blocksize': u32('blocksize'),
  'fattr.rdev': u32('rdev'),
  'fattr.blocks': u32('blocks'),
  'fattr.fsid': u32('fsid', { base: 'hex' }),
  'fattr.fileid': u32('fileid'),
  'read.offset': u32('Offset'),
  'read.count': u32('Count'),
  'read.totalcount': u32('Total Count'),
  'write.beginoffset': u32('Begin Offset'),
  'write.offset': u32('Offset'),
  'write.totalcount': u32('Total Count'),
  'readdir.cookie': u32('Cookie'),
  'readdir.count': u32('Count'),
  'readdir.entry.fileid': u32('File ID'),
  'readdir.entry.name': string('Name'),
  'readdir.entry.cookie': u32('Cookie'),
  'statfs.tsize': u32('Transfer Size'),
  'statfs.bsize': u32('Block Size'),
  'statfs.blocks': u32('Total Blocks'),
  'statfs.bfree': u32('Free Blocks'),
  'statfs.bavail': u32('Available Blocks'),
});

const { handle, entry } = naming(FIXED_HANDLE_SIZE);
const reply = replies(v2.status2, '  ');

const attributes = group(
  'attributes',
  v2.ftype,
  v2.mode,
  ...(['nlink', 'uid', 'gid', 'size', 'blocksize', 'rdev', 'blocks', 'fsid', 'fileid'] as const).map(
    (name) => v2[`fattr.${name}`],
  ),
  ...Object.values(times).map((each) => time(each, 'usec')),
);

/** An attribute to set, unless its first word is all ones. */
function settable(field: Field, size: number = 4, show: Step = field): Step {
  return (r, exchange) => {
    if (r.u32At() !== NO_VALUE) return typeof show === 'function' ? show(r, exchange) : r.show(show);
    r.add(field, size === 4 ? NO_VALUE : ZERO_TIME, r.pos, size)?.setValueLabel('no value');
    return r.skip(size);
  };
}

const changes = group(
  'attributes',
  ...[v2.mode, v2['fattr.uid'], v2['fattr.gid'], v2['fattr.size']].map((field) => settable(field)),
  ...[times.atime, times.mtime].map((each) => settable(each.whole, 8, time(each, 'usec'))),
);

function directoryEntry(r: Reader): void {
  const item = r.open(f['readdir.entry']);
  const text = `file ID ${r.read(v2['readdir.entry.fileid'])}, name ${readString(r, v2['readdir.entry.name'])}`;
  r.show(v2['readdir.entry.cookie']);
  item?.append(`: ${text}`);
  r.close();
}

const bare = reply([]);
const described = reply([attributes]);
const found = reply([handle('file'), attributes]);

export const VERSION_2: Procedures = {
  GETATTR: [[handle('object')], described],
  SETATTR: [[handle('file'), changes], described],
  LOOKUP: [[entry('where')], found],
  READLINK: [[handle('object')], reply([linkContents])],
  READ: [
    [
      handle('file'),
      told('Offset: ', v2['read.offset']),
      told('Count: ', v2['read.count']),
      told('TotalCount: ', v2['read.totalcount']),
    ],
    reply([attributes, opaque(f.data)]),
  ],
  WRITE: [
    [
      handle('file'),
      told('BeginOffset: ', v2['write.beginoffset']),
      told('Offset: ', v2['write.offset']),
      told('TotalCount: ', v2['write.totalcount']),
      opaque(f.data),
    ],
    described,
  ],
  CREATE: [[entry('where'), changes], found],
  REMOVE: [[entry('where')], bare],
  RENAME: [[entry('from', 'From DH'), entry('to', 'To DH', '')], bare],
  LINK: [[handle('from', 'From DH'), entry('to', 'To DH', '')], bare],
  SYMLINK: [[entry('from', 'From DH'), linkTarget, changes], bare],
  MKDIR: [[entry('where'), changes], found],
  RMDIR: [[entry('where')], bare],
  READDIR: [
    [handle('dir'), v2['readdir.cookie'], v2['readdir.count']],
    reply([list(directoryEntry), f['readdir.eof']]),
  ],
  STATFS: [
    [handle('object')],
    reply([v2['statfs.tsize'], v2['statfs.bsize'], v2['statfs.blocks'], v2['statfs.bfree'], v2['statfs.bavail']]),
  ],
};
