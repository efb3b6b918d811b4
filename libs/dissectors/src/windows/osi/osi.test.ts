import { expect, test } from 'vitest';
import { be, dissect, join, type Part, tcpFlow } from '../../testing/index.ts';

const tpkt = (...parts: Part[]) => join([3, 0], be(2, 4 + join(...parts).length), ...parts);

test('a connection is made, carries a unit in two pieces, and ends', () => {
  const { client, server } = tcpFlow(102);
  const [request, first, last, end] = dissect([
    client(tpkt([16, 0xe0, 0, 0, 0, 1, 0, 0xc0, 1, 10, 0xc1, 2, 1, 0, 0xc2, 1], 'A')),
    client(tpkt([2, 0xf0, 0], 'abc')),
    client(tpkt([2, 0xf0, 0x80], 'de')),
    server(tpkt([6, 0x80, 0, 1, 0, 2, 128])),
  ]);
  expect(request.info).toBe('CR TPDU src-ref: 0x0001 dst-ref: 0x0000');
  expect(request.fields).toMatchObject({ 'cotp.tpdu_size': '1024', 'cotp.dst-tsap': 'A', 'cotp.src-tsap': '0x0100' });
  expect(first.info).toBe('DT TPDU (0) [COTP fragment, 3 bytes]');
  expect(last.fields['data.data']).toBe('61:62:63:64:65');
  expect(end.fields['cotp.cause']).toBe('128');
});
