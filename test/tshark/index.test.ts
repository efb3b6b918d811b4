import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createCapture } from '@dorsal/api';
import { binFolder, run, scratchFolder } from '@dorsal/testing';
import { describe, expect, test } from 'vitest';
import { recordSessions } from '../../libs/dissectors/src/security/testing/record.ts';
import { pcapFile, udpFrame } from '../../libs/dissectors/src/testing/packets.ts';
import { filesIn, lookUp, MIXED, pcapngFile, requests } from '../../libs/index/src/testing/samples.ts';

const FIELDS = '-T fields -e frame.number';

/** A home folder with `in.pcap`. */
function home(bytes = pcapFile(MIXED)) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'in.pcap'), bytes);
  const tshark = (args, env = {}) => {
    const { status, bytes, stderr } = run('tshark', ['-r', 'in.pcap', ...args.split(' ')], { cwd, env });
    return { status, stdout: bytes.toString('latin1'), stderr };
  };
  return { cwd, tshark, cache: { folder: join(cwd, '.cache/dorsal/index') } };
}

test.each([
  '-n',
  '-t dd -Y http.response',
  '-V -x -Y dns.response_in||frame.number==39',
  '-Y frame.time_delta_displayed<0.025&&tcp -T fields -e frame.time_delta_displayed',
  `${FIELDS} -e ip.src -e tcp.stream -e _ws.expert.message`,
  `${FIELDS} -e _ws.col.Time -t d -Y frame.len>60`,
  '-T psml -o gui.column.format:T,%t,S,%Cus:ip.src',
  '-T json -e ip.src -Y udp',
  '-T parquet -e frame.time -e udp.port',
  '-Y http.response -w -',
  '-Y frame.number==0 -F pcap -w -',
  '-Y http.response -q -z io,phs -w out.pcapng -P',
  '-Y udp -z conv,tcp',
  '-q -z conv,udp -z expert',
  '-q -z follow,http,ascii,0',
  '-N dn -q -z hosts -z conv,udp',
  '-N dn -Y frame.number==1',
  '-N dn -Y udp -W n -w -',
  `--color -Y frame.coloring_rule.name=="HTTP" ${FIELDS}`,
  `-c 40 -Y dns ${FIELDS} -e dns.response_in`,
  '-a packets:2 -Y http',
  '-Y nothing.known',
])('%s gives what -2 does, the first time and the next', (args) => {
  const { tshark } = home();
  const expected = tshark(`-2 ${args}`);
  expect(expected.stdout + expected.stderr).not.toBe('');
  for (const _ of ['cold', 'warm']) expect(tshark(`--index ${args}`)).toEqual(expected);
});

test.each([0, -1, Infinity])(
  'keys at the place %d of the file do what they do in -2, and leave no index',
  async (at) => {
    const { frames, keyLog } = await recordSessions({});
    const { tshark, cache } = home(pcapngFile(frames.toSpliced(at, 0, keyLog)));
    for (const args of ['-Y tls', '-Y tls -w -']) expect(tshark(`--index ${args}`)).toEqual(tshark(`-2 ${args}`));
    expect(filesIn(cache)).toEqual([]);
  },
);

test('a file that is cut short gives its packets, and then the fault', () => {
  const { tshark } = home(pcapFile(lookUp()).subarray(0, -1));
  const expected = { status: 2, stdout: '1\n', stderr: expect.stringMatching(/^tshark: .*cut short.*\n$/) };
  for (const _ of ['cold', 'warm']) expect(tshark(`--index ${FIELDS}`)).toEqual(expected);
});

test('only the flag writes an index, and a script is run once', () => {
  const { tshark, cwd, cache } = home();
  writeFileSync(join(cwd, 'hello.lua'), 'print("hello")');
  tshark('-2');
  expect(tshark(`--index -X lua_script:hello.lua -Y dns ${FIELDS}`).stdout).toBe('hello\n40\n41\n');
  expect(readdirSync(cwd).sort()).toEqual(['hello.lua', 'in.pcap']);
  tshark('--index');
  expect(filesIn(cache)).toEqual([expect.stringMatching(/\.index$/)]);
});

test('a warning comes once, and only the selected frames are dissected', () => {
  const { tshark, cwd } = home();
  const writer = createCapture(join(cwd, 'in.pcap'));
  for (const linkType of ['user0', 'ether']) writer.write({ bytes: udpFrame(1, 2, 'x'), linkType });
  writer.close();
  const warnings = (args) =>
    tshark(`--index -o uat:user_dlts:"User_0_(DLT=147)","nothing","0","","0","" ${args}`).stderr.match(/"nothing"/g);
  expect(warnings('-V -Y frame[0]')).toHaveLength(1);
  expect(warnings('-V -Y udp')).toBeNull();
  expect(warnings('-V -Y !udp')).toHaveLength(1);
});

test.each([
  ['-r -', 2, /not a pipe/],
  ['-r /dev/null', 2, /not a pipe/],
  ['-r in.pcap -R tcp', 1, /--index .* -R/],
  ['-r in.pcap -M 5', 1, /--index .* -M/],
  ['-i -', 1, /not for a live capture/],
  ['-r missing', 2, /doesn't exist/],
])('%s is refused', (args, status, message) => {
  const result = run('tshark', ['--index', ...args.split(' ')], { cwd: home().cwd, input: pcapFile(MIXED) });
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
});

describe('the answer is right', () => {
  const ASK = `--index -Y dns.response_in ${FIELDS}`;
  const LONG = pcapFile([...requests(2000), ...lookUp()]);
  const RIGHT = { status: 0, stdout: '6004\n', stderr: '' };
  const warned = (cause) => ({
    ...RIGHT,
    stderr: expect.stringMatching(new RegExp(`^tshark: The index could not be saved.*${cause}.*\n$`)),
  });
  const canMount = spawnSync('unshare', ['-Urm', 'mount', '-t', 'tmpfs', 'none', '/mnt']).status === 0;

  /** Runs tshark from a shell, between two of its commands. */
  function inShell(shell, before, after = '') {
    const { cwd } = home(LONG);
    mkdirSync(join(cwd, 'home'));
    const script = `${before} && ${join(binFolder, 'tshark')} -r in.pcap ${ASK} && { ${after || ':'}; }`;
    const env = { PATH: process.env.PATH, HOME: join(cwd, 'home') };
    const [command, ...args] = shell.split(' ');
    return spawnSync(command, [...args, '-c', script], { cwd, env, encoding: 'utf8' });
  }

  test('with a limit on the size of files', () => {
    expect(inShell('sh', 'ulimit -f 2', 'find home -type f')).toMatchObject(warned('file too large'));
  });

  test.runIf(canMount).each([
    ['on a full disk', 'size=4k', 'no space left'],
    ['in a read-only home folder', 'ro', 'read-only'],
  ])('%s', (_, option, cause) => {
    const result = inShell('unshare -Urm sh', `mount -t tmpfs -o ${option} none home`, 'find home -type f');
    expect(result).toMatchObject(warned(cause));
  });

  test.each([
    ['in.pcap/home', 'not a directory'],
    ['', 'no home folder'],
  ])('with the home folder "%s"', (folder, cause) => {
    const { tshark, cwd } = home(LONG);
    expect(tshark(ASK, { HOME: folder && join(cwd, folder) })).toEqual(warned(cause));
    expect(readdirSync(cwd)).toEqual(['in.pcap']);
  });

  /** Has a run do something when half of its first write to an index is done. */
  function inMidWrite(cwd, action) {
    const script = `const fs = require('node:fs');
      const { writeFileSync } = fs;
      fs.writeFileSync = (fd, bytes, ...rest) => {
        if (!String(bytes).startsWith('DORSALIX')) return writeFileSync(fd, bytes, ...rest);
        writeFileSync(fd, bytes.subarray(0, bytes.length >> 1));
        ${action};
        writeFileSync(fd, bytes.subarray(bytes.length >> 1));
      };`;
    writeFileSync(join(cwd, 'interrupt.cjs'), script);
    return { NODE_OPTIONS: '--require ./interrupt.cjs' };
  }

  // A standalone executable preloads nothing.
  describe.skipIf(process.env.DORSAL_BIN)('in mid-write', () => {
    test('after a kill', () => {
      const { tshark, cwd, cache } = home(LONG);
      expect(tshark(ASK, inMidWrite(cwd, "process.kill(process.pid, 'SIGKILL')")).status).toBeNull();
      expect(filesIn(cache)).toEqual([expect.stringMatching(/\.part$/)]);
      expect(tshark(ASK)).toEqual(RIGHT);
      expect(filesIn(cache)).toEqual([expect.stringMatching(/\.index$/)]);
    });

    test('for two processes at once', () => {
      const { tshark, cwd, cache } = home(LONG);
      const options = "{ stdio: 'inherit', env: { ...process.env, NODE_OPTIONS: '' } }";
      const second = `require('node:child_process').spawnSync('tshark', process.argv.slice(2), ${options})`;
      expect(tshark(ASK, inMidWrite(cwd, second))).toEqual({ ...RIGHT, stdout: RIGHT.stdout.repeat(2) });
      expect(filesIn(cache)).toEqual([expect.stringMatching(/\.index$/)]);
      expect(tshark(ASK, inMidWrite(cwd, 'process.exit(9)'))).toEqual(RIGHT);
    });
  });
});

test.skipIf(process.env.DORSAL_BIN)('the code of the index is not among what every run loads', () => {
  const holds = (part) => readFileSync(join(binFolder, `../lib/tshark.${part}.js`), 'latin1').includes('DORSALIX');
  expect([holds('bundle'), holds('spare')]).toEqual([false, true]);
});
