import { groupState, type Packet, preferences, protocol, type Reader } from '@dorsal/epan';
import { dtlsLog } from '../decryption/debug-log.ts';
import { KEY_PREFERENCES } from '../decryption/preferences.ts';
import { keyFields, noteMissedHello } from '../decryption/session-keys.ts';
import { applicationTitle } from '../tls/applications.ts';
import { showAlert, showApplicationData, showChangeCipherSpec, showHeartbeat, versionName } from '../tls/contents.ts';
import { Part } from '../tls/credentials.ts';
import { datagramFields } from '../tls/fields.ts';
import { Content, HANDSHAKE_TYPES, Handshake, isContentType, isDatagramVersion, Version } from '../tls/labels.ts';
import { type Context, enterSession, isFromServer, TlsSession } from '../tls/session.ts';
import { dtlsFields as f, fragmentFields, ownFields } from './fields.ts';
import { showHandshakes } from './handshake.ts';

const HEADER = 13;
const At = { version: 1, epoch: 3, connectionId: 11 } as const;
const PORTS: Readonly<Record<number, string>> = { 853: 'dns', 2221: 'enip', 5684: 'coap', 5868: 'diameter' };

const sessions = groupState('dtls', (flow) => new TlsSession(flow, true));

function looksLikeRecord(r: Reader, offset: number): boolean {
  return offset + 3 <= r.captured && isContentType(r.u8At(offset)) && isDatagramVersion(r.u16At(offset + At.version));
}

/** The datagram is a whole number of records, or what was captured of it could be. */
function looksLikeDtls(r: Reader): boolean {
  let offset = 0;
  while (offset + HEADER <= r.captured) {
    if (!looksLikeRecord(r, offset)) return false;
    // The length of a record with a connection ID cannot be found without its session.
    if (r.u8At(offset) === Content.connectionId) return true;
    offset += HEADER + r.u16At(offset + HEADER - 2);
  }
  return offset === r.length || (offset > 0 && r.captured < r.length && offset < r.length);
}

/** A client's hello offers a version; any other record shows the one in use. */
function settleVersion(record: Reader, body: Reader, { p, session }: Context): void {
  const message = record.u8At(0) === Content.handshake && body.captured > 0 ? body.u8At(0) : undefined;
  const isTelling = message === undefined || (message !== Handshake.clientHello && message in HANDSHAKE_TYPES);
  if (isTelling && session.version === Version.unknown) session.guessVersion(p, record.u16At(At.version));
}

function decrypt(record: Reader, body: Reader, c: Context): Reader | undefined {
  const { keys } = c.session;
  if (!keys && record.u16At(At.epoch) > 0) noteMissedHello(c.p, c.session);
  if (keys && body.captured < body.length) keys.onCutRecord(c.p);
  if (!keys || record.u16At(At.epoch) === 0 || body.captured < body.length) return undefined;
  const plain = keys.decrypt(
    c.p,
    isFromServer(c),
    record.bytesAt(0, 3),
    body.bytesAt(0, body.length),
    record.bytesAt(At.epoch, 8),
  );
  return plain && c.p.addSource('Decrypted DTLS', plain.bytes);
}

function handOver(r: Reader, p: Packet): void {
  const taken = p.dispatch('dtls.port', p.srcPort, r) || p.dispatch('dtls.port', p.dstPort, r) || p.guess('dtls', r);
  if (!taken) p.call('data', r);
}

function showContent(type: number, body: Reader, plain: Reader | undefined, c: Context, isEncrypted: boolean): void {
  const { p } = c;
  if (type === Content.changeCipherSpec) showChangeCipherSpec(body, c);
  else if (type === Content.alert) showAlert(plain ?? body, c);
  else if (type === Content.handshake) showHandshakes(plain ?? body, c, isEncrypted);
  else if (type === Content.heartbeat) showHeartbeat(plain ?? body, c, !isEncrypted);
  else if (type === Content.applicationData) {
    p.info?.add(', ', 'Application Data');
    showApplicationData(body, c, applicationTitle(p, PORTS[p.srcPort] ?? PORTS[p.dstPort]));
  } else {
    p.info?.add(', ', 'Connection ID');
    body.parent?.setLabel(`${versionName(c)} Record Layer: Connection ID`);
    body.show(ownFields.enc_content, body.length);
  }
}

function showRecord(r: Reader, c: Context): void {
  const { p, session } = c;
  const type = r.u8At();
  const idLength = type === Content.connectionId ? session.senders[c.direction ^ 1].connectionIdLength : 0;
  const record = r.take(HEADER + idLength + r.u16At(r.pos + At.connectionId + idLength));
  record.open(f.record, record.length);
  record.showAll(
    type === Content.connectionId ? ownFields['record.special_type'] : f['record.content_type'],
    f['record.version'],
  );
  const epoch = record.read(ownFields['record.epoch']);
  record.show(ownFields['record.sequence_number']);
  if (idLength > 0) record.show(ownFields['record.connection_id'], idLength);
  const body = record.take(record.read(f['record.length']));
  settleVersion(record, body, c);
  const plain = decrypt(record, body, c);
  showContent(type, body, plain, c, epoch > 0 && !plain);
  record.close();
  p.column?.set(versionName(c));
  if (plain && type === Content.applicationData) handOver(plain, p);
}

/** Datagram Transport Layer Security 1.0 and 1.2, RFC 6347, with connection IDs, RFC 9146. */
export const dtls = protocol({
  name: 'dtls',
  title: 'Datagram Transport Layer Security',
  column: 'DTLS',
  fields: [f, ownFields, fragmentFields, datagramFields, keyFields],
  preferences: preferences('dtls', { debug_file: dtlsLog }),
  joins: { 'udp.port': Object.keys(PORTS).map(Number), 'sctp.port': Object.keys(PORTS).map(Number), 'sctp.ppi': [47] },
  // Its SCTP ports are also those of TLS.
  priority: -1,
  calls: Object.values(Part),
  decrypted: { keys: KEY_PREFERENCES, calls: ['data'], tables: ['dtls.port'], guesses: ['dtls'] },
  heuristics: { udp: { name: 'dtls_udp', priority: 110, test: looksLikeDtls } },
  dissect(r, p) {
    const c = enterSession(p, f, sessions.of(p));
    if (c.session.version !== Version.unknown) p.column?.set(versionName(c));
    while (r.remaining > 0 && looksLikeRecord(r, r.pos)) showRecord(r, c);
    if (r.remaining > 0) p.info?.add(', ', 'Continuation Data');
  },
});
