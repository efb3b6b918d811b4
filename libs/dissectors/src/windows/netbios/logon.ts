/** Finding a domain controller by mailslot, MS-ADTS section 6.3.1. */
import {
  bytes,
  type FieldOptions,
  fields,
  hex,
  type Packet,
  printable,
  protocol,
  type Reader,
  string,
  stringz,
  u16,
  u32,
} from '@dorsal/epan';
import { readName } from '../../naming/dns/names.ts';
import { type Kinds, namesOf, showKind } from '../../shared/steps.ts';
import { bitsOf } from '../nt/bits.ts';
import { showSid, sidFields } from '../nt/sid.ts';

const WIDE = { encoding: 'utf16le' } as const;
const TRAILER_SIZE = 8;
const ALL_ONES = 0xffff;

const token = (meaning: string): FieldOptions<number> => ({
  base: 'hex',
  format: (value) => `${hex(value, 4)} (${value === ALL_ONES ? meaning : 'Unknown'})`,
});

const f = fields('smb_netlogon', {
  request_count: u16('Request Count'),
  computer_name: stringz('Computer Name'),
  unicode_computer_name: stringz('Unicode Computer Name', WIDE),
  user_name: stringz('User Name', WIDE),
  server_name: stringz('Server Name', WIDE),
  domain_name: stringz('Domain Name', WIDE),
  mailslot_name: stringz('Mailslot Name'),
  pdc_name: stringz('PDC Name'),
  unicode_pdc_name: stringz('Unicode PDC Name', WIDE),
  flags: u32('Account control', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('flags', {
      autolock: [0x400, 'Autolock', 'User account [NOT ]auto-locked'],
      expire: [0x200, 'Expire', 'User password will NOT expire', 'User password will expire'],
      server: [0x100, 'Server Trust', '[NOT a ]Server Trust user account'],
      workstation: [0x80, 'Workstation Trust', '[NOT a ]Workstation Trust user account'],
      interdomain: [0x40, 'Interdomain Trust', '[NOT a ]Inter-domain Trust user account'],
      mns: [0x20, 'MNS User', '[NOT a ]MNS Logon user account'],
      normal: [0x10, 'Normal User', 'Normal user account', 'NOT a normal user account'],
      temp_dup: [0x8, 'Temp Duplicate User', 'Temp duplicate user account', 'NOT a temp duplicate user account'],
      password: [0x4, 'Password', 'NO password required', 'Password required'],
      homedir: [0x2, 'Homedir', 'NO homedir required', 'Homedir required'],
      enabled: [0x1, 'Enabled', 'User account enabled', 'User account disabled'],
    }),
  }),
  domain_sid_size: u32('Domain SID Size'),
  unknown: u32('Unknown', { base: 'hex' }),
  'domain.guid': bytes('Domain GUID', { size: 16 }),
  forest_dns_name: string('Forest DNS Name'),
  domain_dns_name: string('Domain DNS Name'),
  server_dns_name: string('Server DNS Name'),
  short_domain: string('Domain Name', { name: 'smb_netlogon.domain_name' }),
  short_server: string('Server Name', { name: 'smb_netlogon.server_name' }),
  short_user: string('User Name', { name: 'smb_netlogon.user_name' }),
  server_site_name: string('Server Site Name'),
  client_site_name: string('Client Site Name'),
  nt_version: u32('NT Version'),
  lmnt_token: u16('LMNT Token', token('Windows NT Networking')),
  lm_token: u16('LM20 Token', token('LanMan 2.0 or higher')),
});

function trailer(r: Reader): void {
  if (r.remaining >= TRAILER_SIZE) r.seek(r.length - TRAILER_SIZE).showAll(f.nt_version, f.lmnt_token);
  r.show(f.lm_token);
}

/** Clients older than NT stop after the mailslot. */
function primaryQuery(r: Reader, p: Packet): void {
  const name = r.read(f.computer_name);
  p.info?.append(` from ${printable(name)}`);
  r.show(f.mailslot_name);
  if (r.remaining > TRAILER_SIZE) r.align(2).show(f.unicode_computer_name);
}

function primaryResponse(r: Reader, p: Packet): void {
  const name = r.read(f.pdc_name);
  if (r.remaining <= TRAILER_SIZE) return;
  r.align(2).show(f.unicode_pdc_name);
  const domain = r.read(f.domain_name);
  p.info?.append(`: host ${printable(name)}, domain ${printable(domain)}`);
}

function domainSid(r: Reader): void {
  if (r.read(f.domain_sid_size) > 0) showSid(r.align(4), sidFields.sid, 'Domain');
}

function directoryAnswer(r: Reader): void {
  r.showAll(f.unknown, f['domain.guid']);
  const names = [
    f.forest_dns_name,
    f.domain_dns_name,
    f.server_dns_name,
    f.short_domain,
    f.short_server,
    f.short_user,
    f.server_site_name,
    f.client_site_name,
  ];
  for (const field of names) readName(r, field);
}

const answer = [f.server_name, f.user_name, f.domain_name, trailer] as const;
const extendedAnswer = [(r: Reader): void => directoryAnswer(r.skip(2)), trailer] as const;

const COMMANDS: Kinds = {
  7: ['Query for PDC', primaryQuery, trailer],
  10: ['Announce Change to UAS or SAM'],
  12: ['Response from PDC', primaryResponse, trailer],
  18: [
    'SAM LOGON request from client',
    f.request_count,
    f.unicode_computer_name,
    f.user_name,
    f.mailslot_name,
    f.flags,
    domainSid,
    trailer,
  ],
  19: ['Response to SAM LOGON request', ...answer],
  20: ['SAM Response during LOGON pause', ...answer],
  21: ['SAM Response - user unknown', ...answer],
  23: ['SAM Active Directory Response - user unknown', ...extendedAnswer],
  25: ['Active Directory Response to SAM LOGON request', ...extendedAnswer],
};

const header = fields('smb_netlogon', {
  command: u16('Command', {
    base: 'hex',
    labels: namesOf(COMMANDS),
    format: (code) => `${COMMANDS[code]?.[0] ?? 'Unknown'} (${hex(code, 2)})`,
  }),
});

export const logonMailslot = protocol({
  name: 'smb_netlogon',
  title: 'Microsoft Windows Logon Protocol (Old)',
  column: 'SMB_NETLOGON',
  fields: [header, f, sidFields],
  dissect(r, p) {
    r.little = true;
    const command = r.read(header.command);
    p.info?.set(COMMANDS[command]?.[0] ?? `Unknown Command:${command.toString(16).padStart(2, '0')}`);
    showKind(r, p, COMMANDS[command]);
  },
});
