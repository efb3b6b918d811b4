import { type Field, fields, type Reader, string, u8, u32, u64 } from '@dorsal/epan';
import { identify } from './well-known-sids.ts';

export const sidFields = fields('nt', {
  sid: string('SID'),
  'sid.revision': u8('Revision'),
  'sid.num_auth': u8('Num Auth'),
  'sid.auth': u64('Authority'),
  'sid.subauth': string('Subauthorities'),
  'sid.rid': u32('RID'),
  'sid.wkwn': string('Well-known SID', { hidden: true }),
  'sid.domain': string('Domain', { hidden: true }),
});

/** Shows a security identifier (MS-DTYP, section 2.4.2), and returns it with its name. */
export function showSid(r: Reader, field: Field<string> = sidFields.sid, title: string = field.title): string {
  const start = r.pos;
  const revision = r.u8();
  const length = r.u8();
  const authority = r.uintAt(r.pos, 6, false);
  const parts = Array.from({ length }, (_, index) => r.u32At(start + 8 + 4 * index, true));
  r.skip(6 + 4 * length);
  const sid = ['S', revision, authority, ...parts].join('-');
  const { family, rid, account, name } = identify(sid, parts);
  const text = name ? `${sid}  (${name})` : sid;
  r.enter(r.add(field, sid, start, r.pos - start)?.setLabel(`${title}: ${text}`));
  r.add(sidFields['sid.revision'], revision, start, 1);
  r.add(sidFields['sid.num_auth'], length, start + 1, 1);
  r.add(sidFields['sid.auth'], BigInt(authority), start + 2, 6);
  r.add(sidFields['sid.subauth'], parts.join('-'), start + 8, 4 * length);
  if (rid !== undefined) r.add(sidFields['sid.rid'], rid, r.pos - 4, 4)?.append(`  (${account})`);
  if (family) r.add(sidFields['sid.wkwn'], family.prefix, start, 12)?.append(`  (${family.name})`);
  if (name && !family?.isDomain && (!family || account))
    r.add(sidFields['sid.wkwn'], sid, start, r.pos - start)?.append(`  (${name})`);
  if (family?.isDomain) r.add(sidFields['sid.domain'], parts.slice(1, 4).join('-'), start + 12, 12);
  r.close();
  return text;
}
