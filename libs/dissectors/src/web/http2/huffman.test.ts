import { once } from 'node:events';
import { connect, constants } from 'node:http2';
import { duplexPair } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { PREFACE } from '../testing/http2.ts';
import { decodeHuffman } from './huffman.ts';

const FRAME_HEADER = 9;
const HEADERS = 1;
/** Common letters make the Huffman code the shorter choice. */
const FILLER = 'a'.repeat(24);

/** The header blocks that the runtime's own client writes for requests that end with these values. */
async function encode(values: string[]) {
  const [near, far] = duplexPair();
  const client = connect('http://a.test', { createConnection: () => near });
  for (const value of values) client.request({ authorization: value }).on('error', () => {});
  const blocks: Buffer[] = [];
  let sent = Buffer.alloc(0);
  for (let at = PREFACE.length; blocks.length < values.length; ) {
    const end = at + FRAME_HEADER + (sent.length >= at + FRAME_HEADER ? sent.readUIntBE(at, 3) : 0);
    if (end > sent.length) {
      sent = Buffer.concat([sent, far.read() ?? (await once(far, 'readable').then(() => Buffer.alloc(0)))]);
      continue;
    }
    if (sent[at + 3] === HEADERS) blocks.push(sent.subarray(at + FRAME_HEADER, end));
    at = end;
  }
  client.destroy(undefined, constants.NGHTTP2_NO_ERROR);
  return blocks;
}

describe("HPACK's Huffman code", () => {
  // A NUL ends a header, and cannot be sent.
  it.each([1, 65, 129, 193])('decodes what a real encoder makes of the bytes from %i', async (first) => {
    const bytes = Array.from({ length: Math.min(64, 256 - first) }, (_, index) => first + index);
    const values = bytes.map((byte) => `${FILLER}${String.fromCharCode(byte)}a`);
    const decoded = (await encode(values)).map((block) => {
      // The name is entry 23 of the static table, never indexed; then come a flag and the value's length.
      const at = block.indexOf(Buffer.from([0x1f, 0x08])) + 2;
      expect(block[at]).toBe(0x80 | (block.length - at - 1));
      return decodeHuffman(block.subarray(at + 1));
    });
    expect(decoded).toEqual(values);
  });

  it('decodes a NUL, and drops padding', () => {
    expect(decodeHuffman(Buffer.from([0xff, 0xc7]))).toBe('\0');
  });
});
