/** The attributes of files in NFS version 4, RFC 8881 section 5. */
import { count, expert, type Field, fields, none, type Reader, span, string, u32, u64 } from '@dorsal/epan';
import { array, choice, type Exchange, each, group, type Part, showParts, text, under } from '../../rpc/xdr.ts';
import { readHandle } from '../handle.ts';
import { v2 } from '../version2.ts';
import { v3 } from '../version3-fields.ts';
import { aclFields, readList } from './acl.ts';
import { type BitmapKind, showBitmap, takeBitmap } from './bitmap.ts';
import { component, enumerated, fileSystem, flagsOf, HEX, readStatus, time4, v4, truth as yesOrNo } from './parts.ts';

/** The type of a file says how to read its access list. */
type File = Exchange & { type: number };
type Step = Part<File>;

const own: Record<string, Field> = {};

function define<T>(key: string, field: Field<T>): Field<T> {
  own[key] = field;
  return field;
}

const truth = (name: string): Field => define(`fattr4_${name}`, yesOrNo(`fattr4_${name}`));
const word = (name: string): Field => define(`fattr4.${name}`, u32(name));
const long = (name: string): Field => define(`fattr4.${name}`, u64(name));
const name = (key: string): Step => text(define(`fattr4_${key}`, string(`fattr4_${key}`)));

export const attributeFields = fields('nfs', {
  attr_mask: u32('Attr mask', { base: 'hex' }),
  nfs_ftype4: u32('ftype4', { labels: enumerated(1, 'REG DIR BLK CHR LNK SOCK FIFO ATTRDIR NAMEDATTR', 'NF4') }),
  changeid4: u64('changeid'),
  attr_count: u32('Attr count', { hidden: true }),
  fattr4_fh_expire_type: u32('fattr4_fh_expire_type', { ...HEX, labels: ['FH4_PERSISTENT'] }),
  'fattr4.aclsupport': u32('aclsupport', {
    summary: 'set',
    bits: flagsOf('fattr4.aclsupport', {
      allow_acl: ['ALLOW', 1],
      deny_acl: ['DENY', 2],
      audit_acl: ['AUDIT', 4],
      alarm_acl: ['ALARM', 8],
    }),
  }),
  'pathname.component.count': u32('pathname components'),
  'fattr4.fs_location': none('fs_location4'),
  servers: none('servers'),
  server: string('server'),
  'fattr4.layout_blksize': u32('blksize'),
  'fattr4.threshold_item': none('threshold_item4'),
  'fattr4.clone_block_size': u32('clone block size'),
  'fattr4.change_attr_type': u32('change attr type', {
    labels: enumerated(
      0,
      'MONOTONIC_INCR VERSION_COUNTER VERSION_COUNTER_NOPNFS TIME_METADATA UNDEFINED',
      'CHANGE_TYPE_IS_',
    ),
  }),
  'fattr4.security_label.lfs': u32('label_format'),
  'fattr4.security_label.pi': u32('policy_id'),
  'fattr4.security_label.context': string('context'),
  'fattr4.umask': u32('umask', { base: 'oct' }),
  protocol_violation: expert(
    'warning',
    'protocol',
    'Per RFCs 3530 and 5661 an attribute mask is required but was not provided.',
  ),
  'fattr4.mounted_on_fileid': u64('fileid', { base: 'hex' }),
  set_time4: u32('set_it', { name: 'nfs.set_it', labels: ['SET_TO_SERVER_TIME4', 'SET_TO_CLIENT_TIME4'] }),
});
const a = attributeFields;

const settableTime: Step = choice(a.set_time4, [[], [time4]]);
const fileType: Step = (r, file) => {
  file.type = r.read(a.nfs_ftype4);
};
const accessList: Step = (r, file) => readList(r, file.type);
const inheritingList: Step = (r, file) => showParts(r, file, [aclFields['acl.flags'], accessList]);
const path: Step = under(a['pathname.component.count'], component);
const locations: Step = group(
  'fattr4_fs_locations',
  path,
  array(a['fattr4.fs_location'], group('fs_location4', array(a.servers, text(a.server)), path)),
);
const thresholds: Step = array(a['fattr4.threshold_item'], v4.layouttype, takeBitmap, (r) => r.skip(r.u32()));
const securityLabel: Step = (r, file) =>
  showParts(r, file, [
    a['fattr4.security_label.lfs'],
    a['fattr4.security_label.pi'],
    text(a['fattr4.security_label.context']),
  ]);

/** By number. The values after one that has no reader cannot be found. */
const ATTRIBUTES: readonly (readonly [title: string, value?: Step])[] = [
  ['Supported_Attrs', (r) => readBitmap(r)],
  ['Type', fileType],
  ['FH_Expire_Type', a.fattr4_fh_expire_type],
  ['Change', a.changeid4],
  ['Size', long('size')],
  ['Link_Support', truth('link_support')],
  ['Symlink_Support', truth('symlink_support')],
  ['Named_Attr', truth('named_attr')],
  ['FSID', fileSystem('fattr4_fsid')],
  ['Unique_Handles', truth('unique_handles')],
  ['Lease_Time', word('lease_time')],
  ['RDAttr_Error', readStatus],
  ['ACL', accessList],
  ['ACLSupport', a['fattr4.aclsupport']],
  ['Archive', truth('archive')],
  ['CanSetTime', truth('cansettime')],
  ['Case_Insensitive', truth('case_insensitive')],
  ['Case_Preserving', truth('case_preserving')],
  ['Chown_Restricted', truth('chown_restricted')],
  ['Filehandle', (r, exchange) => readHandle(r, exchange, 'fattr4_filehandle')],
  ['FileId', long('fileid')],
  ['Files_Avail', long('files_avail')],
  ['Files_Free', long('files_free')],
  ['Files_Total', long('files_total')],
  ['FS_Locations', locations],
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
  ['Dir_Notif_Delay', time4],
  ['Dirent_Notif_Delay', time4],
  ['DACL', inheritingList],
  ['SACL', inheritingList],
  ['Change_Policy', (r) => r.skip(16)],
  ['FS_Status'],
  ['FS_Layout_Type', each(v4.layouttype)],
  ['Layout_hint'],
  ['Layout_type', each(v4.layouttype)],
  ['Layout_blksize', a['fattr4.layout_blksize']],
  ['Layout_alignment', (r) => r.skip(4)],
  ['FS_Locations_info'],
  ['MDS_Threshold', thresholds],
  ['Retention_Get'],
  ['Retention_Set'],
  ['RetentEvt_Get'],
  ['RetentEvt_Set'],
  ['Retention_Hold'],
  ['Mode_Set_Masked', (r) => r.showAll(v2.mode, v2.mode)],
  ['Suppattr_ExclCreat', (r) => readBitmap(r)],
  ['FS_Charset_Cap', (r) => r.skip(4)],
  ['Clone_Block_Size', a['fattr4.clone_block_size']],
  ['Space_Freed', long('space_freed')],
  ['Change_Attr_Type', a['fattr4.change_attr_type']],
  ['Security_Label', securityLabel],
  ['Mode_Umask', (r) => r.showAll(v2.mode, a['fattr4.umask'])],
  ['Xattr_Support', truth('xattr_support')],
];

const TITLES = ATTRIBUTES.map(([title]) => title);
const REQUIRED: ReadonlySet<number> = new Set([...span(0, 11), 19, 75]);
const required = define('attr', u32('reqd_attr', { labels: TITLES }));
const recommended = define('reco_attr', u32('reco_attr', { name: 'nfs.attr', labels: TITLES }));

export const valueFields = fields('nfs', own);

const ATTRIBUTE_SET: BitmapKind = {
  word: a.attr_mask,
  member: (number) => (REQUIRED.has(number) ? required : recommended),
  introduce: (r, members) => r.add(a.attr_count, members, r.pos, 4)?.setLabel(count(members, 'Attr count')),
};

export function readBitmap(r: Reader): void {
  showBitmap(takeBitmap(r), ATTRIBUTE_SET);
}

export function readAttributes(r: Reader, exchange: Exchange): void {
  const bitmap = takeBitmap(r);
  const values = r.take(r.u32());
  r.align(4);
  const file: File = { ...exchange, type: 0 };
  let isLost = false;
  if (bitmap.length === 0) return void r.expert(a.protocol_violation);
  showBitmap(bitmap, ATTRIBUTE_SET, (number) => {
    const value = ATTRIBUTES[number]?.[1];
    isLost ||= value === undefined;
    if (value && !isLost) showParts(values, file, [value]);
  });
}
