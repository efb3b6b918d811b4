import { expect, test } from 'vitest';
import { dissect, join, le, type Part, tcpFlow } from '../../testing/index.ts';
import { descriptor, NEW_YEAR, numbers, sessionMessage, sid, smb, zeros } from '../testing/messages.ts';

const LAST = join([0xff, 0, 0, 0]);
const FID = le(2, 0x4001);
const TIMES = join(NEW_YEAR, NEW_YEAR, NEW_YEAR, NEW_YEAR);

type Blocks = [words: Part, bytes?: Part];

function conversation() {
  const { client, server } = tcpFlow(445);
  let id = 0;
  return (command: number, request: Blocks, response: Blocks = [[]]) => [
    client(sessionMessage(smb(command, ++id, false, ...request))),
    server(sessionMessage(smb(command, id, true, ...response))),
  ];
}

const infos = (frames: Buffer[]) => dissect(frames).map(({ info }) => info);

test('a dialect is chosen, a user logs on and connects to a share', () => {
  const exchange = conversation();
  const packets = dissect([
    ...exchange(
      0x72,
      [[], '\x02LANMAN1.0\0\x02NT LM 0.12\0'],
      [join(le(2, 1), [3], zeros(20), NEW_YEAR, zeros(3)), 'OFFICE\0'],
    ),
    ...exchange(
      0x73,
      [join(LAST, zeros(10), le(2, 1), zeros(10)), '\0bob\0OFFICE\0Unix\0Test\0'],
      [join(LAST, le(2, 0)), 'Unix\0Test\0OFFICE\0'],
    ),
    ...exchange(0x75, [join(LAST, le(2, 0), le(2, 1)), '\0\\\\A\\B\0?????\0'], [join(LAST, le(2, 1)), 'A:\0NTFS\0']),
  ]);
  expect(packets[1].text).toContain('Selected Index: 1: NT LM 0.12');
  expect(packets[2].info).toBe('Session Setup AndX Request, User: OFFICE\\bob');
  expect(packets[5].fields).toMatchObject({ 'smb.path': '\\\\A\\B', 'smb.native_fs': 'NTFS' });
});

test('a file is opened, written, read, locked and closed', () => {
  const exchange = conversation();
  const frames = [
    ...exchange(
      0xa2,
      [join(LAST, [0], le(2, 2), zeros(41)), '\\a\0'],
      [join(LAST, [0], FID, le(4, 1), TIMES, zeros(25))],
    ),
    ...exchange(
      0x2f,
      [join(LAST, FID, numbers([4, 8], [8, 0], [2, 0], [2, 2], [2, 64], [4, 0])), '\0hi'],
      [join(LAST, le(8, 2))],
    ),
    ...exchange(
      0x2e,
      [join(LAST, FID, numbers([4, 8], [2, 2], [2, 2], [6, 0], [4, 0]))],
      [join(LAST, numbers([6, 0], [2, 2], [2, 60]), zeros(10)), '\0hi'],
    ),
    ...exchange(
      0x24,
      [join(LAST, FID, numbers([2, 0], [4, 0], [2, 0], [2, 1])), numbers([2, 1], [4, 8], [4, 2])],
      [LAST],
    ),
    ...exchange(0x04, [join(FID, le(4, -1))]),
  ];
  expect(infos(frames).slice(1, 6)).toEqual([
    'NT Create AndX Response, FID: 0x4001',
    'Write AndX Request, FID: 0x4001, 2 bytes at offset 8',
    'Write AndX Response, FID: 0x4001, 2 bytes',
    'Read AndX Request, FID: 0x4001, 2 bytes at offset 8',
    'Read AndX Response, FID: 0x4001, 2 bytes',
  ]);
  expect(dissect(frames, { twoPass: true })[2].fields).toMatchObject({
    'smb.response_in': '4',
    'smb.fid.closed_in': '9',
  });
});

test('the older commands name their files', () => {
  const exchange = conversation();
  const frames = [
    ...exchange(0x00, [[], '\x04\\d\0']),
    ...exchange(0x07, [le(2, 0x16), '\x04\\a\0\x04\\b\0']),
    ...exchange(0x2d, [join(LAST, zeros(26)), '\\c\0'], [join(LAST, FID, zeros(24))]),
    ...exchange(0x2b, [le(2, 1), 'ping'], [le(2, 1), 'ping']),
  ];
  expect(infos(frames).filter((_, index) => index % 2 === 0)).toEqual([
    'Create Directory Request, Directory: \\d',
    'Rename Request, Old Name: \\a, New Name: \\b',
    'Open AndX Request, Path: \\c',
    'Echo Request',
  ]);
});

test('a search lists what it found', () => {
  const parameters = join(numbers([2, 0x16], [2, 9], [2, 6], [2, 257], [4, 0]), '\\*\0');
  const found = join(zeros(8), TIMES, zeros(20), le(4, 1), 'x');
  const request = numbers([2, 15], [2, 0], [8, 0], [6, 0], [2, 15], [2, 65], [2, 0], [2, 80], [2, 1], [2, 1]);
  const response = numbers(
    [2, 10],
    [2, found.length],
    [2, 0],
    [2, 10],
    [2, 55],
    [2, 0],
    [2, found.length],
    [2, 65],
    [2, 0],
    [2, 0],
  );
  const frames = conversation()(
    0x32,
    [request, parameters],
    [response, join(numbers([2, 1], [2, 1], [2, 1], [4, 0]), found)],
  );
  expect(infos(frames)).toEqual([
    'Trans2 Request, FIND_FIRST2, Pattern: \\*',
    'Trans2 Response, FIND_FIRST2, Files: x',
  ]);
});

const shorts = (...values: number[]) => join(...values.map((value) => le(2, value)));

function transaction(name: string, setup: number[], parameters: Part): Blocks {
  const offset = 63 + 2 * setup.length + name.length;
  const counts = shorts(parameters.length, offset, 0, offset + parameters.length, setup.length, ...setup);
  return [join(shorts(parameters.length, 0), zeros(14), counts), join(name, parameters)];
}

function answer(parameters: Part, data: Part, total = data.length, displacement = 0): Blocks {
  const { length } = parameters;
  return [shorts(length, total, 0, length, 55, 0, data.length, 55 + length, displacement, 0), join(parameters, data)];
}

test('an answer that spans messages is read as far as its first goes, and is not malformed', () => {
  const { client, server } = tcpFlow(445);
  const entry = (name: string) => join(numbers([4, 16], [4, 0], [4, 1]), name, zeros(3));
  const found = join(entry('a'), entry('b'));
  const [, first, second] = dissect([
    client(sessionMessage(smb(0x32, 1, false, ...transaction('', [1], join(shorts(0, 9, 0, 259, 0, 0), '*\0'))))),
    server(sessionMessage(smb(0x32, 1, true, ...answer(shorts(1, 2, 1, 0, 0), found.subarray(0, 24), 32)))),
    server(sessionMessage(smb(0x32, 1, true, ...answer([], found.subarray(24), 32, 24)))),
  ]);
  expect(first.fields).toMatchObject({ 'smb.file': 'a', '_ws.unreassembled': '' });
  expect(second.info).toBe('Trans2 Response, FIND_FIRST2[transact continuation]');
});

test('an older client lists shares and servers', () => {
  const exchange = conversation();
  const list = (call: Part, entry: Part) =>
    exchange(0x25, transaction('\\PIPE\\LANMAN\0', [], call), answer(shorts(0, 100, 1, 1), entry));
  const packets = dissect([
    ...list(join(le(2, 0), 'WrLeh\0B13BWz\0', shorts(1, 999)), join('docs', zeros(12), le(4, 120), 'Ours\0')),
    ...list(
      join(le(2, 104), 'WrLehDz\0B16BBDz\0', shorts(1, 999, 2, 0), 'EX\0'),
      join('PC', zeros(14), [5, 1], shorts(2, 0, 0, 0)),
    ),
  ]);
  expect(packets[1].fields).toMatchObject({ 'lanman.share.name': 'docs', 'lanman.share.comment': 'Ours' });
  expect(packets[2].info).toBe('NetServerEnum2 Request, Server');
  expect(packets[3].fields).toMatchObject({ 'lanman.server.name': 'PC', 'lanman.server.major': '5' });
});

test("a file's security descriptor and extended attributes are read, and it is linked to", () => {
  const exchange = conversation();
  const list = descriptor(sid(1, 0));
  const words = (...values: number[]) => join(zeros(3), ...values.map((value) => le(4, value)), [0]);
  const packets = dissect([
    ...exchange(
      0xa0,
      [join(words(8, 0, 4, 999, 8, 73, 0, 81), le(2, 6)), join(FID, shorts(0, 4, 0))],
      [words(4, list.length, 4, 71, 0, list.length, 75, 0), join(le(4, list.length), list)],
    ),
    ...exchange(
      0x32,
      transaction('', [5], join(shorts(4, 0, 0), '\\a\0')),
      answer(le(2, 0), join(le(4, 11), [0, 1, 1, 0], 'k\0v')),
    ),
    ...exchange(0xa5, [shorts(0, 259, 0, 0), '\x04\\a\0\x04\\b\0']),
  ]);
  expect(packets[0].info).toBe('NT Trans Request, NT QUERY SECURITY DESC, FID: 0x4001');
  expect(packets[1].fields).toMatchObject({ 'nt.sid': 'S-1-1-0', 'smb.file.accessmask.read_data': '1' });
  expect(packets[3].text).toContain('EA Data: "v"');
  expect(packets[4].info).toBe('NT Rename Request, Old Name: \\a, New Name: \\b');
});

test('the commands of DOS open, write, read and describe a file', () => {
  const exchange = conversation();
  const noon = shorts(0x5821, 0x6000);
  const packets = dissect([
    ...exchange(0x02, [shorts(2, 0), '\x04\\a\0'], [join(FID, zeros(12))]),
    ...exchange(0x0b, [join(FID, shorts(2, 8, 0, 0)), '\x01\x02\0hi'], [le(2, 2)]),
    ...exchange(0x0a, [join(FID, shorts(2, 8, 0, 0))], [shorts(2, 0, 0, 0, 0), '\x01\x02\0hi']),
    ...exchange(0x23, [FID], [join(noon, zeros(4), noon, shorts(10, 0, 512, 0, 0x20))]),
  ]);
  expect(packets.slice(2, 5).map(({ info }) => info)).toEqual([
    'Write Request, FID: 0x4001, 2 bytes at offset 8',
    'Write Response, FID: 0x4001, 2 bytes',
    'Read Request, FID: 0x4001, 2 bytes at offset 8',
  ]);
  expect(packets[5].fields).toMatchObject({ 'smb.file': '\\a', 'smb.file_data': '68:69' });
  expect(packets[7].text).toContain('DOS Date: 2024-01-01 (0x5821)');
  expect(packets[7].text).toContain('Last Access: No time specified (0x00000000)');
});

test('a UNIX client is told the owner and mode of a file', () => {
  const status = join(
    le(8, 5),
    zeros(8),
    TIMES.subarray(8),
    numbers([8, 1000], [8, 100], [4, 2]),
    zeros(24),
    le(8, 0o644),
    le(8, 1),
  );
  const [, { fields }] = dissect(
    conversation()(0x32, transaction('', [5], join(shorts(512, 0, 0), '\\a\0')), answer(le(2, 0), status)),
  );
  expect(fields).toMatchObject({
    'smb.unix.file.uid': '1000',
    'smb.unix.file.file_type': '2',
    'smb.unix.file.num_links': '1',
  });
});
