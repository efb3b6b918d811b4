import { readdirSync, readFileSync } from 'node:fs';
import { scratchFolder } from '@dorsal/testing';
import { expect, test } from 'vitest';
import { be, join, le, measure, type Part, prefixed, rowsOf, tcpFlow, udpFlow } from '../testing/measure.ts';

const [CREATE, WRITE, ECHO] = [5, 9, 13];
const HANDLE = Buffer.alloc(16, 7);
const zeros = (length: number) => Buffer.alloc(length);

function smb2(command: number, id: number, isResponse: boolean, ...body: Part[]) {
  const header = join(
    [0xfe],
    'SMB',
    le(2, 64),
    zeros(6),
    le(2, command),
    le(2, 1),
    le(4, +isResponse),
    zeros(4),
    le(8, id),
    zeros(32),
  );
  return prefixed(4, header, ...body);
}

test('SMB2 response times are gathered by command', () => {
  const flow = tcpFlow(445);
  const frames = [flow.client(smb2(ECHO, 1, false, le(4, 4))), flow.server(smb2(ECHO, 1, true, le(4, 4)))];
  expect(rowsOf(frames, 'smb2,srt')).toMatchObject([{ table: 'smb2.cmd', index: ECHO, calls: 1, sum: 0.01 }]);
  expect(measure(frames, 'smb,srt').match(/^Filter: /gm)).toHaveLength(3);
});

test('an SMB file is put together from writes in any order, without a huge hole', () => {
  const flow = tcpFlow(445);
  const name = Buffer.from('..\\a.txt', 'utf16le');
  const write = (id: number, offset: number, text: string) =>
    flow.client(
      smb2(WRITE, id, false, le(2, 49), le(2, 112), le(4, text.length), le(8, offset), HANDLE, zeros(16), text),
    );
  const frames = [
    flow.client(smb2(CREATE, 1, false, le(2, 57), zeros(42), le(2, 120), le(2, name.length), zeros(8), name)),
    flow.server(smb2(CREATE, 1, true, le(2, 89), zeros(62), HANDLE, zeros(8))),
    ...[write(2, 4, 'end'), write(3, 0, 'the'), write(4, 2 ** 40, 'far')],
  ];
  const folder = scratchFolder();
  measure(frames, [], { exports: [`smb,${folder}`] });
  expect(readdirSync(folder)).toEqual(['%5c..%5ca.txt']);
  expect(readFileSync(`${folder}/%5c..%5ca.txt`, 'utf8')).toBe('the\0end');
});

test('RPC response times are gathered by program and by procedure', () => {
  const flow = udpFlow(111);
  const words = (...values: number[]) => join(...values.map((value) => be(4, value)));
  const frames = [flow.client(words(9, 0, 2, 100000, 2, 0, 0, 0, 0, 0)), flow.server(words(9, 1, 0, 0, 0, 0))];
  expect(measure(frames, 'rpc,programs')).toContain('\nPortmap(100000)  2      1   0.010000   0.010000   0.010000\n');
  expect(rowsOf(frames, 'rpc,srt,100000,2')).toMatchObject([{ procedure: 'NULL', calls: 1 }]);
  expect(rowsOf(frames, 'rpc,srt,100000,3')).toEqual([]);
});
