/** SSL 2.0, whose hello clients went on sending long after the rest had gone. */
import { bool, count, fields, none, type Reader, u8, u16, u24 } from '@dorsal/epan';
import { startKeys } from '../decryption/session-keys.ts';
import { CIPHER_SUITES } from './cipher-suites.ts';
import { Part } from './credentials.ts';
import { Version } from './labels.ts';
import type { Context, Layout } from './session.ts';

const Message = { error: 0, clientHello: 1, clientMasterKey: 2, serverHello: 4 } as const;
const MESSAGES: Readonly<Record<number, string>> = {
  ...['Error', 'Client Hello', 'Client Master Key', 'Client Finished', 'Server Hello', 'Server Verify'],
  6: 'Server Finished',
  7: 'Request Certificate',
  8: 'Client Certificate',
};

const CIPHER_SPECS = new Map([
  [0x010080, 'SSL2_RC4_128_WITH_MD5'],
  [0x020080, 'SSL2_RC4_128_EXPORT40_WITH_MD5'],
  [0x030080, 'SSL2_RC2_128_CBC_WITH_MD5'],
  [0x040080, 'SSL2_RC2_128_CBC_EXPORT40_WITH_MD5'],
  [0x050080, 'SSL2_IDEA_128_CBC_WITH_MD5'],
  [0x060040, 'SSL2_DES_64_CBC_WITH_MD5'],
  [0x0700c0, 'SSL2_DES_192_EDE3_CBC_WITH_MD5'],
  [0x080080, 'SSL2_RC4_64_WITH_MD5'],
]);

const v2 = fields('tls.handshake', {
  is_escape: bool('Is Escape', { name: 'tls.record.is_escape' }),
  padding_length: u8('Padding Length', { name: 'tls.record.padding_length' }),
  type: u8('Handshake Message Type', { labels: MESSAGES }),
  cipher_spec_len: u16('Cipher Spec Length'),
  session_id_length: u16('Session ID Length'),
  challenge_length: u16('Challenge Length'),
  cipherspec: u24('Cipher Spec', { base: 'hex', labels: (spec) => CIPHER_SPECS.get(spec) ?? CIPHER_SUITES[spec] }),
  challenge: none('Challenge'),
  clear_key_length: u16('Clear Key Data Length'),
  encrypted_key_length: u16('Encrypted Key Data Length'),
  key_arg_length: u16('Key Argument Length'),
  clear_key_data: none('Clear Key Data'),
  encrypted_key: none('Encrypted Key'),
  key_arg: none('Key Argument'),
  session_id_hit: bool('Session ID Hit'),
  cert_type: u8('Certificate Type', { labels: { 0: 'N/A', 1: 'X.509 Certificate' } }),
  connection_id_length: u16('Connection ID Length'),
  connection_id: none('Connection ID'),
});
export const sslv2Fields = v2;

const SHORT_HEADER = 0x80;
const ESCAPE = 0x40;
const RANDOM_SIZE = 32;

function showCipherSpecs(r: Reader, { f }: Context, length: number): void {
  const list = r.take(length);
  list.open(f.ciphersuites, length)?.setLabel(`Cipher Specs (${Math.floor(length / 3)} specs)`);
  while (list.remaining >= 3) list.show(v2.cipherspec);
  list.close();
}

function clientHello(r: Reader, c: Context): void {
  c.session.serverDirection = c.direction ^ 1;
  r.show(c.f.version);
  const [specs, id, challenge] = [v2.cipher_spec_len, v2.session_id_length, v2.challenge_length].map((field) =>
    r.read(field),
  );
  showCipherSpecs(r, c, specs);
  if (id > 0) r.show(c.f.session_id, id)?.setLabel(`Session ID (${count(id, 'byte')})`);
  if (challenge > 0) r.showAt(v2.challenge, r.pos, challenge);
  // A server of a later version takes the challenge, padded on the left, as the client's random.
  const random = Buffer.concat([Buffer.alloc(RANDOM_SIZE), r.bytes(challenge)]).subarray(-RANDOM_SIZE);
  c.session.keys ??= startKeys(c.p, c.session);
  c.session.keys?.onClientHello(c.p, random, new Map());
}

function clientMasterKey(r: Reader): void {
  r.show(v2.cipherspec);
  const lengths = [v2.clear_key_length, v2.encrypted_key_length, v2.key_arg_length].map((field) => r.read(field));
  [v2.clear_key_data, v2.encrypted_key, v2.key_arg].forEach((field, index) => {
    if (lengths[index] > 0) r.show(field, lengths[index]);
  });
}

function serverHello(r: Reader, c: Context): void {
  const { f, p } = c;
  r.showAll(v2.session_id_hit, v2.cert_type, f.version);
  const certificate = r.read(f.certificate_length, 2);
  const specs = r.read(v2.cipher_spec_len);
  const id = r.read(v2.connection_id_length);
  if (certificate > 0) {
    r.open(f.certificate, certificate);
    p.embed(Part.certificate, r.take(certificate));
    r.close();
  }
  if (specs > 0) showCipherSpecs(r, c, specs);
  if (id > 0) r.show(v2.connection_id, id);
}

const LAYOUTS: Readonly<Record<number, Layout>> = {
  [Message.clientHello]: clientHello,
  [Message.clientMasterKey]: clientMasterKey,
  [Message.serverHello]: serverHello,
};

/** Whether the message at `offset` is consistent with the length of its record. */
function isPlainMessage(r: Reader, offset: number, length: number): boolean {
  if (offset + 9 > r.captured) return false;
  const type = r.u8At(offset);
  const isVersion = (at: number): boolean => r.u16At(at) === Version.ssl2 || (r.u8At(at) === 3 && r.u8At(at + 1) <= 3);
  if (type === Message.clientHello) return isVersion(offset + 1);
  if (type === Message.serverHello) return isVersion(offset + 3);
  if (type !== Message.clientMasterKey || offset + 10 > r.captured) return false;
  return r.u16At(offset + 4) + r.u16At(offset + 6) + r.u16At(offset + 8) <= length;
}

/** Before the version is known, the type of the message is all that there is to go by. */
export function looksLikeSslv2(r: Reader, { session }: Context): boolean {
  if (r.available < 3 || r.u8At() < SHORT_HEADER) return false;
  const type = r.u8At(r.pos + 2);
  const isHello = type === Message.clientHello || type === Message.serverHello;
  if (session.version === Version.unknown) return isHello || type === Message.error || type === Message.clientMasterKey;
  return isHello && isPlainMessage(r, r.pos + 2, r.remaining);
}

/** Shows the record at `pos`, or asks for the rest of it and returns false. */
export function showSslv2Record(r: Reader, c: Context, mayWait: boolean): boolean {
  const { f, p, session } = c;
  const header = r.u8At() & SHORT_HEADER ? 2 : 3;
  if (r.remaining < header && mayWait && r.waitFor()) return false;
  const length = r.u16At() & (header === 2 ? 0x7fff : 0x3fff);
  if (r.remaining < header + length && mayWait && r.waitFor(header + length - r.remaining)) return false;
  const record = r.take(header + length);
  const type = isPlainMessage(record, header, length) ? record.u8At(header) : undefined;
  if (type !== undefined && type !== Message.clientHello && session.version === Version.unknown)
    session.setVersion(p, Version.ssl2);
  const name = type === undefined ? 'Encrypted Data' : MESSAGES[type];
  p.column?.set('SSLv2');
  p.info?.add(', ', name);
  record.open(f.record, record.length)?.setLabel(`SSLv2 Record Layer: ${name}`);
  record.add(f['record.version'], Version.ssl2)?.generated();
  record.add(f['record.length'], length, 0, header);
  if (header === 3) {
    record.add(v2.is_escape, (record.u8At(0) & ESCAPE) !== 0, 0, 1);
    record.showAt(v2.padding_length, 2);
  }
  if (type !== undefined) {
    record.seek(header).show(v2.type);
    LAYOUTS[type](record, c);
  }
  record.close();
  return true;
}
