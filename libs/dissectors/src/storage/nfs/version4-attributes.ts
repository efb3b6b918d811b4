/** The attributes of files in NFS version 4, RFC 8881 section 5. */
import { bool, type Field, fields, hex, type Reader, string, u32, u64, YES_NO } from '@dorsal/epan';
import { type Exchange, showParts, text } from '../rpc/xdr.ts';
import type { Step } from './common.ts';
import { readHandle } from './handle.ts';
import { v2 } from './version2.ts';
import { v3 } from './version3-fields.ts';

export const FILE_TYPES_4: Readonly<Record<number, string>> = Object.fromEntries(
  ['REG', 'DIR', 'BLK', 'CHR', 'LNK', 'SOCK', 'FIFO', 'ATTRDIR', 'NAMEDATTR'].map((name, index) => [
    index + 1,
    `NF4${name}`,
  ]),
);

const own: Record<string, Field> = {};

function define(key: string, field: Field): Field {
  own[key] = field;
  return field;
}

const truth = (name: string): Field =>
  define(`fattr4_${name}`, bool(`fattr4_${name}`, { size: 4, flagLabels: YES_NO }));
const word = (name: string): Field => define(`fattr4.${name}`, u32(name));
const long = (name: string): Field => define(`fattr4.${name}`, u64(name));
const name = (key: string): Step => text(define(`fattr4_${key}`, string(`fattr4_${key}`)) as Field<string>);

export const attributeFields = fields('nfs', {
  attr_mask: u32('Attr mask', { base: 'hex' }),
  nfs_ftype4: u32('ftype4', { labels: FILE_TYPES_4 }),
  changeid4: u64('changeid'),
  'nfstime4.seconds': u64('seconds'),
  'nfstime4.nseconds': u32('nseconds'),
  'fsid4.major': u64('fsid4.major'),
  'fsid4.minor': u64('fsid4.minor'),
  'fattr4.mounted_on_fileid': u64('fileid', { base: 'hex' }),
  set_time4: u32('set_it', { name: 'nfs.set_it', labels: ['SET_TO_SERVER_TIME4', 'SET_TO_CLIENT_TIME4'] }),
});
const a = attributeFields;

export const time4: Step = (r) => r.showAll(a['nfstime4.seconds'], a['nfstime4.nseconds']);
const settableTime: Step = (r, exchange) => r.read(a.set_time4) && showParts(r, exchange, [time4]);
const fileSystem: Step = (r) => {
  r.group('fattr4_fsid');
  r.showAll(a['fsid4.major'], a['fsid4.minor']);
  r.close();
};

/** By number. The values after one that has no reader cannot be found. */
const ATTRIBUTES: readonly (readonly [title: string, value?: Step])[] = [
  ['Supported_Attrs', (r) => readBitmap(r)],
  ['Type', a.nfs_ftype4],
  ['FH_Expire_Type', define('fattr4_fh_expire_type', u32('fattr4_fh_expire_type', { base: 'hex' }))],
  ['Change', a.changeid4],
  ['Size', long('size')],
  ['Link_Support', truth('link_support')],
  ['Symlink_Support', truth('symlink_support')],
  ['Named_Attr', truth('named_attr')],
  ['FSID', fileSystem],
  ['Unique_Handles', truth('unique_handles')],
  ['Lease_Time', word('lease_time')],
  ['RDAttr_Error', (r) => r.skip(4)],
  ['ACL'],
  ['ACLSupport', word('aclsupport')],
  ['Archive', truth('archive')],
  ['CanSetTime', truth('cansettime')],
  ['Case_Insensitive', truth('case_insensitive')],
  ['Case_Preserving', truth('case_preserving')],
  ['Chown_Restricted', truth('chown_restricted')],
  ['Filehandle', (r) => readHandle(r, 'fattr4_filehandle')],
  ['FileId', long('fileid')],
  ['Files_Avail', long('files_avail')],
  ['Files_Free', long('files_free')],
  ['Files_Total', long('files_total')],
  ['FS_Locations'],
  ['Hidden', truth('hidden')],
  ['Homogeneous', truth('homogeneous')],
  ['MaxFileSize', long('maxfilesize')],
  ['MaxLink', word('maxlink')],
  ['MaxName', word('maxname')],
  ['MaxRead', long('maxread')],
  ['MaxWrite', long('maxwrite')],
  ['MimeType', name('mimetype')],
  ['Mode', v2.mode],
  ['No_Trunc', truth('no_trunc')],
  ['NumLinks', word('numlinks')],
  ['Owner', name('owner')],
  ['Owner_Group', name('owner_group')],
  ['Quota_Avail_Hard', long('quota_hard')],
  ['Quota_Avail_Soft', long('quota_soft')],
  ['Quota_Used', long('quota_used')],
  ['RawDev', (r) => r.showAll(v3.specdata1, v3.specdata2)],
  ['Space_Avail', long('space_avail')],
  ['Space_Free', long('space_free')],
  ['Space_Total', long('space_total')],
  ['Space_Used', long('space_used')],
  ['System', truth('system')],
  ['Time_Access', time4],
  ['Time_Access_Set', settableTime],
  ['Time_Backup', time4],
  ['Time_Create', time4],
  ['Time_Delta', time4],
  ['Time_Metadata', time4],
  ['Time_Modify', time4],
  ['Time_Modify_Set', settableTime],
  ['Mounted_on_FileId', a['fattr4.mounted_on_fileid']],
];

const TITLES = ATTRIBUTES.map(([title]) => title);
const LAST_REQUIRED = 11;
const FILEHANDLE = 19;
const required = define('attr', u32('reqd_attr', { labels: TITLES }));
const recommended = define('reco_attr', u32('reco_attr', { name: 'nfs.attr', labels: TITLES }));

export const valueFields = fields('nfs', own);

/** Shows each word of a bitmap with its attributes beneath; `show` adds an attribute's value. */
function showBitmap(bitmap: Reader, show?: (number: number) => void): void {
  const words = bitmap.length / 4;
  for (let index = 0; index < words; index++) {
    const mask = bitmap.u32At();
    const numbers = Array.from({ length: 32 }, (_, bit) => bit).flatMap((bit) =>
      (mask >>> bit) & 1 ? [index * 32 + bit] : [],
    );
    if (mask !== 0) {
      const names = numbers.map((number) => TITLES[number] ?? `Unknown: ${number}`);
      bitmap
        .open(a.attr_mask)
        ?.setLabel(`Attr mask${words > 1 ? `[${index}]` : ''}: ${hex(mask, 8)} (${names.join(', ')})`);
      for (const number of numbers) {
        bitmap.enter(
          bitmap.add(number <= LAST_REQUIRED || number === FILEHANDLE ? required : recommended, number, bitmap.pos, 4),
        );
        show?.(number);
        bitmap.close();
      }
      bitmap.close();
    }
    bitmap.skip(4);
  }
}

export function readBitmap(r: Reader): void {
  showBitmap(r.take(4 * r.u32()));
}

export function readAttributes(r: Reader, exchange: Exchange): void {
  const bitmap = r.take(4 * r.u32());
  const values = r.take(r.u32());
  r.align(4);
  let isLost = false;
  showBitmap(bitmap, (number) => {
    const value = ATTRIBUTES[number]?.[1];
    isLost ||= value === undefined;
    if (value && !isLost) showParts(values, exchange, [value]);
  });
}
