import { describe, expect, it } from 'vitest';
import { dissect, dissectOne, extract, join, le, recordOf, tcpFlow } from '../../testing/index.ts';
import { crcOf } from './dnp3.ts';
import { GROUPS } from './library.ts';

const checked = (bytes) => join(bytes, le(2, crcOf(bytes)));

function frame(transport, ...parts) {
  const data = join([transport], ...parts);
  const chunks = Array.from({ length: Math.ceil(data.length / 16) }, (_, index) =>
    checked(data.subarray(16 * index, 16 * index + 16)),
  );
  return join(checked(join([5, 0x64, data.length + 5, 0xc4], le(2, 1), le(2, 100))), ...chunks);
}

const RESPONSE = [0xc1, 129, 0, 0];
const send = (...parts) => dissectOne(tcpFlow(20000).client(frame(0xc0, ...parts)));

describe('DNP3', () => {
  it('has the checksum of IEEE 1815', () => {
    expect(crcOf(Buffer.from('123456789'))).toBe(0xea82);
  });

  it('names what a request reads', () => {
    expect(send([0xc1, 1, 30, 0, 6, 60, 2, 6, 60, 1, 6, 20, 1, 0x17, 2, 3, 4, 1, 2, 0, 1, 2]).info).toBe(
      'Read, Analog Input, Counter, Binary Input, Class 01',
    );
  });

  it('reassembles a response from its segments', () => {
    const { server } = tcpFlow(20000);
    const packets = dissect([
      server(frame(0x40, RESPONSE, [30, 2, 0, 4])),
      server(frame(0x81, [5, 1], le(2, 300), [0x22], le(2, -2))),
    ]);
    expect(packets[1].fields['dnp3.al.ana.int']).toBe('300,-2');
    expect(packets[1].text).toContain('Point Number 5 (Quality: Offline, Restart, Over-Range), Value: -2');
  });

  it('stops at a wrong checksum', () => {
    const damaged = frame(0xc0, RESPONSE).fill(9, 12, 13);
    const { fields } = dissectOne(tcpFlow(20000).client(damaged));
    expect(fields['dnp.data_chunk.CRC.status']).toBe('0');
    expect(fields).not.toHaveProperty(['dnp3.al.func']);
  });

  it('reads a point of each variation', () => {
    const flow = tcpFlow(20000);
    const objects = Object.entries(GROUPS).flatMap(([group, { variations }]) =>
      variations.flatMap((each, index) => (each?.parts || each?.bits ? [[Number(group), index + 1]] : [])),
    );
    // The point is followed by filler, which reads as unknown objects.
    const records = objects.map((object) =>
      recordOf(flow.server(frame(0xc0, RESPONSE, object, [0, 3, 3], Buffer.alloc(15, 0x7f)))),
    );
    for (const [index] of extract(records, ['dnp3.al.point_index'], {}, true)) expect(index).toMatch(/=3\b/);
  });
});
