import { createCipheriv, createHmac, pbkdf2Sync } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { be, dissect, hex, join, le, type Part, prefixed } from '../../testing/index.ts';
import { ACCESS_POINT, beacon, EVERYONE, element, frame, STATION, snap } from '../testing/frames.ts';
import { rc4 } from './ciphers.ts';

const master = pbkdf2Sync('correct horse', 'Stable', 4096, 32, 'sha1');
const [ownNonce, stationNonce, groupKey] = [Buffer.alloc(32, 1), Buffer.alloc(32, 2), Buffer.alloc(16, 3)];
const hmac = (key: Buffer, data: Buffer) => createHmac('sha1', key).update(data).digest();
const keys = join(
  ...[0, 1, 2].map((block) =>
    hmac(master, join('Pairwise key expansion\0', ACCESS_POINT, STATION, ownNonce, stationNonce, [block])),
  ),
);
const RSN = element(48, hex('0100 000fac04 0100 000fac04 0100 000fac02 0000'));
const SECRET = snap(0x1234, 'secret');

function handshake(flags: number, info: number, nonce: Buffer, data: Part = []): Buffer {
  const packet = join(
    [2, 3],
    prefixed(2, [2], be(2, info), be(2, 16), be(8, 1), nonce, Buffer.alloc(48), prefixed(2, data)),
  );
  if (info & 0x100) hmac(keys.subarray(0, 16), packet).copy(packet, 81, 0, 16);
  return frame(0x08, flags, snap(0x888e, packet));
}

function ccmp(key: Buffer, flags: number, keyIndex: number, receiver?: Buffer): Buffer {
  const header = frame(0x88, flags | 0x40, [5, 0], 0x20, receiver);
  const cipher = createCipheriv('aes-128-ccm', key, join([5], header.subarray(10, 16), be(6, 9)), { authTagLength: 8 });
  cipher.setAAD(join(header.subarray(0, 2), header.subarray(4, 22), [0, 0, 5, 0]), { plaintextLength: SECRET.length });
  return join(
    header,
    [9, 0, 0, 0x20 | (keyIndex << 6), 0, 0, 0, 0],
    cipher.update(SECRET),
    cipher.final(),
    cipher.getAuthTag(),
  );
}

const wrap = createCipheriv('id-aes128-wrap', keys.subarray(16, 32), Buffer.alloc(8, 0xa6));
const wrapped = join(wrap.update(join(RSN, element(221, hex('000fac01 0100'), groupKey), [0xdd, 0])), wrap.final());
const session = [
  beacon('Stable', RSN),
  handshake(2, 0x008a, ownNonce),
  handshake(1, 0x010a, stationNonce, RSN),
  handshake(2, 0x13ca, ownNonce, wrapped),
  handshake(1, 0x030a, Buffer.alloc(32)),
  ccmp(keys.subarray(32, 48), 1, 0),
  ccmp(groupKey, 2, 1, EVERYONE),
];

const withKey = (frames: Buffer[], ...row: string[]) =>
  dissect(frames, { encap: 20, preferences: { 'uat:80211_keys': [row] } });
const opened = (packets: ReturnType<typeof dissect>) => packets.map(({ fields }) => fields['llc.type'] === '0x1234');

test.each([
  ['wpa-pwd', 'correct horse', true],
  ['wpa-pwd', 'correct%20horse:Stable', true],
  ['wpa-psk', master.toString('hex'), true],
  ['wpa-pwd', 'wrong horse', false],
])('%s %s opens CCMP frames: %s', (kind, key, isRight) => {
  const packets = withKey(session, kind, key);
  expect(packets.slice(1, 5).map(({ info }) => info)).toEqual([1, 2, 3, 4].map((step) => `Key (Message ${step} of 4)`));
  expect(opened(packets.slice(5))).toEqual([isRight, isRight]);
});

test('a WEP key opens a frame whose check value is right', () => {
  expect(rc4(Buffer.from('Key'), Buffer.from('Plaintext'))).toEqual(hex('bbf316e8d940af0ad3'));
  const sealed = (key: string) =>
    frame(0x08, 0x41, join([1, 2, 3, 0], rc4(hex(`010203${key}`), join(SECRET, le(4, crc32(SECRET))))));
  expect(opened(withKey([sealed('0a0b0c0d0e'), sealed('0000000000')], 'wep', '0a:0b:0c:0d:0e'))).toEqual([true, false]);
});

test("a station's keys are kept while its next handshake is under way", () => {
  const renewal = handshake(2, 0x008a, Buffer.alloc(32, 9));
  expect(opened(withKey([...session.slice(0, 5), renewal, session[5]], 'wpa-pwd', 'correct horse')).at(-1)).toBe(true);
});
