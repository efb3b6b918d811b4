import { createCipheriv } from 'node:crypto';
import { expect, test } from 'vitest';
import { be, dissect, join, type Part, prefixed, udpFlow } from '../../testing/index.ts';
import { prf } from '../decryption/primitives.ts';
import { CLIENT_RANDOM, ext, list16 } from '../testing/messages.ts';

const VERSION = [0xfe, 0xfd];
const SERVER_RANDOM = Buffer.alloc(32, 0x5e);
const flow = udpFlow(40001);

const record = (type: number, epoch: number, ...parts: Part[]) =>
  join([type], VERSION, be(2, epoch), be(6, 1), prefixed(2, ...parts));
const fragment = (type: number, body: Buffer, start = 0, end = body.length) =>
  record(22, 0, [type], be(3, body.length), be(2, 0), be(3, start), prefixed(3, body.subarray(start, end)));

const hello = (...extensions: Buffer[]) =>
  join(VERSION, CLIENT_RANDOM, [0], prefixed(1, 'cookie'), list16(0xc02b), [1, 0], prefixed(2, ...extensions));
const answer = (...extensions: Buffer[]) =>
  join(VERSION, SERVER_RANDOM, [0], be(2, 0xc02b), [0], prefixed(2, ...extensions));

test('a hello is joined from fragments in any order', () => {
  const body = hello(ext(14, list16(1), [0]));
  const packets = dissect([flow.client(fragment(1, body, 20)), flow.client(fragment(1, body, 0, 20))]);
  expect(packets.map(({ info }) => info)).toEqual(['Client Hello (Fragment)', 'Client Hello (Reassembled)']);
  expect(packets[1].fields).toMatchObject({ 'dtls.use_srtp.protection_profile': '0x0001', 'dtls.fragment.count': '2' });
});

test('records carry the connection ID that their receiver asked for', () => {
  const packets = dissect([
    flow.client(fragment(1, hello(ext(54, prefixed(1, 'abc'))))),
    flow.server(fragment(2, answer(ext(54, [0])))),
    flow.server([25], VERSION, be(2, 1), be(6, 0), 'abc', prefixed(2, Buffer.alloc(30, 7))),
  ]);
  expect(packets[2].fields['dtls.record.connection_id']).toBe('61:62:63');
});

test('application data decrypts from a key log', () => {
  const master = Buffer.alloc(48, 3);
  const block = prf('sha256', master, 'key expansion', [SERVER_RANDOM, CLIENT_RANDOM], 40);
  const sequence = join(be(2, 1), be(6, 1));
  const cipher = createCipheriv('aes-128-gcm', block.subarray(0, 16), join(block.subarray(32, 36), sequence));
  cipher.setAAD(join(sequence, [23], VERSION, be(2, 2)));
  const sealed = join(sequence, cipher.update('hi'), cipher.final(), cipher.getAuthTag());
  const log = Buffer.from(`CLIENT_RANDOM ${CLIENT_RANDOM.toString('hex')} ${master.toString('hex')}\n`);
  const packets = dissect(
    [
      flow.client(fragment(1, hello())),
      flow.server(fragment(2, answer())),
      flow.client(record(20, 0, [1]), record(23, 1, sealed)),
    ],
    { configure: (session) => session.addSecrets(0x544c534b, log) },
  );
  expect(packets[2]).toMatchObject({ protocol: 'DTLSv1.2', fields: { 'data.data': '68:69' } });
});
