import { describe, expect, it } from 'vitest';
import { dissect, tcpFlow } from '../testing/index.ts';

const HEAD = 'From: Ada <ada@a.test>\r\nTo: b@b.test, c@b.test\r\nSubject: Hello\r\nX-Other: 1\r\n';
const MESSAGE = `${HEAD}Content-Type: text/plain; charset=utf-8\r\n\r\nHi\r\n`;
const base64 = (text) => `${Buffer.from(text).toString('base64')}\r\n`;

describe('SMTP', () => {
  it('takes the line after a name for its password, however the server asks', () => {
    const { client, server } = tcpFlow(25);
    const packets = dissect([
      client('AUTH LOGIN\r\n'),
      server(`334 ${base64('Who?')}`),
      client(base64('u')),
      server(`334 ${base64('Secret?')}`),
      client(base64('p')),
    ]);
    expect([packets[2].info, packets[4].info]).toEqual(['C: User: dQ==', 'C: Pass: cA==']);
  });

  it('reassembles a message and reads its headers', () => {
    const { client, server } = tcpFlow(25);
    const packets = dissect([
      server('250-mx.test\r\n250 PIPELINING\r\n'),
      client('MAIL FROM:<ada@a.test>\r\nRCPT TO:<b@b.test>\r\nDATA\r\n'),
      server('354 Go on\r\n'),
      client(MESSAGE.slice(0, 30)),
      client(MESSAGE.slice(30)),
      client('.\r\n'),
      client('QUIT\r\n'),
    ]);
    expect(packets[0].info).toBe('S: 250-mx.test | PIPELINING');
    expect(packets[1].fields['smtp.req.command']).toBe('MAIL,RCPT,DATA');
    expect(packets[5].info).toBe('from: Ada <ada@a.test>, subject: Hello,  (text/plain)');
    expect(packets[5].fields).toMatchObject({
      'imf.display_name': 'Ada',
      'imf.extension.type': 'X-Other',
      'smtp.data.fragment': '4,5',
    });
    expect(packets[6].info).toBe('C: QUIT');
  });

  it('finds the end of a message within a segment', () => {
    const { client } = tcpFlow(25);
    expect(dissect([client('DATA\r\n'), client(`${HEAD}\r\nHi\r\n.\r\n`)])[1].fields['imf.subject']).toBe('Hello');
  });

  it('decodes a login on request', () => {
    const { client, server } = tcpFlow(587);
    const frames = [
      client('AUTH LOGIN\r\n'),
      server(`334 ${base64('Username:')}`),
      client(base64('ada')),
      server(`334 ${base64('Password:')}`),
      client(base64('pw')),
      server('535 No\r\n'),
      client(`AUTH PLAIN ${base64('\0ada\0pw')}`),
    ];
    const packets = dissect(frames, { preferences: { 'smtp.decryption': true } });
    expect([packets[2].info, packets[4].info]).toEqual(['C: User: ada', 'C: Pass: pw']);
    expect(packets[6].fields).toMatchObject({ 'smtp.auth.username': 'ada', 'smtp.auth.password': 'pw' });
  });

  it('hands over to TLS', () => {
    const { client, server } = tcpFlow(25);
    expect(
      dissect([client('STARTTLS\r\n'), server('220 Ready\r\n'), client([21, 3, 3, 0, 2, 1, 0])])[2].fields,
    ).toHaveProperty(['tls.record.length'], '2');
  });
});

describe('POP', () => {
  it('reassembles a message of a stated size', () => {
    const { client, server } = tcpFlow(110);
    const packets = dissect([
      client('RETR 1\r\n'),
      server(`+OK ${MESSAGE.length} octets\r\n`),
      server(MESSAGE.slice(0, 40)),
      server(MESSAGE.slice(40), '.\r\n'),
    ]);
    expect(packets[0].fields).toMatchObject({ 'pop.request.command': 'RETR', 'pop.request.parameter': '1' });
    expect(packets[3].fields['imf.subject']).toBe('Hello');
  });
});

describe('IMAP', () => {
  it('matches responses by tag, and reads a fetched message', () => {
    const { client, server } = tcpFlow(143);
    const packets = dissect([
      client('a1 LOGIN ada "secret"\r\n'),
      server('a1 OK done\r\n'),
      client('a2 UID FETCH 1 BODY[]\r\n'),
      server(`* 1 FETCH (BODY[] {${MESSAGE.length}}\r\n`),
      server(MESSAGE, ')\r\na2 OK done\r\n'),
      client('a3 IDLE\r\n'),
      server('+ idling\r\n'),
      client('DONE\r\n'),
    ]);
    expect(packets[0].fields).toMatchObject({ 'imap.request.username': 'ada', 'imap.request.password': 'secret' });
    expect(packets[4].fields).toMatchObject({ 'imap.response_to': '3', 'imf.subject': 'Hello' });
  });
});
