import { be, CLIENT, join, type Part } from '../../testing/index.ts';

export const lines = (...list: string[]) => list.map((line) => `${line}\r\n`).join('');

export function sipMessage(first: string, sequence: string, headers: string[] = [], body = ''): string {
  const type = body.startsWith('v=') ? ['Content-Type: application/sdp'] : [];
  return (
    lines(first, 'Call-ID: call-1', `CSeq: ${sequence}`, ...headers, ...type, `Content-Length: ${body.length}`, '') +
    body
  );
}

export const offer = (...media: string[]) =>
  lines('v=0', `o=- 1 2 IN IP4 ${CLIENT}`, 's=Talk', `c=IN IP4 ${CLIENT}`, 't=0 0', ...media);

export const rtpPacket = (type: number, sequence: number, payload: Part, first = 0x80) =>
  join([first, type], be(2, sequence), be(4, sequence * 160), be(4, 0xabcd), payload);

export function rtcpPacket(count: number, type: number, ...parts: Part[]): Buffer {
  const body = join(...parts);
  return join([0x80 | count, type], be(2, body.length / 4), body);
}
