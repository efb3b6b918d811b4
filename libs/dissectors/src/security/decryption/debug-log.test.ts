import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { afterAll, expect, test, vi } from 'vitest';
import { hex, newSession, recordOf, udpFrame } from '../../testing/index.ts';
import { recordSessions } from '../testing/record.ts';

const folder = mkdtempSync(`${tmpdir()}/dorsal-log-`);
afterAll(() => rmSync(folder, { recursive: true }));

/** Nothing is demanded, so the log alone must make the protocol run. */
function logOf(frames: Buffer[], keyLog?: string, name = 'tls.debug_file'): string {
  writeFileSync(`${folder}/keys`, keyLog ?? '');
  writeFileSync(`${folder}/log`, 'left from an earlier run\n');
  const keys = keyLog === undefined ? '' : `${folder}/keys`;
  const session = newSession({ preferences: { [name]: `${folder}/log`, 'tls.keylog_file': keys } });
  for (const [index, frame] of frames.entries()) session.dissect(recordOf(frame, index));
  return readFileSync(`${folder}/log`, 'utf8');
}

test.each([
  ['TLSv1.2', 'master secret found', /no CLIENT_RANDOM line.*Diffie-Hellman/],
  ['TLSv1.3', 'CLIENT_TRAFFIC_SECRET_0 found', /the key log has no SERVER_HANDSHAKE_TRAFFIC_SECRET/],
] as const)('the log says what became of the keys of %s', async (maxVersion, found, missing) => {
  const { frames, keyLog } = await recordSessions({ maxVersion });
  const log = logOf(frames, keyLog);
  expect(log).toMatch(/^frame \d, 192.0.2.1 port 50000 to 192.0.2.2 port 443: client hello with the random \w{64}\n/);
  expect(log).toContain(found);
  expect(log.match(/records decrypt/g)).toHaveLength(2);
  expect(log).not.toMatch(/does not|stays encrypted/);
  for (const line of keyLog.trim().split('\n')) expect(log).not.toContain(line.split(' ')[2]);

  expect(logOf(frames, '')).toMatch(missing);
  expect(logOf(frames, keyLog.replace(/\w{8}$/gm, '00000000'))).toContain('a record of the server does not decrypt');
  expect(logOf(frames.slice(5), keyLog)).toContain("the capture lacks the client's hello");
  expect(logOf(frames)).toMatch(/^[^\n]*no key log, RSA key or pre-shared key was given\n$/);
});

test('DTLS has a log of its own', () => {
  const frames = [udpFrame(50000, 5684, hex('17 fefd 0001 000000000001 0004 aabbccdd'))];
  expect(logOf(frames, '', 'dtls.debug_file')).toContain(
    "port 5684: not decrypted: the capture lacks the client's hello",
  );
  expect(logOf(frames, '')).toBe('');
});

test('a log that cannot be written is named in a warning', () => {
  const session = newSession();
  const warn = vi.spyOn(session, 'warn');
  session.registry.preferenceNamed('tls.debug_file')!.set(session, `${folder}/absent/log`);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining(`"${folder}/absent/log" could not be written`));
});
