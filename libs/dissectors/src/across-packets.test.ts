/** What one flow learns from another, and what only a second pass knows, for protocols with little state. */
import { describe, expect, test } from 'vitest';
import { crcOf } from './industry/dnp3/dnp3.ts';
import { conversation, words } from './storage/testing/calls.ts';
import { address, be, dissect, ethernet, hex, ipFrame, join, le, tcpFlow, udpFlow } from './testing/index.ts';
import { offer, rtpPacket, sipMessage } from './voice/testing/calls.ts';

const twoPass = true;

/** A field in each frame, with a dash where it is absent. */
const column = (packets, name) => packets.map(({ fields }) => fields[name] ?? '-').join(' ');

test('ARP names the frame in which an address last had its first owner', () => {
  const claim = (src) =>
    ethernet(0x0806, join(hex(`0001 0800 06 04 0001 ${src}`), address('192.0.2.1'), Buffer.alloc(10)), { src });
  const packets = dissect(['020000000001', '020000000001', '020000000003', '020000000003'].map(claim));
  expect(column(packets, 'arp.duplicate-address-frame')).toBe('- - 2 2');
});

describe('FTP', () => {
  const control = tcpFlow(21);
  const [one, another] = [tcpFlow(40001, 50001), tcpFlow(40001, 50002)];
  const passive = () => control.server('227 Entering Passive Mode (192,0,2,2,156,65)\r\n');
  const frames = [
    passive(),
    control.client('RETR a\r\n'),
    one.server('12345'),
    passive(),
    control.client('RETR b\r\n'),
    one.server('678'),
    another.server('12'),
  ];

  test('a data connection keeps its transfer when the port is announced anew', () => {
    const packets = dissect(frames);
    expect(column(packets, 'ftp-data.command')).toBe('- - RETR a - - RETR a RETR b');
    expect(column(packets, 'ftp.command-response.bytes')).toBe('- - - - - - -');
  });

  test('the second pass tells what each announcement and command led to', () => {
    const packets = dissect(frames, { twoPass });
    expect(column(packets, 'ftp.command-frame')).toBe('2 - - 5 - - -');
    expect(column(packets, 'ftp.command-response.bytes')).toBe('- 8 - - 2 - -');
    expect(column(packets, 'ftp.command-response.last-frame-num')).toBe('- 6 - - 7 - -');
  });
});

test('TFTP keeps transfers apart, and names the block that ends each', () => {
  const request = (port, size) => udpFlow(69, port).client([0, 1], `f${port}\0octet\0blksize\0${size}\0`);
  const block = (port, number, text) => udpFlow(40000, port).server([0, 3], be(2, number), text);
  const frames = [
    request(50001, 8),
    request(50002, 9),
    block(50001, 1, '12345678'),
    block(50002, 1, '123456789'),
    block(50002, 2, '12345678'),
    block(50001, 2, '9'),
  ];
  const packets = dissect(frames, { twoPass, preferences: { 'tftp.defragment': true } });
  expect(column(packets, 'tftp.request_frame')).toBe('- - 1 2 2 1');
  expect(column(packets, 'tftp.reassembled_in')).toBe('- - 6 5 - -');
  expect(column(packets, 'tftp.reassembled.length')).toBe('- - - - 17 9');
});

describe('the pieces of a mail name the frame that ends it', () => {
  test('after DATA, and in chunks', () => {
    const { client } = tcpFlow(25);
    const lines = ['DATA\r\n', 'To: a\r\n', '\r\nHi\r\n', '.\r\n', 'BDAT 4 LAST\r\n', 'ab', 'cd'];
    const packets = dissect(
      lines.map((line) => client(line)),
      { twoPass },
    );
    expect(column(packets, 'smtp.data.reassembled.in')).toBe('- 4 4 - - 7 7');
  });

  test('in POP', () => {
    const { client, server } = tcpFlow(110);
    const frames = [client('RETR 1\r\n'), server('+OK 13 octets\r\nTo: a\r\n'), server('\r\n'), server('Hi\r\n')];
    const packets = dissect(frames, { twoPass });
    expect(column(packets, 'pop.data.reassembled.in')).toBe('- 4 4 -');
    expect(packets[3].fields['pop.data.fragment']).toBe('2,3,4');
  });
});

test('DNP3 names the end of a message, unless another took its place', () => {
  const checked = (bytes) => join(bytes, le(2, crcOf(bytes)));
  const { server } = tcpFlow(20000);
  const segment = (...data) =>
    server(checked(join([5, 0x64, data.length + 5, 0xc4, 1, 0, 100, 0])), checked(join(data)));
  const packets = dissect([segment(0x40, 0xc1), segment(0x41, 0xc1, 129), segment(0x82, 0, 0)], { twoPass });
  expect(column(packets, 'dnp3.al.fragment.reassembled_in')).toBe('- 3 -');
});

test('an RPC call names its reply', () => {
  const packets = dissect(conversation('udp', 111, 100000, 2)(4, [], [words(0)]), { twoPass });
  expect(packets[0].info).toBe('V2 DUMP Call (Reply In 2)');
});

test('ESP follows the sequence of an SPI from host to host', () => {
  const packet = (spi, sequence, src) => ipFrame(50, join(be(4, spi), be(4, sequence), Buffer.alloc(16)), { src });
  const packets = dissect([
    packet(0xf0000001, 1, '192.0.2.1'),
    packet(7, 9, '192.0.2.1'),
    packet(0xf0000001, 3, '192.0.2.9'),
  ]);
  expect(column(packets, 'esp.sequence-analysis.previous-frame')).toBe('- - 1');
});

test('a WireGuard handshake follows a peer that roams, and names its last answer', () => {
  const message = (port, type, length, ...indexes) =>
    udpFlow(51820, port).client(
      le(4, type),
      ...indexes.map((index) => le(4, index)),
      Buffer.alloc(length - 4 - 4 * indexes.length),
    );
  const frames = [
    message(50001, 1, 148, 11),
    message(50002, 1, 148, 12),
    message(50001, 3, 64, 11),
    message(50001, 2, 92, 21, 11),
    message(50003, 4, 32, 21),
    message(50003, 4, 32, 12),
  ];
  const packets = dissect(frames, { twoPass });
  expect(column(packets, 'wg.stream')).toBe('0 1 0 0 0 1');
  expect(column(packets, 'wg.response_in')).toBe('4 - - - - -');
});

test('RTP counts wraps for each announcement, over all the flows to its end', () => {
  const description = offer('m=audio 4000 RTP/AVP 0', 'm=audio 4002 RTP/AVP 0');
  const invite = udpFlow(5060, 5060).client(
    sipMessage('INVITE sip:b@example.com SIP/2.0', '1 INVITE', [], description),
  );
  const voice = (from, to, sequence) => udpFlow(from, to).server(rtpPacket(0, sequence, 'abcd'));
  const frames = [
    invite,
    voice(6000, 4000, 65535),
    voice(6002, 4002, 0),
    voice(6004, 4000, 0),
    invite,
    voice(6000, 4000, 1),
  ];
  expect(column(dissect(frames), 'rtp.extseq')).toBe('- 131071 65536 131072 - 65537');
});
