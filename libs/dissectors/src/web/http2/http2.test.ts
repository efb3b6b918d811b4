import { once } from 'node:events';
import { connect, createServer } from 'node:http2';
import { duplexPair } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { be, dissect, dissectOne, extract, hex, join, newSession, recordOf, tcpFlow } from '../../testing/index.ts';
import { get, message } from '../testing/http.ts';
import { frame, literal, PREFACE } from '../testing/http2.ts';

/** The segments of requests that the runtime's own client sends, each with one header of its own. */
async function recordRequests(values: string[]) {
  const flow = tcpFlow(80);
  const frames: Buffer[] = [];
  const [near, far] = duplexPair();
  const write = near.write.bind(near);
  near.write = ((chunk: Buffer, ...rest: []) =>
    frames.push(flow.client(chunk)) && write(chunk, ...rest)) as typeof near.write;
  createServer((_, response) => response.end()).emit('connection', far);
  const client = connect('http://a.test', { createConnection: () => near });
  for (const value of values) await once(client.request({ 'x-value': value }).resume(), 'end');
  client.destroy();
  return frames;
}

describe('HTTP/2', () => {
  it('decodes every byte that a real encoder compresses, as its table fills and empties', async () => {
    const bytes = Array.from({ length: 256 }, (_, byte) => byte).filter((byte) => byte >= 0x20 && byte !== 0x7f);
    // Common letters make the Huffman code the shorter choice.
    const values = bytes.map((byte) => `aaaaaaaaaaaaaaaa${String.fromCharCode(byte)}a`);
    const sent = [...values, ...values.slice(-20)];
    const records = (await recordRequests(sent)).map((each, index) => recordOf(each, index));
    const seen = extract(records, ['http2.header.unescaped', 'http2.header.value'], {}, false).flatMap(
      ([, row]) => row.match(/a{16}.a/gs) ?? [],
    );
    expect(seen).toEqual(sent.map((value) => value.replace(/[\x80-\xff]/, '\ufffd')));
  });

  it('reads the preface, settings and a padded request', () => {
    const block = join(hex('3f21 82 86'), literal(':path', '/%41'), hex('41 01'), 'h');
    const { info, fields } = dissectOne(
      tcpFlow(80).client(
        PREFACE,
        frame(4, 0, 0, hex('0003 00000064')),
        frame(1, 0x2d, 1, [1], be(4, 3), [16], block, [0]),
      ),
    );
    expect(info).toBe('Magic, SETTINGS[0], HEADERS[1]: GET /%41');
    expect(fields).toMatchObject({
      'http2.settings.max_concurrent_streams': '100',
      'http2.headers.weight_real': '17',
      'http2.header.unescaped': 'GET,http,/A,h',
      'http2.request.full_uri': 'http://h/%41',
    });
  });

  it.each([
    ['its last frame', (rest: Buffer) => frame(0, 1, 1, rest)],
    ['trailers', (rest: Buffer) => join(frame(0, 0, 1, rest), frame(1, 5, 1, literal('x', 'y')))],
  ])('joins headers across frames, and a body that ends with %s', (_, end) => {
    const block = join([0x88], literal('content-type', 'application/json'), literal('content-encoding', 'gzip'));
    const body = gzipSync('[7]');
    const { client, server } = tcpFlow(80);
    const packets = dissect([
      client(get('/', 'HTTP2-Settings: AAMAAABk')),
      server(message('HTTP/1.1 101 OK', ['Upgrade: h2c']), frame(1, 0, 1, block.subarray(0, 5))),
      server(frame(9, 4, 1, block.subarray(5)), frame(0, 0, 1, body.subarray(0, 5))),
      server(end(body.subarray(5))),
    ]);
    expect(packets[0].fields['http2.settings.id']).toBe('3');
    expect(packets[3].fields).toMatchObject({ 'http2.body.fragment': '3,4', 'json.value.number': '7' });
  });

  it('keeps the bodies of two streams apart, and names the frames that end them', () => {
    const { client } = tcpFlow(80);
    const frames = [frame(0, 0, 1, 'a'), frame(0, 0, 3, 'b'), frame(0, 1, 3, 'c'), frame(0, 1, 1, 'd')];
    const packets = dissect([client(PREFACE), ...frames.map((each) => client(each))], { twoPass: true }).slice(1);
    expect(packets.map(({ fields }) => fields['http2.body.reassembled.in'] ?? fields['http2.data.data'])).toEqual([
      '5',
      '4',
      '62:63',
      '61:64',
    ]);
  });

  it('charges a stream for its headers and its bytes until it is reset', () => {
    const { client } = tcpFlow(80);
    const session = newSession();
    session.demand.field('grpc');
    const send = (...parts: Buffer[]) => session.dissect(recordOf(client(...parts))) && session.flows.weight;
    const use = (id: number) => [
      send(
        frame(1, 4, id, literal('content-type', 'application/grpc')),
        frame(0, 0, id, [0, 0, 0, 9]),
        frame(0, 0, id + 2, 'a'),
      ),
      send(frame(3, 0, id, be(4, 8)), frame(3, 0, id + 2, be(4, 8))),
    ];
    send(join(PREFACE));
    const [first, second] = [use(1), use(5)];
    expect(first[0]).toBeGreaterThan(first[1] + 1000);
    expect(second).toEqual(first);
  });

  it('reads the frames that manage streams, and marks entries from before the capture', () => {
    const frames = [
      frame(5, 4, 1, be(4, 2), [0xc0]),
      frame(3, 0, 2, be(4, 8)),
      frame(6, 1, 0, be(8, 1)),
      frame(7, 0, 0, be(8, 2)),
      frame(77, 0, 0),
    ];
    const { info, text } = dissectOne(tcpFlow(80).client(PREFACE, ...frames));
    expect(info).toBe('Magic, PUSH_PROMISE[1], RST_STREAM[2], PING[0], GOAWAY[0], Unknown type (77)[0]');
    expect(text).toMatch(/Header: <unknown>: .*Error: CANCEL \(8\).*Pong: .*Error: INTERNAL_ERROR/s);
  });

  it('tells followers the stream of each frame of data', () => {
    const session = newSession();
    const data = session.demand.event('http2.stream_data');
    session.dissect(recordOf(tcpFlow(80).client(PREFACE, frame(0, 1, 3, 'hi'))));
    expect(data.first?.value).toMatchObject({ stream: 0, substream: 3, bytes: frame(0, 1, 3, 'hi') });
  });
});
