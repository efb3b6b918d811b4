/** The levels of information of the CIFS UNIX extensions, which Linux clients use with Samba. */
import { type Field, fields, flag, type Reader, SET, string, u16, u32, u64 } from '@dorsal/epan';
import { fileTime, showRecord } from '../nt/time.ts';
import { eachEntry } from './file-fields.ts';
import { type Message, readText } from './message.ts';

const HEX = { base: 'hex' } as const;

const ability = (title: string, mask: number): Field<boolean> => flag(title, mask, SET, { width: 32 });

export const unixFields = fields('smb.unix', {
  major_version: u16('Major Version'),
  minor_version: u16('Minor Version'),
  capability: u64('Capabilities', {
    ...HEX,
    bits: {
      'capability.fcntl': ability('FCNTL Capability', 0x1),
      'capability.posix_acl': ability('POSIX ACL Capability', 0x2),
      'capability.ea': ability('EA Capability', 0x4),
      'capability.attr': ability('Additional Attributes Capability', 0x8),
      'capability.posix_paths': ability('POSIX Pathnames Capability', 0x10),
      'capability.posix_path_ops': ability('POSIX Path Operations Capability', 0x20),
      'capability.large_read': ability('Large Read Capability', 0x40),
      'capability.large_write': ability('Large Write Capability', 0x80),
      'capability.encryption': ability('Encryption Capability', 0x100),
      'capability.mandatory_crypto': ability('Mandatory Encryption Capability', 0x200),
      'capability.proxy': ability('Proxy Capability', 0x400),
    },
  }),
  'find_file.next_offset': u32('Next entry offset'),
  'find_file.resume_key': u32('Resume key'),
  'file.size': u64('File size'),
  'file.num_bytes': u64('Number of bytes'),
  'file.stime': fileTime('Last status change'),
  'file.atime': fileTime('Last access'),
  'file.mtime': fileTime('Last modification'),
  'file.uid': u64('UID'),
  'file.gid': u64('GID'),
  'file.file_type': u32('File type', {
    labels: ['File', 'Directory', 'Symbolic link', 'Character device', 'Block device', 'FIFO', 'Socket'],
  }),
  'file.dev_major': u64('Major device', HEX),
  'file.dev_minor': u64('Minor device', HEX),
  'file.unique_id': u64('Unique ID', HEX),
  'file.perms': u64('File permissions', HEX),
  'file.num_links': u64('Num links'),
  'file.name': string('File name'),
  'file.link_dest': string('Link destination'),
});
const f = unixFields;

const STATUS = (
  [
    'size',
    'num_bytes',
    'stime',
    'atime',
    'mtime',
    'uid',
    'gid',
    'file_type',
    'dev_major',
    'dev_minor',
    'unique_id',
    'perms',
    'num_links',
  ] as const
).map((key) => f[`file.${key}`]);

export const unixStatus = ({ r }: Message): void => showRecord(r, ...STATUS);
export const unixLink = (message: Message): void => void readText(message, f['file.link_dest'], { isUnaligned: true });
export const unixVersion = ({ r }: Message): void => r.showAll(f.major_version, f.minor_version, f.capability);

export function unixEntries(message: Message): void {
  eachEntry(message.r, (r: Reader) => {
    showRecord(r, f['find_file.next_offset'], f['find_file.resume_key'], ...STATUS);
    readText({ ...message, r, end: r.length }, f['file.name'], { isUnaligned: true });
  });
}
