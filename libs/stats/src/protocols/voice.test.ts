import type { Session } from '@dorsal/epan';
import { expect, test } from 'vitest';
import { be, measure, rowsOf, udpFlow } from '../testing/measure.ts';

test('SIP messages are counted, and calls timed from INVITE to ACK', () => {
  const flow = udpFlow(5060);
  const message = (line: string, method: string) =>
    `${line}\r\nCall-ID: a\r\nCSeq: 1 ${method}\r\nContent-Length: 0\r\n\r\n`;
  const request = (method: string) => flow.client(message(`${method} sip:bob@example.test SIP/2.0`, method));
  const text = measure(
    [request('INVITE'), request('INVITE'), flow.server(message('SIP/2.0 250 Fine', 'INVITE')), request('ACK')],
    'sip,stat',
  );
  expect(text).toContain('Number of SIP messages: 4\nNumber of resent SIP messages: 1\n');
  expect(text).toContain('SIP 299 Success - Others :     1 Packets');
  expect(text).toContain('Average setup time 30 ms');
});

test('an RTP stream gives its loss across the wrap of its numbers, and its jitter', () => {
  const packet = (sequence: number, timestamp: number) =>
    udpFlow(7000).client([0x80, 0], be(2, sequence), be(4, timestamp), be(4, 9), 'audio');
  const configure = (session: Session) => session.decodeAs('udp.port', 7000, session.registry.slots.get('rtp'));
  expect(rowsOf([packet(65534, 0), packet(65535, 80), packet(1, 240)], 'rtp,streams', { configure })).toMatchObject([
    {
      payload: 'g711U',
      packets: 3,
      lost: 1,
      delta_max_ms: 10,
      jitter_min_ms: 0,
      jitter_max_ms: 10 / 16,
      has_problems: true,
    },
  ]);
});

test('a jitter halfway between two printed values rounds as in Wireshark', () => {
  const frames = [0, 1, 2].map((index) => udpFlow(7000).client([0x80, 0], be(2, index), be(4, 160 * index), be(4, 9)));
  const configure = (session: Session) => session.decodeAs('udp.port', 7000, session.registry.slots.get('rtp'));
  const times = [0, 21682.114, 21701.682, 21721.679];
  const text = measure([udpFlow(9).client('first'), ...frames], 'rtp,streams', { configure, times });
  expect(text).toMatch(/19\.997 +0\.026 +0\.026 +0\.027/);
});
