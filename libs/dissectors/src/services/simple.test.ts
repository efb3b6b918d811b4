import { describe, expect, it } from 'vitest';
import {
  address,
  be,
  CLIENT,
  dissect,
  dissectOne,
  join,
  SERVER,
  TCP,
  tcpFlow,
  udpFlow,
  udpFrame,
} from '../testing/index.ts';

describe('TFTP', () => {
  it('follows a transfer to the port that the server chose', () => {
    const transfer = udpFlow(40000);
    const packets = dissect([
      udpFlow(69).client([0, 1], 'boot.img\0octet\0blksize\x008\0'),
      transfer.server([0, 6], 'blksize\x008\0'),
      transfer.server([0, 3, 0, 1], 'eight by'),
      transfer.client([0, 4, 0, 1]),
      transfer.server([0, 3, 0, 2], 'tes'),
      transfer.client([0, 5, 0, 3], 'full\0'),
    ]);
    expect(packets.map(({ info }) => info)).toEqual([
      'Read Request, File: boot.img, Transfer type: octet, blksize=8',
      'Option Acknowledgement, blksize=8',
      'Data Packet, Block: 1',
      'Acknowledgement, Block: 1',
      'Data Packet, Block: 2 (last)',
      'Error Code, Code: Disk full or allocation exceeded, Message: full',
    ]);
    expect(packets[2].fields['tftp.destination_file']).toBe('boot.img');
  });
});

describe('IRC', () => {
  it('splits prefix, command, parameters and trailer', () => {
    const { client, server } = tcpFlow(6667);
    const [request, response] = dissect([
      client('NICK ada\r\nPRIVMSG #a :\x01VERSION\x01\r\n'),
      server(':irc.test 001 ada :Welcome home\r\n'),
    ]);
    expect(request.info).toBe('Request (NICK) (PRIVMSG)');
    expect(request.fields['irc.ctcp']).toBe('VERSION');
    expect(response.fields).toMatchObject({
      'irc.response.prefix': 'irc.test',
      'irc.response.num_command': '1',
      'irc.response.trailer': 'Welcome home',
    });
  });
});

describe('WHOIS', () => {
  it('reads the answer when the server closes', () => {
    const flow = tcpFlow(43);
    const packets = dissect([
      flow.client('example.test\r\n'),
      flow.server('a: 1\n'),
      flow.send(1, 'b: 2\n', { flags: TCP.fin | TCP.ack }),
    ]);
    expect(packets[2].info).toBe('Answer: example.test');
    expect(packets[2].fields).toMatchObject({ 'whois.answer': 'a: 1\n,b: 2\n', 'whois.answer_to': '1' });
  });

  it('names an answer by its first line if the query was missed', () => {
    const [packet] = dissect([tcpFlow(43).server('Domain: a.test\n')]);
    expect(packet.info).toBe('Answer: Domain: a.test [TCP segment of a reassembled PDU]');
  });
});

describe('syslog', () => {
  it.each([
    [
      '<34>Oct 11 22:14:15 gate su: failed',
      { 'syslog.facility': '4', 'syslog.level': '2', 'syslog.hostname': 'gate', 'syslog.procid': 'su' },
    ],
    [
      '<165>1 2003-10-11T22:14:15.003Z gate app 77 ID47 - hello',
      { 'syslog.facility': '20', 'syslog.appname': 'app', 'syslog.procid': '77' },
    ],
    ['<13>1 - gate app - - - hello', { 'syslog.hostname': 'gate' }],
    ['no priority', { 'syslog.msg': 'no priority' }],
  ])('reads %s', (message, fields) => {
    expect(dissectOne(udpFrame(50000, 514, message)).fields).toMatchObject(fields);
  });
});

describe('Dropbox discovery', () => {
  it('holds JSON', () => {
    expect(dissectOne(udpFrame(17500, 17500, '{"port": 17500}', { src: CLIENT })).fields['json.key']).toBe('port');
  });
});

describe('Telnet', () => {
  it('tells commands, subnegotiations and text apart', () => {
    const { client, server } = tcpFlow(23);
    const sub = (...bytes) => join([255, 250], ...bytes, [255, 240]);
    const [options, text] = dissect([
      client(
        [255, 251, 31],
        sub([31, 0, 80, 0, 255, 255]),
        sub([24, 0], 'xterm'),
        sub([32, 0], '9600,9600'),
        sub([33, 1]),
        sub([35, 1]),
        sub([39, 0]),
        sub([38, 1, 1, 2]),
        sub([37, 1, 2, 2]),
      ),
      server('Welcome\r\nlogin: ', [255, 249]),
    ]);
    expect(options.fields).toMatchObject({ 'telnet.naws_subopt.width': '80', 'telnet.naws_subopt.height': '255' });
    expect(options.text).toContain("Here's my Terminal Type");
    expect(text.fields).toMatchObject({ 'telnet.data': 'Welcome\r\n,login: ', 'telnet.cmd': '249' });
  });
});

describe('SOCKS', () => {
  const request = 'GET / HTTP/1.1\r\nHost: a.test\r\n\r\n';

  it('reads version 5, and then the protocol of the remote port', () => {
    const { client, server } = tcpFlow(1080);
    const packets = dissect([
      client([5, 1, 2]),
      server([5, 2]),
      client([1, 3], 'ada', [2], 'pw'),
      server([1, 0]),
      client([5, 1, 0, 3, 6], 'a.test', be(2, 80)),
      server([5, 0, 0, 1], address(SERVER), be(2, 4000)),
      client(request),
    ]);
    expect(packets[2].fields['socks.username']).toBe('ada');
    expect(packets[4].fields).toMatchObject({ 'socks.remote_name': 'a.test', 'socks.port': '80' });
    expect(packets[6].fields).toMatchObject({ 'socks.dstport': '80', 'http.host': 'a.test' });
  });

  it('reads version 4a', () => {
    const { client, server } = tcpFlow(1080);
    const [connect, granted] = dissect([
      client([4, 1, 0, 80, 0, 0, 0, 1], 'ada\0a.test\0'),
      server([0, 90, 0, 0, 0, 0, 0, 0]),
    ]);
    expect(connect.fields['socks.v4a_dns_name']).toBe('a.test');
    expect(granted.fields['socks.results']).toBe('90');
  });
});
