import { createCipheriv, createHmac } from 'node:crypto';
import { expect, test, vi } from 'vitest';
import { newSession, recordOf } from '../../testing/dissect.ts';
import { be, dissect, dissectOne, hex, ipFrame, ipv4Packet, join, udpFrame } from '../../testing/index.ts';

const bytes = (length: number) => Buffer.from(Array.from({ length }, (_, index) => index + 1));
const key = (length: number) => `0x${bytes(length).toString('hex')}`;
const HEADER = join(be(4, 0x1234), be(4, 1));
const DATAGRAM = join(hex('9c40 9c41 000b 0000'), 'hi!');
/** 48 bytes, which fits every block length. */
const PLAIN = join(ipv4Packet(17, DATAGRAM, { src: '10.1.1.1', dst: '10.2.2.2' }), bytes(15), [15, 4]);
const IV = Buffer.alloc(8, 7);
const SHA1 = 'HMAC-SHA-1-96 [RFC2404]';

const signed = (body: Buffer, hash = 'sha1', length = 12) =>
  join(HEADER, body, createHmac(hash, bytes(20)).update(HEADER).update(body).digest().subarray(0, length));
const encrypt = (name: string, secret: Buffer, iv: Buffer) =>
  createCipheriv(name, secret, iv).setAutoPadding(false).update(PLAIN);
const row = (cipher: string, length: number, authentication = SHA1) => [
  'IPv4',
  '*',
  '*',
  '0x00001234',
  cipher,
  key(length),
  authentication,
  key(20),
];
const keyed = (...rows: string[][]) => ({
  preferences: { 'esp.enable_encryption_decode': true, 'esp.enable_authentication_check': true, 'uat:esp_sa': rows },
});

function sealed(tagLength: number): Buffer {
  const cipher = createCipheriv('aes-128-gcm', bytes(16), join(bytes(20).subarray(16), IV)).setAAD(HEADER);
  return join(HEADER, IV, cipher.update(PLAIN), cipher.final(), cipher.getAuthTag().subarray(0, tagLength));
}

test.each([
  ['NULL', 0, SHA1, signed(PLAIN)],
  ['NULL', 0, 'HMAC-MD5-96 [RFC2403]', signed(PLAIN, 'md5')],
  ['NULL', 0, 'HMAC-SHA-256-128 [RFC4868]', signed(PLAIN, 'sha256', 16)],
  ['NULL', 0, 'HMAC-SHA-384-192 [RFC4868]', signed(PLAIN, 'sha384', 24)],
  ['NULL', 0, 'HMAC-SHA-512-256 [RFC4868]', signed(PLAIN, 'sha512', 32)],
  ['NULL', 0, 'MAC-RIPEMD-160-96 [RFC2857]', signed(PLAIN, 'ripemd160')],
  ['AES-CBC [RFC3602]', 32, SHA1, signed(join(IV, IV, encrypt('aes-256-cbc', bytes(32), join(IV, IV))))],
  [
    'AES-CTR [RFC3686]',
    20,
    SHA1,
    signed(join(IV, encrypt('aes-128-ctr', bytes(16), join(bytes(20).subarray(16), IV, be(4, 1))))),
  ],
  ['TripleDES-CBC [RFC2451]', 24, SHA1, signed(join(IV, encrypt('des-ede3-cbc', bytes(24), IV)))],
  ['DES-CBC [RFC2405]', 8, SHA1, signed(join(IV, encrypt('des-ede3-cbc', Buffer.alloc(24, bytes(8)), IV)))],
  ['AES-GCM with 16 octet ICV [RFC4106]', 20, 'NULL', sealed(16)],
  ['AES-GCM with 8 octet ICV [RFC4106]', 20, 'NULL', sealed(8)],
  ['AES-GCM [RFC4106]', 20, 'ANY 96 bit authentication [no checking]', sealed(12)],
])('%s, %d bytes of key, with %s', (cipher, length, authentication, packet) => {
  const forged = Buffer.from(packet);
  forged[forged.length - 1] ^= 1;
  const [good, bad] = dissect([ipFrame(50, packet), ipFrame(50, forged)], keyed(row(cipher, length, authentication)));
  expect(good.info).toBe('40000 → 40001 Len=3');
  expect(good.fields).toMatchObject({ 'esp.icv_good': '1', 'esp.pad_len': '15', 'esp.protocol': '0x04' });
  expect(bad.fields).toMatchObject({ 'esp.icv_good': '0', 'esp.icv_bad': '1', 'data.len': '3' });
});

test('transport mode within UDP has its own flow', () => {
  const { fields } = dissectOne(udpFrame(4500, 4500, signed(join(DATAGRAM, [0, 17]))), keyed(row('NULL', 0)));
  expect(fields).toMatchObject({ 'udp.dstport': '4500,40001', 'udp.stream': '0,1' });
});

test.each([
  ['IPv4', '192.0.2.1', '4660', true],
  ['IPv4', '192.0.*.*', '0x12**', true],
  ['Any', '192.0.2.0/31', '*', true],
  ['IPv4', '192.0.2.2/31', '*', false],
  ['IPv4', '*', '0x13**', false],
  ['IPv6', '*', '*', false],
])('a row for %s from %s with SPI %s', (version, source, spi, applies) => {
  const setup = keyed([version, source, '*', spi, ...row('NULL', 0).slice(4)]);
  expect('esp.icv' in dissectOne(ipFrame(50, signed(PLAIN)), setup).fields).toBe(applies);
});

test('decryption and verification are separate', () => {
  const only = (name: string) =>
    dissectOne(ipFrame(50, signed(PLAIN)), { preferences: { [name]: true, 'uat:esp_sa': [row('NULL', 0)] } });
  expect(only('esp.enable_encryption_decode').text).toContain(`<${SHA1}> [unchecked]`);
  expect(only('esp.enable_authentication_check').fields).toMatchObject({ 'esp.icv_good': '1', 'data.len': '48' });
  expect(only('esp.do_esp_sequence_analysis').fields['esp.icv']).toBeUndefined();
});

test.each([
  [row('AES-CBC [RFC3602]', 15), 'its cipher key has 15 bytes'],
  [row('TWOFISH-CBC', 16), 'the cipher "TWOFISH-CBC" is not supported'],
  [row('AES-GCM [RFC4106]', 20), 'the authentication must be NULL'],
  [row('NULL', 0).with(1, '10.0.0'), '"10.0.0" is not an address'],
  [row('NULL', 0).with(3, 'abc'), '"abc" is not an SPI'],
  [row('NULL', 0).with(7, '0xfg'), 'is not hex'],
  [row('NULL', 0).with(4, key(16)), 'the cipher "…" is not'],
  [['IPv4'], 'it needs 8 values'],
])('a bad row is named: %#', (bad, cause) => {
  const session = newSession(keyed(row('NULL', 0), bad));
  const warn = vi.spyOn(session, 'warn');
  session.demand.tree();
  session.dissect(recordOf(ipFrame(50, signed(PLAIN))));
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/^Row 2 of the esp_sa table/)]]);
  expect(warn.mock.calls[0][0]).toContain(cause);
});

test('a payload in the clear is found by its padding', () => {
  const packets = [signed(PLAIN), signed(PLAIN, 'sha256', 16), join(HEADER, Buffer.alloc(60, 0x11))];
  const preferences = { 'esp.enable_null_encryption_decode_heuristic': true };
  const frames = packets.map((packet) => ipFrame(50, packet));
  expect(dissect(frames, { preferences }).map(({ protocol }) => protocol)).toEqual(['UDP', 'UDP', 'ESP']);
});
