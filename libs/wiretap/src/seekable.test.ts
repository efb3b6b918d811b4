import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { gzipSync, zstdCompressSync } from 'node:zlib';
import { UserError } from '@dorsal/system';
import fc from 'fast-check';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import {
  CaptureRecord,
  CutShort,
  compressing,
  createCapture,
  Encap,
  FORMATS,
  formatNamed,
  MemorySink,
  openCapture,
  openSeekable,
} from './index.ts';

const folder = fs.mkdtempSync(join(tmpdir(), 'dorsal-'));
const path = join(folder, 'in.cap');
const NOON = 1_600_000_000;
const COMPRESSIONS = ['none', 'gzip', 'zstd', 'lz4'];
const SECRET = 'CLIENT_RANDOM a secret';

let readers = [];
afterEach(() => {
  for (const reader of readers) reader.close();
  readers = [];
  vi.unstubAllEnvs();
});
afterAll(() => fs.rmSync(folder, { recursive: true }));

function open(options = {}, opener = openSeekable) {
  readers.push(opener(path, options));
  return readers.at(-1);
}

const reopen = (reader, onName = undefined) => open({ map: deserialize(serialize(reader.map())), onName });

function captureOf(name, sizes) {
  const format = formatNamed(name);
  const encap = format.canWrite(Encap.ether) ? Encap.ether : Encap.bluetoothH4Linux;
  const made = join(folder, 'made');
  const writer = createCapture(made, { format, encap });
  for (const [index, size] of sizes.entries()) {
    const record = Object.assign(new CaptureRecord(), {
      encap,
      length: size,
      seconds: NOON + index,
      nanoseconds: (size % 1000) * 1e6,
      options: size % 3 ? [] : [{ code: 1, value: Buffer.from(`packet ${index}`) }],
      pseudoHeader: { sent: size % 2 === 0 },
    });
    record.setBytes(Buffer.alloc(size, `${index},`));
    writer.write(record);
  }
  writer.close();
  return fs.readFileSync(made);
}

function compress(bytes, compression) {
  const memory = new MemorySink();
  const sink = compressing(memory, compression);
  sink.write(bytes);
  sink.close();
  return Buffer.from(memory.bytes());
}

/** Every field, as text. */
function fieldsOf(record) {
  const { buffer, start, ...rest } = record;
  return JSON.stringify(rest) + record.bytes().toString('latin1');
}

function readAll(reader, seen = { records: [], places: [] }) {
  try {
    for (let record = reader.next(); record; record = reader.next()) {
      seen.records.push(fieldsOf(record));
      seen.places.push(reader.place);
    }
    return { ...seen, fault: undefined };
  } catch (fault) {
    if (!(fault instanceof UserError)) throw fault;
    return { ...seen, fault };
  }
}

function expectFetches(reader, { records, places }, seed = 14) {
  const all = [...places.keys()];
  const [order] = fc.sample(fc.shuffledSubarray(all, { minLength: all.length }), { seed, numRuns: 1 });
  expect(order.filter((index) => fieldsOf(reader.at(places[index])) !== records[index])).toEqual([]);
}

function expectSeeks(count, seed = 14) {
  const reader = open();
  const seen = readAll(reader);
  expect(seen.fault).toBeUndefined();
  expect(seen.records).toHaveLength(count);
  expect(seen.records).toEqual(readAll(open({}, openCapture)).records);
  expectFetches(reader, seen, seed);
  const mapped = reopen(reader);
  expect(mapped.next()).toBeUndefined();
  expect(mapped.resume()).toBe(false);
  for (const key of ['format', 'compression', 'encap', 'precision', 'snapLength', 'sections', 'interfaces', 'size'])
    expect(mapped[key]).toEqual(reader[key]);
  expectFetches(mapped, seen, seed);
  return reader;
}

/** Two sections in opposite byte orders, with every kind of block, and interfaces that come late. */
function mixedPcapng() {
  const section = (little, comment) => {
    const int = (size, value) => {
      const bytes = Buffer.alloc(size);
      bytes.writeUIntBE(value, 0, size);
      return little ? bytes.reverse() : bytes;
    };
    const words = (...values) => Buffer.concat(values.map((value) => int(4, value)));
    const pad = (text) => Buffer.concat([Buffer.from(text, 'latin1')], (text.length + 3) & ~3);
    const option = (code, text) => Buffer.concat([int(2, code), int(2, text.length), pad(text)]);
    const block = (type, ...parts) => {
      const length = 12 + Buffer.concat(parts).length;
      return Buffer.concat([words(type, length), ...parts, words(length)]);
    };
    const link = (type, ...options) => block(1, int(2, type), int(2, 0), words(0), ...options);
    const packet = (id, data, ...options) =>
      block(6, words(id, 372_529, 7, data.length, data.length), pad(data), ...options);
    return [
      block(0x0a0d0d0a, words(0x1a2b3c4d), int(2, 1), int(2, 0), words(0, 0), option(1, comment)),
      link(little ? 1 : 101, option(2, comment), option(13, '\x04')),
      packet(0, 'first', option(1, 'a note')),
      block(10, words(0x544c534b, SECRET.length), pad(SECRET)),
      block(3, words(6), pad('simple')),
      link(204, option(9, '\x09')),
      packet(1, '\x01late'),
      block(0xbad, words(32_473), pad('custom')),
      block(4, option(1, `\x0a\0\0\x01${comment}.example\0`), words(0)),
      packet(0, 'last'),
      block(9, pad('__REALTIME_TIMESTAMP=1600000000000001\n')),
    ];
  };
  return Buffer.concat([...section(true, 'little'), ...section(false, 'big')]);
}

describe.each(COMPRESSIONS)('with compression %s', (compression) => {
  const size = fc.oneof(
    { weight: 5, arbitrary: fc.integer({ min: 14, max: 200 }) },
    { weight: 1, arbitrary: fc.integer({ min: 1000, max: 40_000 }) },
  );
  const sizes = fc.array(size, { minLength: 3, maxLength: 25, size: 'max' });

  test.each(FORMATS.map(({ name }) => name))('%s gives in any order what it gave in order', (name) => {
    fc.assert(
      fc.property(sizes, fc.nat(), (list, seed) => {
        fs.writeFileSync(path, compress(captureOf(name, list), compression));
        expect(expectSeeks(list.length, seed).format.name).toBe(name);
      }),
      { seed: 14, numRuns: 4 },
    );
  });

  test('pcapng keeps each record with its own section and interface', () => {
    fs.writeFileSync(path, compress(mixedPcapng(), compression));
    const reader = expectSeeks(12);
    const { places } = readAll(open());
    const { section, interfaceId, encap, precision, pseudoHeader, interface: link } = reader.at(places[8]);
    expect([section, interfaceId, encap, precision, pseudoHeader.sent]).toEqual([
      1,
      1,
      Encap.pppWithDirection,
      9,
      true,
    ]);
    expect(link).toBe(reader.interfaces[3]);
  });

  test('a map has no names or secrets, which are read again', () => {
    fs.writeFileSync(path, compress(mixedPcapng(), compression));
    const reader = open();
    readAll(reader);
    const stored = serialize(reader.map());
    expect([stored.includes(SECRET), stored.includes('.example')]).toEqual([false, false]);
    expect(reader.map().sections[0][0].value.buffer.byteLength).toBe('little'.length);
    const names = [];
    const mapped = reopen(reader, (address, name) => names.push(`${address.join('.')} ${name}`));
    expect(names).toEqual(['10.0.0.1 little.example', '10.0.0.1 big.example']);
    expect(mapped.secrets.map(({ data }) => data.toString())).toEqual([SECRET, SECRET]);
  });

  test('`at` and `next` leave each other alone', () => {
    fs.writeFileSync(path, compress(captureOf('pcapng', Array(600).fill(1400)), compression));
    const { records, places } = readAll(open());
    const reader = open();
    const wrong = records.filter((fields, index) => {
      const record = reader.next();
      return fieldsOf(reader.at(places[index >> 1])) !== records[index >> 1] || fieldsOf(record) !== fields;
    });
    expect([records.length, wrong.length, reader.bytesRead]).toEqual([600, 0, reader.size]);
  });
});

describe('a large compressed file', () => {
  const plain = captureOf('pcap', Array(400).fill(12_000));
  const inParts = (squeeze) =>
    Buffer.concat(Array.from({ length: 10 }, (_, part) => squeeze(plain.subarray(part * 5e5, (part + 1) * 5e5))));

  test.each([
    ['LZ4 blocks', () => compress(plain, 'lz4')],
    ['LZ4 frames', () => inParts((part) => compress(part, 'lz4'))],
    ['zstd frames', () => inParts(zstdCompressSync)],
  ])('of %s is entered at a seek point', (_, make) => {
    fs.writeFileSync(path, make());
    const reader = expectSeeks(400);
    const map = reader.map();
    expect(map.seekPoints.length).toBeGreaterThan(3);
    // A run from this point would fail, so the last record is not reached through it.
    const seekPoints = map.seekPoints.with(1, { ...map.seekPoints[1], storedOffset: 1 });
    const mapped = open({ map: { ...map, seekPoints } });
    expect(fieldsOf(mapped.at(reader.place))).toBe(fieldsOf(reader.at(reader.place)));
    expect(() => mapped.at(24 + 150 * 12_016)).toThrow(/in\.cap/);
  });

  test('of gzip members is read from its start', () => {
    fs.writeFileSync(path, inParts(gzipSync));
    expect(expectSeeks(400).map().seekPoints).toHaveLength(1);
  });

  test('is not copied until a mapped reader needs it, and says when there is no room', () => {
    fs.writeFileSync(path, gzipSync(plain));
    const reader = open();
    readAll(reader);
    vi.stubEnv('TMPDIR', join(folder, 'missing'));
    const mapped = reopen(reader);
    const message = /in\.cap" needs an uncompressed copy\. A temporary file in ".*missing".*Set TMPDIR/;
    expect(() => mapped.at(24)).toThrow(message);
    expect(() => open()).toThrow(message);
  });
});

describe('a growing file', () => {
  /** Reads the file as it is when cut, lets it grow by steps, and expects what the whole file gives. */
  function expectGrowth(whole, cuts, expected, isMapped) {
    fs.writeFileSync(path, whole.subarray(0, cuts[0]));
    let reader = openSeekable(path);
    let seen = readAll(reader);
    for (const [step, end] of [...cuts.slice(1), whole.length].entries()) {
      expect(seen.fault ?? new CutShort('')).toBeInstanceOf(CutShort);
      expect(reader.resume()).toBe(false);
      if (seen.places.length > 0) expect(fieldsOf(reader.at(reader.place))).toBe(seen.records.at(-1));
      fs.appendFileSync(path, whole.subarray(cuts[step], end));
      if (isMapped) {
        reader.close();
        reader = openSeekable(path, { map: reader.map() });
      }
      expect(reader.resume()).toBe(true);
      seen = readAll(reader, seen);
    }
    expect(seen).toEqual(expected);
    expect(seen.places.map((place) => fieldsOf(reader.at(place)))).toEqual(expected.records);
    reader.close();
    return reader;
  }

  function readWhole(whole) {
    fs.writeFileSync(path, whole);
    return readAll(open());
  }

  const range = (from, to, step = 1) => Array.from({ length: (to - from) / step }, (_, index) => from + index * step);
  const SIZES = [14, 31, 20, 17, 15];

  test.each([
    ['pcap', captureOf('pcap', SIZES), 24],
    ['pcapng', mixedPcapng(), 40],
  ])('of %s goes on from every cut', (_, whole, header) => {
    const expected = readWhole(whole);
    const cuts = range(header, whole.length);
    for (const cut of cuts) expectGrowth(whole, [cut], expected, cut % 3 === 0);
    const { secrets, interfaces, sections } = expectGrowth(whole, cuts, expected, false);
    expect({ secrets, interfaces, sections }).toEqual({
      secrets: readers[0].secrets,
      interfaces: readers[0].interfaces,
      sections: readers[0].sections,
    });
    expectGrowth(whole, cuts, expected, true);
  });

  test.each(FORMATS.map(({ name }) => name).filter((name) => name !== 'k12text'))('of %s goes on', (name) => {
    const whole = captureOf(name, [...SIZES, ...SIZES]);
    const expected = readWhole(whole);
    for (const isMapped of [false, true])
      expectGrowth(whole, range(expected.places[4], whole.length, 7), expected, isMapped);
  });

  test.each(COMPRESSIONS.slice(1))('in %s goes on', (compression) => {
    const whole = compress(captureOf('pcapng', Array(250).fill(9000)), compression);
    const expected = readWhole(whole);
    const cuts = [0.3, 0.31, 0.6, 0.9, 0.9999].map((part) => Math.floor(part * whole.length));
    for (const isMapped of [false, true]) expectGrowth(whole, cuts, expected, isMapped);
  });

  test('is guessed again while it has given no record', () => {
    const whole = captureOf('nokiapcap', SIZES);
    expect(expectGrowth(whole, [24], readWhole(whole), false).format.name).toBe('nokiapcap');
  });

  test('of text goes on after a whole line, and refuses if its last packet was only the start of one', () => {
    const whole = captureOf('k12text', SIZES);
    const expected = readWhole(whole);
    expectGrowth(whole, expected.places.slice(1), expected, false);
    const cut = expected.places[2] - 7;
    fs.writeFileSync(path, whole.subarray(0, cut));
    const reader = open();
    expect(readAll(reader).records).toHaveLength(2);
    fs.appendFileSync(path, whole.subarray(cut));
    expect(() => reader.resume()).toThrow(/in\.cap" has grown in a way that changes its earlier packets/);
  });

  test('goes on from a map that was made half way', () => {
    const expected = readWhole(mixedPcapng());
    const reader = open();
    for (let count = 0; count < 7; count++) reader.next();
    const mapped = reopen(reader);
    expect([mapped.next(), mapped.resume()]).toEqual([undefined, true]);
    expect(readAll(mapped).records).toEqual(expected.records.slice(7));
  });
});

describe('faults', () => {
  const whole = captureOf('pcapng', Array(600).fill(1400));

  function readThrough(bytes = whole) {
    fs.writeFileSync(path, bytes);
    fs.utimesSync(path, NOON, NOON);
    const reader = open();
    return { reader, ...readAll(reader) };
  }

  function overwrite(position) {
    const fd = fs.openSync(path, 'r+');
    fs.writeSync(fd, 'other', position);
    fs.closeSync(fd);
  }

  test('what is not a capture file is refused', () => {
    const fifo = join(folder, 'fifo');
    execFileSync('mkfifo', [fifo]);
    expect(() => openSeekable(fifo)).toThrow(/fifo" is a pipe/);
    expect(() => openSeekable('-')).toThrow(/standard input is a pipe/);
    expect(() => openSeekable(folder)).toThrow(/is a directory/);
    expect(() => openSeekable(join(folder, 'none'))).toThrow(/doesn't exist/);
    expect(() => readThrough('')).toThrow(/in\.cap" is empty/);
    expect(() => readThrough('some words')).toThrow(/in\.cap" isn't a capture file/);
    expect(() => readThrough(gzipSync(whole).subarray(0, 12))).toThrow(CutShort);
  });

  test.each([
    ['shrinks', () => fs.truncateSync(path, 1000), /in\.cap" has shrunk/],
    ['is changed within a packet', () => overwrite(whole.length >> 1), /in\.cap" has changed/],
    [
      'is written anew, longer',
      () => fs.writeFileSync(path, captureOf('pcapng', Array(700).fill(1401))),
      /has changed/,
    ],
  ])('a file that %s is not believed', (_, change, message) => {
    const { reader, places } = readThrough();
    reader.at(places[0]);
    change();
    expect(() => reader.at(places[500])).toThrow(message);
    expect(() => reader.resume()).toThrow(message);
  });

  test('a map does not fit another file', () => {
    const { reader } = readThrough();
    overwrite(whole.length - 100);
    expect(() => reopen(reader)).toThrow(/in\.cap" has changed/);
    fs.truncateSync(path, 1000);
    expect(() => reopen(reader)).toThrow(/in\.cap" has shrunk/);
  });

  test('a replaced file still gives its records, but does not resume', () => {
    const seen = readThrough();
    fs.writeFileSync(join(folder, 'new'), Buffer.concat([whole, whole]));
    fs.renameSync(join(folder, 'new'), path);
    expectFetches(seen.reader, seen);
    expect(() => seen.reader.resume()).toThrow(/in\.cap" has been replaced/);
  });

  test('the records before damage are kept, and nothing is read after it', () => {
    const { places } = readThrough();
    const seen = readThrough(Buffer.from(whole).fill(9, places[5] + 8, places[5] + 9));
    expect([seen.records.length, seen.fault.message]).toEqual([5, expect.stringMatching(/in\.cap.*damaged/)]);
    fs.appendFileSync(path, whole);
    for (const reader of [seen.reader, reopen(seen.reader)]) {
      expect(reader.resume()).toBe(false);
      expectFetches(reader, seen);
    }
    expect(() => seen.reader.next()).toThrow(seen.fault);
  });

  test('a place that is no record is refused, and changes nothing', () => {
    const seen = readThrough(mixedPcapng());
    const { reader, places } = seen;
    for (let place = -1; place < reader.size + 9; place++)
      if (!places.includes(place)) expect(() => reader.at(place)).toThrow(/in\.cap/);
    expect([reader.sections.length, reader.interfaces.length, reader.secrets.length]).toEqual([2, 4, 2]);
    expectFetches(reader, seen);
  });
});
