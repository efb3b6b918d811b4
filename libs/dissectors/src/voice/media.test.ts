import { expect, test } from 'vitest';
import { be, dissect, dissectOne, hex, join, type Part, tcpFlow, udpFlow } from '../testing/index.ts';
import { lines, offer, rtcpPacket, rtpPacket, sipMessage } from './testing/calls.ts';

const invite = (...media: string[]) =>
  udpFlow(5060, 5060).client(sipMessage('INVITE sip:bob@example.com SIP/2.0', '1 INVITE', [], offer(...media)));
const media = udpFlow(6000, 4000);
const control = udpFlow(6001, 4001);
const SOURCE = be(4, 7);
const EMPTY_REPORT = rtcpPacket(0, 201, SOURCE);

test('SDP announces RTP with its payload types, and RTCP on the next port', () => {
  const [description, voice, wrapped, key, report] = dissect([
    invite('m=audio 4000 RTP/AVP 0 96', 'a=rtpmap:96 telephone-event/8000', 'a=fmtp:96 0-15'),
    media.server(rtpPacket(0x80, 65535, 'abcd')),
    media.server(rtpPacket(0, 0, join(hex('00000001 bede0001 10aa0000'), 'ab', [0, 2]), 0xb1)),
    media.server(rtpPacket(96, 1, hex('058a0140'))),
    control.server(EMPTY_REPORT),
  ]);
  expect(description.fields['sdp.media.format']).toBe('ITU-T G.711 PCMU,DynamicRTP-Type-96,96,96');
  expect(voice.info).toBe('PT=ITU-T G.711 PCMU, SSRC=0xABCD, Seq=65535, Time=10485600, Mark');
  expect(wrapped.fields).toMatchObject({
    'rtp.setup-frame': '1',
    'rtp.extseq': '131072',
    'rtp.ext.rfc5285.data': 'aa',
    'rtp.payload': '61:62',
    'rtp.padding.count': '2',
  });
  expect(key.info).toBe('Payload type=RTP Event, DTMF Five 5 (end)');
  expect(report.fields['rtcp.setup-method']).toBe('SDP');
});

test('a crypto attribute tells where the tag of SRTP lies', () => {
  const key = Buffer.alloc(30, 1).toString('base64');
  const [, voice, report] = dissect([
    invite('m=audio 4000 RTP/SAVP 8', `a=crypto:1 AES_CM_128_HMAC_SHA1_32 inline:${key}`),
    media.server(rtpPacket(8, 1, 'abcdef')),
    control.server(EMPTY_REPORT, hex('80000005'), 'abcd'),
  ]);
  expect(voice.fields).toMatchObject({ 'srtp.enc_payload': '61:62', 'srtp.auth_tag': '63:64:65:66' });
  expect([report.protocol, report.fields['srtcp.index']]).toEqual(['SRTCP', '5']);
});

test('RTCP reads a compound packet', () => {
  const block = hex('00000002 05fffffe 00010010 00000020 11223344 00010000');
  const { info, fields } = dissectOne(
    control.client(
      rtcpPacket(1, 200, SOURCE, hex('e0000000 80000000 00000100 00000005 00000600'), block),
      rtcpPacket(1, 202, SOURCE, [1, 1], 'a', [0]),
      rtcpPacket(1, 203, SOURCE, [3], 'bye'),
    ),
  );
  expect(info).toBe('Sender Report   Source description   Goodbye   ');
  expect(fields).toMatchObject({ 'rtcp.ssrc.cum_nr': '-2', 'rtcp.sdes.text': 'a,bye', 'rtcp.length_check': '1' });
});

test.each<[number, number, Part, string]>([
  [1, 205, hex('00000009 00100005'), 'Frames 17 19 lost'],
  [15, 205, hex('00000009 00100002 00000105 d800 04 fffc 000000'), 'Negative Delta: [seq: 17] -1.000000 ms'],
  [15, 206, join(be(4, 0), 'REMB', hex('010a1234'), SOURCE), 'REMB: max bitrate=542928'],
  [0, 207, hex('05000003 00000001 00000002 00000003'), 'Delay since last RR timestamp: 3'],
])('RTCP reads format %i of type %i', (format, type, body, line) => {
  expect(dissectOne(control.client(EMPTY_REPORT, rtcpPacket(format, type, SOURCE, body))).text).toContain(line);
});

test('RTSP carries descriptions, and sets up streams beside and within its connection', () => {
  const { client, server } = tcpFlow(554);
  const description = offer('m=video 0 RTP/AVP 96');
  const frame = join('$', [2], be(2, 16), rtpPacket(96, 9, 'abcd'));
  const packets = dissect([
    server(
      lines('RTSP/1.0 200 OK', 'Content-Type: application/sdp', `Content-Length: ${description.length}`, ''),
      description,
    ),
    client(lines('SETUP rtsp://camera/1 RTSP/1.0', 'CSeq: 2', '')),
    server(lines('RTSP/1.0 200 OK', 'Transport: RTP/AVP;unicast;client_port=4000-4001', '')),
    media.server(rtpPacket(96, 1, 'abcd')),
    server(lines('RTSP/1.0 200 OK', 'Transport: RTP/AVP/TCP;interleaved=2-3', '')),
    server(frame.subarray(0, 9)),
    server(frame.subarray(9)),
  ]);
  expect(packets.map(({ protocol }) => protocol)).toEqual(['RTSP/SDP', 'RTSP', 'RTSP', 'RTP', 'RTSP', 'TCP', 'RTP']);
  expect(packets[1].fields['rtsp.url']).toBe('rtsp://camera/1');
  expect(packets[3].fields['rtp.setup-frame']).toBe('3');
  expect(packets[6].fields['rtp.seq']).toBe('9');
});
