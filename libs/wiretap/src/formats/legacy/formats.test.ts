import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Encap } from '../../encaps.ts';
import { btsnoop } from './btsnoop.ts';
import { commviewNcfx } from './commview.ts';
import { erf } from './erf.ts';
import { LEGACY_FORMATS } from './formats.ts';
import { k12text } from './k12text.ts';
import { netmon2 } from './netmon.ts';
import { nettl } from './nettl.ts';
import { observer } from './observer.ts';
import { snoop } from './snoop.ts';
import { FileFault, formatOf, type Packet, readFile, writeFile } from './testing/memory.ts';
import { visual } from './visual.ts';

const RUNS = { seed: 1761, numRuns: 40 };
const NOON = 1_600_000_000;

/** What a format keeps: its clock's step in nanoseconds, the date, and the length of a cut packet. */
const KEEPS: Record<string, { tick: number; date?: false; length?: false; encap?: number }> = {
  snoop: { tick: 1000 },
  btsnoop: { tick: 1000, encap: Encap.bluetoothH4Linux },
  netmon1: { tick: 1e6 },
  netmon2: { tick: 1000 },
  ngwsniffer_1_1: { tick: 1000 },
  ngwsniffer_2_0: { tick: 1000 },
  ngsniffer: { tick: 840 },
  nettl: { tick: 1000 },
  observer: { tick: 1 },
  visual: { tick: 1e6 },
  '5views': { tick: 1, length: false },
  lanalyzer: { tick: 500, date: false },
  k12text: { tick: 1000, date: false, length: false },
  'commview-ncf': { tick: 1000, length: false },
  'commview-ncfx': { tick: 1000, length: false },
  erf: { tick: 1, encap: Encap.chdlc },
};

const anyPacket = fc.record({
  bytes: fc.uint8Array({ maxLength: 90, size: 'max' }),
  missing: fc.oneof(fc.constant(0), fc.nat(1400)),
  nanoseconds: fc.nat(999_999_999),
});
const anyCapture = fc.array(anyPacket, { minLength: 1, maxLength: 6 }).map((packets) =>
  packets.map(({ bytes, missing, nanoseconds }, index) => ({
    data: Buffer.from(bytes),
    length: bytes.length + missing,
    seconds: NOON + index * 7,
    nanoseconds,
  })),
);

const packet = (text: string, rest: Partial<Packet> = {}): Packet => ({
  data: Buffer.from(text),
  seconds: NOON,
  ...rest,
});
const texts = (file: Buffer) => readFile(file).map(({ data }) => data.toString());
type Timed = { seconds: number; nanoseconds: number };
const between = (from: Timed, to: Timed) => (to.seconds - from.seconds) * 1e9 + to.nanoseconds - from.nanoseconds;

describe.each(LEGACY_FORMATS)('$name', (format) => {
  const keeps = KEEPS[format.name];

  test('gives back what was written', () => {
    const property = fc.property(anyCapture, (written) => {
      const file = writeFile(format, written, keeps.encap);
      expect(formatOf(file)).toBe(format);
      const read = readFile(file);
      expect(read.map(({ data }) => data)).toEqual(written.map(({ data }) => data));
      written.forEach((original, index) => {
        expect(read[index].length).toBe(keeps.length === false ? original.data.length : original.length);
        const drift = between(original, read[index]);
        const driftOfGap = between(written[0], original) - between(read[0], read[index]);
        expect(Math.abs(keeps.date === false ? driftOfGap : drift)).toBeLessThan(keeps.tick);
      });
    });
    fc.assert(property, RUNS);
  });

  test('meets any damage with a plain fault', () => {
    const property = fc.property(anyCapture, fc.nat(), fc.nat(255), fc.nat(40), (written, at, byte, cut) => {
      const whole = writeFile(format, written, keeps.encap);
      whole[at % whole.length] = byte;
      const file = whole.subarray(0, Math.max(0, whole.length - cut));
      try {
        if (formatOf(file)) readFile(file);
      } catch (error) {
        expect(error).toBeInstanceOf(FileFault);
      }
    });
    fc.assert(property, { ...RUNS, numRuns: 100 });
  });
});

test('snoop is laid out as RFC 1761 says', () => {
  const file = writeFile(snoop, [packet('a', { length: 9, seconds: 2, nanoseconds: 3000 })]);
  const words = '736e6f6f 70000000 00000002 00000004 00000009 00000001 0000001c 00000000 00000002 00000003 61000000';
  expect(file.toString('hex')).toBe(words.replaceAll(' ', ''));
});

test('btsnoop keeps directions', () => {
  const packets = [true, false].map((sent) => packet('\x01cmd', { pseudoHeader: { sent } }));
  const read = readFile(writeFile(btsnoop, packets, Encap.bluetoothH4Linux));
  expect(read.map(({ pseudoHeader }) => pseudoHeader?.sent)).toEqual([true, false]);
});

test('NetMon 2 keeps mixed link layers and packets out of order', () => {
  const packets = [packet('a'), packet('b', { encap: Encap.tr, seconds: NOON - 5 })];
  expect(readFile(writeFile(netmon2, packets, Encap.perPacket))).toMatchObject([
    { encap: Encap.ether, seconds: NOON },
    { encap: Encap.tr, seconds: NOON - 5 },
  ]);
});

test('ERF adds the check sequence to Ethernet frames, once', () => {
  const file = writeFile(erf, [packet('123456789')]);
  const read = readFile(file);
  expect(read[0].data.subarray(9).readUInt32LE()).toBe(0xcbf43926);
  expect(writeFile(erf, read, Encap.erf)).toEqual(file);
});

test('nettl hides the padding of FDDI and keeps the origin', () => {
  const origin = { subsystem: 177, device: 1, kind: 2, process: 3, user: 4 };
  const [read] = readFile(writeFile(nettl, [packet('frame', { pseudoHeader: { nettl: origin } })], Encap.fddiNettl));
  expect(read).toMatchObject({ data: Buffer.from('frame'), encap: Encap.fddiNettl, pseudoHeader: { nettl: origin } });
});

test("a Visual probe's lengths count the check sequence", () => {
  const file = writeFile(visual, [packet('frame', { length: 64 })]).fill(0, 128, 192);
  expect(readFile(file)[0].length).toBe(60);
});

test('NCFX is read when its sizes leave the header out', () => {
  const records = ['a first packet of some length', 'next'].map((text) => {
    const record = writeFile(commviewNcfx, [packet(text)]);
    record.writeUInt32LE(text.length);
    return record;
  });
  expect(texts(Buffer.concat(records))).toEqual(['a first packet of some length', 'next']);
});

test('Observer names an unknown network type', () => {
  const file = writeFile(observer, [packet('')]);
  file[file.length - 32] = 77;
  expect(() => readFile(file)).toThrow('observer: network type 77 is not supported');
});

test.each([
  ['LF', (text: string) => Buffer.from(text.replaceAll('\r', ''))],
  ['CR', (text: string) => Buffer.from(text.replaceAll('\n', ''))],
  ['a byte-order mark', (text: string) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('K12 text is read with %s', (_, save) => {
  expect(texts(save(writeFile(k12text, [packet('one'), packet('two')]).toString()))).toEqual(['one', 'two']);
});
