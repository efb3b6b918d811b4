import { constants } from 'node:crypto';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { type Dissected, dissect, extract, newSession, recordOf, type Setup } from '../../testing/index.ts';
import type { StreamData } from '../../transport/ports.ts';
import { keyPem } from '../testing/certificate.ts';
import { BODY, REQUEST, recordSessions } from '../testing/record.ts';
import { KeyLog } from './key-log.ts';
import { Rc4 } from './primitives.ts';

const folder = mkdtempSync(`${tmpdir()}/dorsal-tls-`);
afterAll(() => rmSync(folder, { recursive: true }));

function file(name: string, contents: string | Buffer): string {
  writeFileSync(`${folder}/${name}`, contents);
  return `${folder}/${name}`;
}

const withLog = (keyLog: string): Setup => ({ preferences: { 'tls.keylog_file': file('keys', keyLog) } });
const values = (packets: Dissected[], name: string) => packets.flatMap(({ fields }) => fields[name] ?? []);
const NO_ENCRYPT_THEN_MAC = constants.SSL_OP_NO_ENCRYPT_THEN_MAC;
const NO_EXTENDED_MASTER_SECRET = 1;

/** How many requests and responses can be read. */
function exchanges(frames: Buffer[], setup: Setup): number {
  const records = frames.map((frame, index) => recordOf(frame, index));
  const rows = extract(records, ['http.request.uri', 'http.response.code'], setup, false);
  return rows.flat().filter((cell) => /=(\/secret|200)×/.test(cell)).length;
}

test.each([
  ['TLSv1', 'AES128-SHA', NO_ENCRYPT_THEN_MAC],
  ['TLSv1', 'ECDHE-RSA-AES256-SHA', 0],
  ['TLSv1.1', 'AES256-SHA', 0],
  ['TLSv1.2', 'ECDHE-RSA-AES256-SHA384', NO_ENCRYPT_THEN_MAC],
  ['TLSv1.2', 'ECDHE-RSA-AES256-GCM-SHA384', 0],
  ['TLSv1.2', 'ECDHE-RSA-CHACHA20-POLY1305', 0],
  ['TLSv1.2', 'AES128-CCM8', 0],
  ['TLSv1.2', 'NULL-SHA256', 0],
  ['TLSv1.3', 'TLS_AES_256_GCM_SHA384', 0],
  ['TLSv1.3', 'TLS_CHACHA20_POLY1305_SHA256', 0],
] as const)('%s with %s decrypts from a key log, resumed or not', async (maxVersion, ciphers, secureOptions) => {
  const { frames, keyLog } = await recordSessions({ maxVersion, ciphers, secureOptions }, 2);
  expect(exchanges(frames, withLog(keyLog))).toBe(4);
  expect(exchanges(frames, {})).toBe(0);
});

test.each(['TLSv1.2', 'TLSv1.3'] as const)('%s shows what was encrypted, and joins records', async (maxVersion) => {
  const { frames, keyLog } = await recordSessions({ maxVersion, ALPNProtocols: ['http/1.1'] });
  const packets = dissect(frames, withLog(keyLog));
  expect(values(packets, 'tls.handshake.verify_data')).toHaveLength(2);
  expect(values(packets, 'tls.segment.count')).toEqual(['2']);
  expect(values(packets, 'http.file_data')).toHaveLength(1);
});

test.each([
  ['TLSv1', 0],
  ['TLSv1.2', 0],
  ['TLSv1.2', NO_EXTENDED_MASTER_SECRET],
] as const)('%s decrypts with the RSA key of the server (options %i)', async (maxVersion, secureOptions) => {
  const { frames } = await recordSessions({ maxVersion, ciphers: 'AES128-SHA', secureOptions }, 2);
  const key = file('server.pem', keyPem);
  expect(exchanges(frames, { preferences: { 'uat:rsa_keys': [[key, '']] } })).toBe(4);
  expect(exchanges(frames, { preferences: { 'uat:ssl_keys': [['', '443', 'http', key, '']] } })).toBe(4);
});

test('a resumed session takes its secret from the connection before it', async () => {
  const { frames } = await recordSessions({ maxVersion: 'TLSv1.2', ciphers: 'AES128-SHA' }, 2);
  const packets = dissect(frames, { preferences: { 'uat:rsa_keys': [[file('server.pem', keyPem), '']] } });
  expect(values(packets, 'tls.resumed')).toHaveLength(1);
  expect(values(packets, 'http.request.uri')).toEqual(['/secret', '/secret']);
});

test('secrets in the capture file decrypt, and subscribers get the stream and the keys', async () => {
  const { frames, keyLog } = await recordSessions({});
  const session = newSession();
  session.addSecrets(0x544c534b, Buffer.from(keyLog));
  const [data, keys] = ['tls.stream_data', 'tls.session_keys'].map((name) => session.demand.event(name));
  let stream = '';
  const lines: unknown[] = [];
  for (const frame of frames) {
    session.dissect(recordOf(frame));
    for (const { value } of data.all()) stream += Buffer.from((value as unknown as StreamData).bytes);
    lines.push(...keys.all().map(({ value }) => value));
  }
  expect(stream.startsWith(REQUEST) && stream.endsWith(BODY)).toBe(true);
  expect(lines.sort()).toEqual(keyLog.match(/^\w+TRAFFIC.*/gm)!.sort());
});

test('a wrong secret leaves records encrypted', async () => {
  const { frames, keyLog } = await recordSessions({ maxVersion: 'TLSv1.2' });
  expect(exchanges(frames, withLog(keyLog.replace(/.{8}\n/, '00000000\n')))).toBe(0);
});

test('a key log is read as it grows, wherever a write is cut and however it is encoded', () => {
  const text = '\ufeff# keys\r\nCLIENT_RANDOM AA 0102\r\nRSA Session-ID:bb Master-Key:0304\r\n';
  const property = fc.property(fc.constantFrom('utf8', 'utf16le' as const), fc.nat(text.length), (encoding, cut) => {
    const path = file('growing', Buffer.from(text.slice(0, cut), encoding));
    const log = new KeyLog(path, expect.fail);
    expect(log.find('CLIENT_RANDOM', 'cc')).toBeUndefined();
    appendFileSync(path, Buffer.from(text.slice(cut), encoding));
    expect(log.find('CLIENT_RANDOM', 'aa')).toEqual(Buffer.of(1, 2));
    expect(log.find('Session-ID', 'bb')).toEqual(Buffer.of(3, 4));
  });
  fc.assert(property, { numRuns: 60 });
});

test('a key log that cannot be read is named in a warning', () => {
  const warnings: string[] = [];
  new KeyLog(`${folder}/none`, (message) => warnings.push(message)).find('CLIENT_RANDOM', 'aa');
  expect(warnings).toEqual([expect.stringContaining(`"${folder}/none" could not be read`)]);
});

test('RC4 gives the key stream of RFC 6229', () => {
  const stream = new Rc4(Buffer.of(1, 2, 3, 4, 5));
  expect([3, 5].map((length) => stream.apply(Buffer.alloc(length)).toString('hex'))).toEqual(['b23963', '05f03dc027']);
});
