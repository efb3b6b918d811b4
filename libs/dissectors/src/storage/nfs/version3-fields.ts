import { bool, bytes, type Field, fields, flag, relativeTime, string, u32, u64, YES_NO } from '@dorsal/epan';
import { FILE_TYPES } from './common.ts';
import { statusNames } from './statuses.ts';

export const PRESENCE = ['no value', 'value follows'];
export const TIME_SETTINGS = ["don't change", 'set to server time', 'set to client time'];
export const STABILITIES = ['UNSTABLE', 'DATA_SYNC', 'FILE_SYNC'];
export const CREATE_MODES = ['UNCHECKED', 'GUARDED', 'EXCLUSIVE'];

const MODE_BITS = ['suid', 'sgid', 'sticky', 'rusr', 'wusr', 'xusr', 'rgrp', 'wgrp', 'xgrp', 'roth', 'woth', 'xoth'];
const modeTitle = (key: string): string => (key === 'sticky' ? 'S_ISVTX' : `S_I${key.toUpperCase()}`);
const truth = (title: string): Field<boolean> => bool(title, { size: 4, flagLabels: YES_NO });

export const v3 = fields('nfs', {
  status3: u32('Status', { labels: statusNames('NFS3_OK', 'NFS3ERR_') }),
  attributes_follow: u32('attributes_follow', { labels: PRESENCE }),
  handle_follow: u32('handle_follow', { labels: PRESENCE }),
  set_it: u32('set_it', { labels: PRESENCE }),
  set_time: u32('set_it', { name: 'nfs.set_it', labels: TIME_SETTINGS }),
  sattrguard3: u32('check', { labels: PRESENCE }),
  mode3: u32('Mode', {
    base: 'oct',
    summary: 'set',
    bits: Object.fromEntries(
      MODE_BITS.map((key, bit) => [`mode3.${key}`, flag(modeTitle(key), 0o4000 >> bit, YES_NO)]),
    ),
  }),
  uid3: u32('uid'),
  gid3: u32('gid'),
  set_size: u64('size'),
  'fattr3.type': u32('Type', { labels: FILE_TYPES }),
  'fattr3.nlink': u32('nlink'),
  'fattr3.uid': u32('uid'),
  'fattr3.gid': u32('gid'),
  'fattr3.size': u64('size'),
  'fattr3.used': u64('used'),
  'fattr3.fsid': u64('fsid', { base: 'hex_dec' }),
  'fattr3.fileid': u64('fileid'),
  specdata1: u32('specdata1'),
  specdata2: u32('specdata2'),
  'wcc_attr.size': u64('size'),
  type: u32('Type', { labels: FILE_TYPES }),
  offset3: u64('offset'),
  count3: u32('count'),
  count3_dircount: u32('dircount'),
  count3_maxcount: u32('maxcount'),
  cookie3: u64('cookie'),
  verifier: bytes('Verifier', { size: 8, format: () => 'Opaque Data' }),
  createmode: u32('Create Mode', { labels: CREATE_MODES }),
  'read.eof': truth('EOF'),
  'write.stable': u32('Stable', { labels: STABILITIES }),
  'write.committed': u32('Committed', { labels: STABILITIES }),
  'readdir.entry3.fileid': u64('File ID'),
  'readdir.entry3.name': string('Name'),
  'readdir.entry3.cookie': u64('Cookie'),
  'readdirplus.entry.fileid': u64('File ID'),
  'readdirplus.entry.name': string('Name'),
  'readdirplus.entry.cookie': u64('Cookie'),
  dtime: relativeTime('time delta', { size: 8 }),
  'dtime.sec': u32('seconds'),
  'dtime.nsec': u32('nano seconds'),
  'fsinfo.properties': u32('Properties', {
    base: 'hex',
    summary: 'set',
    bits: {
      'fsinfo.properties.setattr': flag('SETATTR can set time on server', 0x10, YES_NO),
      'fsinfo.properties.pathconf': flag('PATHCONF', 0x8, [
        'is valid for all files',
        'should be get for every single file',
      ]),
      'fsinfo.properties.symlinks': flag('File System supports symbolic links', 0x2, YES_NO),
      'fsinfo.properties.hardlinks': flag('File System supports hard links', 0x1, YES_NO),
    },
  }),
});

/** The results of three procedures, each in the order of the wire. */
export const usage = fields('nfs.fsstat3_resok', {
  tbytes: u64('Total bytes'),
  fbytes: u64('Free bytes'),
  abytes: u64('Available free bytes'),
  tfiles: u64('Total file slots'),
  ffiles: u64('Free file slots'),
  afiles: u64('Available free file slots'),
  invarsec: u32('invarsec', { name: 'nfs.fsstat.invarsec' }),
});

export const sizes = fields('nfs.fsinfo', {
  ...Object.fromEntries(
    ['rtmax', 'rtpref', 'rtmult', 'wtmax', 'wtpref', 'wtmult', 'dtpref'].map((name) => [name, u32(name)]),
  ),
  maxfilesize: u64('maxfilesize'),
});

export const pathLimits = fields('nfs.pathconf', {
  linkmax: u32('linkmax'),
  name_max: u32('name_max'),
  ...Object.fromEntries(
    ['no_trunc', 'chown_restricted', 'case_insensitive', 'case_preserving'].map((name) => [name, truth(name)]),
  ),
});
