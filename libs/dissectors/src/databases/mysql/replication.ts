/** How a replica asks for the binary log, and the headers of the events that it is sent. */
import { absoluteTime, fields, type Packet, type Reader, string, stringz, u8, u16, u32 } from '@dorsal/epan';
import type { Part } from '../../shared/layout.ts';
import { numbered } from '../../shared/steps.ts';

const CHECKSUM_SIZE = 4;

const EVENTS = {
  ...numbered(0, 'Unknown', 'START_EVENT_V3', 'Query', 'Stop', 'Rotate', 'Intvar'),
  9: 'Append_block',
  11: 'Delete_file',
  ...numbered(13, ...'RAND User_var Format_desc Xid Begin_load_query Execute_load_query Table_map'.split(' ')),
  ...numbered(
    23,
    ...`Write_rows_v1 Update_rows_v1 Delete_rows_v1 Incident Heartbeat Ignorable Rows_query Write_rows Update_rows
    Delete_rows Gtid Anonymous_Gtid Previous_gtids Transaction_context View_change XA_prepare Update_rows_partial
    Transaction_payload Heartbeat_v2`.split(/\s+/),
  ),
};

export const binlog = fields('mysql.binlog', {
  position: u32('Binlog Position'),
  flags: u16('Binlog Flags', { base: 'hex' }),
  server_id: u32('Binlog server id', { base: 'hex' }),
  file_name: stringz('Binlog file name'),
  slave_hostname_length: u8('Slave hostname length'),
  slave_hostname: string('Slave hostname'),
  slave_user_length: u8('Slave user length'),
  slave_user: string('Slave user'),
  slave_password_length: u8('Slave password length'),
  slave_password: string('Slave password'),
  slave_mysql_port: u16('Slave MySQL port'),
  replication_rank: u32('Replication rank'),
  master_id: u32('Master id', { base: 'hex' }),
  'event_header.timestamp': absoluteTime('Timestamp'),
  'event_header.event_type': u8('Binlog Event Type', { labels: EVENTS }),
  'event_header.server_id': u32('Server ID'),
  'event_header.event_size': u32('Event Size'),
  'event_header.log_position': u32('Binlog Position'),
  'event_header.flags': u16('Binlog Event Flags', { base: 'hex' }),
  event_checksum: u32('Checksum', { base: 'hex' }),
});
const f = binlog;

export const DUMP: readonly Part<unknown>[] = [
  f.position,
  (r) => r.add(f.flags, r.u16At(r.pos, false), r.skip(2).pos - 2, 2),
  f.server_id,
  (r) => r.remaining > 0 && r.show(f.file_name, r.remaining),
];

export const REGISTRATION: readonly Part<unknown>[] = [
  f.server_id,
  (r) => r.show(f.slave_hostname, r.read(f.slave_hostname_length)),
  (r) => r.show(f.slave_user, r.read(f.slave_user_length)),
  (r) => r.show(f.slave_password, r.read(f.slave_password_length)),
  f.slave_mysql_port,
  f.replication_rank,
  f.master_id,
];

export function readEvent(r: Reader, p: Packet): void {
  p.root?.append(' - binlog event');
  p.info?.append('Binlog Event ').fence();
  r.showAll(
    f['event_header.timestamp'],
    f['event_header.event_type'],
    f['event_header.server_id'],
    f['event_header.event_size'],
    f['event_header.log_position'],
    f['event_header.flags'],
  );
  if (r.remaining >= CHECKSUM_SIZE) r.seek(r.length - CHECKSUM_SIZE).show(f.event_checksum);
}
