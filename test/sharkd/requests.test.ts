import { run } from '@dorsal/testing';
import { expect, test } from 'vitest';
import { pcapFile } from '../../libs/dissectors/src/testing/packets.ts';
import { answersIn, ask, askOne, FRAMES, homeWith, line, type Request } from './client.ts';

test('greets, answers line by line, and ends at bye', () => {
  const input = ([['status'], ['bye'], ['status']] as Request[]).map(line).join('');
  expect(run('sharkd', ['-'], { input })).toMatchObject({
    status: 0,
    stderr: 'Hello in child.\n',
    stdout:
      '{"jsonrpc":"2.0","id":1,"result":{"frames":0,"duration":0.000000000}}\n' +
      '{"jsonrpc":"2.0","id":2,"result":{"status":"OK"}}\n',
  });
});

test('a bad request gets an error, and the next an answer', () => {
  const cases = [
    ['hello', 0, -32600],
    ['', 0, -32600],
    ['[1]', 0, -32600],
    ['null', 0, -32600],
    [line(['check', { filter: ' '.repeat(2 << 20) }]).trimEnd(), 0, -32600],
    ['{"jsonrpc":"2.0","id":3}', 3, -32600],
    ['{"jsonrpc":"1.0","id":4,"method":"status"}', 4, -32600],
    ['{"jsonrpc":"2.0","method":"status"}', 0, -32600],
    ['{"jsonrpc":"2.0","id":5,"method":"status","params":[]}', 5, -32600],
    ['{"jsonrpc":"2.0","id":6,"method":"constructor"}', 6, -32601],
    ['{"jsonrpc":"2.0","id":7,"method":"status"}', 7, undefined],
  ];
  const { stdout } = run('sharkd', ['-'], { input: cases.map(([text]) => text).join('\n') });
  expect(answersIn(stdout).map(({ id, error }) => [id, error?.code])).toEqual(cases.map(([, ...rest]) => rest));
});

test('parameters may stand beside params', () => {
  const input =
    '{"jsonrpc":"2.0","id":1,"method":"load","file":"in.pcap"}\r\n' +
    '{"jsonrpc":"2.0","id":2,"method":"frames","skip":2,"params":{"limit":1}}\n';
  expect(answersIn(run('sharkd', ['-'], { cwd: homeWith(), input }).stdout)[1].result).toMatchObject([{ num: 3 }]);
});

test('each fault has its code, and leaves the capture loaded', () => {
  const cases: [...Request, number][] = [
    ['load', {}, -32600],
    ['load', { file: 1 }, -32600],
    ['status', { extra: 1 }, -32600],
    ['frame', { frame: 0 }, -32600],
    ['frame', { frame: 1.5 }, -32600],
    ['frame', { frame: 1, proto: 'true' }, -32600],
    ['frames', { refs: '1,x' }, -32600],
    ['tap', { tap1: 'expert' }, -32600],
    ['iograph', { graph0: 'bytes', graph10: 'bytes' }, -32600],
    ['follow', { follow: 'TCP', filter: 'tcp', sub_stream: 1 }, -32600],
    ['setcomment', { frame: 1, comment: 'x'.repeat(70_000) }, -32600],
    ['load', { file: 'missing' }, -2001],
    ['load', { file: 'text' }, -2001],
    ['load', { file: '.' }, -2001],
    ['load', { file: '-' }, -2001],
    ['setcomment', { frame: 9, comment: 'a' }, -3002],
    ['setconf', { name: '', value: 1 }, -4001],
    ['setconf', { name: 'tcp.nothing', value: 1 }, -4004],
    ['setconf', { name: 'http.tcp.port', value: 'x' }, -4005],
    ['check', { filter: 'ip.addr ==' }, -5001],
    ['check', { field: 'ip.nothing' }, -5002],
    ['iograph', { graph0: 'nothing' }, -6001],
    ['iograph', { graph0: 'sum:ip.src' }, -6001],
    ['iograph', { graph0: 'load:tcp.len' }, -6001],
    ['iograph', { graph0: 'frames:nothing' }, -6001],
    ['iograph', { graph0: 'bytes', filter0: 'a b' }, -6001],
    ['intervals', { filter: 'a b' }, -7001],
    ['frame', { frame: 2, ref_frame: 3 }, -8001],
    ['frame', { frame: 2, prev_frame: 2 }, -8002],
    ['frame', { frame: 9 }, -8003],
    ['dumpconf', { pref: 'tcp.nothing' }, -9001],
    ['dumpconf', { pref: 'nothing' }, -9002],
    ['download', { token: 'rtp:x' }, -10001],
    ['download', { token: 'eo:http_1' }, -10001],
    ...Object.entries({ stat: 1, seqa: 2, conv: 3, endpt: 4, nstat: 6, rtd: 7, srt: 9, eo: 11, other: 12 }).map(
      ([family, code]): [...Request, number] => ['tap', { tap0: `${family}:nothing` }, -11000 - code],
    ),
    ['tap', { tap0: 'srt:rpc' }, -11009],
    ['tap', { tap0: 'expert', filter: 'a b' }, -11013],
    ['tap', { tap0: 'eo:http', filter: 'tcp' }, -11013],
    ['follow', { follow: 'DCCP', filter: 'tcp' }, -12001],
    ['follow', { follow: 'TCP', filter: 'a b' }, -12002],
    ['frames', { column0: 'ip.src' }, -13001],
    ['frames', { column0: 6 }, -13001],
    ['frames', { column0: '50' }, -13001],
    ['frames', { filter: 'a b' }, -13002],
  ];
  const answers = ask([...cases.map(([method, params]): Request => [method, params]), ['status']], {
    files: { text: 'Not a capture at all, but words.\n' },
  });
  expect(answers.pop().frames).toBe(8);
  expect(cases.map(([method, params], index) => [method, params, answers[index]])).toEqual(cases);
});

test('without a file, the capture is empty', () => {
  const requests: Request[] = [
    ['frames'],
    ['analyse'],
    ['intervals'],
    ['tap', { tap0: 'expert' }],
    ['frames', { filter: 'a b' }],
  ];
  expect(ask(requests, { loads: false })).toEqual([
    [],
    { frames: 0, protocols: [] },
    { intervals: [], last: 0, frames: 0, bytes: 0 },
    { taps: [{ tap: 'expert', type: 'expert', details: [] }] },
    -13002,
  ]);
});

test('status and analyse describe the file, though its times step back', () => {
  const capture = pcapFile(FRAMES, 1, [500, 0, 2750, 600, 600, 600, 600, 600]);
  expect(ask([['status'], ['analyse']], { capture })).toEqual([
    { frames: 8, duration: 2.25, filename: 'in.pcap', filesize: capture.length },
    {
      frames: 8,
      protocols: ['frame', 'eth', 'ethertype', 'ip', 'udp', 'dns', 'tcp', 'http', 'data-text-lines'],
      first: 1_700_000_000,
      last: 1_700_000_002.75,
    },
  ]);
});

test('a second file replaces the first, and one that is cut short says so', () => {
  const files = { 'cut.pcap': pcapFile(FRAMES.slice(2, 5)).subarray(0, -5) };
  const page: Request = ['frames', { filter: 'tcp' }];
  const [before, loaded, status, after] = ask([page, ['load', { file: 'cut.pcap' }], ['status'], page], { files });
  expect(loaded).toEqual({ status: 'Warning', warning: expect.stringContaining('cut short') });
  expect([before.length, status.duration, after.length]).toEqual([6, 0.01, 2]);
});

test('each tap and follower that info lists answers', () => {
  const { columns, ftypes, version, follow, ...families } = askOne('info');
  expect([columns[35].format, columns.length, ftypes[1]]).toEqual(['%m', 50, 'FT_PROTOCOL']);
  expect(version).toMatch(/^v4\.0/);
  const taps = Object.values<{ tap: string }[]>(families).flat();
  const answers = ask([
    ...taps.map(({ tap }): Request => ['tap', { tap0: tap }]),
    ...follow.map(({ tap }) => ['follow', { follow: tap.slice('follow:'.length), filter: '' }]),
  ]);
  expect(answers.length).toBeGreaterThan(40);
  expect(answers.filter((answer) => typeof answer === 'number')).toEqual([]);
});

test.each([
  [[], 'standard streams'],
  [['-', 'unix:a'], 'one socket'],
  [['-a', 'tcp:4446'], 'tcp:ADDRESS:PORT'],
  [['unix:/nonexistent/a'], '/nonexistent/a'],
  [['-C', 'nothing'], 'nothing'],
  [['-a', 'unix:a', '-o', 'tcp.nothing:1'], 'tcp.nothing'],
])('refuses %j', (args, message) => {
  expect(run('sharkd', args, { cwd: homeWith() })).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
