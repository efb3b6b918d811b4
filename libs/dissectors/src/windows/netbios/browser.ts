import {
  fields,
  hex,
  type Packet,
  printable,
  protocol,
  type Reader,
  string,
  stringz,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { bitsOf } from '../nt/bits.ts';
import { durationText } from '../nt/time.ts';
import { readServerType, serverTypeFields } from './server-type.ts';

const DOMAIN_ANNOUNCEMENT = 12;
const SIGNATURE = 0xaa55;
const NAME_SIZE = 16;

const COMMANDS: Readonly<Record<number, string>> = {
  1: 'Host Announcement',
  2: 'Request Announcement',
  8: 'Browser Election Request',
  9: 'Get Backup List Request',
  10: 'Get Backup List Response',
  11: 'Become Backup Browser',
  12: 'Domain/Workgroup Announcement',
  13: 'Master Announcement',
  14: 'Reset Browser State Announcement',
  15: 'Local Master Announcement',
};

const WINDOWS_VERSIONS: Readonly<Record<string, string>> = {
  '5.0': 'Windows 2000',
  '5.1': 'Windows XP',
  '5.2': 'Windows Server 2003 R2 or Windows Server 2003',
  '6.0': 'Windows Vista or Windows Server 2008',
  '6.1': 'Windows 7 or Windows Server 2008 R2',
};

const f = fields('browser', {
  command: u8('Command', { base: 'hex', labels: COMMANDS }),
  update_count: u8('Update Count'),
  period: u32('Update Periodicity', { format: durationText }),
  server: string('Server Name'),
  mb_server: string('Master Browser Server Name'),
  windows_version: string('Windows version'),
  os_major: u8('OS Major Version'),
  os_minor: u8('OS Minor Version'),
  proto_major: u8('Browser Protocol Major Version'),
  proto_minor: u8('Browser Protocol Minor Version'),
  sig: u16('Signature', { base: 'hex' }),
  mysterious_field: u32('Mysterious Field', { base: 'hex' }),
  comment: stringz('Host Comment'),
  unused: u8('Unused flags', { base: 'hex' }),
  response_computer_name: stringz('Response Computer Name'),
  'election.version': u8('Election Version'),
  'election.criteria': u32('Election Criteria', { base: 'hex' }),
  'election.desire': u8('Election Desire', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('election.desire', {
      backup: [0x1, 'Backup', '[NOT ]Backup Browse Server'],
      standby: [0x2, 'Standby', '[NOT ]Standby Browse Server'],
      master: [0x4, 'Master', '[NOT ]Master Browser'],
      domain_master: [0x8, 'Domain Master', '[NOT ]Domain Master Browse Server'],
      wins: [0x20, 'WINS', '[NOT ]WINS Client'],
      nt: [0x80, 'NT', '[NOT ]Windows NT Advanced Server'],
    }),
  }),
  'election.os': u8('Election OS', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('election.os', {
      wfw: [0x1, 'WfW', '[Not ]Windows for Workgroups'],
      ntw: [0x10, 'NT Workstation', '[Not ]Windows NT Workstation'],
      nts: [0x20, 'NT Server', '[Not ]Windows NT Server'],
    }),
  }),
  uptime: u32('Uptime', { format: durationText }),
  'backup.count': u8('Backup List Requested Count'),
  'backup.token': u32('Backup Request Token'),
  'backup.server': string('Backup Server'),
  browser_to_promote: stringz('Browser to Promote'),
  reset_cmd: u8('ResetBrowserState Command', {
    base: 'hex',
    summary: 'set',
    labels: {
      1: 'Stop being a master browser and become a backup browser',
      2: 'Discard browse lists, stop being a master browser, and try again',
      4: 'Stop being a master browser for ever',
    },
    bits: bitsOf('reset_cmd', {
      demote: [1, 'Demote LMB', 'Demote an LMB to a Backup Browser', 'Do not demote an LMB to a Backup Browser'],
      flush: [2, 'Flush Browse List', '[Do not ]Flush the Browse List'],
      stop_lmb: [4, 'Stop Being LMB', '[Do not ]Stop Being a Local Master Browser'],
    }),
  }),
});

function announcement(r: Reader, p: Packet, command: number): void {
  const ofDomain = command === DOMAIN_ANNOUNCEMENT;
  r.showAll(f.update_count, f.period);
  const name = printable(r.textAt(r.pos, NAME_SIZE).replace(/\0.*/s, ''));
  r.add(f.server, name, r.pos, NAME_SIZE)?.setLabel(`${ofDomain ? 'Domain/Workgroup' : 'Host Name'}: ${name}`);
  r.skip(NAME_SIZE);
  p.info?.append(` ${name}`);
  r.add(f.windows_version, WINDOWS_VERSIONS[`${r.u8At()}.${r.u8At(r.pos + 1)}`] ?? '', r.pos, 2);
  r.showAll(f.os_major, f.os_minor);
  readServerType(r, p);
  if (ofDomain && r.u16At(r.pos + 2) !== SIGNATURE) r.show(f.mysterious_field);
  else r.showAll(f.proto_major, f.proto_minor, f.sig);
  r.show(ofDomain ? f.mb_server : f.comment, r.stringzLength());
}

function election(r: Reader): void {
  r.show(f['election.version']);
  r.open(f['election.criteria']);
  r.showAll(f['election.desire'], f.proto_major, f.proto_minor, f['election.os']);
  r.close();
  r.show(f.uptime);
  r.skip(4).show(f.server, r.stringzLength());
}

const MESSAGES: Readonly<Record<number, (r: Reader, p: Packet, command: number) => void>> = {
  1: announcement,
  2(r, p) {
    r.show(f.unused);
    const name = r.read(f.response_computer_name);
    p.info?.append(` ${printable(name)}`);
  },
  8: election,
  9: (r) => r.showAll(f['backup.count'], f['backup.token']),
  10(r) {
    const servers = r.read(f['backup.count']);
    r.show(f['backup.token']);
    for (let i = 0; i < servers; i++) r.show(f['backup.server'], r.stringzLength());
  },
  11: (r) => r.show(f.browser_to_promote),
  [DOMAIN_ANNOUNCEMENT]: announcement,
  13: (r) => r.show(f.mb_server, r.stringzLength()),
  14: (r) => r.show(f.reset_cmd),
  15: announcement,
};

/** The computer browser protocol, MS-BRWS. */
export const browser = protocol({
  name: 'browser',
  title: 'Microsoft Windows Browser Protocol',
  column: 'BROWSER',
  fields: [f, serverTypeFields],
  dissect(r, p) {
    r.little = true;
    const command = r.read(f.command);
    p.info?.set(COMMANDS[command] ?? `Unknown command:${hex(command, 2)}`);
    MESSAGES[command]?.(r, p, command);
  },
});
