import { type Field, fields, type Reader, string, u8, u32, u64 } from '@dorsal/epan';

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

const DOMAIN_PREFIX = 'S-1-5-21';
/** A domain's accounts have its three numbers after the prefix, and then their own. */
const DOMAIN_ACCOUNT_PARTS = 5;

const WELL_KNOWN: Readonly<Record<string, string>> = {
  'S-1-0-0': 'Nobody',
  'S-1-1-0': 'Everyone',
  'S-1-3-0': 'Creator Owner',
  'S-1-3-1': 'Creator Group',
  'S-1-5-2': 'Network',
  'S-1-5-4': 'Interactive',
  'S-1-5-6': 'Service',
  'S-1-5-7': 'Anonymous',
  'S-1-5-9': 'Enterprise Domain Controllers',
  'S-1-5-10': 'Principal Self',
  'S-1-5-11': 'Authenticated Users',
  'S-1-5-18': 'Local System',
  'S-1-5-19': 'Local Service',
  'S-1-5-20': 'Network Service',
  'S-1-5-32-544': 'Local Group-Administrators',
  'S-1-5-32-545': 'Local Group-Users',
  'S-1-5-32-546': 'Local Group-Guests',
  'S-1-5-32-547': 'Local Group-Power Users',
  'S-1-5-32-548': 'Local Group-Account Operators',
  'S-1-5-32-549': 'Local Group-Server Operators',
  'S-1-5-32-550': 'Local Group-Print Operators',
  'S-1-5-32-551': 'Local Group-Backup Operators',
};

const DOMAIN_ACCOUNTS: Readonly<Record<number, string>> = {
  500: 'Administrator',
  501: 'Guest',
  502: 'KRBTGT',
  512: 'Domain Admins',
  513: 'Domain Users',
  514: 'Domain Guests',
  515: 'Domain Computers',
  516: 'Domain Controllers',
  517: 'Cert Publishers',
  518: 'Schema Administrators',
  519: 'Enterprise Admins',
  520: 'Group Policy Creator Owners',
};

/** Shows a security identifier (MS-DTYP, section 2.4.2), and returns it with its name. */
export function showSid(r: Reader, field: Field<string> = sidFields.sid, title: string = field.title): string {
  const start = r.pos;
  const revision = r.u8();
  const length = r.u8();
  const authority = r.uintAt(r.pos, 6, false);
  const parts = Array.from({ length }, (_, index) => r.u32At(start + 8 + 4 * index, true));
  r.skip(6 + 4 * length);
  const sid = ['S', revision, authority, ...parts].join('-');
  const inDomain = sid.startsWith(`${DOMAIN_PREFIX}-`);
  const rid = inDomain && length >= DOMAIN_ACCOUNT_PARTS ? parts[DOMAIN_ACCOUNT_PARTS - 1] : undefined;
  const account = rid === undefined ? undefined : (DOMAIN_ACCOUNTS[rid] ?? 'Domain RID');
  const family = inDomain ? 'Domain SID' : WELL_KNOWN[sid];
  const text = family ? `${sid}  (${family}${account ? `-${account}` : ''})` : sid;
  r.enter(r.add(field, sid, start, r.pos - start)?.setLabel(`${title}: ${text}`));
  r.add(sidFields['sid.revision'], revision, start, 1);
  r.add(sidFields['sid.num_auth'], length, start + 1, 1);
  r.add(sidFields['sid.auth'], BigInt(authority), start + 2, 6);
  r.add(sidFields['sid.subauth'], parts.join('-'), start + 8, 4 * length);
  if (rid !== undefined) r.add(sidFields['sid.rid'], rid, start + 24, 4)?.append(`  (${account})`);
  if (family) r.add(sidFields['sid.wkwn'], inDomain ? DOMAIN_PREFIX : sid, start, 12)?.append(`  (${family})`);
  if (inDomain) r.add(sidFields['sid.domain'], parts.slice(1, 4).join('-'), start + 12, 12);
  r.close();
  return text;
}
