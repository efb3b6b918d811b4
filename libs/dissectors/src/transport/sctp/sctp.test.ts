import { expect, test } from 'vitest';
import { newSession, recordOf } from '../../testing/dissect.ts';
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
  const answer = chunk(3, 0, be(4, 1001), be(4, 4096), hex('0001 0001 0002 0003'), be(4, 1000));
  const packets = dissect([client(data(1000, 3, 'one'), data(1001, 3, 'two')), server(answer)]);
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

const sack = (tsn: number, ...gaps: number[]) =>
  chunk(3, 0, be(4, tsn), be(4, 4096), be(2, gaps.length / 2), be(2, 0), ...gaps.map((gap) => be(2, gap)));
const column = (packets: { fields: Record<string, string> }[], name: string) =>
  packets.map(({ fields }) => fields[name]);
const watchdog = hex('01000024 80000118 00000000 00000001 00000002 00000108 4000000d 612e622e63000000');
const diameter = (tsn: number) => chunk(0, 3, be(4, tsn), hex('0001 0000 0000002e'), watchdog);

test('chunks meet their acknowledgements and retransmissions, across the wrap of TSNs', () => {
  const last = 0xffffffff;
  const frames = [
    client(data(last, 3, 'one'), data(0, 3, 'two'), data(1, 3, 'three')),
    server(sack(last, 2, 2)),
    client(data(0, 3, 'two')),
    server(sack(1)),
    server(sack(1)),
    client(data(1, 3, 'three')),
  ];
  const packets = dissect(frames, { twoPass: true });
  expect(column(packets, 'sctp.ack')).toEqual([undefined, `${last},1`, undefined, '0', undefined, undefined]);
  expect(packets[0].fields).toMatchObject({ 'sctp.acked': '2,4,2', 'sctp.retransmitted': '3,6' });
  expect(packets[2].info).toBe('DATA (TSN=1) (retransmission) ');
  expect(packets[2].fields['data.len']).toBeUndefined();
  expect(packets[3].fields['sctp.sack_rtt']).toBe('0.030000000');
  expect(column(packets, 'sctp.retransmitted_after_ack').slice(2)).toEqual([undefined, undefined, undefined, '2']);
  expect(dissect(frames)[0].fields['sctp.acked']).toBeUndefined();
});

test('a sender is known by its tag, whatever its address', () => {
  const from = (src: string, tag: number) =>
    ipFrame(132, join(be(2, 50000), be(2, 50001), be(4, tag), be(4, 0), data(5, 3, 'one')), { src });
  const packets = dissect([from(CLIENT, 7), from('198.51.100.1', 7), from(CLIENT, 9)]);
  expect(column(packets, 'sctp.retransmission')).toEqual([undefined, '1', undefined]);
});

test('a non-renegable SACK acknowledges too', () => {
  const nrSack = chunk(16, 0, be(4, 1), be(4, 100), hex('0000 0001 0000 0000 0002 0002'));
  const packets = dissect([client(data(1, 3, 'a'), data(2, 3, 'b'), data(3, 3, 'c')), server(nrSack)]);
  expect(packets[1].fields).toMatchObject({ 'sctp.ack': '1,3', 'sctp.nr_sack_nr_gap_block_start_tsn': '3' });
});

test('gap blocks that are backwards or out of order', () => {
  const { text } = dissectOne(server(sack(1, 5, 3, 10, 200, 2, 3)));
  expect(text).toMatch(/Malformed gap block.*not in strict order.*More than 100 TSNs/s);
});

test('what is kept of a sender is charged, and bounded', () => {
  const session = newSession();
  session.demand.field('sctp.ack');
  const send = (first: number) => {
    for (let tsn = first; tsn < first + 20_000; tsn += 100)
      session.dissect(recordOf(client(...Array.from({ length: 100 }, (_, i) => data(tsn + i, 0, 'x'.repeat(100))))));
    return session.flows.weight;
  };
  expect(send(0)).toBeGreaterThan(2e6);
  expect(send(20_000)).toBeLessThan(4e6);
  expect(session.losses.take()).toEqual([
    expect.stringMatching(/^SCTP chunks forgotten before their message was whole.*: 36864\.$/),
    expect.stringMatching(/^SCTP chunks forgotten unacknowledged.*: 24576\.$/),
  ]);
});

test('messages of I-DATA interleave, and take their protocol from the first chunk', () => {
  const piece = (tsn: number, flags: number, stream: number, word: number, bytes: Part) =>
    client(chunk(64, flags, be(4, tsn), be(2, stream), be(2, 0), be(4, 0), be(4, word), bytes));
  const frames = [
    piece(1, 2, 1, 46, watchdog.subarray(0, 8)),
    piece(2, 2, 2, 0, 'one '),
    piece(3, 1, 1, 1, watchdog.subarray(8)),
    piece(4, 1, 2, 1, 'two'),
    client(chunk(194, 0, hex('00000004 0001 0001 00000009'))),
  ];
  const packets = dissect(frames, { twoPass: true });
  expect(column(packets, 'sctp.reassembled_in').slice(0, 2)).toEqual(['3', '4']);
  expect(packets[2].fields['diameter.cmd.code']).toBe('280');
  expect(packets[3].fields['data.len']).toBe('7');
  expect(packets[4].fields).toMatchObject({ 'sctp.i_forward_tsn_u_bit': '1', 'sctp.forward_tsn_mid': '9' });
});

test.each([
  ['crc-32c', ['1', '0', '0']],
  ['adler-32', ['0', '1', '0']],
  ['automatic', ['1', '1', '0,0']],
  ['none', ['2', '2', '2']],
])('checksums: %s', (choice, statuses) => {
  const frames = ['d7bd8ccb', '2026023e', '01020304'].map((sum) =>
    ipFrame(132, hex(`c350c351 00000007 ${sum} 0b000004`)),
  );
  expect(column(dissect(frames, { preferences: { 'sctp.checksum': choice } }), 'sctp.checksum.status')).toEqual(
    statuses,
  );
});

test('each part can be switched off', () => {
  const without = (name: string, ...frames: Buffer[]) => dissect(frames, { preferences: { [`sctp.${name}`]: false } });
  const bundled = client(chunk(11, 0), diameter(1));
  expect(dissectOne(bundled).info).toMatch(/^COOKIE_ACK cmd=Device-Watchdog.* \| $/);
  expect(without('show_always_control_chunks', bundled)[0].info).toMatch(/^cmd=Device-Watchdog/);
  expect(without('ulp_dissection', bundled)[0].fields['data.len']).toBe('36');
  expect(without('show_port_numbers_in_tree', bundled)[0].text).toContain('Stream Control Transmission Protocol\n');
  const halves = [client(data(5, 2, 'one ')), client(data(6, 1, 'two'))];
  expect(column(without('reassembly', ...halves), 'data.len')).toEqual(['4', undefined]);
  expect(without('tsn_analysis', ...halves, halves[1])[2].info).toBe('DATA (TSN=6) (Duplicate Message Fragment) ');
});
