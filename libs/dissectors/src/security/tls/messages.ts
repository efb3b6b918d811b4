/** The bodies of handshake messages, which TLS, DTLS and QUIC frame each in their own way. */
import { expand, type Reader } from '@dorsal/epan';
import { Part, showCertificateStatus, showDistinguishedNames, showSignatureSchemes } from './credentials.ts';
import { showExtensions } from './extensions.ts';
import { clientHello, helloRetryRequest, serverHello, showCookie } from './hello.ts';
import { clientKeyExchange, namesSignatureSchemes, serverKeyExchange, showSignature } from './key-exchange.ts';
import { Handshake, Version } from './labels.ts';
import { type Context, isFromServer, type Layout } from './session.ts';
import { opaque, optionalOpaque, showCounted, vector } from './vectors.ts';

const FIRST_DRAFT_WITH_TICKET_NONCE = 21;
const Compression = { zlib: 1, brotli: 2, zstd: 3 } as const;

function helloVerifyRequest(r: Reader, c: Context): void {
  if (!c.session.isDatagram) return;
  r.show(c.f.version);
  showCookie(r, c);
}

function newSessionTicket(r: Reader, c: Context): void {
  const { f, session } = c;
  r.group('TLS Session Ticket', r.length);
  r.show(f.session_ticket_lifetime_hint);
  if (session.isTls13) r.show(f.session_ticket_age_add);
  if (session.isTls13 && session.draft >= FIRST_DRAFT_WITH_TICKET_NONCE) {
    opaque(r, f, f.session_ticket_nonce_length, f.session_ticket_nonce);
  }
  const ticket = opaque(r, f, f.session_ticket_length, f.session_ticket);
  if (session.isTls13) showExtensions(r, c, Handshake.newSessionTicket);
  else session.keys?.onTicket(ticket.bytes());
  r.close();
}

function requestContext(r: Reader, { f }: Context): void {
  optionalOpaque(r, f, f.certificate_request_context_length, f.certificate_request_context);
}

function certificateEntry(r: Reader, c: Context, part: string): void {
  const { f, p, session } = c;
  const body = vector(r, f, f.certificate_length);
  body.open(f.certificate, body.length);
  p.embed(part, body);
  body.close();
  if (session.isTls13) showExtensions(r, c, Handshake.certificate);
}

function certificate(r: Reader, c: Context): void {
  const { f, session } = c;
  const part = session.senders[c.direction].sendsRawKey ? Part.publicKey : Part.certificate;
  if (session.isTls13) requestContext(r, c);
  else if (part === Part.publicKey) return void certificateEntry(r, c, part);
  const list = vector(r, f, f.certificates_length);
  if (list.length === 0) return;
  list.open(f.certificates, list.length)?.append(` (${list.length} bytes)`);
  while (list.remaining > 0) certificateEntry(list, c, part);
  list.close();
}

function decompress(algorithm: number, compressed: Buffer, length: number): Buffer | undefined {
  const zlib = process.getBuiltinModule('node:zlib');
  const options = { maxOutputLength: length };
  if (algorithm === Compression.brotli) return zlib.brotliDecompressSync(compressed, options);
  if (algorithm === Compression.zlib) return zlib.inflateSync(compressed, options);
  return algorithm === Compression.zstd ? zlib.zstdDecompressSync(compressed, options) : undefined;
}

function compressedCertificate(r: Reader, c: Context): void {
  const { f, p } = c;
  const algorithm = r.read(f.algorithm);
  const length = r.read(f.uncompressed_length);
  const compressed = opaque(r, f, f['compressed_certificate_message.length'], f.compressed_certificate_message);
  const bytes = compressed.bytes();
  const plain = expand(p, (most) => decompress(algorithm, bytes, Math.min(length, most)));
  if (plain?.length !== length) return void r.expert(f.decompression_error, r.last);
  r.enter(r.last);
  certificate(p.addSource('Uncompressed certificate(s)', plain), c);
  r.close();
}

function certificateRequest(r: Reader, c: Context): void {
  const { f } = c;
  if (c.session.isTls13) {
    requestContext(r, c);
    showExtensions(r, c, Handshake.certificateRequest);
    return;
  }
  showCounted(vector(r, f, f.cert_types_count), f.cert_types, f.cert_type, 'Certificate types', 'type');
  if (namesSignatureSchemes(c)) showSignatureSchemes(r, c);
  showDistinguishedNames(r, c);
}

function certificateUrl(r: Reader, { f }: Context): void {
  r.show(f.cert_url_type);
  const list = vector(r, f, f['cert_url.url_hash_len']);
  while (list.remaining > 0) {
    list.open(f['cert_url.url_hash']);
    opaque(list, f, f['cert_url.url_len'], f['cert_url.url']);
    list.showAll(f['cert_url.padding'], f['cert_url.sha1']);
    list.close();
  }
}

function serverHelloDone(_: Reader, { session }: Context): void {
  session.isResumed = false;
}

function finished(r: Reader, { f, session }: Context): void {
  if (session.version === Version.ssl3) r.showAll(f.md5_hash, f.sha_hash);
  else r.show(f.verify_data, r.length);
}

function nextProtocol(r: Reader, { f }: Context): void {
  opaque(r, f, f.npn_selected_protocol_len, f.npn_selected_protocol);
  opaque(r, f, f.npn_padding_len, f.npn_padding);
}

const LAYOUTS: Readonly<Record<number, Layout>> = {
  [Handshake.clientHello]: clientHello,
  [Handshake.serverHello]: serverHello,
  [Handshake.helloVerifyRequest]: helloVerifyRequest,
  [Handshake.newSessionTicket]: newSessionTicket,
  [Handshake.helloRetryRequest]: helloRetryRequest,
  [Handshake.encryptedExtensions]: (r, c) => showExtensions(r, c, Handshake.encryptedExtensions),
  [Handshake.certificate]: certificate,
  [Handshake.serverKeyExchange]: serverKeyExchange,
  [Handshake.certificateRequest]: certificateRequest,
  [Handshake.serverHelloDone]: serverHelloDone,
  [Handshake.certificateVerify]: (r, c) =>
    showSignature(r, c, c.f['client_cert_vrfy.sig_len'], c.f['client_cert_vrfy.sig']),
  [Handshake.clientKeyExchange]: clientKeyExchange,
  [Handshake.finished]: finished,
  [Handshake.certificateUrl]: certificateUrl,
  [Handshake.certificateStatus]: showCertificateStatus,
  [Handshake.keyUpdate]: (r, { f }) => r.show(f['key_update.request_update']),
  [Handshake.compressedCertificate]: compressedCertificate,
  [Handshake.nextProtocol]: nextProtocol,
};

/** `header` is a window on the message's header, as the handshake's hash takes it. */
export function showMessageBody(type: number, header: Reader, body: Reader, c: Context): void {
  LAYOUTS[type]?.(body, c);
  c.session.keys?.onMessage(
    c.p,
    type,
    isFromServer(c),
    header.bytesAt(0, header.captured),
    body.bytesAt(0, body.captured),
  );
}
