import { readdirSync, readFileSync } from 'node:fs';
import { scratchFolder } from '@dorsal/testing';
import { expect, test } from 'vitest';
import { der, int, octets, seq, tagged } from '../../../dissectors/src/shared/asn1/testing/der.ts';
import { rpcBind, rpcPdu } from '../../../dissectors/src/windows/testing/messages.ts';
import { be, join, le, measure, type Part, prefixed, rowsOf, tcpFlow, udpFlow } from '../testing/measure.ts';

const [CREATE, WRITE, ECHO] = [5, 9, 13];
const HANDLE = Buffer.alloc(16, 7);
const zeros = (length: number) => Buffer.alloc(length);

function smb2(command: number, id: number, isResponse: boolean, ...body: Part[]) {
  const header = join(
    [0xfe],
    'SMB',
    le(2, 64),
    zeros(6),
    le(2, command),
    le(2, 1),
    le(4, +isResponse),
    zeros(4),
    le(8, id),
    zeros(32),
  );
  return prefixed(4, header, ...body);
}

test('SMB2 response times are gathered by command', () => {
  const flow = tcpFlow(445);
  const frames = [flow.client(smb2(ECHO, 1, false, le(4, 4))), flow.server(smb2(ECHO, 1, true, le(4, 4)))];
  expect(rowsOf(frames, 'smb2,srt')).toMatchObject([{ table: 'smb2.cmd', index: ECHO, calls: 1, sum: 0.01 }]);
  expect(measure(frames, 'smb,srt').match(/^Filter: /gm)).toHaveLength(3);
});

test('an SMB file is put together from writes in any order, without a huge hole', () => {
  const flow = tcpFlow(445);
  const name = Buffer.from('..\\a.txt', 'utf16le');
  const write = (id: number, offset: number, text: string) =>
    flow.client(
      smb2(WRITE, id, false, le(2, 49), le(2, 112), le(4, text.length), le(8, offset), HANDLE, zeros(16), text),
    );
  const frames = [
    flow.client(smb2(CREATE, 1, false, le(2, 57), zeros(42), le(2, 120), le(2, name.length), zeros(8), name)),
    flow.server(smb2(CREATE, 1, true, le(2, 89), zeros(62), HANDLE, zeros(8))),
    ...[write(2, 4, 'end'), write(3, 0, 'the'), write(4, 2 ** 40, 'far')],
  ];
  const folder = scratchFolder();
  measure(frames, [], { exports: [`smb,${folder}`] });
  expect(readdirSync(folder)).toEqual(['%5c..%5ca.txt']);
  expect(readFileSync(`${folder}/%5c..%5ca.txt`, 'utf8')).toBe('the\0end');
});

test('RPC response times are gathered by program and by procedure', () => {
  const flow = udpFlow(111);
  const words = (...values: number[]) => join(...values.map((value) => be(4, value)));
  const frames = [flow.client(words(9, 0, 2, 100000, 2, 0, 0, 0, 0, 0)), flow.server(words(9, 1, 0, 0, 0, 0))];
  expect(measure(frames, 'rpc,programs')).toContain('\nPortmap(100000)  2      1   0.010000   0.010000   0.010000\n');
  expect(rowsOf(frames, 'rpc,srt,100000,2')).toMatchObject([{ procedure: 'NULL', calls: 1 }]);
  expect(rowsOf(frames, 'rpc,srt,100000,3')).toEqual([]);
});

const WINREG = '338cd001-2244-31f1-aaaa-900038001003';

function remoteCall(uuid: string) {
  const { client, server } = tcpFlow(49155);
  const [FIRST, LAST] = [1, 2];
  return [
    client(rpcBind(uuid, 1)),
    client(rpcPdu(0, FIRST | LAST, 2, zeros(6), le(2, 2), zeros(8))),
    ...[FIRST, LAST].map((flags) => server(rpcPdu(2, flags, 2, zeros(16)))),
  ];
}

test('a DCE/RPC call is timed to its last fragment, for one interface and version', () => {
  const frames = remoteCall(WINREG);
  expect(rowsOf(frames, `dcerpc,srt,${WINREG.toUpperCase()},1.0`)).toMatchObject([
    { table: 'winreg.opnum', index: 2, procedure: 'OpenHKLM', calls: 1, sum: 0.02 },
  ]);
  expect(rowsOf(frames, `dcerpc,srt,${WINREG},2.0`)).toEqual([]);
  expect(rowsOf(frames, `dcerpc,srt,${WINREG},1.0,udp`)).toEqual([]);
  expect(() => measure(frames, 'dcerpc,srt,winreg')).toThrow('<uuid>');
});

test('a DCE/RPC interface that no protocol reads is timed by number', () => {
  const uuid = '01234567-89ab-cdef-0123-456789abcdef';
  expect(rowsOf(remoteCall(uuid), `dcerpc,srt,${uuid},1.0`)).toMatchObject([{ table: 'dcerpc.opnum', index: 2 }]);
});

test('a Kerberos request is answered once, by its own kind of reply or by an error', () => {
  const { client, server } = udpFlow(88);
  const message = (type: number) => {
    const first = type === 10 || type === 12 ? 1 : 0;
    return der(0x60 + type, seq(tagged(first, int(5)), tagged(first + 1, int(type))));
  };
  const exchange = (request: number, ...replies: number[]) => [
    client(message(request)),
    ...replies.map((type) => server(message(type))),
  ];
  expect(rowsOf([...exchange(10, 30), ...exchange(10, 11, 11), ...exchange(12, 11, 13)], 'kerberos,srt')).toMatchObject(
    [
      { procedure: 'AS-REQ', calls: 2, sum: 0.02 },
      { procedure: 'TGS-REQ', calls: 1, sum: 0.02 },
    ],
  );
});

test('LDAP responses are matched with requests by their message number', () => {
  const { client, server } = tcpFlow(389);
  const remove = (id: number) => client(seq(int(id), der(0x4a, 'cn=a')));
  const done = (id: number) => server(seq(int(id), der(0x6b, der(0x0a, [0]), octets(''), octets(''))));
  expect(rowsOf([remove(1), remove(2), done(2), done(1), done(3)], 'ldap,srt')).toMatchObject([
    { calls: 2, min: 0.01, max: 0.03 },
  ]);
});
