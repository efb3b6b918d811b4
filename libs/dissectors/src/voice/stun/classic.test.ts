import { expect, test } from 'vitest';
import { be, dissect, hex, join, udpFlow } from '../../testing/index.ts';

const message = (type: number, body: string) =>
  join(be(2, type), be(2, hex(body).length), Buffer.alloc(16, 1), hex(body));

test('a binding without the magic cookie is found on any port, and matched', () => {
  const flow = udpFlow(40000);
  const [request, response, other] = dissect([
    flow.client(message(0x001, '0003 0004 00000004')),
    flow.server(message(0x101, '8020 0008 0001 1234 c1010300')),
    flow.server(message(0x101, ''), 'x'),
  ]);
  expect(request).toMatchObject({ info: 'Message: Binding Request', fields: { 'classicstun.att.change.ip': '1' } });
  expect(response.fields).toMatchObject({
    'classicstun.response_to': '1',
    'classicstun.att.port': '4917',
    'classicstun.att.ipv4': '192.0.2.1',
  });
  expect(other.protocol).toBe('UDP');
});
