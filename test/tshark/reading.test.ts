import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { binFolder, run, scratchFolder } from '@dorsal/testing';
import { describe, expect, test } from 'vitest';
import { pcapFile, tcpFlow, udpFrame } from '../../libs/dissectors/src/testing/packets.ts';
import { mmdbFile } from '../support/mmdb.ts';

const HOSTILE = '<a>&"\x1b[31m\t';
const web = tcpFlow(80);
const capture = pcapFile([
  udpFrame(5000, 5001, 'hello'),
  web.client(`GET / HTTP/1.1\r\nHost: ${HOSTILE}x\r\n\r\n`),
  web.server('HTTP/1.1 204 No Content\r\n\r\n'),
]);

function tshark(args, files = {}) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries({ 'in.pcap': capture, ...files })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  return run('tshark', ['-r', 'in.pcap', ...(Array.isArray(args) ? args : args.split(' '))], {
    cwd,
    env: { WIRESHARK_CONFIG_DIR: cwd },
  });
}

test('-v gives the compatible version first, in ASCII', () => {
  const { stdout } = run('tshark', ['-v']);
  expect(stdout).toMatch(/^TShark \(Dorsal, Wireshark-compatible\) 4\.0\.17\n[ -~\n]+$/);
});

describe('output', () => {
  test.each([
    ['-n -c 1', '    1   0.000000    192.0.2.1 → 192.0.2.2    UDP 47 5000 → 5001 Len=5\n'],
    [
      '-c 1 -T fields -e udp.port -e tcp.port -e data -E header=y -E separator=; -E quote=d',
      'udp.port;tcp.port;data\n"5000,5001";;"68656c6c6f"\n',
    ],
    [
      '-Y http.response -T fields -e frame.number -e _ws.col.info -e http.request_in',
      '3\tHTTP/1.1 204 No Content \t2\n',
    ],
    ['-2 -Y http.request -T fields -e http.response_in', '3\n'],
    ['-2 -R tcp -T fields -e frame.number', '1\n2\n'],
    ['-c 1 -t ud.3 -T fields -e _ws.col.Time', '2023-11-14 22:13:20.000\n'],
    ['-c 1 -d udp.port==5001,dns -T fields -e dns.id', '0x6865\n'],
    ['--disable-protocol http -Y http', ''],
    [
      '-N t --disable-protocol http -Y frame.number==2 -T fields -e _ws.col.Info',
      expect.stringMatching(/^50000 → http\(80\) /),
    ],
    ['--color -Y http.request -T fields -e frame.coloring_rule.name', 'HTTP\n'],
  ])('%s', (args, expected) => {
    expect(tshark(args)).toMatchObject({ status: 0, stdout: expected, stderr: '' });
  });

  test('-V shows labels, bits and generated items', () => {
    const { stdout } = tshark('-n -c 1 -V');
    for (const line of [
      '    Time to Live: 64',
      "        .0.. .... = Don't fragment: Not set",
      '    [Stream index: 0]',
      '    Identification: 0x0001 (1)',
    ])
      expect(stdout.split('\n')).toContain(line);
  });

  test('text from packets stays text', () => {
    expect(JSON.parse(tshark('-T json').stdout)[1]._source.layers.http['http.host']).toBe(`${HOSTILE}x`);
    expect(JSON.parse(tshark('-T ek').stdout.split('\n')[3]).layers.http.http_http_host).toBe(`${HOSTILE}x`);
    expect(tshark('-T pdml').stdout).toContain('show="&lt;a&gt;&amp;&quot;');
    for (const args of ['-V', '-T pdml', '-T psml', '-T ps', '-T fields -e http.host'])
      expect(tshark(args).stdout).not.toContain('\x1b');
  });

  test('--no-duplicate-keys gathers the values of a key', () => {
    expect(JSON.parse(tshark('-c 1 -T json --no-duplicate-keys').stdout)[0]._source.layers.udp['udp.port']).toEqual([
      '5000',
      '5001',
    ]);
  });
});

describe('configuration', () => {
  test.each([
    [
      'preferences',
      '\ufeffunknown.thing: 1\r\ntcp.relative_sequence_numbers: FALSE\r\n',
      '-Y http.request -T fields -e tcp.seq',
      '1000\n',
    ],
    [
      'profiles/raw/preferences',
      'tcp.relative_sequence_numbers: FALSE\n',
      '-C raw -Y http.request -T fields -e tcp.seq',
      '1000\n',
    ],
    ['disabled_protos', 'nonesuch\nhttp\n', '-Y http', ''],
    ['decode_as_entries', 'decode_as_entry: udp.port,5001,(none),DNS\n', '-c 1 -T fields -e dns.id', '0x6865\n'],
    ['dfilter_macros', '"from","udp.srcport == $1"\n', `-Y \${from:5000} -T fields -e frame.number`, '1\n'],
    ['hosts', '192.0.2.1 client # a comment\n', '-N n -c 1 -T fields -e ip.src_host', 'client\n'],
    ['ethers', '02:00:00:00:00:01 laptop\n', '-N m -c 1 -T fields -e eth.src_resolved', 'laptop\n'],
  ])('%s is honoured', (name, text, args, expected) => {
    expect(tshark(args, { [name]: text })).toMatchObject({ status: 0, stdout: expected });
  });
});

test('MaxMind databases give places', () => {
  const place = { country: { iso_code: 'SE' }, city: { names: { en: 'Lund' } }, location: { latitude: 55.5 } };
  const files = {
    'geo/city.mmdb': mmdbFile(192, place),
    'geo/asn.mmdb': mmdbFile(192, { autonomous_system_number: 64500 }),
    'geo/bad.mmdb': 'x',
  };
  const { stdout, stderr } = tshark(
    '-c 1 -o uat:maxmind_db_paths:"geo" -T fields -e ip.geoip.src_summary -e ip.geoip.lat',
    files,
  );
  expect(stdout).toBe('Lund, SE, ASN 64500\t55.5,55.5\n');
  expect(stderr).toContain('bad.mmdb');
});

test('a user link type is read as its table says', () => {
  const files = {
    'in.pcap': pcapFile([udpFrame(1, 2, 'a')], 148),
    user_dlts: '"User 1 (DLT=148)","ip","14","","0",""\n',
  };
  expect(tshark('-T fields -e udp.dstport', files).stdout).toBe('2\n');
});

describe('faults', () => {
  test.each([
    ['-Y ip.scr', 2, /ip\.src/],
    ['-T fields -e nonesuch', 1, /nonesuch/],
    ['-o nonesuch:1', 1, /nonesuch/],
    ['-r missing', 2, /"missing"/],
  ])('%s exits %i', (args, status, message) => {
    expect(tshark(args)).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
  });

  test('a cut file gives its whole packets first', () => {
    const result = tshark('-T fields -e frame.number', { 'in.pcap': capture.subarray(0, -5) });
    expect(result).toMatchObject({
      status: 2,
      stdout: '1\n2\n',
      stderr: expect.stringMatching(/"in\.pcap".*cut short/),
    });
  });

  test('a closed pipe ends it quietly', () => {
    const input = pcapFile(Array(2000).fill(udpFrame(1, 2, 'a')));
    const { stdout, stderr } = spawnSync('sh', ['-c', '"$0" -V -r - | head -n 1', join(binFolder, 'tshark')], {
      input,
      encoding: 'utf8',
    });
    expect([stdout.slice(0, 8), stderr]).toEqual(['Frame 1:', '']);
  });
});

test('-l prints each packet while the pipe stays open', async () => {
  const child = spawn(join(binFolder, 'tshark'), ['-l', '-n', '-r', '-', '-T', 'pdml']);
  child.stdin.write(pcapFile([udpFrame(1, 2, 'a')]));
  let text = '';
  while (!text.includes('</packet>')) text += await once(child.stdout, 'data');
  child.stdin.end();
  child.stdout.resume();
  expect(await once(child, 'exit')).toEqual([0, null]);
});
