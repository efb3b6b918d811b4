import { expect, test } from 'vitest';
import { bits, der, int, octets, oid, seq, tagged } from '../../shared/asn1/testing/der.ts';
import { be, dissect, hex, prefixed, tcpFlow } from '../../testing/index.ts';
import { attribute, certificate, extension, NAME, SHA256_RSA } from '../testing/certificate.ts';
import { certificates, message, record } from '../testing/messages.ts';

const inTls = (handshake: Buffer) => dissect([tcpFlow(443).server(record(22, handshake))])[0];
const inHttp = (type: string, body: Buffer) =>
  dissect([
    tcpFlow(80).server(`HTTP/1.1 200 OK\r\nContent-Type: ${type}\r\nContent-Length: ${body.length}\r\n\r\n`, body),
  ])[0];
const uri = (text: string) => der(0x86, text);
const WHEN = der(0x18, '20240301120000Z');

test('a certificate is named after its subject', () => {
  const { text, fields } = inTls(certificates(certificate()));
  expect(text).toMatch(/Certificate: 30\w+… \(id-at-commonName=example.test,id-at-countryName=NZ\)/);
  expect(fields).toMatchObject({ 'x509af.utcTime': '2024-01-01 00:00:00 (UTC)', 'pkcs1.publicExponent': '65537' });
  expect(fields['frame.protocols']).toMatch(/:tls(:x509sat){4}$/);
});

test('names in every kind of string', () => {
  const subject = seq(
    attribute('2.5.4.10', der(0x1e, hex('00e9 0074'))),
    attribute('2.5.4.11', der(0x1c, hex('000000e9'))),
    attribute('2.5.4.7', der(0x14, 'Town')),
    attribute('0.9.2342.19200300.100.1.1', der(0x0c, 'uid')),
    attribute('2.5.4.97', der(0x0c, 'VAT')),
    attribute('1.2.840.113549.1.9.2', der(0x16, 'host')),
  );
  const { fields } = inTls(certificates(certificate([], subject)));
  expect(fields).toMatchObject({ 'x509sat.bmpString': 'ét', 'x509sat.universalString': 'é', 'x509af.Userid': 'uid' });
});

test('the usual extensions', () => {
  const timestamp = prefixed(2, [0], Buffer.alloc(32), be(8, 1_700_000_000_123), [0, 0, 4, 3], prefixed(2, [1]));
  const policy = seq(oid('2.5.29.32.0'), seq(seq(oid('1.3.6.1.5.5.7.2.1'), der(0x16, 'https://example.test/cps'))));
  const extensions = Object.entries({
    '2.5.29.15': der(0x03, [5, 0xa0]),
    '2.5.29.17': seq(der(0x82, 'a.test'), der(0x87, [192, 0, 2, 1]), der(0x81, 'me@a.test')),
    '2.5.29.19': seq(der(0x01, [0xff]), int(3)),
    '2.5.29.30': seq(tagged(0, seq(der(0x82, '.test')), seq(der(0x87, [10, 0, 0, 0, 255, 0, 0, 0])))),
    '2.5.29.31': seq(seq(tagged(0, tagged(0, uri('http://example.test/crl'))))),
    '2.5.29.32': seq(policy),
    '2.5.29.37': seq(oid('1.3.6.1.5.5.7.3.1')),
    '1.3.6.1.5.5.7.1.1': seq(seq(oid('1.3.6.1.5.5.7.48.1'), uri('http://ocsp.test'))),
    '1.3.6.1.5.5.7.1.24': seq(int(5)),
    '1.3.6.1.4.1.11129.2.4.2': octets(prefixed(2, timestamp)),
    '2.16.840.1.113730.1.13': der(0x16, 'a comment'),
    '1.2.3.4': int(1),
  }).map(([id, value]) => extension(id, value));
  expect(inTls(certificates(certificate(extensions))).fields).toMatchObject({
    'x509ce.KeyUsage.keyEncipherment': '1',
    'x509ce.dNSName': 'a.test,.test',
    'x509ce.IPAddress.ipv4': '192.0.2.1',
    'x509ce.pathLenConstraint': '3',
    'x509ce.uniformResourceIdentifier': 'http://example.test/crl,http://ocsp.test',
    'pkix1explicit.DirectoryString': 'https://example.test/cps',
    'tls.sct.sct_timestamp': 'Nov 14, 2023 22:13:20.123000000 UTC',
    'ns_cert_exts.Comment': 'a comment',
    'ber.error.oid_not_implemented': '',
  });
});

const CERT_ID = seq(seq(oid('1.3.14.3.2.26'), der(0x05)), octets([1]), octets([2]), int(0x1234));

test('OCSP over HTTP, and stapled to TLS', () => {
  const answer = seq(CERT_ID, tagged(1, WHEN, tagged(0, int(1, 0x0a))), WHEN);
  const basic = seq(seq(tagged(1, NAME), WHEN, seq(answer)), SHA256_RSA, bits([9]));
  const response = seq(int(0, 0x0a), tagged(0, seq(oid('1.3.6.1.5.5.7.48.1.1'), octets(basic))));
  const revoked = { 'ocsp.certStatus': '1', 'ocsp.revocationReason': '1' };
  expect(inHttp('application/ocsp-response', response)).toMatchObject({ protocol: 'OCSP', fields: revoked });
  expect(inTls(message(22, [1], prefixed(3, response))).fields).toMatchObject(revoked);
  expect(inHttp('application/ocsp-request', seq(seq(seq(seq(CERT_ID))))).fields['ocsp.serialNumber']).toBe('12:34');
});

test('a revocation list', () => {
  const list = seq(
    int(1),
    SHA256_RSA,
    NAME,
    WHEN,
    seq(seq(int(7), WHEN)),
    tagged(0, seq(extension('2.5.29.20', int(9)))),
  );
  const { fields } = inHttp('application/pkix-crl', seq(list, SHA256_RSA, bits([9])));
  expect(fields).toMatchObject({ 'x509af.userCertificate': '07', 'x509ce.CRLNumber': '9' });
});
