import { expect, test } from 'vitest';
import { dissect, hex, join, le, tcpFlow } from './testing/index.ts';

const zeros = (length: number) => Buffer.alloc(length);
const off = (name: string) => ({ preferences: { [name]: false } });

test.each([
  ['bgp.desegment', 179, 'bgp.type', join(Buffer.alloc(16, 0xff), hex('001d 01 04 fde8 00b4 c0000201 00'))],
  ['cflow.desegment', 4739, 'cflow.version', hex('000a 001c 00000001 00000001 00000001 0002 000c 0100 0001 0008 0004')],
  ['dcerpc.desegment_dcerpc', 135, 'dcerpc.ver', join(hex('05000003 10000000 2800 0000 01000000'), zeros(24))],
  [
    'diameter.desegment',
    3868,
    'diameter.version',
    join(hex('01000024 80000118'), zeros(12), hex('00000108 40000010'), 'host.org'),
  ],
  ['dnp3.desegment', 20000, 'dnp3.len', hex('0564 0b c4 0300 0400 ef7a c1c1013c0206 b576')],
  ['kerberos.desegment', 88, 'kerberos.pvno', hex('00000013 7e11 300f a003020105 a10302011e a603020106')],
  [
    'ldap.desegment_ldap_messages',
    389,
    'ldap.messageID',
    join(hex('3010 020101 600b 020103 0404'), 'user', hex('8000')),
  ],
  ['mbtcp.desegment', 502, 'mbtcp.len', hex('0001 0000 000b 01 10 0001 0002 04 000a0102')],
  ['mysql.desegment_buffers', 3306, 'mysql.packet_length', join(hex('09000000 03'), 'select 1')],
  ['nbss.desegment_nbss_commands', 139, 'nbss.length', join(hex('00000020'), 'x'.repeat(32))],
  [
    'rpc.desegment_rpc_over_tcp',
    111,
    'rpc.xid',
    join(hex('80000028 00000001 00000000 00000002 000186a0 00000002'), zeros(20)),
  ],
  ['skinny.desegment', 2000, 'skinny.messageId', join(hex('10000000 00000000 03000000'), zeros(12))],
  [
    'snmp.desegment',
    161,
    'snmp.version',
    join(hex('3018 020101 0406'), 'public', hex('a00b 020101 020100 020100 3000')),
  ],
  ['tpkt.desegment', 102, 'tpkt.length', hex('03000016 11e0 0000 0001 00 c0010a c1020100 c2020102')],
])('without %s, a message shows in its first segment', (name, port, field, message) => {
  const flow = tcpFlow(port);
  const frames = [message, message.subarray(0, -4), message.subarray(-4), message].map((part) => flow.client(part));
  const showing = (setup = {}) => dissect(frames, setup).map(({ fields }) => field in fields);
  expect(showing()).toEqual([true, false, true, true]);
  const [first, cut, , last] = showing(off(name));
  expect([first, cut, last]).toEqual([true, true, true]);
  const packets = dissect(frames, off(name));
  expect(packets[1].info).not.toContain('Malformed');
  expect(packets.some(({ fields }) => 'tcp.segments' in fields || 'rpc.fragments' in fields)).toBe(false);
});

test('without cotp.reassemble, each segment is handed on alone', () => {
  const flow = tcpFlow(102);
  const frames = [flow.client(join(hex('0300000a 02f000'), 'abc')), flow.client(join(hex('0300000a 02f080'), 'def'))];
  const lengths = (setup = {}) => dissect(frames, setup).map(({ fields }) => fields['data.len']);
  expect(lengths()).toEqual([undefined, '6']);
  expect(lengths(off('cotp.reassemble'))).toEqual(['3', '3']);
});

test('without dcerpc.reassemble_dcerpc, a call is read from its first fragment', () => {
  const flow = tcpFlow(135);
  const pdu = (type: number, flags: number, body: Buffer) =>
    join([5, 0, type, flags], hex('10000000'), le(2, 16 + body.length), le(2, 0), le(4, 1), body);
  const NDR = '045d888aeb1cc9119fe808002b104860 02000000';
  const stub = join(hex('00000200 04000000 00000000 04000000'), Buffer.from('abc\0', 'utf16le'), le(4, 101));
  const request = (flags: number, part: Buffer) => flow.client(pdu(0, flags, join(hex('1c000000 0000 1500'), part)));
  const frames = [
    flow.client(
      pdu(11, 3, hex(`b810b810 00000000 01000000 0000 0100 c84f324b7016d30112785a47bf6ee188 03000000 ${NDR}`)),
    ),
    request(1, stub.subarray(0, 16)),
    request(2, stub.subarray(16)),
  ];
  expect(dissect(frames).map(({ protocol }) => protocol)).toEqual(['DCERPC', 'DCERPC', 'SRVSVC']);
  const packets = dissect(frames, off('dcerpc.reassemble_dcerpc'));
  expect(packets.map(({ protocol }) => protocol)).toEqual(['DCERPC', 'SRVSVC', 'DCERPC']);
  expect(packets[2].fields['dcerpc.stub_data']).toBeDefined();
});

test.each([
  ['Kerberos', 88, hex('00000013 7e11 300f')],
  ['TPKT', 102, hex('03000016 11e0')],
])("the first part of a %s message replaces TCP's summary", (_, port, start) => {
  expect(dissect([tcpFlow(port).client(start)])[0]).toMatchObject({
    protocol: 'TCP',
    info: '[TCP segment of a reassembled PDU]',
  });
});
