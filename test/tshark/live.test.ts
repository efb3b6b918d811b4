import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  captureBytes,
  captured,
  describeLive,
  eventually,
  frame,
  frames,
  privateNetwork,
  run,
  scratchFolder,
  seriesCounts,
} from '@dorsal/testing';
import { expect, test } from 'vitest';

const STARTED = 'Capture started';

test('-i - dissects a pipe', () => {
  const result = run('tshark', '-i - -c 2 -T fields -e frame.number'.split(' '), { input: captureBytes(frames(5)) });
  expect(result).toMatchObject({ status: 0, stdout: '1\n2\n', stderr: expect.stringContaining('2 packets captured') });
});

test.each([
  ['-i - -b packets:2 -a files:2', { 1: 2, 2: 2 }],
  ['-r - -b packets:3', { 1: 3, 2: 3 }],
  ['-r - -b duration:4', { 1: 4, 2: 2 }],
  ['-r - -b interval:4 -b files:1', { 2: 2 }],
  ['-r - -b packets:2 -a packets:3 -Y frame.number>1', { 1: 2, 2: 1 }],
])('%s', (line, counts) => {
  const cwd = scratchFolder();
  expect(run('tshark', `${line} -w ring.pcapng`.split(' '), { cwd, input: captureBytes(frames(6)) }).status).toBe(0);
  expect(seriesCounts(cwd)).toEqual(counts);
});

test('-a filesize ends the copy of a file', () => {
  const cwd = scratchFolder();
  run('tshark', '-r - -F pcap -a filesize:1 -w out'.split(' '), { cwd, input: captureBytes(frames(6, { size: 500 })) });
  expect(captured(join(cwd, 'out')).packets).toHaveLength(2);
});

test.each(['-r - -f udp', '-r - -a duration:1', '-i - -2', '-i - -b packets:1', '-i - -f udp tcp'])(
  'refuses %s',
  (line) => {
    expect(run('tshark', line.split(' '), { input: captureBytes(frames(1)) })).toMatchObject({ status: 1, stdout: '' });
  },
);

describeLive('tshark on interfaces', () => {
  test('prints packets as they come, with no temporary file, and statistics after a signal', async () => {
    const net = await privateNetwork();
    const tshark = await net.tool('tshark -l -i near -z io,phs udp', [], { TMPDIR: net.folder }).says(STARTED);
    await net.send('far', [frame({ protocol: 6 }), ...frames(2)]);
    await eventually(() => expect(tshark.stdout.match(/UDP/g)).toHaveLength(2));
    expect(readdirSync(net.folder)).toEqual([]);
    expect(await tshark.ended('SIGINT')).toMatchObject({ status: 0, stdout: expect.stringMatching(/udp +frames:2/) });
  });

  test('-Y chooses what -w writes', async () => {
    const net = await privateNetwork();
    const tshark = await net.tool('tshark -i near -Y udp.dstport==7000 -w out.pcapng -P').says(STARTED);
    await net.send('far', [frame(), frame({ to: 7000 }), frame()]);
    expect((await tshark.ended('SIGTERM')).stdout).toMatch(/^ +2 .*7000.*\n$/);
    expect(captured(net.path('out.pcapng'))).toMatchObject({
      frames: [frame({ to: 7000 })],
      counts: [{ received: 3 }],
    });
    expect(statSync(net.path('out.pcapng')).mode & 0o777).toBe(0o600);
  });

  test('dumpcap ends when tshark is killed', async () => {
    const net = await privateNetwork();
    const tshark = await net.tool('tshark -i near').says(STARTED);
    const { pid } = tshark.child;
    expect(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')).toMatch(/^\d+ $/);
    await tshark.ended('SIGKILL');
    await eventually(() => expect(net.shell('ss -H --packet')).toBe(''));
  });

  test("passes on dumpcap's answers and failures", async () => {
    const net = await privateNetwork();
    expect((await net.tool('tshark -D').ended()).stdout).toMatch(/^\d+\. near$/m);
    expect((await net.tool('tshark -L -i lo').ended()).stdout).toContain('EN10MB');
    expect(await net.tool('tshark -i near -f bogus').ended()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('bogus'),
    });
    expect(await net.tool('tshark -Q -i near -a duration:0.1').ended()).toEqual({ status: 0, stdout: '', stderr: '' });
  });
});
