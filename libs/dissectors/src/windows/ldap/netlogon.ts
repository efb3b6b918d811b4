/** The ping with which Windows finds a domain controller, and its answer: MS-ADTS, section 6.3.1. */
import { Address, type Field, fields, guid, ipv4, type Reader, string, stringz, u16, u32 } from '@dorsal/epan';
import { readName } from '../../naming/dns/names.ts';
import { bitsOf } from '../nt/bits.ts';

const FIRST_EXTENDED_ANSWER = 23;
const Version = { five: 0x2, withAddress: 0x8 } as const;
const TRAILER_SIZE = 8;
const WIDE = { encoding: 'utf16le' } as const;

export const netlogonFields = fields('mscldap', {
  'netlogon.opcode': u16('Operation code', {
    labels: {
      19: 'LOGON_SAM_LOGON_RESPONSE',
      20: 'LOGON_SAM_PAUSE_RESPONSE',
      21: 'LOGON_SAM_USER_UNKNOWN',
      23: 'LOGON_SAM_LOGON_RESPONSE_EX',
      24: 'LOGON_SAM_PAUSE_RESPONSE_EX',
      25: 'LOGON_SAM_USER_UNKNOWN_EX',
    },
  }),
  'ntver.flags': u32('Version Flags', {
    base: 'hex',
    little: true,
    bits: bitsOf('ntver.searchflags', {
      v1: [0x1, 'V1', 'Client requested version 1 netlogon response', 'Version 1 netlogon response not requested'],
      v5: [0x2, 'V5', 'Client requested version 5 netlogon response', 'Version 5 netlogon response not requested'],
      v5ex: [
        0x4,
        'V5EX',
        'Client requested version 5 extended netlogon response',
        'Version 5 extended response not requested',
      ],
      v5ep: [0x8, 'V5EP', 'Client has requested IP address of the server', 'IP address of server not requested'],
      vcs: [0x10, 'VCS', 'Client has asked for the closest site information', 'Closest site information not requested'],
      vnt4: [0x1000000, 'VNT4', 'Client is requesting server to avoid NT4 emulation', 'Only full AD DS requested'],
      vpdc: [
        0x10000000,
        'VPDC',
        'Client has requested the Primary Domain Controller',
        'Primary Domain Controller not requested',
      ],
      vip: [0x20000000, 'VIP', 'Client has requested IP details (obsolete)', 'IP details not requested (obsolete)'],
      vl: [0x40000000, 'VL', 'Client indicated that it is the local machine', 'Client is not the local machine'],
      vgc: [0x80000000, 'VGC', 'Client has requested a Global Catalog server', 'Global Catalog not requested'],
    }),
  }),
  'netlogon.flags': u32('Flags', {
    base: 'hex',
    bits: bitsOf('netlogon.flags', {
      forestnc: [
        0x80000000,
        'FDC',
        'The NC is the default forest NC(Windows 2008)',
        'The NC is not the default forest NC (Windows 2008)',
      ],
      defaultnc: [0x40000000, 'DNC', 'The NC is [not ]the default NC (Windows 2008)'],
      dnsname: [0x20000000, 'DNS', 'Server name is [not ]in DNS format (Windows 2008)'],
      writabledc: [0x1000, 'WDC', 'Domain controller is [not ]a Windows 2008 writable NC'],
      rodc: [0x800, 'RODC', 'Domain controller is [not ]a Windows 2008 RODC'],
      ndnc: [
        0x400,
        'NDNC',
        'Domain is NON-DOMAIN NC serviced by ldap server',
        'Domain is NOT non-domain nc serviced by ldap server',
      ],
      good_timeserv: [
        0x200,
        'Good Time Serv',
        'This dc has a GOOD TIME SERVICE (i.e. hardware clock)',
        'This dc does NOT have a good time service (i.e. no hardware clock)',
      ],
      writable: [0x100, 'Writable', 'This dc is WRITABLE', 'This dc is NOT writable'],
      closest: [0x80, 'Closest', 'This server is [NOT ]in the same site as the client'],
      timeserv: [
        0x40,
        'Time Serv',
        'This dc is running TIME SERVICES (ntp)',
        'This dc is NOT running time services (ntp)',
      ],
      kdc: [0x20, 'KDC', 'This is a KDC (kerberos)', 'This is NOT a kdc (kerberos)'],
      ds: [0x10, 'DS', 'This dc supports DS', 'This dc does NOT support ds'],
      ldap: [0x8, 'LDAP', 'This is an LDAP server', 'This is NOT an ldap server'],
      gc: [0x4, 'GC', 'This is a GLOBAL CATALOGUE of forest', 'This is NOT a global catalog of forest'],
      pdc: [0x1, 'PDC', 'This is a PDC', 'This is NOT a pdc'],
    }),
  }),
  'domain.guid': guid('Domain GUID'),
  forest: string('Forest'),
  domain: string('Domain'),
  hostname: string('Hostname'),
  nb_domain: string('NetBIOS Domain'),
  nb_hostname: string('NetBIOS Hostname'),
  username: string('Username'),
  wide_domain: stringz('NetBIOS Domain', { ...WIDE, name: 'mscldap.nb_domain' }),
  wide_hostname: stringz('NetBIOS Hostname', { ...WIDE, name: 'mscldap.nb_hostname' }),
  wide_username: stringz('Username', { ...WIDE, name: 'mscldap.username' }),
  sitename: string('Server Site'),
  clientsitename: string('Client Site'),
  'netlogon.ipaddress': ipv4('IP Address'),
  'netlogon.ipaddress.family': u16('Family'),
  'netlogon.ipaddress.port': u16('Port'),
  'netlogon.ipaddress.ipv4': ipv4('IPv4'),
  'netlogon.lm_token': u16('LM Token', { base: 'hex' }),
  'netlogon.nt_token': u16('NT Token', { base: 'hex' }),
});
const f = netlogonFields;

/** Shows a word of flags, whose label repeats the whole line of each that is set. */
function readFlags(r: Reader, field: Field<number>): number {
  const word = r.read(field);
  r.last?.append(
    field.bits
      .map(({ mask, title, options }) => (word & mask ? `, ${title}: ${options.flagLabels?.[0]}` : ''))
      .join(''),
  );
  return word;
}

export const readVersion = (r: Reader): number => readFlags(r, f['ntver.flags']);

function showNames(r: Reader, ...names: Field<string>[]): void {
  for (const field of names) readName(r, field);
}

function showEarlyAnswer(r: Reader, version: number): void {
  r.showAll(f.wide_hostname, f.wide_username, f.wide_domain);
  if (!(version & Version.five)) return;
  r.show(f['domain.guid']);
  showNames(r.skip(16), f.forest, f.domain, f.hostname);
  r.add(f['netlogon.ipaddress'], Address.ipv4(r.u32()), r.pos - 4, 4);
  readFlags(r, f['netlogon.flags']);
}

function showExtendedAnswer(r: Reader, version: number): void {
  readFlags(r.skip(2), f['netlogon.flags']);
  r.show(f['domain.guid']);
  showNames(r, f.forest, f.domain, f.hostname, f.nb_domain, f.nb_hostname, f.username, f.sitename, f.clientsitename);
  if (!(version & Version.withAddress)) return;
  r.enter(r.skip(1).showAt(f['netlogon.ipaddress'], r.pos + 4));
  r.showAll(f['netlogon.ipaddress.family'], f['netlogon.ipaddress.port'], f['netlogon.ipaddress.ipv4']);
  r.close();
}

/** The version, which says what the answer holds, comes at its end. */
export function showNetlogonAnswer(r: Reader): void {
  r.little = true;
  const isExtended = r.read(f['netlogon.opcode']) >= FIRST_EXTENDED_ANSWER;
  (isExtended ? showExtendedAnswer : showEarlyAnswer)(r, r.u32At(r.length - TRAILER_SIZE));
  readVersion(r.seek(r.length - TRAILER_SIZE));
  r.showAll(f['netlogon.lm_token'], f['netlogon.nt_token']);
}
