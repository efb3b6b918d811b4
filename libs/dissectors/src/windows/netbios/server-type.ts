/** What a server says that it is, in announcements and in lists of servers. */
import { fields, type Packet, type Reader, u32 } from '@dorsal/epan';
import { bitsOf } from '../nt/bits.ts';

/** The roles of a server by bit, as the Info column names them. */
const ROLES = (
  'Workstation,Server,SQL Server,Domain Controller,Backup Controller,Time Source,Apple Server,Novell Server,' +
  'Domain Member Server,Print Queue Server,Dialin Server,Xenix Server,NT Workstation,Windows for Workgroups,,' +
  'NT Server,Potential Browser,Backup Browser,Master Browser,Domain Master Browser,OSF,VMS,Windows 95 or above,' +
  'DFS server,,,,,,,Local List Only,Domain Enum'
).split(',');

export const serverTypeFields = fields('browser', {
  server_type: u32('Server Type', {
    base: 'hex',
    summary: 'set',
    bits: bitsOf('server_type', {
      workstation: [0x1, 'Workstation', 'This is [NOT ]a Workstation'],
      server: [0x2, 'Server', 'This is [NOT ]a Server'],
      sql: [0x4, 'SQL', 'This is [NOT ]an SQL server'],
      domain_controller: [0x8, 'Domain Controller', 'This is [NOT ]a Domain Controller'],
      backup_controller: [0x10, 'Backup Controller', 'This is [NOT ]a Backup Controller'],
      time: [0x20, 'Time Source', 'This is [NOT ]a Time Source'],
      apple: [0x40, 'Apple', 'This is [NOT ]an Apple host'],
      novell: [0x80, 'Novell', 'This is [NOT ]a Novell server'],
      member: [0x100, 'Member', 'This is [NOT ]a Domain Member server'],
      print: [0x200, 'Print', 'This is [NOT ]a Print Queue server'],
      dialin: [0x400, 'Dialin', 'This is [NOT ]a Dialin server'],
      xenix: [0x800, 'Xenix', 'This is [NOT ]a Xenix server'],
      ntw: [0x1000, 'NT Workstation', 'This is [NOT ]an NT Workstation'],
      wfw: [0x2000, 'WfW', 'This is [NOT ]a WfW host'],
      nts: [0x8000, 'NT Server', 'This is [NOT ]an NT Server'],
      'browser.potential': [0x10000, 'Potential Browser', 'This is [NOT ]a Potential Browser'],
      'browser.backup': [0x20000, 'Backup Browser', 'This is [NOT ]a Backup Browser'],
      'browser.master': [0x40000, 'Master Browser', 'This is [NOT ]a Master Browser'],
      'browser.domain_master': [0x80000, 'Domain Master Browser', 'This is [NOT ]a Domain Master Browser'],
      osf: [0x100000, 'OSF', 'This is [NOT ]an OSF host'],
      vms: [0x200000, 'VMS', 'This is [NOT ]a VMS host'],
      w95: [0x400000, 'Windows 95+', 'This is [NOT ]a Windows 95 or above host'],
      dfs: [0x800000, 'DFS', 'This is a DFS server', 'THis is NOT a DFS server'],
      local: [0x40000000, 'Local', 'This is [NOT ]a local list only request'],
      domainenum: [0x80000000, 'Domain Enum', 'This is [NOT ]a Domain Enum request'],
    }),
  }),
});

export function readServerType(r: Reader, p: Packet): void {
  const roles = r.read(serverTypeFields.server_type);
  p.info?.append(
    ROLES.map((role, bit) => ((roles >>> bit) & 1 ? `, ${role || `Unknown server type:${bit}`}` : '')).join(''),
  );
}
