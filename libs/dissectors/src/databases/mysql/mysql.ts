import { eachMessage, type Framing, obeySwitch, type Packet, protocol, type Reader } from '@dorsal/epan';
import { decompress } from '../../shared/media/decompress.ts';
import { isToServer } from '../../shared/text-protocol.ts';
import { prefs, readCommand } from './commands.ts';
import { f, mariadb, track, value } from './fields.ts';
import { readGreeting, readLogin } from './handshake.ts';
import { binlog } from './replication.ts';
import { readResponse } from './responses.ts';
import { type MysqlSession, sessions } from './session.ts';

const GREETING_VERSIONS = [9, 10];

function framing(header: number): Framing {
  return { header, length: (r) => header + r.u24At(0, true) };
}

const PLAIN = framing(4);
const COMPRESSED = framing(7);

function readRequest(r: Reader, p: Packet, session: MysqlSession, number: number): void {
  if (session.phase === 'login' || (session.phase === 'unknown' && number === 1)) readLogin(r, p, session);
  else if (session.phase !== 'authResponse' || number === 0) readCommand(r, p, session);
  else {
    session.phase = 'ok';
    p.info?.set('Auth Switch Response ').fence();
    r.show(f['auth_switch_response.data'], r.remaining);
  }
}

/** An empty packet ends the file. */
function readFilePiece(r: Reader, p: Packet): void {
  p.info?.set('Request LOCAL INFILE');
  if (r.remaining > 0) r.show(f.payload, r.remaining);
}

function readPacket(r: Reader, p: Packet): void {
  const session = sessions.of(p);
  r.little = true;
  p.openRoot(r, r.length);
  r.show(f.packet_length);
  const number = r.read(f.packet_number);
  if (session.phase === 'localFile' && number !== 0 && isToServer(p)) return void readFilePiece(r, p);
  if (r.remaining === 0) return;
  if (isToServer(p)) readRequest(r, p, session, number);
  else if (number === 0 && GREETING_VERSIONS.includes(r.u8At())) readGreeting(r, p, session);
  else readResponse(r, p, session);
}

/** Holds plain packets, deflated unless they are short. */
function readCompressed(r: Reader, p: Packet): void {
  r.little = true;
  p.openRoot(r, r.length)?.append(' - compressed packet header');
  r.showAll(f.compressed_packet_length, f.compressed_packet_number);
  const isDeflated = r.read(f.compressed_packet_length_uncompressed) > 0;
  const inflated = isDeflated ? decompress(p, 'deflate', r.bytesAt(r.pos, r.remaining)) : undefined;
  if (isDeflated && !inflated) return void r.show(f.payload, r.remaining);
  r.close();
  eachMessage(inflated ? p.addSource('compressed data', inflated) : r, p, PLAIN, readPacket);
}

/** The client/server protocol of MySQL and MariaDB. */
export const mysql = protocol({
  name: 'mysql',
  title: 'MySQL Protocol',
  column: 'MySQL',
  ownRoot: true,
  fields: [f, mariadb, track, value, binlog],
  preferences: prefs,
  joins: { 'tcp.port': [3306], 'tls.port': [] },
  calls: ['tls'],
  dissect(r, p) {
    obeySwitch(r, p, prefs.desegment_buffers);
    if (sessions.of(p).isCompressed) eachMessage(r, p, COMPRESSED, readCompressed);
    else eachMessage(r, p, PLAIN, readPacket);
  },
});
