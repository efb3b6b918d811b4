import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { binFolder, run, scratchFolder } from '@dorsal/testing';
import { describe, expect, test } from 'vitest';
import { pcapFile, udpFrame } from '../../libs/dissectors/src/testing/packets.ts';

const capture = (...ports) => pcapFile(ports.map((port) => udpFrame(port, 9, 'payload')));

function workspace(files = { 'in.pcap': capture(1, 2, 3, 4) }) {
  const cwd = scratchFolder();
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(cwd, name), bytes);
  const tool = (line, input = undefined) => run(line.split(' ')[0], line.split(' ').slice(1), { cwd, input });
  const values = (file, field = 'udp.srcport') =>
    tool(`tshark -r ${file} -T fields -e ${field}`).stdout.trim().split('\n');
  const shell = (script) =>
    spawnSync('sh', ['-c', script], { cwd, encoding: 'utf8', env: { PATH: `${binFolder}:${process.env.PATH}` } });
  return { cwd, tool, values, shell, read: (name) => readFileSync(join(cwd, name)) };
}

describe('editcap', () => {
  test.each([
    ['in.pcap out 2-3', 'udp.srcport', ['1', '4']],
    ['-r in.pcap out 1 3-', 'udp.srcport', ['1', '3', '4']],
    ['-A 1700000000.015 -B 1700000000.03 in.pcap out', 'udp.srcport', ['3']],
    ['-r -t -1.5 in.pcap out 1', 'frame.time_epoch', ['1699999998.500000000']],
    ['-r -s 40 in.pcap out 1', 'frame.cap_len', ['40']],
    ['-r -C 14 -L -T rawip in.pcap out 2', 'frame.protocols', ['raw:ip:udp:data']],
    ['-a 1:first in.pcap out', 'frame.comment', ['first']],
    ['--compress zstd -F pcap in.pcap out', 'udp.srcport', ['1', '2', '3', '4']],
  ])('%s', (flags, field, expected) => {
    const { tool, values } = workspace();
    expect(tool(`editcap ${flags}`).status).toBe(0);
    expect(values('out', field)).toEqual(expected);
  });

  test('drops duplicates within its window', () => {
    const { tool, values } = workspace({ 'in.pcap': capture(1, 1, 2, 3, 4, 5, 6, 1) });
    expect(tool('editcap -d in.pcap out').stderr).toContain('8 packets seen, 1 packet skipped');
    expect(values('out').join('')).toBe('1234561');
  });

  test('splits by count', () => {
    const { tool, values, cwd } = workspace();
    tool('editcap -c 3 in.pcap part.pcapng');
    expect(readdirSync(cwd).sort().slice(1)).toEqual([
      'part_00000_20231114221320.pcapng',
      'part_00001_20231114221320.pcapng',
    ]);
    expect(values('part_00001_20231114221320.pcapng')).toEqual(['4']);
  });

  test('splits more flows than it has descriptors', () => {
    const ports = Array.from({ length: 200 }, (_, index) => 1000 + index);
    const { shell, cwd, values } = workspace({ 'in.pcap': capture(...ports, ...ports) });
    expect(shell('ulimit -n 64; editcap --split-flows flows in.pcap').status).toBe(0);
    const files = readdirSync(join(cwd, 'flows'));
    expect(files).toHaveLength(200);
    expect(values(`flows/${files.find((name) => name.includes('1007'))}`)).toEqual(['1007', '1007']);
  });

  test('embeds, extracts and drops secrets', () => {
    const keys = `CLIENT_RANDOM ${'ab'.repeat(32)} ${'cd'.repeat(48)}\n`;
    const { tool, read } = workspace({ 'in.pcap': capture(1), keys });
    tool('editcap --inject-secrets tls,keys in.pcap with');
    tool('editcap --extract-secrets with back');
    expect(read('back').toString()).toBe(keys);
    tool('editcap --discard-all-secrets with without');
    expect(read('without').includes('CLIENT_RANDOM')).toBe(false);
  });
});

describe('mergecap', () => {
  const files = { a: capture(1, 2), b: capture(3, 4), cut: capture(5, 6).subarray(0, -3) };

  test('merges by time, or end to end', () => {
    const { tool, values } = workspace(files);
    tool('mergecap -w timed a b');
    tool('mergecap -a -w joined a b');
    expect(values('timed').join('')).toBe('3142');
    expect(values('joined').join('')).toBe('1234');
  });

  test('keeps what is whole of a damaged input, on request', () => {
    const { tool, values } = workspace(files);
    expect(tool('mergecap -a -w out cut a').status).toBe(2);
    expect(tool('mergecap -a --skip-damaged -w out cut a')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('"cut"'),
    });
    expect(values('out').join('')).toBe('512');
  });

  test('takes more inputs than it has descriptors', () => {
    const { shell, values } = workspace(
      Object.fromEntries(Array.from({ length: 300 }, (_, index) => [`in${index}`, capture(1, 2)])),
    );
    expect(shell('ulimit -n 64; mergecap -w out in*').status).toBe(0);
    expect(values('out').join('')).toBe('1'.repeat(300) + '2'.repeat(300));
  });
});

test('reordercap sorts by time, and keeps the order of equal times', () => {
  const { tool, values } = workspace({ a: capture(1, 2), b: capture(3, 4) });
  tool('mergecap -a -F pcap -w in a b');
  expect(tool('reordercap in out').stdout).toBe('4 frames, 1 out of order\n');
  expect(values('out').join('')).toBe('1324');
});

test('capinfos counts', () => {
  expect(workspace().tool('capinfos -T -r -c -u in.pcap').stdout).toBe('in.pcap\t4\t0.030000\n');
});

describe.each(['editcap IN OUT', 'mergecap -w OUT IN', 'reordercap IN OUT', 'tshark -r IN -w OUT'])('%s', (line) => {
  test('never destroys its input', () => {
    const { tool, read } = workspace();
    expect(tool(line.replace('IN', 'in.pcap').replace('OUT', './in.pcap')).status).not.toBe(0);
    expect(read('in.pcap')).toEqual(capture(1, 2, 3, 4));
  });

  test.runIf(process.platform === 'linux')('reports a full disk', () => {
    const { status, stderr } = workspace().tool(line.replace('IN', 'in.pcap').replace('OUT', '/dev/full'));
    expect(status).not.toBe(0);
    expect(stderr).toMatch(/\/dev\/full.*space/s);
  });
});
