import { UserError } from '@dorsal/system';
import { captureBytes } from '@dorsal/testing';
import { pcap, pcapng } from '@dorsal/wiretap';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StreamDecoder } from './decoder.ts';

const someFrames = fc.array(
  fc.uint8Array({ maxLength: 80 }).map((bytes) => Buffer.from(bytes)),
  { minLength: 1 },
);
const formats = fc.constantFrom(pcap, pcapng);

function decode(bytes: Buffer, step: number) {
  const decoder = new StreamDecoder('test');
  const frames = [];
  for (let at = 0; at < bytes.length; at += step) {
    decoder.push(bytes.subarray(at, at + step));
    for (let record = decoder.next(); record; record = decoder.next()) frames.push(Buffer.from(record.bytes()));
  }
  return { frames, isWhole: decoder.isWhole };
}

test('how a stream is cut into pieces changes nothing', () => {
  fc.assert(
    fc.property(someFrames, formats, fc.integer({ min: 1, max: 200 }), (frames, format, step) => {
      expect(decode(captureBytes(frames, format), step)).toEqual({ frames, isWhole: true });
    }),
  );
});

test('a stream that stops early keeps its whole packets', () => {
  fc.assert(
    fc.property(someFrames, formats, (frames, format) => {
      expect(decode(captureBytes(frames, format).subarray(0, -1), 50)).toEqual({
        frames: frames.slice(0, -1),
        isWhole: false,
      });
    }),
  );
});

test('damage is an error for the user, or goes unnoticed', () => {
  fc.assert(
    fc.property(someFrames, formats, fc.nat(), fc.nat(255), (frames, format, at, value) => {
      const bytes = captureBytes(frames, format);
      bytes[at % bytes.length] = value;
      try {
        decode(bytes, 50);
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
      }
    }),
  );
});
