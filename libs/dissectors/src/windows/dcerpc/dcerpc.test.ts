import { fields, protocol, u16 } from '@dorsal/epan';
import { expect, test } from 'vitest';
import { be, dissect, join, le, type Part, tcpFlow, udpFlow } from '../../testing/index.ts';
import { guid, NDR, numbers, rpcBind, rpcPdu, wide, zeros } from '../testing/messages.ts';

const SAMR = '12345778-1234-abcd-ef00-0123456789ac';
const EPM = 'e1af8308-5d1f-11c9-91a4-08002b14a0fa';
const SRVSVC = '4b324fc8-1670-01d3-1278-5a47bf6ee188';
const SVCCTL = '367abb81-9844-35f1-ad32-98f038001003';

const request = (flags: number, id: number, operation: number, stub: Part) =>
  rpcPdu(0, flags, id, numbers([4, stub.length], [2, 0], [2, operation]), stub);
const response = (id: number, stub: Part) => rpcPdu(2, 3, id, le(8, stub.length), stub);
const accepted = rpcPdu(
  12,
  3,
  1,
  numbers([2, 4280], [2, 4280], [4, 1], [2, 4]),
  '135\0',
  zeros(2),
  le(4, 1),
  zeros(4),
  NDR,
);

function tower(port: number) {
  const floor = (left: Part, right: Part) => join(le(2, left.length), left, le(2, right.length), right);
  const syntax = (uuid: Buffer) => floor(join([13], uuid, le(2, 1)), zeros(2));
  const floors = join(
    le(2, 5),
    syntax(guid(SAMR)),
    syntax(NDR.subarray(0, 16)),
    floor([11], zeros(2)),
    floor([7], be(2, port)),
    floor([9], [192, 0, 2, 2]),
  );
  return join(le(4, floors.length), le(4, floors.length), floors, zeros(-floors.length & 3));
}

test('the endpoint mapper tells the port of an interface', () => {
  const { client, server } = tcpFlow(135);
  const packets = dissect([
    client(rpcBind(EPM, 3)),
    server(accepted),
    client(request(3, 2, 3, join(le(4, 1), zeros(16), le(4, 2), tower(135), zeros(20), le(4, 4)))),
    server(response(2, join(zeros(20), numbers([4, 1], [4, 4], [4, 0], [4, 1], [4, 3]), tower(49155), zeros(4)))),
  ]);
  expect(packets[1].info).toBe(
    'Bind_ack: call_id: 1, Fragment: Single, max_xmit: 4280 max_recv: 4280, 1 results: Acceptance',
  );
  expect(packets[3]).toMatchObject({
    protocol: 'EPM',
    info: 'Map response, SAMR, 32bit NDR',
    fields: { 'epm.proto.tcp_port': '49155' },
  });
});

const text = (value: string) =>
  join(numbers([4, value.length], [4, 0], [4, value.length]), wide(value), zeros((value.length & 1) * 2));

test('the targets of embedded pointers follow their array, and show beneath their pointers', () => {
  const { client, server } = tcpFlow(49155);
  const words = (...values: number[]) => join(...values.map((value) => le(4, value)));
  const shares = join(
    words(1, 1, 9, 2, 9, 2),
    words(9, 0, 0),
    words(9, 0x80000003, 9),
    text('docs'),
    text('IPC$'),
    text('pipes'),
  );
  const [, , listed] = dissect([
    client(rpcBind(SRVSVC, 3)),
    client(request(3, 2, 15, words(0, 1, 1, 9, 0, 0, 99, 0))),
    server(response(2, join(shares, words(2, 0, 234)))),
  ]);
  expect(listed.info).toBe('NetShareEnumAll response, Error: WERR_MORE_DATA');
  expect(listed.fields).toMatchObject({
    'srvsvc.srvsvc_NetShareInfo1.name': 'docs,IPC$',
    'srvsvc.srvsvc_NetShareInfo1.comment': 'pipes',
  });
});

test('a handle is named after the call that opened it', () => {
  const { client, server } = tcpFlow(49155);
  const handle = Buffer.alloc(20, 7);
  const packets = dissect([
    client(rpcBind(SAMR, 1)),
    client(request(3, 2, 57, join(le(4, 9), text('dc'), le(4, 0x30)))),
    server(response(2, join(handle, zeros(4)))),
    client(request(3, 3, 5, join(handle, numbers([2, 12], [2, 12], [4, 9]), text('OFFICE')))),
  ]);
  expect(packets[3].info).toBe('LookupDomain request, OFFICE');
  expect(packets[3].text).toContain('Policy Handle: Connect2(<...>)');
});

test('a call in fragments is put together, and may end in a fault', () => {
  const { client, server } = tcpFlow(49155);
  const packets = dissect([
    client(rpcBind(SVCCTL, 2)),
    client(request(1, 2, 19, 'abcdefgh')),
    client(request(2, 2, 19, 'ijkl')),
    server(rpcPdu(3, 3, 2, zeros(8), le(8, 5))),
  ]);
  expect(packets[2].fields).toMatchObject({ 'dcerpc.reassembled.length': '12', 'svcctl.opnum': '19' });
  expect(packets[3].info).toBe('Fault: call_id: 2, Fragment: Single, Ctx: 0, status: nca_s_fault_access_denied');
});

test('a call of an unknown interface, or one made before the capture began, shows its stub', () => {
  const { client, server } = tcpFlow(49155);
  const packets = dissect([
    client(request(3, 7, 1, 'abcd')),
    client(rpcBind('01234567-89ab-cdef-0123-456789abcdef', 1)),
    client(request(3, 8, 1, 'efgh')),
    server(response(8, 'ijkl')),
  ]);
  expect(packets[0].text).toContain('No bind info for interface Context ID 0');
  expect(packets[3].fields).toMatchObject({ 'dcerpc.request_in': '3', 'dcerpc.stub_data': '69:6a:6b:6c' });
});

test('calls in datagrams are matched by activity and sequence', () => {
  const { client, server } = udpFlow(34964);
  const datagram = (type: number) =>
    join(
      [4, type, 0x20, 0, 0x10, 0, 0, 0],
      zeros(16),
      Buffer.alloc(16, 1),
      Buffer.alloc(16, 2),
      numbers([4, 0], [4, 1], [4, 7], [2, 2], [4, -1], [2, 4], [4, 0]),
      'abcd',
    );
  expect(dissect([client(datagram(0)), server(datagram(2))])[1].fields).toMatchObject({
    'dcerpc.dg_seqnum': '7',
    'dcerpc.request_in': '1',
  });
});

test.each([
  [undefined, 'DEMO'],
  ['Demo Service', 'Demo Service'],
])('an interface joins by its UUID alone, and binds name it (alias %s)', (alias, name) => {
  const uuid = '01234567-89ab-cdef-0123-456789abcdef';
  const f = fields('demo', { opnum: u16('Operation'), word: u16('Word') });
  const demo = protocol({
    name: 'demo',
    title: 'Demo',
    alias,
    fields: f,
    joins: { 'dcerpc.uuid': [uuid] },
    dissect(r, _, call) {
      r.add(f.opnum, call.operation);
      r.show(f.word);
    },
  });
  const { client } = tcpFlow(49155);
  const [bind, call] = dissect([client(rpcBind(uuid, 1)), client(request(3, 8, 5, be(2, 513)))], {
    configure: (session) => session.addProtocol(demo),
  });
  expect(bind.info).toContain(`1 context items: ${name} V1.0 (32bit NDR)`);
  expect(call.fields).toMatchObject({ 'demo.opnum': '5', 'demo.word': '513' });
});

test('a second pass knows where a call is answered and a handle closed', () => {
  const { client, server } = tcpFlow(49155);
  const handle = Buffer.alloc(20, 7);
  const frames = [
    client(rpcBind(SAMR, 1)),
    client(request(3, 2, 57, join(le(4, 9), text('dc'), le(4, 0x30)))),
    server(response(2, join(handle, zeros(4)))),
    client(request(3, 3, 1, handle)),
    client(request(3, 4, 1, handle)),
  ];
  const packets = dissect(frames, { twoPass: true });
  expect(packets[1].fields['dcerpc.response_in']).toBe('3');
  expect(packets[2].fields['dcerpc.nt.close_frame']).toBe('4');
});
