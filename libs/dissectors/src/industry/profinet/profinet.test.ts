import { expect, test } from 'vitest';
import { be, dissect, hex, join, le, type Part, udpFlow } from '../../testing/index.ts';
import { guid, numbers, zeros } from '../../windows/testing/messages.ts';

const RELATION = Buffer.alloc(16, 7);
const [CONNECT, RELEASE, READ, WRITE, CONTROL] = [0, 1, 2, 3, 4];

function block(type: number, ...parts: Part[]) {
  const body = join([1, 0], ...parts);
  return join(be(2, type), be(2, body.length), body);
}

/** `first` is a request's limit, or a response's status. */
function datagram(type: number, operation: number, first: number, ...blocks: Part[]) {
  const body = join(...blocks);
  const stub = join(...[first, body.length, body.length, 0, body.length].map((word) => le(4, word)), body);
  return join(
    [4, type, 0x20, 0, 0x10, 0, 0, 0],
    zeros(16),
    guid('dea00001-6c97-11d1-8271-00a02442df7d'),
    Buffer.alloc(16, 2),
    numbers([4, 0], [4, 1], [4, operation], [2, operation], [4, -1], [2, stub.length], [4, 0]),
    stub,
  );
}

const header = (type: number, index: number, length: number) =>
  block(type, be(2, 1), RELATION, hex('00000000 0002 0001 0000'), be(2, index), be(4, length), zeros(24));

test('later calls recall the relation that a connect set up', () => {
  const { client, server } = udpFlow(34964);
  const request = block(
    0x101,
    be(2, 1),
    RELATION,
    hex('0009 020000000001'),
    zeros(16),
    hex('00000011 0064 8892 0003'),
    'plc',
  );
  const modules = block(0x104, hex('0001 00000000 0002 00000020 0000 0001  0001 00000030 0001  0001 0004 01 01'));
  const packets = dissect([
    client(datagram(0, CONNECT, 500, request, modules)),
    server(datagram(2, CONNECT, 0, block(0x8101, be(2, 1), RELATION, hex('0009 020000000002 8892')))),
    client(datagram(0, CONTROL, 32, block(0x110, zeros(2), RELATION, hex('0009 0000 0001 0000')))),
  ]);
  expect(packets.map(({ info }) => info)).toEqual([
    'Connect request, ARBlockReq, ExpectedSubmoduleBlockReq',
    'Connect response, OK, ARBlockRes',
    'Control request, IODControlReq Prm End.req, Command: ParameterEnd',
  ]);
  expect(packets[0].fields).toMatchObject({
    'pn_io.cminitiator_station_name': 'plc',
    'pn_io.submodule_data_length': '4',
  });
  expect(packets[2].fields['pn_io.cmresponder_macadd']).toBe('02:00:00:00:00:02');
});

test('records follow their headers', () => {
  const { client, server } = udpFlow(34964);
  const tags = block(0x21, 'pump'.padEnd(32), 'hall'.padEnd(22));
  const [write, read] = dissect([
    client(datagram(0, WRITE, 500, header(8, 0xe040, 133), header(8, 1, 3), 'abc\0', header(8, 2, 1), 'd')),
    server(datagram(2, READ, 0, header(0x8009, 0xaff1, tags.length), tags)),
  ]);
  expect(write.fields['pn_io.index']).toBe('0xe040,0x0001,0x0002');
  expect(read.fields['pn_io.im_tag_location']).toMatch(/^hall/);
});

test('a device reports the modules that differ from those expected', () => {
  const { client, server } = udpFlow(34964);
  const differences = block(
    0x8104,
    hex('0001 00000000 0001  0002 00000021 0001 0002  0001 00000031 9000  0002 00000032 0001'),
  );
  const [connect, refusal] = dissect([
    server(datagram(2, CONNECT, 0, differences, block(0x8106, be(2, 5), 'valve', zeros(3)))),
    server(datagram(2, READ, 0xde80b000, header(0x8009, 0xaff0, 0))),
    client(datagram(0, RELEASE, 32, block(0x114, zeros(2), RELATION, hex('0009 0000 0004 0000')))),
  ]);
  expect(connect.fields).toMatchObject({
    'pn_io.module_state': '0x0001',
    'pn_io.submodule_state.ident_info': '0x0002',
  });
  expect(refusal.info).toContain('Error: "IODReadRes", "PNIORW"');
});
