/** Security descriptors and their access control lists, MS-DTYP section 2.4. */
import { type Field, type FieldTable, fields, flag, guid, hex, type Reader, SET, u8, u16, u32 } from '@dorsal/epan';
import { bitsOf } from './bits.ts';
import { showSid, sidFields } from './sid.ts';

const ACE_TYPES = [
  'Access Allowed',
  'Access Denied',
  'System Audit',
  'System Alarm',
  'Allowed Compound',
  'Allowed Object',
  'Denied Object',
  'Audit Object',
  'Alarm Object',
  'Allowed Callback',
  'Denied Callback',
];
const OBJECT_ACE_TYPES = [5, 6, 7, 8];

const f = fields('nt', {
  'sec_desc.revision': u16('Revision'),
  'sec_desc.type': u16('Type', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('sec_desc.type', {
      self_relative: [0x8000, 'Self Relative', 'This SecDesc is SELF RELATIVE', 'This SecDesc is NOT self relative'],
      rm_control_valid: [0x4000, 'RM Control Valid', 'Rm control valid is TRUE', 'Rm control valid is FALSE'],
      sacl_protected: [0x2000, 'SACL Protected', 'The SACL is PROTECTED', 'The SACL is NOT protected'],
      dacl_protected: [0x1000, 'DACL Protected', 'The DACL is PROTECTED', 'The DACL is NOT protected'],
      sacl_auto_inherited: [0x800, 'SACL Auto Inherited', 'SACL is AUTO INHERITED', 'SACL is NOT auto inherited'],
      dacl_auto_inherited: [0x400, 'DACL Auto Inherited', 'DACL is AUTO INHERITED', 'DACL is NOT auto inherited'],
      sacl_auto_inherit_req: [
        0x200,
        'SACL Auto Inherit Required',
        'SACL has AUTO INHERIT REQUIRED',
        'SACL does NOT require auto inherit',
      ],
      dacl_auto_inherit_req: [
        0x100,
        'DACL Auto Inherit Required',
        'DACL has AUTO INHERIT REQUIRED',
        'DACL does NOT require auto inherit',
      ],
      server_security: [0x80, 'Server Security', 'SERVER SECURITY is TRUE', 'Server security is FALSE'],
      dacl_trusted: [0x40, 'DACL Trusted', 'DACL TRUSTED is TRUE', 'Dacl trusted is FALSE'],
      sacl_defaulted: [0x20, 'SACL Defaulted', 'SACL is DEFAULTED', 'SACL is NOT defaulted'],
      sacl_present: [0x10, 'SACL Present', 'SACL is PRESENT', 'SACL is NOT present'],
      dacl_defaulted: [0x8, 'DACL Defaulted', 'DACL is DEFAULTED', 'DACL is NOT defaulted'],
      dacl_present: [0x4, 'DACL Present', 'DACL is PRESENT', 'DACL is NOT present'],
      group_defaulted: [0x2, 'Group Defaulted', 'GROUP is DEFAULTED', 'Group is NOT defaulted'],
      owner_defaulted: [0x1, 'Owner Defaulted', 'OWNER is DEFAULTED', 'Owner is NOT defaulted'],
    }),
  }),
  offset_to_owner_sid: u32('Offset to owner SID'),
  offset_to_group_sid: u32('Offset to group SID'),
  offset_to_sacl: u32('Offset to SACL'),
  offset_to_dacl: u32('Offset to DACL'),
  'acl.revision': u16('Revision', { labels: { 2: 'NT4', 4: 'AD' } }),
  'acl.size': u16('Size'),
  'acl.num_aces': u32('Num ACEs'),
  'ace.type': u8('Type', { labels: ACE_TYPES }),
  'ace.flags': u8('NT ACE Flags', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('ace.flags', {
      failed_access: [0x80, 'Audit Failed Accesses', 'Failed accesses will [not ]be audited'],
      successful_access: [0x40, 'Audit Successful Accesses', 'Successful accesses will [not ]be audited'],
      inherited_ace: [0x10, 'Inherited ACE', 'This ACE was [not ]inherited from its parent object'],
      inherit_only: [
        0x8,
        'Inherit Only',
        'This ACE does not apply to the current object',
        'This ACE applies to the current object',
      ],
      non_propagate_inherit: [
        0x4,
        'Non-Propagate Inherit',
        'Subordinate object will not propagate the inherited ACE further',
        'Subordinate object will propagate the inherited ACE further',
      ],
      container_inherit: [0x2, 'Container Inherit', 'Subordinate containers will [not ]inherit this ACE'],
      object_inherit: [0x1, 'Object Inherit', 'Subordinate files will [not ]inherit this ACE'],
    }),
  }),
  'ace.size': u16('Size'),
  access_mask: u32('Access required', { base: 'hex' }),
  'ace.object.flags': u32('ACE Object Flags', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf(
      'ace.object.flags',
      {
        object_type_present: [1, 'Object Type Present'],
        inherited_object_type_present: [2, 'Inherited Object Type Present'],
      },
      SET,
    ),
  }),
  'ace.object.guid': guid('GUID'),
  'ace.object.inherited_guid': guid('Inherited GUID'),
});

type Masks = Readonly<Record<string, readonly [mask: number, title: string]>>;

function rights(bits: Masks, prefix: string = 'nt.access_mask'): FieldTable {
  const flags = Object.entries(bits).map(([key, [mask, title]]) => [key, flag(title, mask, SET, { size: 4 })]);
  return fields(prefix, Object.fromEntries(flags));
}

/** What the lower bits of an access mask mean for a kind of object. */
export interface Rights {
  readonly title: string;
  readonly fields: FieldTable;
}

export function rightsOf(kind: string, prefix: string, bits: Masks): Rights {
  return { title: `${kind} specific rights`, fields: rights(bits, prefix) };
}

const generic = rights({
  generic_read: [0x80000000, 'Generic read'],
  generic_write: [0x40000000, 'Generic write'],
  generic_execute: [0x20000000, 'Generic execute'],
  generic_all: [0x10000000, 'Generic all'],
  maximum_allowed: [0x2000000, 'Maximum allowed'],
  access_sacl: [0x800000, 'Access SACL'],
});
const standard = rights({
  synchronise: [0x100000, 'Synchronise'],
  write_owner: [0x80000, 'Write owner'],
  write_dac: [0x40000, 'Write DAC'],
  read_control: [0x20000, 'Read control'],
  delete: [0x10000, 'Delete'],
});
const specific = rights(
  Object.fromEntries(
    Array.from({ length: 16 }, (_, index) => [
      `specific_${15 - index}`,
      [0x8000 >> index, `Specific access, bit ${15 - index}`],
    ]),
  ),
);

const ANY_RIGHTS: Rights = { title: 'Specific rights', fields: specific };

export const securityFields = [f, sidFields, generic, standard, specific];

function showRights(r: Reader, title: string, part: number, bits: readonly Field[]): void {
  const mask = r.u32At();
  r.group('', 4)?.setLabel(`${title}: ${hex((mask & part) >>> 0, 8)}`);
  for (const bit of bits) r.showAt(bit, r.pos, 4);
  r.close();
}

/** Shows an access mask, whose lower bits mean what the kind of object says. */
export function showAccessMask(r: Reader, field: Field, specificTitle: string, specificBits: readonly Field[]): number {
  r.open(field);
  showRights(r, 'Generic rights', 0xf0000000, Object.values(generic));
  showRights(r, 'Standard rights', 0x00ff0000, Object.values(standard));
  showRights(r, specificTitle, 0xffff, specificBits);
  const mask = r.u32();
  r.close();
  return mask;
}

/** Wireshark's label names the flags that are set twice over. */
function readFlags(r: Reader, field: Field<number>): number {
  const flags = r.read(field);
  if (flags !== 0)
    r.last?.append(` ${field.bits.flatMap(({ mask, title }) => (flags & mask ? [title] : [])).join(', ')}`);
  return flags;
}

function showAce(r: Reader, kind: Rights): void {
  const item = r.group('NT ACE: ', r.length);
  const type = r.read(f['ace.type']);
  const flags = readFlags(r, f['ace.flags']);
  r.show(f['ace.size']);
  const mask = showAccessMask(r, f.access_mask, kind.title, Object.values(kind.fields));
  if (OBJECT_ACE_TYPES.includes(type)) {
    r.group('ACE Object');
    const present = readFlags(r, f['ace.object.flags']);
    if (present & 1) r.show(f['ace.object.guid']);
    if (present & 2) r.show(f['ace.object.inherited_guid']);
    r.close();
  }
  const sid = showSid(r);
  item?.append(
    `${sid}, flags ${hex(flags, 2)}, ${ACE_TYPES[type] ?? `Unknown ACE type (${hex(type, 2)})`}, mask ${hex(mask, 8)}`,
  );
  r.close();
}

function showAcl(r: Reader, title: string, kind: Rights): void {
  r.group(title);
  r.showAll(f['acl.revision'], f['acl.size']);
  for (let left = r.read(f['acl.num_aces']); left > 0; left--) showAce(r.take(r.u16At(r.pos + 2)), kind);
  r.close();
}

export function showSecurityDescriptor(r: Reader, kind: Rights = ANY_RIGHTS): void {
  r.little = true;
  r.group('NT Security Descriptor', r.length);
  r.showAll(f['sec_desc.revision'], f['sec_desc.type']);
  const [owner, group, sacl, dacl] = [
    f.offset_to_owner_sid,
    f.offset_to_group_sid,
    f.offset_to_sacl,
    f.offset_to_dacl,
  ].map((field) => r.read(field));
  if (owner) showSid(r.seek(owner), sidFields.sid, 'Owner');
  if (group) showSid(r.seek(group), sidFields.sid, 'Group');
  if (sacl) showAcl(r.seek(sacl), 'NT System (SACL) ACL', kind);
  if (dacl) showAcl(r.seek(dacl), 'NT User (DACL) ACL', kind);
  r.close();
}
