import { expect, test } from 'vitest';
import { dissect, dissectOne, tcpFlow, udpFlow } from '../../testing/index.ts';
import { offer, sipMessage } from '../testing/calls.ts';

const { client, server } = udpFlow(5060, 5060);
const INVITE = 'INVITE sip:+4930123@example.com:5060;user=phone SIP/2.0';

test('takes addresses, hops and credentials apart', () => {
  const headers = [
    'v: SIP/2.0/UDP [2001:db8::1]:5060;rport;branch=z9, SIP/2.0/TCP proxy.example',
    'From: "Al; <Ice>" <sip:alice@example.com;transport=tcp>;tag=77',
    'To: sip:bob@example.com',
    'Route: <sip:one.example;lr>,\r\n <sip:two.example;lr>',
    'Authorization: Digest username="alice", realm="a, b", nc=00000001',
    'Reason: Q.850;cause=16;text="Done"',
    'X-Colour: blue',
  ];
  const { info, fields } = dissectOne(client(sipMessage(INVITE, '1 INVITE', headers)));
  expect(info).toBe('Request: INVITE sip:+4930123@example.com:5060;user=phone | ');
  expect(fields).toMatchObject({
    'e164.country_code': '49',
    'sip.Via.sent-by.address': '2001:db8::1,proxy.example',
    'sip.Via.branch': 'z9',
    'sip.from.display.info': '"Al; <Ice>"',
    'sip.from.tag': '77',
    'sip.to.user': 'bob',
    'sip.Route.host': 'one.example,two.example',
    'sip.auth.realm': '"a, b"',
    'sip.reason_cause_q850': '16',
    'sip.unrecognized_header': '',
  });
});

test('matches responses and finds resent messages', () => {
  const bye = client(sipMessage('BYE sip:bob@example.com SIP/2.0', '2 BYE'));
  const [, again, answer] = dissect([bye, bye, server(sipMessage('SIP/2.0 200 OK', '2 BYE'))]);
  expect(again.fields).toMatchObject({ 'sip.resend': '1', 'sip.resend-original': '1' });
  expect(answer.info).toBe('Status: 200 OK (BYE) | ');
  expect(answer.fields).toMatchObject({ 'sip.response-request': '1', 'sip.release-time': '20' });
});

test.each([
  [[], '(fetch bindings)'],
  [['Contact: <sip:al@host>'], '(1 binding)'],
  [['Contact: *', 'Expires: 0'], '(remove all bindings)'],
  [['Contact: <sip:al@old>;expires=0, <sip:al@new>'], '(remove 1 binding) (add 1 binding)'],
])('sums up a registration with %j', (headers, summary) => {
  const { info } = dissectOne(client(sipMessage('REGISTER sip:example.com SIP/2.0', '1 REGISTER', headers)));
  expect(info).toBe(`Request: REGISTER sip:example.com  ${summary} | `);
});

test('reassembles a message of a stream, between keep-alives', () => {
  const flow = tcpFlow(5060);
  const message = sipMessage(INVITE, '1 INVITE', [], offer('m=audio 4000 RTP/AVP 0'));
  const parts = ['\r\n\r\n', message.slice(0, 20), message.slice(20, -5), `${message.slice(-5)}\r\n`];
  const packets = dissect(parts.map((part) => flow.client(part)));
  expect(packets.map(({ protocol }) => protocol)).toEqual(['TCP', 'TCP', 'TCP', 'SIP/SDP']);
  expect(packets[3].fields['sdp.media.port']).toBe('4000');
});

test('is recognised on any port, and leaves other datagrams alone', () => {
  expect(dissectOne(udpFlow(40404).client(sipMessage(INVITE, '1 INVITE'))).protocol).toBe('SIP');
  expect(dissectOne(client('INVITE me')).protocol).toBe('UDP');
});
