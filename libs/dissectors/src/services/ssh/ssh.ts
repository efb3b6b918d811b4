import { lineAt, type Packet, pref, preferences, printable, protocol, type Reader } from '@dorsal/epan';
import { isToServer } from '../../shared/text-protocol.ts';
import { f, key, listFields, signature } from './fields.ts';
import { readPayload, showMessageCode } from './key-exchange.ts';
import { type Peer, type SshSession, sessions } from './session.ts';

const prefs = preferences('ssh', { desegment_buffers: pref.toggle('Reassemble packets that span segments', true) });

const LENGTH_SIZE = 4;
const LONGEST_PACKET = 0xffff;
const VERSION_1_BLOCK = 8;
const VERSION_1_MESSAGES = ['No Message', 'Disconnect', 'Public Key', 'Session Key', 'User'];

/** Whether the transport will call again with `length` bytes from here. */
function awaits(r: Reader, p: Packet, length: number): boolean {
  return r.available < length && p.preference(prefs.desegment_buffers) && r.waitFor(length - r.available);
}

/** Each of these reads one packet, and returns false if the rest of it is awaited. */
function readBanner(r: Reader, p: Packet, session: SshSession, side: number): boolean {
  const line = lineAt(r);
  if (!line.ended && p.preference(prefs.desegment_buffers) && r.waitFor()) return false;
  const banner = r.read(f.protocol, line.length);
  p.info?.add(', ', `Protocol (${printable(banner)})`);
  if (side === 0 && /^SSH-[12]\./.test(banner)) session.version = /^SSH-(2\.|1\.99-)/.test(banner) ? 2 : 1;
  session.peers[side].hasBanner = true;
  r.seek(line.next);
  return true;
}

function readEncrypted(r: Reader, p: Packet, { algorithms }: Peer): boolean {
  // Wireshark says no more of a packet whose algorithms it has named.
  if (algorithms) r.skip(r.remaining);
  else {
    p.info?.add(', ', `Encrypted packet (len=${r.remaining})`);
    r.show(f.packet_length_encrypted);
    r.show(f.encrypted_packet, r.remaining);
  }
  return true;
}

function readClear(r: Reader, p: Packet, session: SshSession, side: number): boolean {
  if (awaits(r, p, LENGTH_SIZE) || awaits(r, p, LENGTH_SIZE + r.u32At())) return false;
  let length = r.read(f.packet_length);
  if (length >= LONGEST_PACKET) {
    r.expert(f['packet_length.error'], r.last, `Overly large number ${length | 0}`);
    length = r.remaining;
  }
  const padding = r.read(f.padding_length);
  const number = readPayload(r.take(length - padding - 1), p, session, side);
  r.show(f.padding_string, padding);
  r.add(f.seq_num, number, r.pos);
  return true;
}

function readVersion2(r: Reader, p: Packet, session: SshSession, side: number): boolean {
  const peer = session.peers[side];
  r.group('SSH Version 2')?.append(peer.algorithms ? ` (${printable(peer.algorithms)})` : '');
  const isWhole = peer.isEncrypted ? readEncrypted(r, p, peer) : readClear(r, p, session, side);

  r.close();
  return isWhole;
}

/** Only the first packet of each side is in the clear. */
function readVersion1(r: Reader, p: Packet, peer: Peer): boolean {
  r.group('SSH Version 1', r.available);
  if (awaits(r, p, LENGTH_SIZE)) return false;
  const length = r.u32At();
  const padding = VERSION_1_BLOCK - (length % VERSION_1_BLOCK);
  if (awaits(r, p, LENGTH_SIZE + padding + length)) return false;
  r.show(f.packet_length);
  r.add(f.padding_length, padding, r.pos, padding);
  const body = r.skip(padding).take(length);
  if (peer.packets++ === 0) showMessageCode(body, p, VERSION_1_MESSAGES[body.u8At()]);
  else p.info?.add(', ', `Encrypted packet (len=${length})`);
  body.show(f.payload, body.remaining);
  r.close();
  return true;
}

function readPacket(r: Reader, p: Packet, session: SshSession, side: number): boolean {
  const peer = session.peers[side];
  if (!peer.hasBanner && r.startsWith('SSH-')) return readBanner(r, p, session, side);
  if (session.version === 2) return readVersion2(r, p, session, side);
  return session.version === 1 ? readVersion1(r, p, peer) : readEncrypted(r, p, peer);
}

/** The Secure Shell, versions 1 and 2 (RFC 4253), as far as it is in the clear. */
export const ssh = protocol({
  name: 'ssh',
  title: 'SSH Protocol',
  column: 'SSH',
  fields: [f, listFields, key, signature],
  preferences: prefs,
  joins: { 'tcp.port': [22, 29418], 'sctp.port': [22], 'sctp.ppi': [45] },
  dissect(r, p) {
    const session = sessions.of(p);
    const side = isToServer(p) ? 0 : 1;
    if (session.version) p.column?.set(`SSHv${session.version}`);
    while (r.remaining > 0) if (!readPacket(r, p, session, side)) return;
    p.info?.prepend(side === 0 ? 'Client: ' : 'Server: ');
    r.enter(p.root);
    r.add(f.direction, side === 1);
  },
});
