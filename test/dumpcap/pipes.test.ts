import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { binFolder, captureBytes, captured, frames, run, scratchFolder, seriesCounts, start } from '@dorsal/testing';
import { nanosecondPcap, pcap, pcapng } from '@dorsal/wiretap';
import { expect, onTestFinished, test } from 'vitest';

const dumpcap = join(binFolder, 'dumpcap');

function relay(line: string, input = captureBytes(frames(10))) {
  const cwd = scratchFolder();
  return { cwd, ...run('dumpcap', ['-i', '-', ...line.split(' ')], { cwd, input }) };
}

test.each([pcap, nanosecondPcap, pcapng])('relays $name from standard input', (format) => {
  const { cwd, status, stderr } = relay('-w out --ifname tap --ifdescr Tap', captureBytes(frames(10), format));
  expect([status, stderr]).toEqual([0, expect.stringContaining('Packets captured: 10')]);
  expect(captured(join(cwd, 'out'))).toMatchObject({
    format: 'pcapng',
    frames: frames(10),
    links: [{ name: 'tap', description: 'Tap' }],
  });
});

test('-P to standard output gives back the same pcap', () => {
  const input = captureBytes(frames(3000, { size: 1000 }), nanosecondPcap);
  expect(relay('-P -C 1000 -N 10 -w -', input).bytes.equals(input)).toBe(true);
});

test('merges a FIFO and a TCP connection', async () => {
  const cwd = scratchFolder();
  execFileSync('mkfifo', ['fifo'], { cwd });
  const server = createServer((socket) => socket.end(captureBytes(frames(2), pcapng))).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const running = start([dumpcap, '-i', 'fifo', '-i', `TCP@127.0.0.1:${server.address().port}`, '-w', 'out'], cwd);
  await writeFile(join(cwd, 'fifo'), captureBytes(frames(3)));
  expect(await running.ended()).toMatchObject({ status: 0 });
  const { packets, links } = captured(join(cwd, 'out'));
  expect([packets.length, links.length, packets.filter(({ link }) => link === 'fifo').length]).toEqual([5, 2, 3]);
});

test('a signal ends a capture whose pipe has stalled within a packet', async () => {
  const cwd = scratchFolder();
  const running = start([dumpcap, '-i', '-', '-w', 'out'], cwd);
  running.child.stdin.write(captureBytes(frames(3)).subarray(0, -5));
  await running.says('Packets: 2');
  expect(await running.ended('SIGTERM')).toMatchObject({ status: 0 });
  expect(captured(join(cwd, 'out')).frames).toEqual(frames(2));
});

test.each([
  ['-b packets:4', { 1: 4, 2: 4, 3: 2 }],
  ['-b packets:4 -b files:2', { 2: 4, 3: 2 }],
  ['-b packets:4 -a files:2', { 1: 4, 2: 4 }],
  ['-b packets:4 -c 8', { 1: 4, 2: 4 }],
  ['-b packets:4 -a packets:5', { 1: 4, 2: 1 }],
  ['-b filesize:2 -P', { 1: 4, 2: 4, 3: 2 }],
])('%s', (line, counts) => {
  const { cwd } = relay(`${line} -b printname:names -w ring.pcap`, captureBytes(frames(10, { size: 500 })));
  expect(seriesCounts(cwd)).toEqual(counts);
  expect(readFileSync(join(cwd, 'names'), 'utf8')).toMatch(/^ring_00001_\d{14}\.pcap\nring_00002_/);
});

test('-a filesize ends the capture, and -s cuts piped packets', () => {
  const { cwd } = relay('-P -s 484 -a filesize:1 -w out', captureBytes(frames(10, { size: 600 })));
  expect(captured(join(cwd, 'out')).packets.map(({ bytes, length }) => [bytes.length, length])).toEqual([
    [484, 600],
    [484, 600],
  ]);
});

test.each([
  ['-w out', 'not a capture, but some words instead', 'neither in pcap nor in pcapng format'],
  ['-w out', '', 'ended before the header'],
  ['-w no/such/folder', undefined, 'no such file or directory'],
  ['-b packets:1 -w -', undefined, 'standard output or a pipe'],
  ['-a weeks:1', undefined, 'unknown -a flag'],
  ['-P --capture-comment x', undefined, 'only be written to a pcapng file'],
  ['-k 2412', undefined, 'is not supported'],
])('refuses %s with %j', (line, input, message) => {
  expect(relay(line, input)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});
