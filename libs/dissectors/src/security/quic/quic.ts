import { type Packet, protocol, type Reader } from '@dorsal/epan';
import { KEY_PREFERENCES } from '../decryption/preferences.ts';
import { keyFields } from '../decryption/session-keys.ts';
import { type Link, LONGEST_ID } from './connection.ts';
import { cryptoFragmentFields, f, frameFields, streamFragmentFields } from './fields.ts';
import { googleFrameFields } from './google-frames.ts';
import { findLong, findShort, type LongHeader, learnFrom } from './identify.ts';
import {
  measureLong,
  readLongHeader,
  showLongPacket,
  showRetry,
  showShortPacket,
  showVersionNegotiation,
} from './packets.ts';
import { draftOf } from './protection.ts';
import { APPLICATIONS, HANDSHAKE } from './streams.ts';

const LONG_HEADER = 0x80;
const FIRST_KNOWN_DRAFT = 11;
const SHORTEST_LONG_PACKET = 13;

const isLong = (r: Reader): boolean => (r.u8At(0) & LONG_HEADER) !== 0;

function looksLikeQuic(r: Reader): boolean {
  if (r.captured < SHORTEST_LONG_PACKET || !isLong(r) || draftOf(r.u32At(1)) < FIRST_KNOWN_DRAFT) return false;
  const { dcid, scid } = readLongHeader(r);
  return dcid.length <= LONGEST_ID && scid.length <= LONGEST_ID;
}

function showConnection(r: Reader, link: Link | undefined): void {
  r.group('QUIC Connection information', 0);
  if (link) r.add(f['connection.number'], link.connection.number);
  else r.expert(f['connection.unknown']);
  r.close();
}

/** All packets of a datagram go to the same ID, so bytes that do not are padding. */
function isCoalesced(r: Reader, { dcid }: LongHeader, link: Link | undefined): boolean {
  const holdsId = (at: number, length: number): boolean =>
    at + length <= r.captured && r.bytesAt(at, length).equals(dcid);
  if (isLong(r)) return r.captured > 5 && holdsId(6, r.u8At(5));
  return r.u8At(0) !== 0 && (!link || holdsId(1, link.receiver.id.length));
}

/** Shows the packet at the start of `rest`, and returns its length. */
function showPacket(rest: Reader, p: Packet, link: Link | undefined, originalId: Buffer | undefined): number {
  const header = isLong(rest) ? readLongHeader(rest) : undefined;
  const r = rest.windowAt(0, header ? measureLong(rest, header).length : rest.length);
  p.root?.setLength(r.captured);
  r.add(f.packet_length, r.length);
  if (!header) showShortPacket(r, p, link);
  else if (header.type === undefined) showVersionNegotiation(r, p, header);
  else if (header.type === 'Retry') showRetry(r, p, header, originalId);
  else showLongPacket(r, p, header, header.type, link);
  return r.length;
}

function dissect(r: Reader, p: Packet): void {
  p.column?.set('QUIC');
  p.openRoot(r, r.captured);
  const first = isLong(r) ? readLongHeader(r) : undefined;
  const known = first ? findLong(p, first) : findShort(r, p);
  const originalId = known?.connection.initialId;
  const link = first ? learnFrom(p, known, first) : known;
  showConnection(r, link);
  r.skip(showPacket(r, p, link, originalId)).close();
  while (first && r.available > 0) {
    const rest = r.windowAt(r.pos);
    p.openRoot(rest, rest.captured);
    if (!isCoalesced(rest, first, link)) {
      r.expert(f.coalesced_padding_data, undefined, '(Random) padding data appended to the datagram');
      return;
    }
    r.skip(showPacket(rest, p, link, originalId)).close();
  }
}

/** QUIC, RFC 9000 and RFC 9369, and its drafts from 22 on. */
export const quic = protocol({
  name: 'quic',
  title: 'QUIC IETF',
  short: 'QUIC',
  ownRoot: true,
  fields: [f, frameFields, googleFrameFields, cryptoFragmentFields, streamFragmentFields, keyFields],
  joins: { 'udp.port': [] },
  heuristics: { udp: { name: 'quic', priority: 90, test: looksLikeQuic, sticky: true } },
  calls: [HANDSHAKE],
  // The handshake tells the cipher, the application and which secrets are the connection's.
  needs: [HANDSHAKE],
  decrypted: { keys: KEY_PREFERENCES, tables: [APPLICATIONS] },
  dissect,
});
