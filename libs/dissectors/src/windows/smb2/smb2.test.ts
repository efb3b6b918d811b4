import { expect, test } from 'vitest';
import { dissect, hex, join, le, newSession, type Part, recordOf, tcpFlow } from '../../testing/index.ts';
import { NTLM_OID } from '../auth/token.ts';
import {
  guid,
  NEW_YEAR,
  NTLM,
  numbers,
  rpcBind,
  sessionMessage,
  smb2,
  spnegoInit,
  spnegoNext,
  wide,
  zeros,
} from '../testing/messages.ts';

const HANDLE = join(le(8, 1), le(8, 2));
const TIMES = join(NEW_YEAR, NEW_YEAR, NEW_YEAR, NEW_YEAR);

/** Each call makes a request and, if given a body, its response. */
function conversation() {
  const { client, server } = tcpFlow(445);
  let id = 0;
  return (command: number, request: Part, response?: Part, status = 0) => {
    id++;
    const frames = [client(sessionMessage(smb2(command, { id }, request)))];
    if (response) frames.push(server(sessionMessage(smb2(command, { id, isResponse: true, status }, response))));
    return frames;
  };
}

const setup = (token: Buffer) => join(numbers([2, 25], [2, 0x100], [8, 0], [2, 88], [2, token.length], [8, 0]), token);
const setupResponse = (token: Buffer) => join(numbers([2, 9], [2, 0], [2, 72], [2, token.length]), token);
const context = (tag: string, data: Buffer) =>
  join(numbers([4, 0], [2, 16], [2, 4], [2, 0], [2, 24], [4, data.length]), tag, zeros(4), data);

function open(exchange: ReturnType<typeof conversation>, name: string, contexts: Buffer = zeros(0)) {
  const request = numbers(
    [2, 57],
    [2, 0],
    [4, 2],
    [8, 0],
    [8, 0],
    [4, 3],
    [4, 0],
    [4, 1],
    [4, 1],
    [4, 0],
    [2, 120],
    [2, name.length * 2],
    [4, contexts.length && 136],
    [4, contexts.length],
  );
  return exchange(
    5,
    join(request, wide(name.padEnd(8, '\0')), contexts),
    join(numbers([2, 89], [2, 0], [4, 1]), TIMES, zeros(24), HANDLE, zeros(8)),
  );
}

const write = (data: Part) => join(numbers([2, 49], [2, 112], [4, data.length], [8, 10]), HANDLE, zeros(16), data);

test('a session remembers who logged on, and a tree its share', () => {
  const exchange = conversation();
  const packets = dissect(
    [
      ...exchange(
        1,
        setup(spnegoInit(NTLM_OID, NTLM.negotiate)),
        setupResponse(spnegoNext(NTLM.challenge)),
        0xc0000016,
      ),
      ...exchange(1, setup(spnegoNext(NTLM.authenticate)), setupResponse(zeros(0))),
      ...exchange(
        3,
        join(numbers([2, 9], [2, 0], [2, 72], [2, 10]), wide('\\\\a\\b')),
        numbers([2, 16], [2, 1], [8, 0], [4, 1]),
      ),
      ...exchange(4, numbers([2, 4], [2, 0])),
    ],
    { preferences: { 'ntlmssp.nt_password': 'Password' } },
  );
  expect(packets[1].info).toBe('Session Setup Response, Error: STATUS_MORE_PROCESSING_REQUIRED, NTLMSSP_CHALLENGE');
  expect(packets[2].info).toBe('Session Setup Request, NTLMSSP_AUTH, User: Domain\\User');
  expect(packets[2].text).toContain(`NTLMSSP SessionKey (${'55'.repeat(16)})`);
  expect(packets[6].fields).toMatchObject({
    'smb2.acct': 'User',
    'smb2.host': 'COMPUTER',
    'smb2.tree': '\\\\a\\b',
    'smb2.tcon_frame': '6',
  });
});

test('a file keeps its name while it is leased, written, locked, renamed and closed', () => {
  const exchange = conversation();
  const frames = [
    ...open(exchange, 'a.txt', context('RqLs', join(HANDLE, le(4, 7), zeros(32)))),
    ...exchange(9, write('hello'), numbers([2, 17], [2, 0], [4, 5], [8, 0])),
    ...exchange(
      10,
      join(numbers([2, 48], [2, 1], [4, 0]), HANDLE, numbers([8, 0], [8, 5], [8, 2])),
      numbers([2, 4], [2, 0]),
    ),
    ...exchange(
      17,
      join(numbers([2, 33], [1, 1], [1, 10], [4, 26], [2, 96], [6, 0]), HANDLE, zeros(16), le(4, 6), wide('b.c')),
      le(2, 2),
    ),
    ...exchange(7, join(le(8, 24), HANDLE), le(4, 4)),
    ...exchange(6, join(le(8, 24), HANDLE), join(le(8, 9), [0]), 0xc0000128),
  ];
  const packets = dissect(frames);
  expect(packets[0].fields['smb2.lease.lease_state']).toBe('0x00000007');
  expect([2, 4, 6, 11].map((index) => packets[index].info)).toEqual([
    'Write Request Len:5 Off:10 File: a.txt',
    'Lock Request File: a.txt',
    'SetInfo Request FILE_INFO/SMB2_FILE_RENAME_INFO File: a.txt NewName:b.c',
    'Close Response, Error: STATUS_FILE_CLOSED',
  ]);
  expect(dissect(frames, { twoPass: true })[1].fields['dcerpc.nt.close_frame']).toBe('11');
});

test('a directory is listed and watched', () => {
  const exchange = conversation();
  const output = (data: Buffer) => join(numbers([2, 9], [2, 72], [4, data.length]), data);
  const packets = dissect([
    ...exchange(
      14,
      join(numbers([2, 33], [2, 2], [4, 0]), HANDLE, numbers([2, 96], [2, 2], [4, 999]), wide('*')),
      output(join(zeros(8), TIMES, zeros(20), le(4, 2), zeros(4), wide('x'))),
    ),
    ...exchange(
      15,
      join(numbers([2, 32], [2, 1], [4, 99]), HANDLE, le(8, 3)),
      output(join(numbers([4, 0], [4, 1], [4, 2]), wide('y'))),
    ),
  ]);
  expect(packets[1].info).toBe('Find Response SMB2_FIND_FULL_DIRECTORY_INFO Pattern: *');
  expect(packets[1].fields).toMatchObject({
    'smb2.filename': 'x',
    'smb2.create.time': 'Jan  1, 2024 00:00:00.000000000 UTC',
  });
  expect(packets[3].fields).toMatchObject({ 'smb2.notify.action': '0x00000001', 'smb2.filename': 'y' });
});

test('a named pipe carries DCE/RPC', () => {
  const exchange = conversation();
  const packets = dissect([
    ...open(exchange, 'srvsvc'),
    ...exchange(9, write(rpcBind('4b324fc8-1670-01d3-1278-5a47bf6ee188', 3))),
  ]);
  expect(packets[2].info).toBe('Bind: call_id: 1, Fragment: Single, 1 context items: SRVSVC V3.0 (32bit NDR)');
});

test('commands may be chained, or encrypted', () => {
  const { client } = tcpFlow(445);
  const [chained, encrypted] = dissect([
    client(sessionMessage(smb2(13, { id: 1, next: 72 }, le(8, 4)), smb2(4, { id: 2 }, le(4, 4)))),
    client(sessionMessage(hex('fd'), 'SMB', zeros(32), numbers([4, 3], [2, 0], [2, 1], [8, 9]), 'abc')),
  ]);
  expect(chained.info).toBe('KeepAlive Request;Tree Disconnect Request');
  expect(encrypted.info).toBe('Encrypted SMB3');
});

function control(exchange: ReturnType<typeof conversation>, code: number, input: Part, output: Part, status = 0) {
  const head = (size: number) => join(numbers([4, size], [4, code]), HANDLE);
  return exchange(
    11,
    join(head(57), numbers([4, 120], [4, input.length], [4, 0], [4, 120], [4, 0], [4, 999], [8, 1]), input),
    join(head(49), numbers([4, 112], [4, 0], [4, 112], [4, output.length], [8, 0]), output),
    status,
  );
}

const longs = (...values: number[]) => join(...values.map((value) => le(8, value)));
const shorts = (...values: number[]) => join(...values.map((value) => le(2, value)));

test.each<[string, number, Part, Part, Record<string, string>]>([
  [
    'DFS_GET_REFERRALS',
    0x60194,
    join(le(2, 4), wide('\\a\0')),
    join(shorts(4, 1, 3, 0, 4, 34, 1, 0, 600, 0, 34, 34, 40), zeros(16), wide('\\a\0\\b\0')),
    { 'smb.file': '\\a', 'smb.dfs.referral.alt_path': '\\a', 'smb.dfs.referral.node': '\\b' },
  ],
  [
    'DFS_GET_REFERRALS',
    0x60194,
    join(le(2, 3), wide('\0')),
    join(shorts(0, 1, 0, 0, 3, 18, 0, 2, 600, 0, 18, 2, 24), wide('\\X\0\\c\0\\d\0')),
    { 'smb.dfs.referral.domain_name': '\\X', 'smb.dfs.referral.expname': '\\c,\\d' },
  ],
  [
    'QUERY_NETWORK_INTERFACE_INFO',
    0x1401fc,
    [],
    join(numbers([4, 0], [4, 3], [8, 1], [8, 1e9], [4, 2]), [192, 0, 2, 7], zeros(120)),
    { 'smb2.windows.sockaddr.in.addr': '192.0.2.7', 'smb2.ioctl.network_interfaces.capabilities.rss': '1' },
  ],
  [
    'SRV_COPYCHUNK',
    0x1440f2,
    join(zeros(24), longs(2, 0, 0, 5, 5, 5, 7)),
    numbers([4, 2], [4, 0], [4, 12]),
    { 'smb2.fsctl.cchunk.xfer_len': '5,7', 'smb2.fsctl.cchunk.total_written': '12' },
  ],
  [
    'SRV_ENUMERATE_SNAPSHOTS',
    0x144064,
    [],
    join(numbers([4, 1], [4, 1], [4, 12]), wide('@GMT\0\0')),
    { 'smb2.ioctl.enumerate_snapshots.snapshot': '@GMT' },
  ],
  [
    'GET_REPARSE_POINT',
    0x900a8,
    [],
    join(le(4, 0xa000000c), shorts(18, 0, 0, 4, 4, 2, 1, 0), wide('abc')),
    { 'smb2.symlink.substitute_name': 'ab', 'smb2.symlink.print_name': 'c' },
  ],
  [
    'OFFLOAD_READ',
    0x94264,
    longs(32, 5, 0, 9),
    join(longs(28, 9), hex('00000001 0000 0004 01020304')),
    { 'smb2.fsctl.odx.token_ttl': '5', 'smb2.fsctl.odx.token.idlen': '4' },
  ],
])('the control %s shows its input and output', (name, code, input, output, fields) => {
  const [request, response] = dissect(control(conversation(), code, input, output));
  expect(response.info).toBe(`Ioctl Response FSCTL_${name}`);
  expect({ ...request.fields, ...response.fields }).toMatchObject(fields);
});

test('a PDU that overflows its answer is joined with what is read after it', () => {
  const exchange = conversation();
  const pdu = rpcBind('4b324fc8-1670-01d3-1278-5a47bf6ee188', 3);
  const read = (data: Buffer) =>
    exchange(
      8,
      join(le(4, 49), zeros(12), HANDLE, zeros(17)),
      join(numbers([2, 17], [2, 80], [4, data.length], [8, 0]), data),
    );
  const packets = dissect([
    ...open(exchange, 'srvsvc'),
    // This one is never finished, and the next request ends the wait for it.
    ...control(exchange, 0x11c017, pdu, pdu.subarray(0, 30), 0x80000005),
    ...control(exchange, 0x11c017, pdu, pdu.subarray(0, 20), 0x80000005),
    ...read(pdu.subarray(20, 40)),
    ...read(pdu.subarray(40)),
  ]);
  expect(packets.slice(5).map(({ protocol }) => protocol)).toEqual(['SMB2', 'SMB2', 'SMB2', 'SMB2', 'DCERPC']);
  expect(packets[9].fields).toMatchObject({ 'smb2.pipe.fragment': '6,8,10', 'dcerpc.cn_frag_len': `${pdu.length}` });
});

test('a session may begin with the extended negotiation', () => {
  const message = (type: number, body: Buffer) =>
    join('NEGOEXTS', numbers([4, type], [4, 0], [4, 0], [4, 40 + body.length]), zeros(16), body);
  const token = join(
    message(0, join(zeros(40), longs(2 ** 32 + 96, 0), Buffer.alloc(16, 0x11))),
    message(2, join(zeros(16), numbers([4, 64], [4, 2]), 'hi')),
    message(6, join(zeros(16), numbers([4, 20], [4, 1], [4, 16], [4, 76], [4, 1]), [7])),
  );
  const [{ info, fields }] = dissect(conversation()(1, setup(spnegoInit('1.3.6.1.4.1.311.2.2.30', token))));
  expect(info).toBe('Session Setup Request, INITATOR_NEGO, INITIATOR_META_DATA, VERIFY');
  expect(fields).toMatchObject({ 'negoex.exchange': '68:69', 'negoex.checksum': '07' });
  expect(fields['negoex.auth_scheme']).toMatch(/^11111111-/);
});

test('the break of an oplock is a notification only if nothing asked for it', () => {
  const { client, server } = tcpFlow(445);
  const body = join(le(2, 24), [1], zeros(5), HANDLE);
  const notice = smb2(18, { id: 0, isResponse: true }, body).fill(0xff, 24, 32);
  const packets = dissect([
    server(sessionMessage(notice)),
    client(sessionMessage(smb2(18, { id: 1 }, body))),
    server(sessionMessage(smb2(18, { id: 1, isResponse: true }, body))),
  ]);
  expect(packets.map(({ info }) => info)).toEqual(
    ['Notification', 'Acknowledgment', 'Response'].map((kind) => `Oplock Break ${kind}`),
  );
});

test('a create context may be named by a GUID', () => {
  const tag = guid('6aa6bc45-a7ef-4af7-9008-fa462e144d74');
  const instance = join(numbers([4, 0], [2, 16], [2, 16], [2, 0], [2, 32], [4, 20]), tag, le(4, 20), zeros(16));
  const [{ fields }] = dissect(open(conversation(), 'file', instance));
  expect(fields).toMatchObject({
    'smb2.tag': '6aa6bc45-a7ef-4af7-9008-fa462e144d74',
    'smb2.app_instance.struct_size': '20',
  });
});

test('the flags of a close have no summary', () => {
  const [{ text }] = dissect(conversation()(6, join(numbers([2, 24], [2, 1], [4, 0]), HANDLE)));
  expect(text).toContain('Close Flags: 0x0001\n');
});

test('the pieces of one opening have one number, even if its state goes to disk', () => {
  const exchange = conversation();
  const use = () => [...open(exchange, 'a.txt'), ...exchange(9, write('one')), ...exchange(9, write('two'))];
  const session = newSession();
  session.memoryBudget = 0;
  const pieces = session.demand.event('smb.file_piece');
  const ids = [...use(), ...use()].flatMap((frame) => {
    session.dissect(recordOf(frame));
    return pieces.all().map(({ value }) => value.id);
  });
  session.close();
  expect(ids.map((id) => ids.indexOf(id))).toEqual([0, 0, 2, 2]);
});
