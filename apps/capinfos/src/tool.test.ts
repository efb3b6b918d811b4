import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseOptions } from '@dorsal/cli';
import { Output } from '@dorsal/system';
import { CaptureRecord, createCapture, MemorySink, newInterface } from '@dorsal/wiretap';
import { afterAll, expect, test } from 'vitest';
import { tool } from './tool.ts';
import { scaled, twoDecimals } from './values.ts';

const folder = mkdtempSync(join(tmpdir(), 'dorsal-'));
afterAll(() => rmSync(folder, { recursive: true }));

const comment = (text: string) => ({ code: 1, value: Buffer.from(text) });
const PACKETS: Partial<CaptureRecord>[] = [
  { seconds: 100, nanoseconds: 750_000_000, length: 60, capturedLength: 60 },
  { seconds: 103, nanoseconds: 250_000_000, length: 90, capturedLength: 64, options: [comment('look')] },
  { seconds: 101, length: 100, capturedLength: 100 },
];

function fileOf(records: Partial<CaptureRecord>[], tail = ''): Buffer {
  const sink = new MemorySink();
  const writer = createCapture('f', { encap: 1, sink, sectionOptions: [comment('say "hi"\x1b')] });
  writer.addInterface(newInterface(1, 6, 64));
  writer.blocks.addNames!([1, 2].map((host) => [Uint8Array.of(192, 0, 2, host), `host${host}`]));
  for (const record of records)
    writer.write(Object.assign(new CaptureRecord(), { encap: 1, buffer: Buffer.alloc(100) }, record));
  writer.close();
  return Buffer.concat([sink.bytes(), Buffer.from(tail, 'hex')]);
}

const CUT = '0600';
const DAMAGED = '060000000400000000000000';
const SIMPLE_PACKET = '030000001400000004000000aabbccdd14000000';

/** Runs on each file, and calls them all `f`. */
async function capinfos(flags: string, files = [fileOf(PACKETS)]) {
  const paths = files.map((content, index) => {
    writeFileSync(join(folder, `f${index}`), content);
    return join(folder, `f${index}`);
  });
  const settings = tool.defaults();
  const options = tool.groups.flatMap((group) => group.options);
  parseOptions(options, flags.split(' '), settings);
  let text = '';
  const out = new Output((bytes) => {
    text += Buffer.from(bytes).toString();
  });
  const code = await tool.run(settings, paths, out);
  out.flush();
  return { code, text: text.replaceAll(new RegExp(`${folder}/f\\d`, 'g'), 'f') };
}

test('the long report shows what was asked for, in its own order', async () => {
  expect((await capinfos('-onpyuck')).text).toBe(`File name:           f
Packet size limit:   inferred: 64 bytes
Number of packets:   3
Capture duration:    2.500000 seconds
Data byte rate:      100 bytes/s
Strict time order:   False
Capture comment:     say "hi"\\x1b
Number of resolved IPv4 addresses in file: 2
Packet 2 Comment:    look
`);
});

test.each([
  ['-Tcd', 'File name\tNumber of packets\tData size (bytes)\nf\t3\t250\n'],
  ['-TrbSae', 'f 100.750000 103.250000\n'],
  ['-TrmQk', '"f","say ""hi""\\x1b"\n'],
  ['-Trmqizx', "'f','800.00','83.33','1.20'\n"],
  ['-TrmtElkpKP', 'f,pcapng,ether,(not set),64,64\n'],
  ['-Trm -d -A -c', 'f,3\n'],
])('the table for %s', async (flags, table) => {
  expect((await capinfos(flags)).text).toBe(table);
});

test('a record without a time leaves times and order unknown', async () => {
  expect((await capinfos('-Trmuyo', [fileOf([], SIMPLE_PACKET)])).text).toBe('f,n/a,n/a,Unknown\n');
});

test('JSON has an object for each file that was read, in whole or in part', async () => {
  const { text, code } = await capinfos('--json -ca', [fileOf([]), fileOf([], DAMAGED), fileOf(PACKETS, CUT)]);
  expect(JSON.parse(text)).toEqual([
    { file: 'f', packets: 0, start: null },
    { file: 'f', error: expect.stringContaining('cut short'), packets: 3, start: '1970-01-01T00:01:40.750000Z' },
  ]);
  expect(code).toBe(1);
});

test('-C stops at a damaged file', async () => {
  expect(await capinfos('-C --json', [fileOf([], DAMAGED), fileOf(PACKETS)])).toEqual({ code: 2, text: '[\n]\n' });
});

test.each([3, 100_000])('hashes of %d packets', async (count) => {
  const content = fileOf(Array(count).fill(PACKETS[2]));
  const hashes = ['sha256', 'ripemd160', 'sha1'].map((name) => createHash(name).update(content).digest('hex'));
  expect((await capinfos('-TrmH', [content])).text).toBe(`f,${hashes}\n`);
});

test('figures are rounded as C rounds them', () => {
  expect([0.125, 0.375, 288.625, 1.005].map(twoDecimals)).toEqual(['0.12', '0.38', '288.62', '1.00']);
  expect([9999, 10_999, 175e6].map((size) => scaled(size, 'bytes', 'B'))).toEqual(['9999 bytes', '10 kB', '175 MB']);
});
