import { describe, expect, it } from 'vitest';
import { address, be, dissectOne, join, prefixed, udpFrame } from '../../testing/index.ts';

const words = (...values) => join(...values.map((value) => be(4, value)));
const entry = (format, ...parts) => join(words(format), prefixed(4, ...parts));
const datagram = (...samples) =>
  udpFrame(50000, 6343, join(words(5, 1), address('192.0.2.9'), words(0, 3, 61000, samples.length), ...samples));
const flowSample = (output, ...records) => entry(1, words(1, 2, 100, 500, 0, 1, output, records.length), ...records);

describe('sFlow', () => {
  it('reads a sampled header without touching the columns', () => {
    const frame = udpFrame(40000, 40001, 'hello!', { src: '10.0.0.1' });
    const { info, protocol, fields } = dissectOne(
      datagram(flowSample(2, entry(1, words(1, frame.length, 0), prefixed(4, frame)))),
    );
    expect([protocol, info]).toEqual(['sFlow', 'V5, agent 192.0.2.9, sub-agent ID 0, seq 3, 1 samples']);
    expect(fields['ip.src']).toBe('192.0.2.1,10.0.0.1');
  });

  it('reads the other flow records', () => {
    const { fields } = dissectOne(
      datagram(
        flowSample(
          0x3fffffff,
          entry(2, words(64, 1, 0, 2, 0, 0x800)),
          entry(3, words(40, 6, 1, 2, 80, 443, 2, 0x10)),
          entry(1004, words(106), prefixed(4, 'anna'), words(106), prefixed(4, 'bert')),
        ),
        flowSample(
          0x40000101,
          entry(1005, words(1), prefixed(4, '/abc'), prefixed(4, 'host')),
          entry(1006, words(1, 1, 1, 16, 1, 17)),
          entry(1007, words(1, 1, 1, 2)),
          entry(1999, words(1)),
          entry(0x5001, words(1)),
        ),
      ),
    );
    expect(fields).toMatchObject({
      'sflow_245.ip.tcp_flag.syn': '1',
      'sflow_5.extended_user.destination_user': 'bert',
      'sflow_5.extended_url.url': '/abc',
      'sflow_245.extended_mpls.out_label': '17',
    });
  });

  it('reads counters', () => {
    const records = [
      entry(5, words(10, 0, 900, 1, 2, 3, 4)),
      entry(7, Buffer.alloc(56, 1)),
      entry(1001, words(1, 2, 3, 0, 4, 0, 5)),
      entry(2000, words(0)),
    ];
    const { fields } = dissectOne(datagram(entry(4, words(1, 0, 7, records.length), ...records)));
    expect(fields).toMatchObject({
      'sflow_245.octets': '900',
      'sflow_5.free_memory': '5',
      'sflow.counters_sample.source_id_index': '7',
    });
  });
});
