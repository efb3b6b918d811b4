/** The functions of NT Trans: MS-CIFS, section 2.2.7. */
import { fields, flag, u8, u32 } from '@dorsal/epan';
import { bitsOf } from '../nt/bits.ts';
import { readControlCode } from '../nt/control-codes.ts';
import { type Rights, rightsOf, showSecurityDescriptor } from '../nt/security-descriptor.ts';
import { f } from './fields.ts';
import { TIMES } from './file-commands.ts';
import { file } from './file-fields.ts';
import { flags } from './flags.ts';
import { t as levels } from './levels.ts';
import { type Message, readHandle, readText, showLayout } from './message.ts';

type Show = (message: Message) => void;

const FILE_RIGHTS: Rights = rightsOf('FILE', 'smb.file.accessmask', {
  write_attribute: [0x100, 'Write Attribute'],
  read_attribute: [0x80, 'Read Attribute'],
  execute: [0x20, 'Execute'],
  write_ea: [0x10, 'Write EA'],
  read_ea: [0x8, 'Read EA'],
  append_data: [0x4, 'Append Data'],
  write_data: [0x2, 'Write Data'],
  read_data: [0x1, 'Read Data'],
});

const t = fields('smb', {
  'nt.notify.watch_tree': u8('Watch Tree', { labels: ['Current directory only', 'Subdirectories also'] }),
  'nt.ioctl.isfsctl': u8('IsFSctl', { labels: ['Device IOCTL', 'FS control : FSCTL'] }),
  'nt.ioctl.completion_filter': u8('Completion Filter', {
    base: 'hex',
    bits: {
      'nt.ioctl.flags.root_handle': flag('Root Handle', 1, [
        'Apply the command to share root handle (MUST BE Dfs)',
        'Apply to this share',
      ]),
    },
  }),
  nt_qsd: u32('Security Information', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('nt_qsd', {
      owner: [1, 'Owner', 'Requesting OWNER security information', 'NOT requesting owner security information'],
      group: [2, 'Group', 'Requesting GROUP security information', 'NOT requesting group security information'],
      dacl: [4, 'DACL', 'Requesting DACL security information', 'NOT requesting DACL security information'],
      sacl: [8, 'SACL', 'Requesting SACL security information', 'NOT requesting SACL security information'],
    }),
  }),
  'sd.length': u32('SD Length'),
  response_type: u8('Response type', { base: 'hex', labels: ['Non-extended response', 'Extended response'] }),
  sec_desc_len: u32('NT Security Descriptor Length'),
});

export const ntTransactionFields = [t, FILE_RIGHTS.fields];

/** Each part is given a message whose reader holds that part alone. */
export interface NtFunction {
  readonly name: string;
  readonly setup?: Show;
  readonly parameters?: Show;
  readonly data?: Show;
  readonly responseParameters?: Show;
  readonly responseData?: Show;
}

function securityQuery(message: Message): void {
  readHandle(message);
  showLayout(message.r, 2, t.nt_qsd);
}

function descriptor({ r }: Message): void {
  showSecurityDescriptor(r, FILE_RIGHTS);
  r.seek(r.length);
}

export const NT_FUNCTIONS: Readonly<Record<number, NtFunction>> = {
  1: {
    name: 'NT CREATE',
    parameters(message) {
      const { r } = message;
      r.showAll(
        flags.create_flags,
        f.rfid,
        file.access_mask,
        file.alloc_size64,
        flags.file_attribute,
        file.share_access,
      );
      r.showAll(f['create.disposition'], file.create_options, t['sd.length'], levels['ea.list_length']);
      const length = r.read(f.file_name_len);
      r.showAll(f['impersonation.level'], flags['security.flags']);
      if (message.isUnicode) r.show(f.padding, 1);
      readText(message, f.file, { length });
    },
    responseParameters(message) {
      const { r } = message;
      r.showAll(f['oplock.level'], t.response_type);
      readHandle(message, 'open');
      r.show(f['create.action']);
      r.show(levels['ea.error_offset'], 4);
      showLayout(
        r,
        ...TIMES,
        flags.file_attribute,
        file.alloc_size64,
        file.end_of_file,
        f.file_type,
        flags.ipc_state,
        f.is_directory,
      );
    },
  },
  2: {
    name: 'NT IOCTL',
    setup(message) {
      readControlCode(message.r, message.p);
      readHandle(message);
      message.r.showAll(t['nt.ioctl.isfsctl'], t['nt.ioctl.completion_filter']);
    },
  },
  3: { name: 'NT SET SECURITY DESC', parameters: securityQuery, data: descriptor },
  4: {
    name: 'NT NOTIFY',
    setup(message) {
      message.r.show(file['nt.notify.completion_filter']);
      readHandle(message);
      showLayout(message.r, t['nt.notify.watch_tree'], 1);
    },
  },
  5: { name: 'NT RENAME' },
  6: {
    name: 'NT QUERY SECURITY DESC',
    parameters: securityQuery,
    responseParameters: ({ r }) => r.show(t.sec_desc_len),
    responseData: descriptor,
  },
  7: { name: 'NT GET USER QUOTA' },
  8: { name: 'NT SET USER QUOTA' },
};
