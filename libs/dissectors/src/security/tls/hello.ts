/** The hellos, and the JA3 fingerprints of them. */
import type { Field, Reader } from '@dorsal/epan';
import { nodeCrypto } from '../decryption/primitives.ts';
import { startKeys } from '../decryption/session-keys.ts';
import { listExtensions, showExtensions } from './extensions.ts';
import { datagramFields } from './fields.ts';
import { Extension, Handshake, isGrease, Version } from './labels.ts';
import { draftOf } from './negotiation.ts';
import type { Context } from './session.ts';
import { optionalOpaque, showCounted, vector } from './vectors.ts';

const RANDOM_AT = 2;
const RANDOM_SIZE = 32;
/** In a Server Hello: the suite, the compression method and the length of the extensions. */
const AFTER_SESSION_ID = 5;
/** The random of a Server Hello that is a Hello Retry Request: the SHA-256 of that name. */
const RETRY_RANDOM = Buffer.from('cf21ad74e59a6111be1d8c021e65b891c2a211167abb8c5e079e09e2c8a8339c', 'hex');
/** From this draft of TLS 1.3 on, a Server Hello has the layout of earlier versions. */
const COMPATIBLE_DRAFT = 22;
const FIRST_DRAFT_WITH_RETRY_SUITE = 19;

function isOldDraft(version: number): boolean {
  return draftOf(version) !== 0 && draftOf(version) < COMPATIBLE_DRAFT;
}

export function isHelloRetry(body: Reader): boolean {
  return body.captured >= RANDOM_AT + RANDOM_SIZE && body.bytesAt(RANDOM_AT, RANDOM_SIZE).equals(RETRY_RANDOM);
}

/** The version that a Server Hello chooses, which from TLS 1.3 on is in an extension. */
export function chosenVersion(body: Reader): number {
  const legacy = body.u16At(0);
  if (body.captured <= RANDOM_AT + RANDOM_SIZE || isOldDraft(legacy)) return legacy;
  const r = body.windowAt(RANDOM_AT + RANDOM_SIZE);
  const list = r.windowAt(1 + r.u8() + AFTER_SESSION_ID);
  const chosen = listExtensions(list).find(([type]) => type === Extension.supportedVersions)?.[1];
  return chosen?.captured === 2 ? chosen.u16At(0) : legacy;
}

function showRandom(r: Reader, { f, session }: Context): void {
  const item = r.open(f.random);
  if (!session.isDatagram && item?.bytes().equals(RETRY_RANDOM)) item.append(' (HelloRetryRequest magic)');
  if (session.isTls13) r.skip(RANDOM_SIZE);
  else r.showAll(f.random_time, f.random_bytes);
  r.close();
}

function numbersIn(list: Reader | undefined, start: number, size: number): string {
  const values: number[] = [];
  for (let at = start; list && at + size <= list.captured; at += size) values.push(list.uintAt(at, size));
  return values.filter((value) => !isGrease(value)).join('-');
}

/** The parts of a JA3 string that extensions give: their types, then the groups and the point formats. */
function extensionParts(list: Reader | undefined): string[] {
  const extensions = list ? listExtensions(list) : [];
  const byType = new Map(extensions);
  return [
    extensions.flatMap(([type]) => (isGrease(type) ? [] : type)).join('-'),
    numbersIn(byType.get(Extension.supportedGroups), 2, 2),
    numbersIn(byType.get(Extension.pointFormats), 1, 1),
  ];
}

function showFingerprint(
  r: Reader,
  { p }: Context,
  full: Field<string>,
  digest: Field<string>,
  parts: () => unknown[],
): void {
  if (!p.wants(full) && !p.wants(digest)) return;
  const text = parts().join(',');
  r.add(full, text, r.pos);
  if (p.wants(digest)) r.add(digest, nodeCrypto().hash('md5', text), r.pos);
}

export function showCookie(r: Reader, { f }: Context): void {
  optionalOpaque(r, f, datagramFields['handshake.cookie_length'], datagramFields['handshake.cookie']);
}

export function clientHello(r: Reader, c: Context): void {
  const { f, session } = c;
  session.serverDirection = c.direction ^ 1;
  const version = r.read(f.version);
  showRandom(r, c);
  optionalOpaque(r, f, f.session_id_length, f.session_id);
  if (session.isDatagram) showCookie(r, c);
  const suites = vector(r, f, f.cipher_suites_length);
  showCounted(suites, f.ciphersuites, f.ciphersuite, 'Cipher Suites', 'suite');
  showCounted(vector(r, f, f.comp_methods_length), f.comp_methods, f.comp_method, 'Compression Methods', 'method');
  const extensions = r.remaining > 0 ? showExtensions(r, c, Handshake.clientHello) : undefined;
  showFingerprint(r, c, f.ja3_full, f.ja3, () => [version, numbersIn(suites, 0, 2), ...extensionParts(extensions)]);
  // Early data follows at once, and only TLS 1.3 has it.
  if (session.hasEarlyData) session.learnVersion(c.p, Version.tls13);
  session.keys ??= startKeys(c.p, session);
  session.keys?.onClientHello(
    c.p,
    r.bytesAt(RANDOM_AT, RANDOM_SIZE),
    new Map(extensions && listExtensions(extensions)),
  );
}

export function serverHello(r: Reader, c: Context): void {
  const { f, session } = c;
  const isRetry = isHelloRetry(r);
  session.serverDirection = c.direction;
  session.isResumed = true;
  const version = r.read(f.version);
  showRandom(r, c);
  const id = isOldDraft(version) ? undefined : optionalOpaque(r, f, f.session_id_length, f.session_id);
  session.suite = r.read(f.ciphersuite);
  if (id) r.show(f.comp_method);
  const message = isRetry ? Handshake.helloRetryRequest : Handshake.serverHello;
  const extensions = r.remaining > 0 ? showExtensions(r, c, message) : undefined;
  showFingerprint(r, c, f.ja3s_full, f.ja3s, () => [version, session.suite, extensionParts(extensions)[0]]);
  if (isRetry) return;
  session.keys?.onServerHello(
    c.p,
    r.bytesAt(RANDOM_AT, RANDOM_SIZE),
    id?.bytes(),
    new Map(extensions && listExtensions(extensions)),
  );
}

/** As the early drafts of TLS 1.3 sent it, under a type of its own. */
export function helloRetryRequest(r: Reader, c: Context): void {
  const draft = draftOf(r.read(c.f.version));
  if (draft === 0 || draft >= FIRST_DRAFT_WITH_RETRY_SUITE) r.show(c.f.ciphersuite);
  if (r.remaining > 0) showExtensions(r, c, Handshake.helloRetryRequest);
}
