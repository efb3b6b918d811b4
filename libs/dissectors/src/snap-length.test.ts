import { describe, expect, it } from 'vitest';
import { be, dissect, hex, join, prefixed, tcpFlow, udpFlow } from './testing/index.ts';

const CUT = '[Packet size limited during capture]';
const infos = (frames, snapLength) => dissect(frames, { snapLength }).map(({ info }) => info);

describe('a capture with a short snapshot length', () => {
  it('shows only the header of a TLS record that is cut', () => {
    const flow = tcpFlow(443);
    const record = (type, ...body) => join([type, 3, 3], prefixed(2, ...body));
    const frames = [flow.server(record(20, [1]), record(22, Buffer.alloc(40))), flow.server(Buffer.alloc(90, 0xee))];
    const packets = dissect(frames, { snapLength: 96 });
    expect(packets.map(({ info }) => info)).toEqual([`Change Cipher Spec${CUT}`, CUT]);
    expect(packets[0].fields['tls.record.length']).toBe('1,40');
    expect(packets[0].fields).not.toHaveProperty(['tls.handshake']);
  });

  it('calls an HTTP header cut short, and knows the connection for HTTP afterwards', () => {
    const flow = tcpFlow(80);
    const frames = [flow.client('GET / HTTP/1.1\r\nAccept-Language: en\r\n\r\n'), flow.server('x'.repeat(90))];
    expect(infos(frames, 76)).toEqual([`GET / HTTP/1.1 ${CUT}`, `Continuation${CUT}`]);
  });

  it('leaves a DNS record whose header is cut out of the summary', () => {
    const question = join(hex('0161 00'), be(2, 1), be(2, 1));
    const answer = hex('c00c 0001 0001 00000001 0004 c0000201');
    const frame = udpFlow(53).server(hex('0001 8180 0001 0001 0000 0000'), question, answer);
    expect(infos([frame], frame.length - 8)).toEqual([`Standard query response 0x0001 A a${CUT}`]);
  });
});
