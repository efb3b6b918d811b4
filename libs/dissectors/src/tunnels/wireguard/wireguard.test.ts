import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { SecretsType } from '@dorsal/wiretap';
import { afterAll, expect, test, vi } from 'vitest';
import { newSession, recordOf } from '../../testing/dissect.ts';
import { dissect, hex, udpFrame } from '../../testing/index.ts';

// Made for this test from the white paper, with Python's hashlib and cryptography, so as to share no code with the product.
const INITIATOR = {
  secret: '4010269P9Mar2HHMIgRR0uomSIRsd1f7qsgv5RrWS+o=',
  public: '3Zglk4RvJQZ56jk5oHC/DQ6CrKJmiEIoigJrWdlGyR0=',
  ephemeral: 'LKSy9cspsCOzcdPW7wFhJitt0vILV7CbRJOLxlTHifw=',
};
const RESPONDER = {
  secret: '/If08dchlC0oKqYZicBpspDRRH0g1LgRQw9H6g7fmZE=',
  public: 'JM821e7QDbbFoAatjzK0cYDCPYNLHQT2bZmdaFsExzo=',
  ephemeral: 'oorBnWvL4s0dfeGDSFdo1ZjplrB4ibmxH0GMsbSk+w0=',
};
const PRESHARED = '9N+RY2LtEgs/hx4Sg4Bn1py1RMXVgEnLdQo1j/85wis=';
const MESSAGES = {
  initiation: hex(`010000000b00000083f3fa33eda40c84e96cfa4c8c53c4ea3a0cacec99bd1c5f00853d61561f9132affa63f9633fe3a4
    64f0678808990c7ead4af23952cfd46b70cb9abcbdd2a5586d239716b15aa890911d3a8f0dc69cd6bcbc59fcfcfeace1
    ac3f669f75f0b101bced6130f4fa9f916b1e9d7c887dc8cd9ea46274159d88126b49810e000000000000000000000000
    00000000`),
  response: hex(`02000000160000000b000000c0e1713e984b97b54df3549f24a9a24a1b84e7d39c1ce9aa04d49e2d7ef4396a51220a56
    0c689ef1500383af5f9482b136527d2188e0cb67811b82042720bcd100000000000000000000000000000000`),
  toResponder: hex(`040000001600000000000000000000006b4c997823695da8dc506da132fc41665134ec234161a8b3121503f9d1b74f3a
    22785b419e888453e8ef69ce161ab408`),
  toInitiator: hex(`040000000b00000002000000000000004e8063b35f3a450c2ecfba2ed0dd58c13cf12139dc302a9444c969a9141e5837
    3ddf0c326968f087786ff2a03b3ff549`),
  underWrongKey: hex(`040000000b0000000100000000000000d0fd42f77847a1bc223ef611dc6ddb6e939cd0d89c386b052c80aeb97bf4ddfd
    5f65a746c66dfa5380a9d40e09de6f38`),
};
const UNSHARED_RESPONSE =
  hex(`02000000160000000b000000c0e1713e984b97b54df3549f24a9a24a1b84e7d39c1ce9aa04d49e2d7ef4396a8863d9c3
    75576783403616bcb0b0f5459937c7d9417841bb07bdbccd2d19f01800000000000000000000000000000000`);
const FRAMES = Object.values(MESSAGES).map((message) => udpFrame(51820, 51821, message));

const folder = mkdtempSync(`${tmpdir()}/wg-`);
afterAll(() => rmSync(folder, { recursive: true }));

const lines = (local: typeof INITIATOR, remote: typeof INITIATOR) =>
  `LOCAL_STATIC_PRIVATE_KEY = ${local.secret}\nREMOTE_STATIC_PUBLIC_KEY = ${remote.public}\n` +
  `LOCAL_EPHEMERAL_PRIVATE_KEY = ${local.ephemeral}\n`;
const LOG = `${lines(INITIATOR, RESPONDER)}PRESHARED_KEY = ${PRESHARED}\n`;

function logged(content: string | Buffer, others = {}) {
  writeFileSync(`${folder}/keys`, content);
  return { preferences: { 'wg.keylog_file': `${folder}/keys`, ...others } };
}

test.each([
  ['the initiator', LOG],
  ['the responder', `${lines(RESPONDER, INITIATOR)}PRESHARED_KEY=${PRESHARED}`],
  ['Windows', Buffer.from(`\ufeff# keys\n${LOG}`.replaceAll('\n', '\r\n  '), 'utf16le')],
])('a key log of %s opens both directions', (_, log) => {
  const packets = dissect(FRAMES, logged(log));
  expect(packets[0].fields).toMatchObject({ 'wg.static': INITIATOR.public, 'wg.receiver_pubkey': RESPONDER.public });
  expect(packets[0].text).toContain('Timestamp: Nov 14, 2023 22:13:30.000005000 UTC');
  expect(packets[1].fields['wg.handshake_ok']).toBe('1');
  expect(packets.slice(2).map(({ protocol }) => protocol)).toEqual(['UDP', 'UDP', 'WireGuard']);
  expect(packets[4].fields).toHaveProperty(['wg.decryption_error']);
});

test('without a pre-shared key, only a handshake that used none opens', () => {
  const frames = [FRAMES[0], FRAMES[1], udpFrame(51820, 51821, UNSHARED_RESPONSE)];
  const packets = dissect(frames, logged(lines(INITIATOR, RESPONDER)));
  expect(packets.map(({ fields }) => fields['wg.handshake_ok'])).toEqual([undefined, '0', '1']);
});

test('a static key of the table names the peer, but opens no data', () => {
  const packets = dissect(FRAMES, { preferences: { 'uat:wg_keys': [['Private', RESPONDER.secret]] } });
  expect(packets[0].fields).toMatchObject({ 'wg.static': INITIATOR.public, 'wg.static.known_pubkey': '0' });
  expect(packets[2].protocol).toBe('WireGuard');
});

test('plaintext can be left as data', () => {
  expect(dissect(FRAMES, logged(LOG, { 'wg.dissect_packet': false }))[2].fields['data.len']).toBe('32');
});

test('secrets in the capture file', () => {
  const secrets = [{ type: SecretsType.wireguard, data: Buffer.from(LOG) }];
  const packets = dissect(FRAMES, { configure: (session) => Object.assign(session, { secrets }) });
  expect(packets[2].fields['data.len']).toBe('3');
});

test('lines added during the run are picked up', () => {
  const session = newSession(logged(lines(INITIATOR, RESPONDER)));
  const opened = session.demand.field('data.len')!;
  session.dissect(recordOf(FRAMES[0]));
  appendFileSync(`${folder}/keys`, `PRESHARED_KEY = ${PRESHARED}\n`);
  for (const frame of FRAMES.slice(1, 3)) session.dissect(recordOf(frame));
  expect(opened.count).toBe(1);
});

test.each([
  [() => logged(`${LOG}PRESHARED_KEY = short`), /^Line 5 of the key log ".*keys"/],
  [() => ({ preferences: { 'wg.keylog_file': `${folder}/none` } }), /none" could not be read/],
  [() => ({ preferences: { 'uat:wg_keys': [['Secret', PRESHARED]] } }), /^Row 1 of the wg_keys table/],
])('keys that cannot be used are named: %#', (setup, message) => {
  const session = newSession(setup());
  const warn = vi.spyOn(session, 'warn');
  session.demand.tree();
  session.dissect(recordOf(FRAMES[0]));
  expect(warn.mock.calls).toEqual([[expect.stringMatching(message)]]);
});
