import { describe, expect, it } from 'vitest';
import { be, dissect, join, type Part } from '../../../testing/index.ts';
import { conversation, counted, words } from '../../testing/calls.ts';

const STATE = join(words(1), 'twelve bytes');
const CLIENT = be(8, 0x1122);
const SESSION = Buffer.alloc(16, 7);
const TIME = join(be(8, 1700000000), words(0));
const CHANGE = join(words(1), be(8, 1), be(8, 2));
const ENTRY = join(words(0, 0x40, 0x21), counted('GROUP@'));
const OWNER = join(CLIENT, counted('me'));
const CHANNEL = words(0, 8192, 8192, 512, 8, 64, 0);
const extent = (offset: number, length: number) => join(be(8, offset), be(8, length));

/** One operation on a file, and a last one that shows whether the first was read to its end. */
function exchange(opcode: number, input: Part[], output: Part[], status = 0) {
  const [call, reply] = dissect(
    conversation(
      'tcp',
      2049,
      100003,
      4,
    )(
      1,
      [counted(''), words(1, 3, 22), counted('handle-1'), words(opcode), ...input, words(32)],
      [words(status), counted(''), words(status ? 2 : 3, 22, 0, opcode, status), ...output, status ? '' : words(32, 0)],
    ),
  );
  expect(call.fields['nfs.opcode']).toMatch(/,32$/);
  if (status === 0) expect(reply.fields['nfs.opcode']).toMatch(/,32$/);
  return { call, reply };
}

describe('NFS version 4', () => {
  it('introduces a client of 4.0 with its callback address', () => {
    const callback = [words(0x40000000), counted('tcp'), counted('10.0.0.1.200.1'), words(1)];
    const { call, reply } = exchange(35, [be(8, 9), counted('desk'), ...callback], [CLIENT, be(8, 9)]);
    expect(call.text).toContain('[IPv4 address 10.0.0.1, protocol=tcp, port=51201]');
    expect(reply.fields['nfs.clientid']).toBe('0x0000000000001122');
  });

  it('makes a session of 4.1', () => {
    const protection = words(1, 2, 0, 0x600, 1, 0x10);
    const identified = exchange(
      42,
      [be(8, 9), counted('desk'), words(0x101), protection, words(1), counted('a.test'), counted('OS'), TIME],
      [CLIENT, words(1, 0x10000, 0), be(8, 0), counted('srv'), counted('scope'), words(0)],
    );
    expect(identified.call.text).toContain('op_mask: 0x00000600 (BIND_CONN_TO_SESSION, EXCHANGE_ID)');
    expect(identified.reply.fields['nfs.exchange_id.flags.non_pnfs']).toBe('1');
    const { call } = exchange(
      43,
      [CLIENT, words(1, 2), CHANNEL, CHANNEL, words(0x40000000, 1, 1, 0), counted('desk'), words(0, 0, 1, 5)],
      [SESSION, words(1, 2), CHANNEL, CHANNEL],
    );
    expect(call.fields).toMatchObject({ 'nfs.maxreqs4': '64,64', 'nfs.machinename4': 'desk', 'nfs.gid4': '0,5' });
  });

  it.each([
    ['to read', [words(1), STATE, words(0), ENTRY], 'nfs.who', 'GROUP@'],
    ['to write', [words(2), STATE, words(0, 1), be(8, 99), ENTRY], 'nfs.filesize', '99'],
    ['that is refused', [words(3, 1, 1)], 'nfs.open.why_no_delegation', '1'],
  ])('opens a file with a delegation %s', (_, delegation, field, value) => {
    const { call, reply } = exchange(
      18,
      [words(0, 0x402, 0), OWNER, words(0, 4)],
      [STATE, CHANGE, words(4, 0), ...delegation],
    );
    expect(call.fields).toMatchObject({ 'nfs.open4.share_access': '2', 'nfs.want': '0x00000400' });
    expect(reply.fields[field]).toBe(value);
  });

  it('names the holder of a lock that is denied', () => {
    const locker = [words(1, 3), STATE, words(0), OWNER];
    const { call, reply } = exchange(
      12,
      [words(2, 0), extent(5, 10), ...locker],
      [extent(0, 99), words(1), OWNER],
      10010,
    );
    expect(call.info).toBe('V4 Call LOCK FH: 0x5bb98734 Offset: 5 Length: 10 ');
    expect(reply.info).toBe('V4 Reply (Call In 1) LOCK Status: NFS4ERR_DENIED');
    expect(reply.fields).toMatchObject({ 'nfs.length4': '99', 'nfs.lock_owner4': '6d:65' });
  });

  it("reads an access list by the file's type, and the attributes after it", () => {
    const mask = words(3, 0x1002, 0, 0x40000);
    const { reply } = exchange(9, [mask], [mask, counted(join(words(2, 1), ENTRY, words(1)))]);
    expect(reply.text).toContain('ACE mask: 0x00000021  (LstDir, Exec)');
    expect(reply.fields['nfs.fattr4_xattr_support']).toBe('1');
  });

  it.each<[string, number, Part[], Part[], Record<string, string>]>([
    ['SECINFO', 33, [counted('a')], [words(2, 6), counted('oid'), words(0, 3, 1)], { 'nfs.secinfo.flavor': '6,1' }],
    ['TEST_STATEID', 55, [words(1), STATE], [words(1, 10025)], { 'nfs.nfsstat4': '0,0,0,10025,0' }],
    [
      'LAYOUTGET',
      50,
      [words(0, 1, 2), extent(0, 9), be(8, 0), STATE, words(99)],
      [
        words(1),
        STATE,
        words(1),
        extent(0, 9),
        words(2, 1),
        counted(join(SESSION, words(0x1001, 0), be(8, 0), words(0))),
      ],
      { 'nfs.nfl_util.stripe_size': '4096', 'nfs.nfl_util.dense': '1' },
    ],
    [
      'COPY',
      60,
      [STATE, STATE, extent(0, 1), be(8, 9), words(1, 1, 0)],
      [words(0), be(8, 9), words(2), be(8, 0), words(1, 1)],
      { 'nfs.length4': '9' },
    ],
    [
      'READ_PLUS',
      68,
      [STATE, be(8, 0), words(9)],
      [words(1, 2, 0), be(8, 0), counted('hi'), words(1), extent(2, 7)],
      { 'nfs.content.type': '0,1' },
    ],
    [
      'LISTXATTRS',
      74,
      [be(8, 0), words(99)],
      [be(8, 1), words(1), counted('user.a'), words(1)],
      { 'nfs.xattr.key': 'user.a' },
    ],
  ])('reads %s', (name, opcode, input, output, fields) => {
    const { reply } = exchange(opcode, input, output);
    expect(reply.info).toBe(`V4 Reply (Call In 1) ${name}`);
    expect(reply.fields).toMatchObject(fields);
  });

  it('recalls a delegation', () => {
    const [call, reply] = dissect(
      conversation(
        'tcp',
        2049,
        0x40000000,
        1,
      )(
        1,
        [counted(''), words(1, 0, 2, 11), SESSION, words(1, 0, 0, 0, 0, 4), STATE, words(0), counted('handle-1')],
        [words(0), counted(''), words(2, 11, 0), SESSION, words(1, 0, 0, 0, 4, 0)],
      ),
    );
    expect([call.protocol, call.info]).toEqual(['NFS CB', 'V1 CB_COMPOUND Call <EMPTY> CB_SEQUENCE;CB_RECALL']);
    expect(reply.fields['nfs.cb.operation']).toBe('11,4');
  });
});
