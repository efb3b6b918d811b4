import { UserError } from '@dorsal/system';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CaptureReader, CaptureRecord, createCapture, FORMATS, MemorySink, MemorySource } from './index.ts';

const COMMENT = 1;
const packets = fc.array(
  fc.record({
    bytes: fc.oneof(
      fc.uint8Array({ minLength: 14, maxLength: 90 }),
      fc.nat(9000).map((size) => new Uint8Array(size + 14).fill(size)),
    ),
    extra: fc.nat(100),
    seconds: fc.integer({ min: 0, max: 0x7fffffff }),
    micros: fc.nat(999_999),
  }),
  { minLength: 1, maxLength: 12 },
);
const plain = ({ bytes, extra, seconds, micros }) => [
  Buffer.from(bytes).toString('hex'),
  bytes.length + extra,
  seconds,
  micros * 1000,
];

function write(list, name, compression = 'none', options = []) {
  const sink = new MemorySink();
  const writer = createCapture('out', {
    format: FORMATS.find((format) => format.name === name),
    encap: 1,
    sink,
    compression,
  });
  for (const { bytes, extra, seconds, micros } of list) {
    const record = Object.assign(new CaptureRecord(), {
      encap: 1,
      length: bytes.length + extra,
      seconds,
      nanoseconds: micros * 1000,
      options,
    });
    record.setBytes(Buffer.from(bytes));
    writer.write(record);
  }
  writer.close();
  return Buffer.from(sink.bytes());
}

function read(file, blockSize = undefined) {
  const records = [];
  try {
    const reader = new CaptureReader(new MemorySource(file), 'in.cap', { blockSize });
    for (let record = reader.next(); record; record = reader.next())
      records.push([record.bytes().toString('hex'), record.length, record.seconds, record.nanoseconds]);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { records, fault: error.message };
  }
  return { records };
}

describe.each(['pcap', 'nsecpcap', 'pcapng', 'modpcap', 'nokiapcap', 'rh6_1pcap', 'suse6_3pcap'])('%s', (name) => {
  const isGuessed = /nokia|rh6|suse|mod/.test(name);

  test('reads back what it wrote, in blocks of any size', () => {
    // The variants share a magic number, and are told apart by how their first records fit.
    const lists = isGuessed
      ? packets.map((list) => [...list, ...list].map((each) => ({ ...each, seconds: 1e9 + (each.seconds >> 4) })))
      : packets;
    fc.assert(
      fc.property(lists, fc.integer({ min: 64, max: 4096 }), (list, blockSize) => {
        expect(read(write(list, name), blockSize)).toEqual({ records: list.map(plain) });
      }),
      { numRuns: 40 },
    );
  });

  test.skipIf(isGuessed)('keeps the whole packets of a cut file', () => {
    fc.assert(
      fc.property(packets, fc.integer({ min: 1, max: 13 }), (list, cut) => {
        const { records, fault } = read(write(list, name).subarray(0, -cut));
        expect(records).toEqual(list.slice(0, -1).map(plain));
        expect(fault).toMatch(/"in\.cap".*cut short/);
      }),
    );
  });

  test('names the file, whatever byte is damaged', () => {
    fc.assert(
      fc.property(packets, fc.nat(200), fc.nat(255), (list, at, byte) => {
        const file = write(list, name);
        file[at % file.length] = byte;
        expect(read(file).fault ?? 'in.cap').toContain('in.cap');
      }),
    );
  });
});

describe.each(['gzip', 'lz4', 'zstd'])('%s', (compression) => {
  test('is found by content, and gives the same packets', () => {
    fc.assert(
      fc.property(packets, (list) => {
        expect(read(write(list, 'pcapng', compression))).toEqual({ records: list.map(plain) });
      }),
      { numRuns: 30 },
    );
  });

  test('spans many blocks, and reports a cut', () => {
    const list = Array.from({ length: 4000 }, (_, index) => ({
      bytes: Uint8Array.from({ length: 1400 }, (_, at) => (at * index) >> 3),
      extra: 0,
      seconds: index,
      micros: 0,
    }));
    const file = write(list, 'pcap', compression);
    expect(read(file).records.map((record) => record.join())).toEqual(list.map((each) => plain(each).join()));
    expect(read(file.subarray(0, file.length >> 1)).fault).toMatch(/in\.cap/);
  });
});

test('pcapng keeps the options of a packet', () => {
  fc.assert(
    fc.property(packets, fc.string({ minLength: 1 }), (list, comment) => {
      const file = write(list, 'pcapng', 'none', [{ code: COMMENT, value: Buffer.from(comment) }]);
      const { options } = new CaptureReader(new MemorySource(file), 'in').next();
      expect(options.map(({ code, value }) => [code, Buffer.from(value).toString()])).toEqual([[COMMENT, comment]]);
    }),
  );
});

test('reads big-endian pcap', () => {
  const file = Buffer.from(
    'a1b2c3d40002000400000000000000000000ffff00000001' + '00000005000000060000000200000009abcd',
    'hex',
  );
  expect(read(file)).toEqual({ records: [['abcd', 9, 5, 6000]] });
});

test('refuses a length beyond the limit before allocating it', () => {
  const file = write([{ bytes: new Uint8Array(20), extra: 0, seconds: 1, micros: 0 }], 'nsecpcap');
  file.writeUInt32LE(0x7ffffff0, 32);
  expect(read(file).fault).toMatch(/2147483632/);
});

test.each([0, 1000, 2001])('%i names are written as they come, and read back in order', (count) => {
  const sink = new MemorySink();
  const writer = createCapture('out', { encap: 1, sink });
  const names = Array.from({ length: count }, (_, index) => [new Uint8Array(index % 2 ? 4 : 16), `host${index}`]);
  writer.blocks.addNames(names.values());
  writer.close();
  const read = [];
  const onName = (address, name) => read.push([Uint8Array.from(address), name]);
  expect(new CaptureReader(new MemorySource(sink.bytes()), 'out', { onName }).next()).toBeUndefined();
  expect(read).toEqual(names);
});
