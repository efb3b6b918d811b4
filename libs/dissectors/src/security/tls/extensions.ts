/** The extensions of hellos, certificates and tickets. */
import { count, type Reader } from '@dorsal/epan';
import { StatusType, showCertificateStatus, showDistinguishedNames, showSignatureSchemes } from './credentials.ts';
import { datagramFields } from './fields.ts';
import { EXTENSION_TYPES, Extension, GROUPS, Handshake } from './labels.ts';
import { showQuicParameters } from './quic-parameters.ts';
import type { Context } from './session.ts';
import { showTimestamps } from './timestamps.ts';
import { expectEnd, opaque, optionalOpaque, showCounted, showEach, showSignatureScheme, vector } from './vectors.ts';

/** `message` is the type of the handshake message that holds the extension. */
type Show = (r: Reader, c: Context, message: number) => void;

const HOST_NAME = 0;
const RAW_PUBLIC_KEY = 2;

function serverName(r: Reader, { f }: Context): void {
  if (r.length === 0) return;
  r.group('Server Name Indication extension', r.length);
  const list = vector(r, f, f.extensions_server_name_list_len);
  while (list.remaining > 0 && list.read(f.extensions_server_name_type) === HOST_NAME) {
    opaque(list, f, f.extensions_server_name_len, f.extensions_server_name);
  }
  r.close();
}

function statusRequestItem(r: Reader, { f }: Context, hasLength: boolean): void {
  const type = r.read(f.extensions_status_request_type);
  if (hasLength) r.show(f.extensions_status_request_len);
  if (type !== StatusType.ocsp && type !== StatusType.ocspMulti) return;
  for (const field of [f.extensions_status_request_responder_ids_len, f.extensions_status_request_exts_len]) {
    if (vector(r, f, field).length > 0) r.expertNote(f['status_request.undecoded']);
  }
}

function statusRequest(r: Reader, c: Context, message: number): void {
  if (message === Handshake.clientHello && r.length > 0) statusRequestItem(r, c, false);
  else if (message === Handshake.certificate) showCertificateStatus(r, c);
}

function statusRequestV2(r: Reader, c: Context, message: number): void {
  if (message !== Handshake.clientHello) return;
  const list = vector(r, c.f, c.f.extensions_status_request_list_len);
  while (list.remaining > 0) statusRequestItem(list, c, true);
}

/** `ends` are those whose certificates it is about: 0 for the server, 1 for the client. */
function certificateType(...ends: number[]): Show {
  return (r, { f, session, direction }, message) => {
    if (message === Handshake.clientHello) {
      const list = vector(r, f, f['cert_type.types_len']);
      list.open(f['cert_type.types'], list.length)?.append(` (${list.length})`);
      showEach(list, f['cert_type.type']);
      list.close();
      return;
    }
    const type = r.read(f['cert_type.type']);
    for (const end of ends) session.senders[direction ^ end].sendsRawKey = type === RAW_PUBLIC_KEY;
  };
}

function supportedGroups(r: Reader, { f }: Context): void {
  const list = vector(r, f, f.extensions_supported_groups_length);
  showCounted(list, f.extensions_supported_groups, f.extensions_supported_group, 'Supported Groups', 'group');
}

function pointFormats(r: Reader, { f }: Context): void {
  const list = vector(r, f, f.extensions_ec_point_formats_length);
  list.open(f.extensions_ec_point_formats, list.length)?.setLabel(`Elliptic curves point formats (${list.length})`);
  showEach(list, f.extensions_ec_point_format);
  list.close();
}

function useSrtp(r: Reader, { f, session }: Context): void {
  if (!session.isDatagram) return void r.take();
  const d = datagramFields;
  showEach(vector(r, f, d['use_srtp.protection_profiles_length']), d['use_srtp.protection_profile']);
  optionalOpaque(r, f, d['use_srtp.mki_length'], d['use_srtp.mki']);
}

function alpn(r: Reader, { f, session }: Context, message: number): void {
  const list = vector(r, f, f.extensions_alpn_len);
  list.open(f.extensions_alpn_list, list.length);
  while (list.remaining > 0) {
    const name = opaque(list, f, f.extensions_alpn_str_len, f.extensions_alpn_str);
    if (message !== Handshake.clientHello) session.alpn = name.text();
  }
  list.close();
}

function nextProtocols(r: Reader, { f }: Context): void {
  if (r.length === 0) return;
  r.group('Next Protocol Negotiation', r.length);
  while (r.remaining > 0) opaque(r, f, f.extensions_npn_str_len, f.extensions_npn);
  r.close();
}

function applicationSettings(r: Reader, { f }: Context, message: number): void {
  if (message !== Handshake.clientHello) return void r.show(f['extensions_alps.settings'], r.length);
  const list = vector(r, f, f.extensions_alps_len);
  list.open(f.extensions_alps_alpn_list, list.length);
  while (list.remaining > 0) opaque(list, f, f.extensions_alps_alpn_str_len, f.extensions_alps_alpn_str);
  list.close();
}

function delegatedCredentials(r: Reader, c: Context, message: number): void {
  const { f } = c;
  if (message !== Handshake.certificate) return void showSignatureSchemes(r, c);
  r.show(f['cred.valid_time']);
  showSignatureScheme(r, f);
  opaque(r, f, f['cred.pubkey_len'], f['cred.pubkey']);
  showSignatureScheme(r, f);
  opaque(r, f, f['cred.signature_len'], f['cred.signature']);
}

function sessionTicket(r: Reader, { f }: Context): void {
  r.show(f['extension.data'], r.length)?.setLabel(`Data (${count(r.length, 'byte')})`);
}

function keyShareEntry(r: Reader, { f }: Context): void {
  const item = r.group('Key Share Entry');
  const group = r.read(f.extensions_key_share_group);
  const { length } = opaque(r, f, f.extensions_key_share_key_exchange_length, f.extensions_key_share_key_exchange);
  item?.append(`: Group: ${GROUPS[group] ?? `Unknown (${group})`}, Key Exchange length: ${length}`);
  r.close();
}

function keyShare(r: Reader, c: Context, message: number): void {
  if (r.length === 0) return;
  r.group('Key Share extension', r.length);
  if (message === Handshake.clientHello) {
    const list = vector(r, c.f, c.f.extensions_key_share_client_length);
    while (list.remaining > 0) keyShareEntry(list, c);
  } else if (message === Handshake.helloRetryRequest) {
    r.show(c.f.extensions_key_share_selected_group);
  } else {
    keyShareEntry(r, c);
  }
  r.close();
}

function offeredKeys(r: Reader, { f }: Context): void {
  const list = vector(r, f, f['psk.identities.length']);
  while (list.remaining > 0) {
    const item = list.group('PSK Identity');
    const { length } = opaque(list, f, f['psk.identity.identity_length'], f['psk.identity.identity']);
    item?.append(` (length: ${length})`);
    list.show(f['psk.identity.obfuscated_ticket_age']);
    list.close();
  }
  opaque(r, f, f['psk.binders_len'], f['psk.binders']);
}

function preSharedKey(r: Reader, c: Context, message: number): void {
  r.group('Pre-Shared Key extension', r.length);
  if (message === Handshake.clientHello) offeredKeys(r, c);
  else r.show(c.f['psk.identity.selected']);
  r.close();
}

function earlyData(r: Reader, { f, session }: Context, message: number): void {
  if (message === Handshake.clientHello) session.hasEarlyData = true;
  if (message === Handshake.newSessionTicket) r.show(f['early_data.max_early_data_size']);
}

function supportedVersions(r: Reader, { f }: Context, message: number): void {
  showEach(message === Handshake.clientHello ? vector(r, f, f.supported_versions_len) : r, f.supported_version);
}

function oidFilters(r: Reader, { f }: Context): void {
  const list = vector(r, f, f.oid_filters_length);
  while (list.remaining > 0) {
    list.group('OID Filter');
    opaque(list, f, f['oid_filters.oid_length'], f['oid_filters.oid']);
    vector(list, f, f['oid_filters.values_length']);
    list.close();
  }
}

function connectionId(r: Reader, { f, session, direction }: Context): void {
  session.senders[direction].connectionIdLength = optionalOpaque(r, f, f.connection_id_length, f.connection_id).length;
}

function renegotiationInfo(r: Reader, { f }: Context): void {
  if (r.length === 0) return;
  r.group('Renegotiation Info extension', r.length);
  optionalOpaque(r, f, f.extensions_reneg_info_len, f.extensions_reneg_info);
  r.close();
}

function encryptedServerName(r: Reader, c: Context, message: number): void {
  const { f } = c;
  if (message === Handshake.encryptedExtensions) return void r.show(f['esni.nonce']);
  r.show(f['esni.suite']);
  keyShareEntry(r, c);
  optionalOpaque(r, f, f['esni.record_digest_length'], f['esni.record_digest']);
  optionalOpaque(r, f, f['esni.encrypted_sni_length'], f['esni.encrypted_sni']);
}

function quicParameters(r: Reader, { session }: Context): void {
  if (session.isDatagram) r.take();
  else showQuicParameters(r);
}

const EMPTY: Show = () => {};

const LAYOUTS: ReadonlyMap<number, Show> = new Map<number, Show>([
  [0, serverName],
  [1, (r, { f }) => r.show(f.max_fragment_length)],
  [5, statusRequest],
  [9, certificateType(0, 1)],
  [Extension.supportedGroups, supportedGroups],
  [Extension.pointFormats, pointFormats],
  [12, (r, { f }) => opaque(r, f, f.extensions_srp_len, f.extensions_srp_username)],
  [13, showSignatureSchemes],
  [14, useSrtp],
  [15, (r, { f }) => r.show(f['extension.heartbeat.mode'])],
  [16, alpn],
  [17, statusRequestV2],
  [18, (r, { f }) => r.length > 0 && showTimestamps(r, f)],
  [19, certificateType(1)],
  [20, certificateType(0)],
  [21, (r, { f }) => r.show(f.extensions_padding_data, r.length)],
  [Extension.encryptThenMac, EMPTY],
  [Extension.extendedMasterSecret, EMPTY],
  [27, (r, { f }) => showEach(vector(r, f, f.algorithms_length), f.algorithm)],
  [28, (r, { f }) => r.show(f.record_size_limit)],
  [34, delegatedCredentials],
  [Extension.sessionTicket, sessionTicket],
  [40, keyShare],
  [41, preSharedKey],
  [Extension.earlyData, earlyData],
  [Extension.supportedVersions, supportedVersions],
  [44, (r, { f }) => opaque(r, f, f.cookie_len, f.cookie)],
  [45, (r, { f }) => showEach(vector(r, f, f.psk_ke_modes_length), f.psk_ke_mode)],
  [46, earlyData],
  [47, showDistinguishedNames],
  [48, oidFilters],
  [49, EMPTY],
  [50, showSignatureSchemes],
  [51, keyShare],
  [53, connectionId],
  [54, connectionId],
  [57, quicParameters],
  [13172, nextProtocols],
  [17513, applicationSettings],
  [65281, renegotiationInfo],
  [65445, quicParameters],
  [65486, encryptedServerName],
]);

const HEADER = 4;

/** Shows a list of extensions with its length, and returns a window on the list. */
export function showExtensions(r: Reader, c: Context, message: number): Reader {
  const { f } = c;
  const list = vector(r, f, f.extensions_length);
  while (list.remaining >= HEADER) {
    const type = list.u16At();
    const length = list.u16At(list.pos + 2);
    list
      .group('', HEADER + length)
      ?.setLabel(`Extension: ${EXTENSION_TYPES[type] ?? `Unknown type ${type}`} (len=${length})`);
    list.show(f['extension.type']);
    const body = vector(list, f, f['extension.len']);
    const show = LAYOUTS.get(type);
    if (show) show(body, c, message);
    else body.show(f['extension.data'], body.length);
    expectEnd(body, f);
    list.close();
  }
  expectEnd(list, f);
  return list;
}

/** The captured extensions of a list, by type, in order. Nothing is shown. */
export function listExtensions(list: Reader): [type: number, body: Reader][] {
  const found: [number, Reader][] = [];
  const r = list.windowAt(0);
  while (r.available >= HEADER) found.push([r.u16(), r.take(Math.min(r.u16(), r.available))]);
  return found;
}
