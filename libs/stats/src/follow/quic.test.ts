import type { Session } from '@dorsal/epan';
import { expect, test } from 'vitest';
import { CLIENT_RANDOM, clientHello, serverHello, TLS13 } from '../../../dissectors/src/security/testing/messages.ts';
import {
  cryptoFrame,
  initialSecret,
  longPacket,
  protect,
  streamFrame,
} from '../../../dissectors/src/security/testing/quic.ts';
import { join, rowsOf, udpFlow } from '../testing/measure.ts';

const TLS_KEY_LOG = 0x544c534b;
const [FIRST_ID, CLIENT_ID, SERVER_ID] = [1, 2, 3].map((byte) => Buffer.alloc(8, byte));
const SECRET = Buffer.alloc(32, 9);

test('picks one stream of a QUIC connection, and puts it in order', () => {
  const { client, server } = udpFlow(443);
  const send = (number: number, frame: Buffer) => client(protect(join([0x40], SERVER_ID, [number]), frame, SECRET));
  const [hello, answer] = [clientHello(), serverHello(0x1301, TLS13)].map((message) => cryptoFrame(0, message));
  const frames = [
    client(longPacket(0, FIRST_ID, CLIENT_ID, 0, initialSecret(FIRST_ID, 'client'), hello)),
    server(longPacket(0, CLIENT_ID, SERVER_ID, 0, initialSecret(FIRST_ID, 'server'), answer)),
    send(0, streamFrame(4, 4, 'two')),
    send(1, streamFrame(0, 0, 'other')),
    send(2, streamFrame(4, 0, 'one ')),
  ];
  const keyLog = `CLIENT_TRAFFIC_SECRET_0 ${CLIENT_RANDOM.toString('hex')} ${SECRET.toString('hex')}\n`;
  const configure = (session: Session) => session.addSecrets(TLS_KEY_LOG, join(keyLog));
  const rows = rowsOf(frames, 'follow,quic,ascii,0,4', { configure });
  expect(rows.map(({ data }) => data).join('')).toBe('one two');
});
