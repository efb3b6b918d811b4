/** Access control lists, RFC 8881 section 6. */
import { fields, hex, type Reader, string, u32, YES_NO } from '@dorsal/epan';
import { readString } from '../../rpc/xdr.ts';
import { flagsOf, HEX } from './parts.ts';

const ENTRY_TYPES = ['Access_Allowed', 'access_denied', 'system_audit', 'system_alarm'];
const FileType = { regular: 1, directory: 2 } as const;

type Right = readonly [mask: number, name: string, short: string];

const COMMON_RIGHTS: readonly Right[] = [
  [0x8, 'Read_Named_Attrs', 'RdNamAt'],
  [0x10, 'Write_Named_Attrs', 'WrNamAt'],
  [0x20, 'Execute', 'Exec'],
  [0x40, 'Delete_Child', 'DelChld'],
  [0x80, 'Read_Attributes', 'RdAttrs'],
  [0x100, 'Write_Attributes', 'WrAttrs'],
  [0x200, 'Write_Retention', 'WrRet'],
  [0x400, 'Write_Retention_Hold', 'WrRetHld'],
  [0x10000, 'Delete', 'Del'],
  [0x20000, 'Read_ACL', 'RdACL'],
  [0x40000, 'Write_ACL', 'WrACL'],
  [0x80000, 'Write_Owner', 'WrOwn'],
  [0x100000, 'Synchronize', 'Sync'],
];
/** The lowest rights mean one thing for a file and another for a directory. */
const RIGHTS: Readonly<Record<number, readonly Right[]>> = {
  [FileType.regular]: [
    [1, 'Read_Data', 'RdData'],
    [2, 'Write_Data', 'WrData'],
    [4, 'Append_Data', 'AppData'],
    ...COMMON_RIGHTS,
  ],
  [FileType.directory]: [
    [1, 'List_Dir', 'LstDir'],
    [2, 'Add_File', 'AddFile'],
    [4, 'Add_Subdir', 'AddSubD'],
    ...COMMON_RIGHTS,
  ],
};
const RIGHTS_OF_EITHER: readonly Right[] = [
  [1, 'Read_Data / List_Dir', 'RdData/LstDir'],
  [2, 'Write_Data / Add_File', 'WrData/AddFile'],
  [4, 'Append_Data / Add_SubDir', 'AppData/AddSubD'],
  ...COMMON_RIGHTS,
];

export const aclFields = fields('nfs', {
  'acl.flags': u32('ACL flags', {
    summary: 'set',
    bits: flagsOf('acl.flags', {
      auto_inherit: ['AUTO_INHERIT', 1],
      protected: ['PROTECTED', 2],
      defaulted: ['DEFAULTED', 4],
    }),
  }),
  num_aces: u32('ACE count'),
  acetype4: u32('ACE Type', { labels: ENTRY_TYPES }),
  aceflags4: u32('ACE flags', {
    ...HEX,
    summary: 'set',
    bits: flagsOf(
      'aceflag4',
      {
        file_inherit: ['File_Inherit', 0x1],
        dir_inherit: ['Directory_Inherit', 0x2],
        no_prop_inherit: ['No_Propagate_Inherit', 0x4],
        inherit_only: ['Inherit_Only', 0x8],
        successful_access: ['Successful_Access', 0x10],
        failed_access: ['Failed_access', 0x20],
        id_group: ['Identifier_Group', 0x40],
        inherited_ace: ['Inherited_ACE', 0x80],
      },
      YES_NO,
    ),
  }),
  acemask4: u32('ACE mask', HEX),
  ace_perm4: u32('perm', HEX),
  who: string('Who'),
});
const f = aclFields;

/** `place` counts the entries of a list from 1. */
export function readEntry(r: Reader, fileType: number = 0, place: number = 0): void {
  r.open(f.acetype4)?.prepend(place > 0 ? `${place}. ` : '');
  const type = ENTRY_TYPES[r.u32()] ?? 'Unknown';
  r.show(f.aceflags4);
  const mask = r.u32At();
  const rights = (RIGHTS[fileType] ?? RIGHTS_OF_EITHER).filter(([bit]) => mask & bit);
  r.open(f.acemask4)?.append(`  (${rights.map(([, , short]) => short).join(', ')})`);
  for (const [bit, name] of rights) r.add(f.ace_perm4, bit, r.pos, 4)?.setLabel(`${type}: ${name} (${hex(bit, 8)})`);
  r.skip(4).close();
  readString(r, f.who);
  r.close();
}

export function readList(r: Reader, fileType?: number): void {
  const length = r.read(f.num_aces);
  r.parent?.append(` (${length} ACEs)`);
  for (let place = 1; place <= length; place++) readEntry(r, fileType, place);
}
