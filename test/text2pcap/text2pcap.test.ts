import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { binFolder, run, scratchFolder } from '@dorsal/testing';
import { commentsIn, Encap, openCapture } from '@dorsal/wiretap';
import { expect, onTestFinished, test } from 'vitest';

const DUMP = 'I 2024-03-01 10:00:00.25\n0000 01 02 03\nO 2024-03-01 10:00:01.5\n0000 04\n';
const TIMED = ['-D', '-t', '%F %T.%f'];
const PCAP_HEADER = 24;

function convert(args, { text = DUMP, output = 'out', env } = {}) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'in'), text);
  return { ...run('text2pcap', [...args, 'in', output], { cwd, env }), cwd, path: join(cwd, output) };
}

function packetsOf(path) {
  const reader = openCapture(path);
  const packets = [];
  for (let record = reader.next(); record; record = reader.next()) {
    packets.push([record.seconds, record.nanoseconds, record.bytes().toString('hex')]);
  }
  return packets;
}

test('writes pcapng with local times, and reports what it did', () => {
  const { status, stderr, path } = convert([...TIMED, '-N', 'tap0'], { env: { TZ: 'Asia/Tokyo' } });
  expect(status).toBe(0);
  expect(stderr).toMatch(
    /^Input from: in\nOutput to: out\nOutput format: pcapng\n.*Read 2 potential packets, wrote 2/s,
  );
  expect(packetsOf(path)).toEqual([
    [1709254800, 250_000_000, '010203'],
    [1709254801, 500_000_000, '04'],
  ]);
  const { interfaces, sections } = openCapture(path);
  expect(interfaces).toMatchObject([{ name: 'tap0', encap: Encap.ether, precision: 9 }]);
  expect(commentsIn(sections[0])).toEqual(['Generated from input file in.']);
});

test.each([
  [['-u', '1,2'], Encap.ether, /^2052454356002053454e4400080045/],
  [['-6', '::1,::2', '-T', '1,2'], Encap.ether, /^.{24}86dd6.{11}06/],
  [['-E', 'rawip', '-i', '46'], Encap.rawip, /^45.{16}2e.{20}010203$/],
  [['-l', '228', '-s', '1,2,3'], Encap.rawip4, /^45.{38}0001000200000003/],
  [['-P', 'dns'], Encap.upperPdu, /^000c0003646e73/],
])('%j adds the headers that the link layer needs', (args, encap, first) => {
  const { path } = convert(['-q', ...args]);
  expect(openCapture(path).encap).toBe(encap);
  expect(packetsOf(path)[0][2]).toMatch(first);
});

test('compresses by flag or by extension', () => {
  const plain = readFileSync(convert(TIMED).path);
  expect(gunzipSync(readFileSync(convert([...TIMED, '--compress', 'gzip']).path))).toEqual(plain);
  expect(gunzipSync(readFileSync(convert(TIMED, { output: 'out.gz' }).path))).toEqual(plain);
});

test('searches UTF-16 from a pipe with a regular expression', () => {
  const input = Buffer.from('\ufeff5 aGk=\r\n', 'utf16le');
  const args = ['-qFpcap', '-t%s', '-b64', '-r', '^(?<time>\\d+) (?<data>\\S+)$', '-', '-'];
  const { bytes, stderr } = run('text2pcap', args, { input });
  expect([stderr, bytes.toString('hex', PCAP_HEADER)]).toEqual(['', '050000000000000002000000020000006869']);
});

test('passes a packet on while its input is still open', async () => {
  const child = spawn(join(binFolder, 'text2pcap'), ['-q', '-F', 'pcap', '-', '-']);
  onTestFinished(() => void child.kill());
  child.stdin.write('0000 68 69\n0000 00\n');
  let output = '';
  while (!output.endsWith('hi')) output += await once(child.stdout, 'data');
  expect(child.exitCode).toBeNull();
});

test('warns of no packets even with -q, and --log-fatal makes that a failure', () => {
  const { status, stderr, path } = convert(['-q'], { text: '01 02 03\n' });
  expect([status, packetsOf(path)]).toEqual([0, []]);
  expect(stderr).toMatch(/"in" gave no packets: .*-o none/);
  expect(convert(['--log-fatal', 'warning'], { text: '' }).status).toBe(2);
});

test.each([
  [['-4', '192.0.2.1,192.0.2.2'], 1, 'needs a protocol'],
  [['-l', '147', '-u', '1,2'], 1, '"user0"'],
  [['-P', 'dns', '-l', '1'], 1, '252'],
  [['-u', '1'], 1, 'SOURCE,DEST'],
  [['-r', '(?<time>.)(?<data>.)'], 1, '(-t)'],
  [['-l', '9999'], 2, 'unknown'],
])('%j is refused before anything is written', (args, code, message) => {
  const { status, stderr, path } = convert(args);
  expect([status, existsSync(path)]).toEqual([code, false]);
  expect(stderr).toContain(message);
});

test('never overwrites its input', () => {
  const { status, path } = convert([], { output: 'in' });
  expect([status, readFileSync(path, 'utf8')]).toEqual([2, DUMP]);
});

test.runIf(existsSync('/dev/full'))('a full disk is an error', () => {
  const { status, stderr } = run('text2pcap', ['-q', '-', '/dev/full'], { input: DUMP });
  expect([status, stderr]).toEqual([2, expect.stringContaining('no space left')]);
});

test('-F alone lists the formats on standard error', () => {
  expect(run('text2pcap', ['-F'])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('nsecpcap'),
  });
});

test('the bundle lays out its help, in English in any locale', () => {
  const { status, stdout } = run('text2pcap', ['-h'], { cwd: scratchFolder(), env: { LC_ALL: 'de_DE.UTF-8' } });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Text2pcap \(.*\nInput:\n {2}-o BASE .*\nExamples:\n/s);
});
