import { expect, test } from 'vitest';
import { dissect, join, prefixed, tcpFlow, udpFlow } from '../../testing/index.ts';
import { call, conversation, counted, lastFragment, reply, words } from '../testing/calls.ts';

test('the port mapper finds a program and lists them all', () => {
  const exchange = conversation('udp', 111, 100000, 2);
  const packets = dissect([
    ...exchange(3, [words(100003, 3, 6, 0)], [words(2049)]),
    ...exchange(4, [], [words(1, 100005, 3, 17, 635, 0)]),
    ...exchange(1, [words(100024, 1, 6, 700)], [words(1)]),
  ]);
  expect(packets[0].info).toBe('V2 GETPORT Call NFS(100003) V:3 TCP');
  expect(packets[0].fields).toMatchObject({ 'rpc.auth.machinename': 'desk', 'rpc.auth.uid': '1000' });
  expect(packets[1].info).toBe('V2 GETPORT Reply (Call In 1) Port:2049');
  expect(packets[3].text).toContain('Map Entry: MOUNT (100005) V3');
});

test('repeats and refusals are pointed out', () => {
  const { client, server } = udpFlow(2049);
  const ping = call(1, 100003, 3, 0, []);
  const packets = dissect([
    client(ping),
    client(ping),
    server(reply(1, [])),
    server(reply(1, [])),
    client(call(2, 100003, 3, 0, [])),
    server(words(2, 1, 1, 1, 5)),
  ]);
  expect(packets[1].info).toBe('[RPC retransmission of #1]V3 NULL Call');
  expect(packets[3].fields['rpc.reply.dup']).toBe('3');
  expect(packets[5].fields['rpc.state_auth']).toBe('5');
});

test('a stream may hold several records in a segment, and a record in several fragments', () => {
  const { client } = tcpFlow(111);
  const long = call(3, 100000, 4, 3, join(words(100003, 4), counted('tcp'), counted(''), counted('')));
  const packets = dissect([
    client(lastFragment(call(1, 100000, 4, 0, [])), lastFragment(call(2, 100000, 4, 4, []))),
    client(prefixed(4, long.subarray(0, 40))),
    client(lastFragment(long.subarray(40))),
  ]);
  expect(packets[0].info).toBe('V4 NULL Call  ; V4 DUMP Call');
  expect(packets[2].fields).toMatchObject({ 'rpc.fragment.count': '2', 'portmap.rpcb.netid': 'tcp' });
});

test('a call that GSS-API signs is read, and one that it seals is not', () => {
  const { client, server } = udpFlow(2049);
  const signature = counted(join([4, 4, 4, 255, 255, 255, 255, 255], Buffer.alloc(20, 1)));
  const guarded = (id: number, step: number, service: number, body: Buffer) =>
    client(
      words(id, 0, 2, 100003, 3, step === 0 ? 1 : 0, 6),
      counted(join(words(1, step, 7, service), counted('ctx'))),
      words(6),
      signature,
      body,
    );
  const packets = dissect([
    guarded(1, 1, 1, counted('')),
    server(reply(1, join(counted('ctx'), words(0, 0, 128), counted('')))),
    guarded(2, 0, 2, join(counted(join(words(7), counted('handle-1'))), signature)),
    server(reply(2, join(counted(words(7, 2)), signature))),
    guarded(3, 0, 3, counted('sealed')),
  ]);
  expect(packets[1].fields['rpc.authgss.window']).toBe('128');
  expect(packets.slice(2).map(({ info }) => info)).toEqual([
    'V3 GETATTR Call, FH: 0x5bb98734',
    'V3 GETATTR Reply (Call In 3) Error: NFS3ERR_NOENT',
    'V3 GETATTR Call',
  ]);
  expect(packets[2].fields['spnego.krb5.tok_id']).toBe('0x0404,0x0404');
  expect(packets[4].fields['rpc.authgss.data.length']).toBe('6');
});
