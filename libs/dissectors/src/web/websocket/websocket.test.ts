import { constants, deflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { be, dissect, join, type Part, prefixed, type Setup, tcpFlow } from '../../testing/index.ts';
import { get, message } from '../testing/http.ts';

const frame = (first: number, ...payload: Part[]) => join([first], prefixed(1, ...payload));

/** What the server sends after the handshake, a segment at a time. */
function session(segments: Part[], headers: string[] = [], setup?: Setup) {
  const { client, server } = tcpFlow(80);
  const handshake = [client(get('/')), server(message('HTTP/1.1 101 OK', ['Upgrade: WebSocket', ...headers]))];
  return dissect([...handshake, ...segments.map((segment) => server(segment))], setup).slice(2);
}

describe('WebSocket', () => {
  it('unmasks a text, and reads it as JSON if told to', () => {
    const masked = join('[7]').map((byte, at) => byte ^ (at + 1));
    const [{ info, fields }] = session([join([0x81, 0x83, 1, 2, 3, 4], masked)], [], {
      preferences: { 'websocket.text_type': 'json' },
    });
    expect(info).toMatch(/^WebSocket Text \[FIN\] \[MASKED\]/);
    expect(fields).toMatchObject({ 'websocket.payload.text': '[7]', 'json.value.number': '7' });
  });

  it('waits for a long frame, and reads a close', () => {
    const [, long, close] = session([[0x82, 126, 1], join([0], Buffer.alloc(256)), frame(0x88, be(2, 1001), 'bye')]);
    expect(long.fields['data.len']).toBe('256');
    expect(close.text).toContain('Status code: Going Away (1001)');
  });

  it('joins fragments around a control frame', () => {
    const packets = session([frame(0x01, 'ab'), frame(0x89, 'p'), frame(0x00, 'cd'), frame(0x80, 'ef')]);
    expect(packets[3].fields).toMatchObject({ 'websocket.payload.text': 'abcdef', 'websocket.fragment': '3,5,6' });
  });

  it('decompresses messages that refer to earlier ones', () => {
    const text = 'the same words again';
    const compressed = (dictionary?: Buffer) =>
      frame(0xc1, deflateRawSync(text, { dictionary, finishFlush: constants.Z_SYNC_FLUSH }).subarray(0, -4));
    const packets = session([compressed(), compressed(join(text))], ['Sec-WebSocket-Extensions: permessage-deflate']);
    expect(packets.map(({ fields }) => fields['websocket.payload.text'])).toEqual([text, text]);
  });
});
