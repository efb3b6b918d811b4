import { expect, test } from 'vitest';
import { be, dissect, join, type Part } from '../../testing/index.ts';
import { conversation, counted, words } from '../testing/calls.ts';

const HANDLE = counted('handle-1');
const HASH = '0x5bb98734';
const TIMES = words(1700000000, 1, 1700000000, 2, 1700000000, 3);
const ATTRIBUTES = join(words(1, 0o644, 1, 1000, 100), Buffer.alloc(40), TIMES);
const NO_CHANGE = words(0, 0);
const infos = (frames: Buffer[]) => dissect(frames).map(({ info }) => info);

test('a server lists its exports and mounts one', () => {
  const exchange = conversation('udp', 635, 100005, 3);
  const packets = dissect([
    ...exchange(5, [], [words(1), counted('/srv'), words(1), counted('*'), words(0, 0)]),
    ...exchange(1, [counted('/srv')], [words(0), HANDLE, words(1, 1)]),
    ...exchange(1, [counted('/etc')], [words(13)]),
    ...exchange(2, [], [words(1), counted('desk'), counted('/srv'), words(0)]),
  ]);
  expect(packets[1].text).toContain('Export List Entry: /srv -> *');
  expect(packets[3].fields['nfs.fh.hash']).toBe(HASH);
  expect(packets[5].info).toBe('V3 MNT Reply (Call In 5) Error:ERR_ACCESS');
});

test('version 2 has handles of one size', () => {
  const frames = conversation('udp', 2049, 100003, 2)(4, [Buffer.alloc(32), counted('a')], [words(2)]);
  expect(infos(frames)).toEqual([
    'V2 LOOKUP Call, DH: 0x190a55ad/a',
    'V2 LOOKUP Reply (Call In 1) Error: NFS2ERR_NOENT',
  ]);
});

test('version 3 checks access, writes, commits and lists', () => {
  const exchange = conversation('tcp', 2049, 100003, 3);
  const entry = join(words(1), be(8, 7), counted('a'), be(8, 1), words(1), ATTRIBUTES, words(1), HANDLE);
  const frames = [
    ...exchange(4, [HANDLE, words(0x0d)], [words(0, 1), ATTRIBUTES, words(1)]),
    ...exchange(7, [HANDLE, be(8, 16), words(2, 0), counted('hi')], [words(0), NO_CHANGE, words(2, 2), be(8, 9)]),
    ...exchange(17, [HANDLE, be(8, 0), be(8, 0), words(512, 4096)], [words(0, 0), be(8, 0), entry, words(0, 1)]),
    ...exchange(21, [HANDLE, be(8, 0), words(0)], [words(0), NO_CHANGE, be(8, 9)]),
    ...exchange(11, [HANDLE, counted('p'), words(7, 0, 0, 0, 0, 0, 0)], [words(13), NO_CHANGE]),
  ];
  expect(infos(frames).slice(0, 6)).toEqual([
    `V3 ACCESS Call, FH: ${HASH}, [Check: RD MD XT]`,
    'V3 ACCESS Reply (Call In 1), [Access Denied: MD XT], [Allowed: RD]',
    `V3 WRITE Call, FH: ${HASH} Offset: 16 Len: 2 UNSTABLE`,
    'V3 WRITE Reply (Call In 3) Len: 2 FILE_SYNC',
    `V3 READDIRPLUS Call, FH: ${HASH}`,
    'V3 READDIRPLUS Reply (Call In 5) a',
  ]);
});

test('version 4 sums a compound up by its main operation', () => {
  const exchange = conversation('tcp', 2049, 100003, 4);
  const state = join(words(1), 'twelve bytes');
  const session = join(Buffer.alloc(16, 1), words(1, 0, 0));
  const mask = words(2, 0x12, 0x200012);
  const values = join(words(1), be(8, 5), words(0o644), counted('bob'), be(8, 1700000000), words(0));
  const compound = (status: number, input: Part[], output: Part[]) =>
    exchange(
      1,
      [counted(''), words(1, 3, 53), session, words(0, 22), HANDLE, ...input],
      [words(status), counted(''), words(3, 53, 0), session, words(0, 0, 22, 0), ...output],
    );
  const packets = dissect([
    ...compound(0, [words(9), mask], [words(9, 0), mask, counted(values)]),
    ...compound(2, [words(15), counted('a')], [words(15, 2)]),
    ...compound(0, [words(25), state, be(8, 0), words(2)], [words(25, 0, 1), counted('hi')]),
    ...compound(0, [words(38), state, be(8, 0), words(2), counted('hi')], [words(38, 0, 2, 2), be(8, 9)]),
    ...compound(
      0,
      [words(18, 0, 1, 0), be(8, 1), counted('me'), words(0, 0), counted('a')],
      [words(18, 0), state, words(1), be(8, 1), be(8, 2), words(4, 0, 0)],
    ),
    ...compound(0, [words(3, 3)], [words(3, 0, 3, 1)]),
    ...compound(
      0,
      [words(26), be(8, 0), be(8, 0), words(9, 99, 1, 2)],
      [words(26, 0), be(8, 0), words(1), be(8, 3), counted('a'), words(1, 2, 4, 1, 0, 1)],
    ),
  ]);
  expect(packets[0].info).toBe(`V4 Call GETATTR FH: ${HASH}`);
  expect(packets[1].fields).toMatchObject({
    'nfs.fattr4.size': '5',
    'nfs.fattr4_owner': 'bob',
    'nfs.main_opcode': '9',
  });
  expect(packets[3].info).toBe('V4 Reply (Call In 3) LOOKUP Status: NFS4ERR_NOENT');
  expect(packets[4].info).toMatch(/^V4 Call READ StateID: 0x\w{4} Offset: 0 Len: 2$/);
});

test.each([
  [3, words(5, 9)],
  [4, join(be(8, 5), be(8, 9))],
])('version %i of the lock manager blocks a lock and names its holder', (version, range) => {
  const exchange = conversation('udp', 4045, 100021, version);
  const lock = join(counted('desk'), HANDLE, counted('me'), words(7), range);
  const packets = dissect([
    ...exchange(2, [counted('c'), words(1, 1), lock, words(0, 3)], [counted('c'), words(3)]),
    ...exchange(1, [counted('c'), words(1), lock], [counted('c'), words(1, 1, 42), counted('you'), range]),
  ]);
  expect(packets[0].info).toBe(`V${version} LOCK Call FH:${HASH} svid:7 pos:5-9`);
  expect(packets[1].info).toBe(`V${version} LOCK Reply (Call In 1) NLM_BLOCKED`);
  expect(packets[3].fields['nlm.lock.svid']).toBe('42');
});
