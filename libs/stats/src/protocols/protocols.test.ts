import { expect, test } from 'vitest';
import {
  BACK,
  be,
  countsOf,
  dnsMessage,
  httpRequest,
  httpResponse,
  icmpFrame,
  ipFrame,
  join,
  measure,
  prefixed,
  rowsOf,
  tcpFlow,
  udpFlow,
  udpFrame,
} from '../testing/measure.ts';

const web = tcpFlow(80);
const browsing = [
  web.client(httpRequest('/a')),
  web.server(httpResponse('', '302 Found', 'Location: b\r\n')),
  web.client(httpRequest('/b'), httpRequest('/c', 'Referer: http://example.test/b\r\n')),
  web.server(httpResponse('hi'), httpResponse('', '477 Odd')),
];

test('HTTP messages are counted one by one, though they share a packet', () => {
  expect(countsOf(browsing, 'http,tree')).toMatchObject({
    'Total HTTP Packets': 6,
    'Total HTTP Packets > HTTP Response Packets > 4xx: Client Error > 477 Unknown (477)': 1,
  });
  expect(countsOf(browsing, 'http_req,tree')).toMatchObject({ 'HTTP Requests by HTTP Host > example.test > /c': 1 });
  expect(countsOf(browsing, 'http_srv,tree')).toMatchObject({ 'HTTP Responses by Server Address > 192.0.2.2 > KO': 1 });
  expect(rowsOf(browsing, 'http,stat').map(({ name, packets }) => `${name} ${packets}`)).toEqual([
    'Found 1',
    'Client Error - Others 1',
    'OK 1',
    'GET 3',
  ]);
});

test('request sequences follow redirections and referers', () => {
  const chain = ['a', 'b', 'c'].map((path) => `http://example.test/${path}`).join(' > ');
  expect(countsOf(browsing, 'http_seq,tree')).toMatchObject({ [`HTTP Request Sequences > ${chain}`]: 1 });
});

test('a control character in a name does not reach the terminal', () => {
  expect(measure([tcpFlow(80).client(httpRequest('/', '', 'a\x1b[2Jb'))], 'http_req,tree')).toContain('a\\033[2Jb');
});

test('DNS responses are timed, repeated or unsolicited', () => {
  const dns = udpFlow(53);
  const answer = (id: number) => dns.server(dnsMessage(id, 'www.example.test', [192, 0, 2, 7]));
  const frames = [dns.client(dnsMessage(1, 'www.example.test')), answer(1), answer(1), answer(2)];
  expect(countsOf(frames, 'dns,tree')).toMatchObject({
    'Total Packets > Query Type > A (Host Address)': 4,
    'Query Stats > Label Stats > 3rd Level': 1,
    'Service Stats > request-response time (msec)': 1,
    'Service Stats > no. of retransmissions': 1,
    'Service Stats > no. of unsolicited responses': 1,
  });
});

test('each DNS message of a TCP segment has its own size', () => {
  const segment = tcpFlow(53).client(prefixed(2, dnsMessage(1, 'a')), prefixed(2, dnsMessage(2, 'b.test')));
  expect(rowsOf([segment], 'dns,tree').find(({ name }) => name === 'Qname Len')).toMatchObject({ min: 1, max: 6 });
});

test('pings give their loss and times', () => {
  const ping = (sequence: number) => icmpFrame(8, be(4, sequence));
  const pong = (sequence: number) => icmpFrame(0, be(4, sequence), BACK);
  expect(rowsOf([ping(1), ping(2), ping(3), pong(3), pong(1), ping(4)], 'icmp,srt')).toMatchObject([
    { requests: 4, replies: 2, loss_percent: 50, min_ms: 10, max_ms: 40, median_ms: 25, min_frame: 4, max_frame: 5 },
  ]);
});

test('DHCP messages are counted by type', () => {
  const request = udpFrame(68, 67, join([1, 1, 6], Buffer.alloc(233), be(4, 0x63825363), [53, 1, 3, 255]));
  expect(measure([request], 'dhcp,stat')).toContain('\nRequest                   |1 |\n');
});

test('SCTP chunks are counted for each direction', () => {
  const packet = (from: number, to: number, ends = {}) =>
    ipFrame(132, join(be(2, from), be(2, to), be(8, 0), [11, 0, 0, 4]), ends);
  const frames = [packet(1, 2), packet(1, 2), packet(2, 1, BACK)];
  expect(rowsOf(frames, 'sctp,stat')).toMatchObject([
    { source_port: 2, cookie_ack: 1 },
    { source_port: 1, cookie_ack: 2, data: 0 },
  ]);
  expect(rowsOf(frames, 'conv,sctp')).toMatchObject([{ port_a: 1, frames_a_to_b: 2, frames_b_to_a: 1 }]);
  expect(rowsOf(frames, 'endpoints,sctp')).toMatchObject([{ port: 1 }, { port: 2 }]);
});

test('response times are gathered by procedure', () => {
  const snmp = udpFlow(161);
  const pdu = (kind: number, id: number) =>
    join([0x30], prefixed(1, [2, 1, 1, 4, 1, 0x70, 0xa0 + kind], prefixed(1, [2, 1, id, 2, 1, 0, 2, 1, 0, 0x30, 0])));
  const frames = [snmp.client(pdu(1, 1)), snmp.client(pdu(1, 2)), snmp.server(pdu(2, 2)), snmp.server(pdu(2, 1))];
  expect(measure(frames, 'snmp,srt')).toContain(
    '\n    1  GetNext                     2   0.010000   0.030000   0.020000   0.040000\n',
  );
});

test('credentials name the user, and never the password', () => {
  const ftp = tcpFlow(21);
  const basic = `Authorization: Basic ${btoa('bob:hunter2')}\r\n`;
  const frames = [
    ftp.client('USER alice\r\n'),
    ftp.client('PASS hunter2\r\n'),
    tcpFlow(80).client(httpRequest('/', basic)),
  ];
  expect(rowsOf(frames, 'credentials')).toEqual([
    { frame: 2, protocol: 'FTP', user: 'alice', info: 'Username in packet: 1' },
    { frame: 3, protocol: 'HTTP basic auth', user: 'bob', info: '' },
  ]);
});

test('RADIUS requests are answered, repeated or left open', () => {
  const flow = udpFlow(1812);
  const message = (code: number, id: number) => join([code, id, 0, 20], Buffer.alloc(16, code));
  const frames = [
    flow.client(message(1, 1)),
    flow.client(message(1, 1)),
    flow.client(message(1, 2)),
    flow.server(message(2, 1)),
    flow.server(message(2, 9)),
  ];
  expect(rowsOf(frames, 'radius,rtd')[1]).toMatchObject({
    type: 'Access',
    answered: 1,
    max: 0.03,
    open_requests: 1,
    duplicate_requests: 1,
    discarded_responses: 1,
  });
});

test('Diameter answers are timed by command', () => {
  const flow = tcpFlow(3868);
  const watchdog = (flags: number) =>
    join([1], be(3, 32), [flags], be(3, 280), be(4, 0), be(8, 77), be(4, 278), [0x40], be(3, 12), be(4, 1));
  expect(rowsOf([flow.client(watchdog(0x80)), flow.server(watchdog(0))], 'diameter,srt')).toMatchObject([
    { procedure: 'Device-Watchdog', sum: 0.01 },
  ]);
});
