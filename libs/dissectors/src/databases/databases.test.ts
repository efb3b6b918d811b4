import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { be, dissect, join, le, prefixed, tcpFlow } from '../testing/index.ts';

describe('Redis', () => {
  it('reads commands, and replies that span segments', () => {
    const { client, server } = tcpFlow(6379);
    const packets = dissect([
      client('*2\r\n$3\r\nGET\r\n$1\r\nk\r\n'),
      server('$5\r\nhe'),
      server('llo\r\n'),
      server(':-3\r\n-ERR no\r\n$-1\r\n*0\r\n*-1\r\n$0\r\n\r\n'),
    ]);
    expect(packets[0].info).toBe('Request: GET k');
    expect(packets[2].info).toBe('Response: hello');
    expect(packets[3].fields).toMatchObject({
      'resp.integer': '-3',
      'resp.error': 'ERR no',
      'resp.bulk_string.length': '-1,0',
    });
  });
});

describe('PostgreSQL', () => {
  const message = (letter, ...parts) => join(letter, be(4, 4 + join(...parts).length), ...parts);

  it('reads a start-up, a query and its rows', () => {
    const { client, server } = tcpFlow(5432);
    const packets = dissect([
      client(message('', be(4, 80877103))),
      server('N'),
      client(message('', be(4, 196608), 'user\0ada\0\0')),
      server(message('R', be(4, 5), 'salt')),
      client(message('p', 'md5x\0')),
      client(message('Q', 'select 1\0')),
      server(
        message('T', be(2, 1), 'n\0', Buffer.alloc(18)),
        message('D', be(2, 1), prefixed(4, '1')),
        message('Z', 'I'),
      ),
      server(
        message('E', 'SERROR\0Mbad\0\0'),
        message('G', [0], be(2, 1), be(2, 0)),
        message('A', be(4, 1), 'chan\0text\0'),
      ),
      client(message('d', 'row'), message('c'), message('C', 'Sname\0')),
    ]);
    expect(packets.map(({ info }) => info)).toEqual(['>', '<', '>', '<R', '>p', '>Q', '<T/D/Z', '<E/G/A', '>d/c/C']);
    expect(packets[2].fields['pgsql.parameter_value']).toBe('ada');
    expect(packets[6].fields).toMatchObject({ 'pgsql.col.name': 'n', 'pgsql.val.data': '31' });
    expect(packets[7].fields['pgsql.message']).toBe('bad');
  });
});

describe('MySQL', () => {
  const packet = (number, ...parts) => join(le(3, join(...parts).length), [number], ...parts);
  const text = (value) => prefixed(1, value);
  const ok = (number) => packet(number, [0, 0, 0, 2, 0, 0, 0]);
  const eof = (number) => packet(number, [0xfe, 0, 0, 2, 0]);
  const column = (number, type) =>
    packet(number, ...['def', 'db', 't', 't', 'c', 'c'].map(text), [12, 33, 0, 4, 0, 0, 0, type, 0, 0, 0, 0, 0]);

  function logIn({ client, server }, capabilities = 0x8201) {
    return [
      server(
        packet(
          0,
          [10],
          '5.7.0\0',
          le(4, 1),
          'saltsalt\0',
          le(2, 0xf7ff),
          [33, 2, 0, 0, 0, 0],
          Buffer.alloc(10),
          'saltsaltsalt\0',
        ),
      ),
      client(packet(1, le(4, capabilities), le(4, 1 << 24), [33], Buffer.alloc(23), 'ada\0', text('hash'))),
      server(ok(2)),
    ];
  }

  it('follows a file that the server asks for, and a replica that asks for the log', () => {
    const flow = tcpFlow(3306);
    const { client, server } = flow;
    const packets = dissect([
      ...logIn(flow),
      client(packet(0, [3], "load data local infile 'a' into table t")),
      server(packet(1, [0xfb], 'a')),
      client(packet(2, '1\tx\n'), packet(3)),
      server(ok(4)),
      client(packet(0, [18], le(4, 4), le(2, 0), le(4, 2), 'bin.1')),
      server(packet(1, [0], le(4, 0), [16], le(4, 1), le(4, 31), le(4, 99), le(2, 0), le(8, 5), le(4, 7))),
    ]).slice(4);
    expect(packets.map(({ info }) => info.trim())).toEqual([
      'Response LOCAL INFILE',
      'Request LOCAL INFILE',
      'Response  OK',
      'Request Send Binlog',
      'Response Binlog Event',
    ]);
    expect(packets[3].fields['mysql.binlog.file_name']).toBe('bin.1');
    expect(packets[4].text).toContain('Binlog Event Type: Xid (16)');
  });

  it("reads MariaDB's extended metadata", () => {
    const { client, server } = tcpFlow(3306);
    const names = ['def', 'db', 't', 't', 'c', 'c'].map(text);
    const packets = dissect([
      server(
        packet(
          0,
          [10],
          '5.5.5-10.11-MariaDB\0',
          le(4, 1),
          'saltsalt\0',
          le(2, 0xf7fe),
          [33, 2, 0, 0, 0, 0],
          Buffer.alloc(6),
          le(4, 8),
          'saltsaltsalt\0',
        ),
      ),
      client(packet(1, le(4, 0x8200), le(4, 1 << 24), [33], Buffer.alloc(19), le(4, 8), 'ada\0', text('hash'))),
      server(ok(2)),
      client(packet(0, [3], 'select c from t')),
      server(
        packet(1, [1]),
        packet(2, ...names, text(join([1], text('json'))), [12, 33, 0, 4, 0, 0, 0, 252, 0, 0, 0, 0, 0]),
      ),
    ]);
    expect(packets[4].fields).toMatchObject({ 'mysql.extmeta.format': 'json', 'mysql.field.type': '252' });
  });

  it('reads a login, a query, its rows and an error', () => {
    const flow = tcpFlow(3306);
    const packets = dissect([
      ...logIn(flow),
      flow.client(packet(0, [3], 'select c from t')),
      flow.server(packet(1, [1]), column(2, 253), eof(3), packet(4, text('x')), packet(5, [0xfb]), eof(6)),
      flow.client(packet(0, [2], 'db')),
      flow.server(packet(1, [0xff], le(2, 1049), '#42000Unknown')),
    ]);
    expect(packets[1].info).toBe('Login Request user=ada ');
    expect(packets[4].fields).toMatchObject({ 'mysql.field.name': 'c', 'mysql.row.text': 'x,NULL' });
    expect(packets[6].fields).toMatchObject({ 'mysql.error_code': '1049', 'mysql.sqlstate': '42000' });
  });

  it('reads the values of a prepared statement', () => {
    const flow = tcpFlow(3306);
    const packets = dissect([
      ...logIn(flow),
      flow.client(packet(0, [22], 'select ?, ?')),
      flow.server(
        packet(1, [0], le(4, 1), le(2, 1), le(2, 2), [0, 0, 0]),
        column(2, 3),
        column(3, 253),
        eof(4),
        column(5, 12),
        eof(6),
      ),
      flow.client(packet(0, [23], le(4, 1), [0], le(4, 1), [0, 1, 3, 0, 253, 0], le(4, 42), text('abc'))),
      flow.server(packet(1, [1]), column(2, 12), eof(3), packet(4, [0, 0, 4], le(2, 2024), [2, 29]), eof(5)),
      flow.client(packet(0, [25], le(4, 1))),
    ]);
    expect(packets[5].fields).toMatchObject({ 'mysql.exec.field.long': '42', 'mysql.exec.field.string': 'abc' });
    expect(packets[6].fields).toMatchObject({ 'mysql.exec.field.year': '2024', 'mysql.exec.field.day': '29' });
  });

  it('inflates compressed packets', () => {
    const flow = tcpFlow(3306);
    const query = packet(0, [3], 'select 1');
    const deflated = deflateSync(query);
    const packets = dissect([
      ...logIn(flow, 0x8221),
      flow.client(le(3, deflated.length), [0], le(3, query.length), deflated),
    ]);
    expect(packets[3].fields['mysql.query']).toBe('select 1');
  });
});
