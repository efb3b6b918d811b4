/** The packets of a datagram: their headers, and the way into their payloads. */
import { type Field, hexBytes, type Packet, type Reader } from '@dorsal/epan';
import { Stage } from '../decryption/session-keys.ts';
import { suiteOf, TLS13_SUITES } from '../decryption/suite.ts';
import type { Level, Link } from './connection.ts';
import { f, PACKET_TYPES } from './fields.ts';
import { showFrames } from './frames.ts';
import { hasGoogleFrames, showGoogleFrames } from './google-frames.ts';
import type { LongHeader } from './identify.ts';
import { draftOf, isRetryIntact, isVersion2, type OpenHeader, PacketKeys } from './protection.ts';
import { isGreaseVersion, QuicVersion, readVarint, showVersion, takeVarint } from './wire.ts';

const DCID_LENGTH_AT = 5;
const KEY_PHASE = 0x04;
const RETRY_TAG = 16;
const FIRST_DRAFT_WITH_RETRY_TAG = 25;
const NO_SECRETS = 'Secrets are not available';
const STAGES = { '0-RTT': Stage.early, Handshake: Stage.handshake, '1-RTT': Stage.application } as const;

export function readLongHeader(r: Reader): LongHeader {
  const version = r.u32At(1);
  const code = (r.u8At(0) >> 4) & 3;
  const dcid = r.bytesAt(DCID_LENGTH_AT + 1, r.u8At(DCID_LENGTH_AT));
  const scidAt = DCID_LENGTH_AT + 1 + dcid.length;
  const scid = r.bytesAt(scidAt + 1, r.u8At(scidAt));
  // Version 2 numbers the types one higher.
  const type =
    version === QuicVersion.negotiation ? undefined : PACKET_TYPES[isVersion2(version) ? (code + 3) & 3 : code];
  return { type, version, dcid, scid };
}

/** Where the packet number of a long-header packet is, and where the packet ends. */
export function measureLong(packet: Reader, { type, dcid, scid }: LongHeader): { numberAt: number; length: number } {
  if (type === undefined || type === 'Retry') return { numberAt: 0, length: packet.length };
  const r = packet.windowAt(0).seek(DCID_LENGTH_AT + 2 + dcid.length + scid.length);
  if (type === 'Initial') r.skip(takeVarint(r));
  const length = takeVarint(r);
  return { numberAt: r.pos, length: Math.min(r.pos + length, packet.length) };
}

/** The keys that might open a packet, or why there are none. Before the server's hello, any suite might be in use. */
function candidateKeys(p: Packet, link: Link, level: Level, version: number): PacketKeys[] | string {
  const { tls, initialId } = link.connection;
  const space = link.space(level);
  if (space.keys && space.version === version) return [space.keys];
  if (level === 'Initial') {
    space.version = version;
    space.keys = initialId && PacketKeys.initial(version, initialId, link.isServer);
    return space.keys ? [space.keys] : NO_SECRETS;
  }
  if (level === 'Handshake' && tls.suite === 0) return 'Unable to retrieve cipher information';
  if (level === '1-RTT' && tls.suite === 0) return 'Missing TLS handshake, unsupported ciphers or padding';
  const secret = tls.keys?.trafficSecret(p, link.isServer, STAGES[level]);
  if (!secret) return NO_SECRETS;
  const suites = (level === '0-RTT' ? TLS13_SUITES : [tls.suite]).flatMap((id) => suiteOf(id) ?? []);
  return suites.length === 0 ? NO_SECRETS : suites.map((suite) => new PacketKeys(suite, secret, version));
}

interface Opened {
  readonly header: OpenHeader;
  /** Undefined if the packet is not what the keys make. */
  readonly payload: Buffer | undefined;
}

function open(r: Reader, p: Packet, link: Link, level: Level, version: number, numberAt: number): Opened | string {
  const candidates = candidateKeys(p, link, level, version);
  if (typeof candidates === 'string') return candidates;
  const packet = r.bytesAt(0, r.captured);
  const space = link.space(level);
  let opened: Opened | undefined;
  for (const keys of candidates) {
    const header = keys.openHeader(packet, numberAt, space.largestNumber);
    if (!header) break;
    const phase = level === '1-RTT' && (header.bytes[0] & KEY_PHASE) !== 0;
    opened = { header, payload: keys.openPayload(header, packet.subarray(header.bytes.length), phase) };
    if (!opened.payload) continue;
    Object.assign(space, { keys, version, largestNumber: Math.max(space.largestNumber, header.number) });
    break;
  }
  return opened ?? 'Header deprotection failed';
}

function showNumber(r: Reader, p: Packet, { number, numberLength }: OpenHeader): void {
  if (p.wants(f.packet_number)) r.add(f.packet_number, BigInt(number), r.pos, numberLength);
  r.skip(numberLength);
  p.info?.append(`, PKN: ${number}`);
}

function showPayload(
  r: Reader,
  p: Packet,
  link: Link,
  level: Level,
  payload: Buffer | undefined,
  item: Reader['last'],
): void {
  const show = hasGoogleFrames(link.connection.version) ? showGoogleFrames : showFrames;
  if (payload) {
    show(p.addSource('Decrypted QUIC', payload), { p, link, level });
    return;
  }
  const failure = p.isSecondPass ? 'Failed to create decryption context' : 'Decryption failed';
  r.expert(f.decryption_failed, item, `${failure}: Decryption (checktag) failed: Checksum error`);
}

function showClosed(r: Reader, reason: string | undefined): void {
  if (reason !== undefined) r.expert(f.decryption_failed, undefined, reason);
  if (r.remaining > 0) r.show(f.remaining_payload);
}

const noContext = (reason: string): string => `Failed to create decryption context: ${reason}`;

function showId(r: Reader, p: Packet, lengthField: Field<number>, field: Field<Uint8Array>, name: string): void {
  const length = r.read(lengthField);
  if (length === 0) return;
  const id = r.read(field, length);
  p.info?.append(`, ${name}=${hexBytes(id)}`);
}

function showVersionAndIds(r: Reader, p: Packet, { type, version }: LongHeader): void {
  p.info?.set(type ?? 'Version Negotiation');
  const item = r.seek(1).show(f.version);
  if (isGreaseVersion(version)) item?.append(' (Forcing Version Negotiation)');
  showId(r, p, f.dcil, f.dcid, 'DCID');
  showId(r, p, f.scil, f.scid, 'SCID');
}

function showType(r: Reader, version: number): void {
  r.showAt(isVersion2(version) ? f['long.packet_type_v2'] : f['long.packet_type'], 0);
}

export function showVersionNegotiation(r: Reader, p: Packet, header: LongHeader): void {
  r.showBits(f.header_form, f['vn.unused']);
  showVersionAndIds(r, p, header);
  while (r.remaining > 0) showVersion(r, f.supported_version);
}

/** `originalId` is the ID that the client first sent to, if that was seen. */
export function showRetry(r: Reader, p: Packet, header: LongHeader, originalId: Buffer | undefined): void {
  r.showAt(f.header_form, 0);
  showType(r, header.version);
  showVersionAndIds(r, p, header);
  if (draftOf(header.version) < FIRST_DRAFT_WITH_RETRY_TAG) {
    r.show(f.odcid, r.read(f.odcil));
    r.show(f.retry_token);
    return;
  }
  r.show(f.retry_token, r.remaining - RETRY_TAG);
  const tag = r.show(f.retry_integrity_tag);
  if (!originalId) r.expert(f.bad_retry, tag, 'Cannot verify Retry Packet due to unknown ODCID');
  else if (isRetryIntact(r.bytesAt(0, r.length), header.version, originalId)) tag?.append(' [verified]');
  else r.expert(f.bad_retry, tag);
}

export function showLongPacket(r: Reader, p: Packet, header: LongHeader, level: Level, link: Link | undefined): void {
  const opened = link && open(r, p, link, level, header.version, measureLong(r, header).numberAt);
  r.showBits(f.header_form, f.fixed_bit);
  showType(r, header.version);
  if (typeof opened === 'object') {
    for (const field of [f['long.reserved'], f.packet_number_length]) r.addUnit(field, opened.header.bytes[0], 0, 1);
  }
  showVersionAndIds(r, p, header);
  const tokenLength = level === 'Initial' ? readVarint(r, f.token_length) : 0;
  if (tokenLength > 0) r.show(f.token, tokenLength);
  readVarint(r, f.length);
  if (!link || typeof opened !== 'object') {
    showClosed(r, typeof opened === 'string' ? noContext(opened) : 'Failed to decrypt packet number');
    return;
  }
  showNumber(r, p, opened.header);
  showPayload(r, p, link, level, opened.payload, r.show(f.payload));
}

export function showShortPacket(r: Reader, p: Packet, link: Link | undefined): void {
  const idLength = link?.receiver.id.length ?? 0;
  const opened = link && open(r, p, link, '1-RTT', link.connection.version, 1 + idLength);
  const first = typeof opened === 'object' ? opened.header.bytes[0] : undefined;
  const item = r.open(f.short, r.length);
  r.showBits(f.header_form, f.fixed_bit, f.spin_bit);
  if (first !== undefined) {
    for (const field of [f['short.reserved'], f.key_phase, f.packet_number_length]) r.addUnit(field, first, 0, 1);
  }
  p.info?.set(`Protected Payload (KP${(first ?? 0) & KEY_PHASE ? 1 : 0})`);
  if (idLength > 0) {
    r.show(f.dcid, idLength);
    p.info?.append(`, DCID=${hexBytes(r.bytesAt(1, idLength))}`);
    item?.append(` DCID=${hexBytes(r.bytesAt(1, idLength))}`);
  }
  if (link && typeof opened === 'object') {
    showNumber(r, p, opened.header);
    item?.append(` PKN=${opened.header.number}`);
    const payload = r.show(f.protected_payload);
    r.close();
    showPayload(r, p, link, '1-RTT', opened.payload, payload);
    return;
  }
  r.close();
  showClosed(r, typeof opened === 'string' && !link?.connection.hasReportedNoKeys ? noContext(opened) : undefined);
  if (link && link.connection.tls.suite !== 0) link.connection.hasReportedNoKeys = true;
}
