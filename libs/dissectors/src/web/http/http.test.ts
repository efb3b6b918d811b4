import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  dissect,
  dissectOne,
  extract,
  join,
  newSession,
  recordOf,
  TCP,
  tcpFlow,
  udpFlow,
} from '../../testing/index.ts';
import { chunked, get, message, response } from '../testing/http.ts';

describe('HTTP', () => {
  it('reads a request, its query, cookies and credentials', () => {
    const headers = ['Host: a.test', 'Cookie: a=1; b=2', 'Authorization: Basic dTpw', 'X-Other: 1', 'Bad Name: 1'];
    const { info, fields } = dissectOne(tcpFlow(80).client(message('GET /p?x=1&y HTTP/1.1', headers)));
    expect(info).toBe('GET /p?x=1&y HTTP/1.1 ');
    expect(fields).toMatchObject({
      'http.request.method': 'GET',
      'http.request.uri.query.parameter': 'x=1,y',
      'http.request.full_uri': 'http://a.test/p?x=1&y',
      'http.cookie_pair': 'a=1,b=2',
      'http.authbasic': 'u:p',
      'http.bad_header_name': '',
    });
  });

  it('matches responses with requests, and looks ahead in two passes', () => {
    const flow = tcpFlow(80);
    const frames = ['/a', '/b'].flatMap((uri) => [flow.client(get(uri)), flow.server(response('text/plain', 'hi'))]);
    const [first, , , last] = dissect(frames, { twoPass: true });
    expect(first.fields).toMatchObject({ 'http.response_in': '2', 'http.next_request_in': '3' });
    expect(first.text).toContain('[HTTP request 1/2]');
    expect(last.fields).toMatchObject({
      'http.request_in': '3',
      'http.time': '0.010000000',
      'http.response_for.uri': 'http://a.test/b',
    });
  });

  it('shows each of several messages in a segment', () => {
    const { info } = dissectOne(tcpFlow(80).client(get('/a'), '\r\n', get('/b')));
    expect(info).toBe('GET /a HTTP/1.1 GET /b HTTP/1.1 ');
  });

  it.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
  ])('joins chunks and undoes %s', (coding, compress) => {
    const body = compress('one\ntwo\n');
    const headers = ['Content-Type: text/plain', `Content-Encoding: ${coding}`, 'Transfer-Encoding: chunked'];
    const whole = message('HTTP/1.1 200 OK', headers, chunked(body.subarray(0, 5), body.subarray(5)));
    const flow = tcpFlow(80);
    const [, last] = dissect([flow.server(whole.subarray(0, -9)), flow.server(whole.subarray(-9))]);
    expect(last.fields['http.file_data']).toBe('one\ntwo\n');
    expect(last.text).toContain('Line-based text data: text/plain (2 lines)');
  });

  it('shows a body that does not decompress as data', () => {
    const { fields } = dissectOne(tcpFlow(80).server(response('text/plain', 'abcd', 'Content-Encoding: br')));
    expect(fields).toMatchObject({ 'http.decompression_failed': '', 'data.len': '4' });
  });

  it('ends a body without a length at the close, but expects none after HEAD', () => {
    const flow = tcpFlow(80);
    const packets = dissect([
      flow.client(message('HEAD / HTTP/1.1', [])),
      flow.server(message('HTTP/1.1 200 OK', ['Content-Length: 40'])),
      flow.client(get('/')),
      flow.server(message('HTTP/1.0 200 OK', [], 'ab')),
      flow.send(1, 'cd', { flags: TCP.ack | TCP.fin }),
    ]);
    expect(packets.map(({ protocol }) => protocol)).toEqual(['HTTP', 'HTTP', 'HTTP', 'TCP', 'HTTP']);
    expect(packets[4].fields['http.file_data']).toBe('abcd');
  });

  it('reads a tunnel as the port that CONNECT named', () => {
    const flow = tcpFlow(3128);
    const [, , inner] = dissect([
      flow.client(message('CONNECT a.test:80 HTTP/1.1', [])),
      flow.server(message('HTTP/1.1 200 OK', [])),
      flow.client(get('/in')),
    ]);
    expect(inner.fields).toMatchObject({ 'http.proxy_connect_host': 'a.test', 'http.request.uri': '/in' });
  });

  it('is found on any port, and takes stray bytes only once it was seen', () => {
    const [known, other] = [tcpFlow(80), tcpFlow(4567)];
    const [stray, , continued] = dissect([known.client([1, 2]), other.client(get('/')), other.client([1, 2])]);
    expect(stray.fields['frame.protocols']).toMatch(/:tcp$/);
    expect(continued.info).toBe('Continuation');
  });

  it('marks a body that the snapshot length cut', () => {
    const frame = tcpFlow(80).server(response('text/plain', 'abcdef'));
    const [row] = extract(
      [recordOf(frame.subarray(0, -2), 0, 1, frame.length)],
      ['http.file_data', '_ws.short'],
      {},
      false,
    );
    expect(row).toEqual(['http.file_data=abcd×1', '_ws.short=×1']);
  });

  it('finds the same bodies wherever the stream is cut', () => {
    const stream = join(
      response('text/plain', 'first'),
      message('HTTP/1.1 200 OK', ['Transfer-Encoding: chunked'], chunked('sec', 'ond')),
    );
    const property = fc.property(fc.uniqueArray(fc.integer({ min: 1, max: stream.length - 1 })), (places) => {
      const cuts = [0, ...places.sort((a, b) => a - b)];
      const flow = tcpFlow(80);
      const records = cuts.map((cut, index) => recordOf(flow.server(stream.subarray(cut, cuts[index + 1])), index));
      expect(
        extract(records, ['http.file_data'], {}, false)
          .join()
          .match(/first|second/g),
      ).toEqual(['first', 'second']);
    });
    fc.assert(property, { numRuns: 30 });
  });

  it('tells exporters of objects, and followers of heads and bodies', () => {
    const session = newSession();
    const [objects, data] = ['http.object', 'http.stream_data'].map((name) => session.demand.event(name));
    const flow = tcpFlow(80);
    session.dissect(recordOf(flow.client(get('/dir/a.txt?v=1'))));
    session.dissect(recordOf(flow.server(response('text/plain; a=b', gzipSync('hi'), 'Content-Encoding: gzip'))));
    const body = Buffer.from('hi');
    expect(objects.first?.value).toEqual({ host: 'a.test', contentType: 'text/plain', fileName: 'a.txt?v=1', body });
    expect(data.all().map(({ value }) => value)).toMatchObject([{ stream: 0, srcPort: 80 }, { bytes: body }]);
  });
});

describe('SSDP', () => {
  it('reads searches and notifications', () => {
    const { client } = udpFlow(1900);
    const [search, notice] = dissect(
      ['M-SEARCH', 'NOTIFY'].map((method) => client(message(`${method} * HTTP/1.1`, ['HOST: h:1900', 'NT: a']))),
    );
    expect(search).toMatchObject({ protocol: 'SSDP', fields: { 'http.request.full_uri': 'http://h:1900*' } });
    expect(notice.fields).toMatchObject({ 'http.notification': '1', 'http.unknown_header': 'NT: a\r\n' });
  });
});
