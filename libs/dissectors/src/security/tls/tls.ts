import {
  groupState,
  type Interest,
  interest,
  type Packet,
  type Protocol,
  protocol,
  type Reader,
  variant,
} from '@dorsal/epan';
import { takeElement } from '../../shared/asn1/ber.ts';
import { OID_TABLE } from '../../shared/asn1/open-types.ts';
import { KEY_PREFERENCES, prefs } from '../decryption/preferences.ts';
import { keyFields, noteMissedHello, type Plaintext } from '../decryption/session-keys.ts';
import { ABSENT_PORTS, applicationTitle, namedApplication, PORT_TABLE, portApplication } from './applications.ts';
import { showAlert, showApplicationData, showChangeCipherSpec, showHeartbeat, versionName } from './contents.ts';
import { Part } from './credentials.ts';
import { timestampFields } from './fields.ts';
import { showHandshakes } from './handshake.ts';
import { Content, HANDSHAKE_TYPES, Handshake, isContentType, Version } from './labels.ts';
import { tlsFields as f, handshakeFragmentFields, ownFields, segmentFields } from './own-fields.ts';
import { announceSender, handOverPlaintext, PAYLOAD_LINKS } from './payload.ts';
import { quicParameterFields } from './quic-parameters.ts';
import { type Context, enterSession, isFromServer, TlsSession } from './session.ts';
import { looksLikeSslv2, showSslv2Record, sslv2Fields } from './sslv2.ts';
import { showTimestamps } from './timestamps.ts';

const HEADER = 5;
const LONGEST_RECORD = 2 ** 14 + 2048;
const CLOSE_NOTIFY = 0;

const sessions = groupState('tls', (flow) => new TlsSession(flow, false));

function isRecordVersion(version: number): boolean {
  return (version >= Version.ssl3 && version <= Version.tls13) || version === Version.gmtls;
}

function looksLikeRecord(r: Reader): boolean {
  return isContentType(r.u8At()) && (r.available < 3 || isRecordVersion(r.u16At(r.pos + 1)));
}

/** A client's hello offers a version; any other record shows the one in use. Returns the version to name. */
function settleVersion(body: Reader, { p, session }: Context, type: number, version: number): number {
  if (session.version !== Version.unknown) return session.version;
  const message = type === Content.handshake && body.captured > 0 ? body.u8At(0) : undefined;
  if (message === Handshake.clientHello || (message !== undefined && !(message in HANDSHAKE_TYPES))) return version;
  session.guessVersion(p, version);
  return session.version || version;
}

function decrypt(record: Reader, c: Context, type: number): Plaintext | undefined {
  const { keys } = c.session;
  if (!keys && type === Content.applicationData) noteMissedHello(c.p, c.session);
  if (!keys || type === Content.changeCipherSpec) return undefined;
  return keys.decrypt(c.p, isFromServer(c), record.bytesAt(0, HEADER), record.bytesAt(HEADER, record.length - HEADER));
}

function applicationOf({ p, session }: Context): string | undefined {
  return p.wants(f.app_data_proto)
    ? applicationTitle(p, namedApplication(p, session) ?? portApplication(p))
    : undefined;
}

function showHeader(record: Reader, { session }: Context): void {
  const isOpaque = session.isTls13 && record.u8At(0) === Content.applicationData;
  record.showAll(isOpaque ? ownFields['record.opaque_type'] : f['record.content_type'], f['record.version']);
  if (record.read(f['record.length']) > LONGEST_RECORD) {
    record.expert(f['record.length.invalid'], record.last, 'TLSCiphertext length MUST NOT exceed 2^14 + 2048');
  }
}

function showRecord(record: Reader, c: Context): void {
  const { p, session } = c;
  const outerType = record.u8At(0);
  const body = record.windowAt(HEADER);
  record.open(f.record, record.length);
  showHeader(record, c);
  const earlier = session.version;
  const version = settleVersion(body, c, outerType, record.u16At(1));
  if (earlier === Version.unknown) p.column?.set(versionName(c, version));
  if (record.captured < record.length) session.keys?.onCutRecord(p);
  // As in the reference, a record that the capture cut short shows only its header.
  record.check(0, record.length);
  const decrypted = decrypt(record, c, outerType);
  const plain = decrypted && p.addSource('Decrypted TLS', decrypted.bytes);
  const type = decrypted?.type ?? outerType;
  if (decrypted?.hasInnerType) plain?.add(f['record.content_type'], type, plain.length)?.generated();
  if (type === Content.changeCipherSpec) showChangeCipherSpec(body, c);
  else if (type === Content.alert) showAlert(plain ?? body, c);
  else if (type === Content.handshake) showHandshakes(plain ?? body, c, version, !plain);
  else if (type === Content.heartbeat)
    showHeartbeat(plain ?? body, c, !!plain || !session.senders[c.direction].hasChangedCipher);
  else if (type === Content.applicationData) {
    if (!plain) p.info?.add(', ', 'Application Data');
    showApplicationData(body, c, applicationOf(c));
  }
  record.close();
  // A client's hello keeps the version of its record, even if its early data gives TLS 1.3 away.
  if (session.version !== earlier && (session.serverDirection === c.direction || !session.hasEarlyData))
    p.column?.set(versionName(c));
  if (plain && type !== Content.applicationData) announceSender(c);
  if (plain && type === Content.applicationData) handOverPlaintext(plain, c);
  else if (plain && type === Content.alert && decrypted.bytes[1] === CLOSE_NOTIFY)
    handOverPlaintext(plain.windowAt(0, 0), c, true);
}

/** Bytes that are no record: the capture missed the start of one. */
function showStray(r: Reader, c: Context): void {
  const { p, session } = c;
  if (r.pos === 0 || session.version !== Version.unknown) p.column?.set(versionName(c));
  if (session.version >= Version.tls10 && session.version <= Version.tls12) {
    const finding = ownFields.ignored_unknown_record;
    r.expertNote(finding, finding.title, r.pos, r.available);
    r.check(r.pos, r.remaining);
    p.info?.add(', ', finding.title);
  } else {
    p.info?.add(', ', 'Continuation Data');
  }
  r.take();
}

/** Most bytes are application data, which a run that wants only handshakes need neither join nor read. */
function needsApplicationData({ p, session }: Context): boolean {
  return (
    p.session.demand.everything ||
    session.keys !== undefined ||
    session.version === Version.unknown ||
    p.wantsAny(anyOfRecord)
  );
}

/** Shows the record at `pos`, or returns false, having asked for the rest of it if it may. */
function showNext(r: Reader, c: Context): boolean {
  const { p, session } = c;
  const mayWait = p.preference(prefs.desegment_ssl_records);
  const isSettled = session.version !== Version.unknown && !session.isTls13;
  if (r.remaining < HEADER) {
    if (mayWait) r.waitFor();
    return false;
  }
  if (session.version === Version.ssl2 || looksLikeSslv2(r, c)) return showSslv2Record(r, c, mayWait);
  if (!(isSettled ? isContentType(r.u8At()) : looksLikeRecord(r))) {
    showStray(r, c);
    return true;
  }
  const length = HEADER + r.u16At(r.pos + 3);
  const isUnwanted = r.u8At() === Content.applicationData && !needsApplicationData(c);
  if (r.remaining < length) {
    if (mayWait && r.waitFor(length - r.remaining) && r.stream) r.stream.isUnwanted = isUnwanted;
    return false;
  }
  if (isUnwanted && length <= r.available) {
    r.skip(length);
    return true;
  }
  const record = r.take(length);
  record.stream = undefined;
  showRecord(record, c);
  return true;
}

function isPrintable(byte: number): boolean {
  return byte >= 0x20 && byte < 0x7f;
}

const fields = [f, ownFields, handshakeFragmentFields, segmentFields, sslv2Fields, quicParameterFields, keyFields];

/** Transport Layer Security, RFC 8446 and RFC 5246, and SSL before it. */
export const tls: Protocol = protocol({
  name: 'tls',
  title: 'Transport Layer Security',
  short: 'TLS',
  ownRoot: true,
  fields,
  preferences: prefs,
  joins: { 'tcp.port': ABSENT_PORTS, 'sctp.port': ABSENT_PORTS },
  carries: { [PORT_TABLE]: ['tcp.port', 'sctp.port'] },
  calls: Object.values(Part),
  decrypted: { keys: KEY_PREFERENCES, ...PAYLOAD_LINKS },
  heuristics: {
    tcp: {
      name: 'tls_tcp',
      priority: -40,
      sticky: true,
      test(r) {
        const type = r.u8At(0);
        if (type !== Content.handshake && type !== Content.applicationData) return false;
        return (
          r.u16At(1) >= Version.ssl3 && r.u16At(1) <= Version.tls12 && r.u16At(3) > 0 && r.u16At(3) < LONGEST_RECORD
        );
      },
    },
  },
  // Text on a TLS port is some other protocol.
  accepts: (r) => r.captured <= 4 || isContentType(r.u8At(0)) || ![0, 1, 2, 3].every((at) => isPrintable(r.u8At(at))),
  dissect(r: Reader, p: Packet): void {
    const c = enterSession(p, f, sessions.of(p));
    p.column?.set(versionName(c));
    p.info?.clear();
    p.openRoot(r, r.captured);
    while (r.remaining > 0) if (!showNext(r, c)) return;
    p.info?.fence();
  },
});

const anyOfRecord: Interest = interest(
  tls.field,
  f.record,
  f['record.content_type'],
  ownFields['record.opaque_type'],
  f['record.version'],
  f['record.length'],
  f['record.length.invalid'],
  f.app_data,
  f.app_data_proto,
);

/** Whose handshake bytes another protocol hands over. */
export type HandshakeData = Pick<Context, 'session' | 'direction'>;

declare module '@dorsal/epan' {
  interface CallData {
    'tls13-handshake': HandshakeData;
  }
}

/** The handshake of TLS 1.3 without its records, as QUIC carries it. */
export const tlsHandshake = variant(tls, {
  name: 'tls13-handshake',
  decrypted: undefined,
  dissect(r, p, { session, direction }) {
    p.quietly(() => {
      p.openRoot(r, r.captured);
      showHandshakes(r, { p, f, session, direction }, Version.tls13, false);
    });
  },
});

const sctFields = timestampFields('tls');

/** The timestamps in a certificate or an OCSP response. It has few fields, so that wanting TLS needs no X.509. */
export const tlsTimestamps: Protocol = {
  ...variant(tls, {
    name: 'tls.sct',
    calls: undefined,
    decrypted: undefined,
    joins: { [OID_TABLE]: ['1.3.6.1.4.1.11129.2.4.2', '1.3.6.1.4.1.11129.2.4.5'] },
    dissect: (r) => showTimestamps(takeElement(r).body, sctFields),
  }),
  fields: [sctFields],
};
