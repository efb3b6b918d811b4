import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { Limit } from '@dorsal/epan';
import { expect, test } from 'vitest';
import { join, newSession, recordOf, tcpFlow } from '../../testing/index.ts';

function response(type, coding, body) {
  const head = `Content-Type: ${type}\r\nContent-Encoding: ${coding}\r\nContent-Length: ${body.length}`;
  return join(`HTTP/1.1 200 OK\r\n${head}\r\n\r\n`, body);
}

/** For each payload: the sizes of what was decompressed, the number of layers, and whether it is marked. */
function costs(...payloads) {
  const session = newSession();
  const malformed = session.demand.field('_ws.malformed');
  const flow = tcpFlow(80);
  return payloads.map((payload, index) => {
    const { sources, layers } = session.dissect(recordOf(flow.server(payload), index));
    return { sizes: sources.slice(1).map(({ length }) => length), layers: layers.length, marked: malformed.count > 0 };
  });
}

test('the messages of a packet share one limit on decompression', () => {
  const size = Limit.expansion * 0.375;
  const bomb = brotliCompressSync(Buffer.alloc(size), { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } });
  const message = response('application/octet-stream', 'br', bomb);
  const [many, next] = costs(join(...Array(200).fill(message)), message);
  expect(many.sizes).toEqual([size, size]);
  expect(next.sizes).toEqual([size]);
});

test('a body of countless parts is given up', () => {
  const parts = gzipSync('--b\r\n\r\nx\r\n'.repeat(2 * Limit.calls));
  const [{ layers, marked }] = costs(response('multipart/mixed; boundary=b', 'gzip', parts));
  expect(layers).toBeLessThanOrEqual(Limit.calls);
  expect(marked).toBe(true);
});
