import { expect, test } from 'vitest';
import { address, be, dissect, join, le, SERVER, tcpFlow, udpFlow } from '../testing/index.ts';

test.each([
  [0, address(SERVER)],
  [20, join(le(4, 0), address(SERVER), Buffer.alloc(12))],
])('version %d announces an RTP stream', (version, end) => {
  const body = join(le(4, 138), le(4, 1), le(4, 2), end, le(4, 17000));
  const [setup, media] = dissect([
    tcpFlow(2000).server(le(4, body.length), le(4, version), body),
    udpFlow(17000).client([0x80, 0], be(2, 1), be(4, 160), be(4, 9), 'audio'),
  ]);
  expect(setup.info).toBe('StartMediaTransmission ');
  expect(media.fields).toMatchObject({ 'rtp.setup-method': 'SKINNY', 'rtp.seq': '1' });
});
