import { expect, test } from 'vitest';
import {
  address,
  be,
  CLIENT,
  dissect,
  dissectOne,
  hex,
  ipFrame,
  join,
  type Part,
  SERVER,
} from '../../testing/index.ts';

const padded = (head: Part, ...parts: Part[]) =>
  join(head, be(2, 4 + join(...parts).length), ...parts, Buffer.alloc(-join(...parts).length & 3));
const chunk = (type: number, flags: number, ...parts: Part[]) => padded([type, flags], ...parts);
const parameter = (type: number, ...parts: Part[]) => padded(be(2, type), ...parts);
const client = (...chunks: Part[]) => ipFrame(132, join(be(2, 50000), be(2, 50001), be(4, 7), be(4, 0), ...chunks));
const server = (...chunks: Part[]) =>
  ipFrame(132, join(be(2, 50001), be(2, 50000), be(4, 8), be(4, 0), ...chunks), { src: SERVER, dst: CLIENT });
const data = (tsn: number, flags: number, text: string) => chunk(0, flags, be(4, tsn), hex('0001 0000 00000000'), text);

test('an INIT and its parameters', () => {
  const parameters = [
    parameter(5, address(CLIENT)),
    parameter(9, be(4, 100)),
    parameter(12, hex('0005 0006')),
    parameter(0x8008, [192, 15]),
    parameter(0x8002, 'rand'),
    parameter(0x8004, hex('0001 0003')),
    parameter(0x8003, [0]),
    parameter(0xc006, be(4, 1)),
  ];
  const { info, fields } = dissectOne(client(chunk(1, 0, hex('00000007 00010000 000a 0005 000003e8'), ...parameters)));
  expect(info).toBe('INIT ');
  expect(fields).toMatchObject({
    'sctp.init_nr_in_streams': '5',
    'sctp.parameter_ipv4_address': CLIENT,
    'sctp.hmac_id': '1,3',
  });
});

test('TSNs count from the first in each direction', () => {
  const sack = chunk(3, 0, be(4, 1001), be(4, 4096), hex('0001 0001 0002 0003'), be(4, 1000));
  const packets = dissect([client(data(1000, 3, 'one'), data(1001, 3, 'two')), server(sack)]);
  expect(packets.map(({ info }) => info)).toEqual(['DATA (TSN=0) DATA (TSN=1) ', 'SACK (Ack=1+3, Arwnd=4096) ']);
  expect(packets[1].fields['sctp.sack_number_of_tsns_gap_acked']).toBe('2');
});

test('a message in several chunks', () => {
  const packets = dissect([client(data(1, 2, 'one ')), client(data(3, 1, 'three')), client(data(2, 0, 'two '))]);
  expect(packets.map(({ fields }) => fields['data.len'])).toEqual([undefined, undefined, '13']);
  expect(packets[2].fields['sctp.fragment']).toBe('1,3,2');
});

test('errors and extensions', () => {
  const { info, fields } = dissectOne(
    client(
      chunk(192, 0, hex('00000005 0001 0002')),
      chunk(193, 0, be(4, 1), parameter(0xc001, be(4, 2), parameter(5, address(SERVER)))),
      chunk(6, 1, parameter(12, 'done')),
    ),
  );
  expect(info).toBe('FORWARD_TSN ASCONF ABORT ');
  expect(fields).toMatchObject({
    'sctp.cause_code': '0x000c',
    'sctp.abort_t_bit': '1',
    'sctp.correlation_id': '0x00000002',
  });
});
