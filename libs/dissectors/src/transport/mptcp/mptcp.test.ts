import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { address, be, dissect, dissectOne, hex, join, type Part, TCP, tcpFlow } from '../../testing/index.ts';

const KEYS = [hex('0102030405060708'), hex('1112131415161718')];
const digests = KEYS.map((key) => createHash('sha256').update(key).digest());
const numberOf = (end: number, offset: bigint) => be(8, digests[end].readBigUInt64BE(24) + offset);
const option = (...parts: Part[]) =>
  join([30, 2 + join(...parts).length], ...parts, Buffer.alloc(-(2 + join(...parts).length) & 3, 1));

test('a second subflow joins by its token, and numbers count from the keys', () => {
  const [first, second] = [tcpFlow(9000), tcpFlow(9000, 50001)];
  const packets = dissect([
    first.send(0, [], { flags: TCP.syn, options: option([0x01, 1]) }),
    first.send(1, [], { flags: TCP.syn | TCP.ack, options: option([0x01, 1], KEYS[1]) }),
    first.send(0, [], { flags: TCP.ack, options: option([0x01, 1], ...KEYS) }),
    second.send(0, [], { flags: TCP.syn, options: option([0x10, 1], digests[1].subarray(0, 4), be(4, 7)) }),
    second.send(1, [], { flags: TCP.syn | TCP.ack, options: option([0x10, 0], be(8, 1), be(4, 8)) }),
    second.send(0, 'data', { options: option([0x20, 0x0f], numberOf(1, 1n), numberOf(0, 5n), be(4, 1), be(2, 4)) }),
  ]);
  expect(packets[0].protocol).toBe('MPTCP');
  expect(packets[5].fields).toMatchObject({
    'mptcp.stream': '0',
    'mptcp.master': '0',
    'mptcp.ack': '1',
    'mptcp.dss.dsn': '5',
  });
});

test('addresses come and go', () => {
  const options = join(
    option([0x31, 2], address('192.0.2.9'), be(2, 9001)),
    option([0x40, 3, 4]),
    option([0x51]),
    option([0x81, 2]),
  );
  const { fields } = dissectOne(tcpFlow(9000).send(0, [], { options }));
  expect(fields).toMatchObject({
    'tcp.options.mptcp.port': '9001',
    'tcp.options.mptcp.addrid': '2,3,4',
    'tcp.options.mptcp.rst_reason': '0x02',
  });
});

test('the analysis and relative numbers can be switched off', () => {
  const flow = tcpFlow(9000);
  const frames = [
    flow.send(1, [], { flags: TCP.syn | TCP.ack, options: option([0x01, 1], KEYS[1]) }),
    flow.send(0, [], { options: option([0x20, 0x01], numberOf(1, 1n).subarray(4)) }),
  ];
  const without = (name: string) => dissect(frames, { preferences: { [`mptcp.${name}`]: false } })[1];
  const { fields } = without('analyze_mptcp');
  expect([fields['mptcp.stream'], fields['mptcp.ack']]).toEqual([undefined, '1']);
  expect(without('relative_sequence_numbers').text).toContain(`Data ACK: ${numberOf(1, 1n).readBigUInt64BE()}]`);
});

test('a subflow joins the connection of its token, not the latest', () => {
  const syn = (port: number, ...parts: Part[]) =>
    tcpFlow(9000, port).send(0, [], { flags: TCP.syn, options: option(...parts) });
  const packets = dissect([
    syn(50000, [0x00, 1], KEYS[0]),
    syn(50001, [0x01, 1], KEYS[1]),
    syn(50002, [0x01, 1], hex('2122232425262728')),
    syn(50003, [0x10, 1], digests[1].subarray(0, 4), be(4, 7)),
  ]);
  expect(packets.map(({ fields }) => fields['mptcp.stream'])).toEqual(['0', '1', '2', '1']);
  expect(packets[3].fields['mptcp.analysis.subflows']).toBe('3 1 ');
});
