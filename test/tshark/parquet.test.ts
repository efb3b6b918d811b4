import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { binFolder, run, scratchFolder } from '@dorsal/testing';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { hex, join, pcapFile, udpFlow } from '../../libs/dissectors/src/testing/packets.ts';

const question = join([7], 'example', [3], 'com', hex('00 0001 0001'));
const answer = (last) => join(hex('c00c 0001 0001 0000003c 0004 c00002'), [last]);
const exchange = [
  udpFlow(53).client(hex('0001 0100 0001 0000 0000 0000'), question),
  udpFlow(53).server(hex('0001 8180 0001 0002 0000 0000'), question, answer(7), answer(8)),
];

async function query(folder, sql) {
  const database = await DuckDBInstance.create(':memory:', { file_search_path: folder, threads: '1' });
  const connection = await database.connect();
  try {
    const result = await connection.runAndReadAll(sql);
    return { types: result.columnTypes().map(String), rows: result.getRowsJson() };
  } finally {
    connection.closeSync();
    database.closeSync();
  }
}

/** Converts a capture, and returns how to query the result as `t`. */
function convert(input, fields, flags = [], status = 0) {
  const folder = scratchFolder();
  const result = run('tshark', ['-r-', '-Tparquet', ...fields.map((name) => `-e${name}`), ...flags], { input });
  expect(result.status, result.stderr).toBe(status);
  writeFileSync(joinPath(folder, 't.parquet'), result.bytes);
  return (sql = 'FROM t') => query(folder, `CREATE VIEW t AS FROM 't.parquet'; ${sql}`);
}

test('columns are typed', async () => {
  const columns = {
    'frame.number': ['BIGINT', '1', '2'],
    'frame.time': ['TIMESTAMP_NS', '2023-11-14 22:13:20', '2023-11-14 22:13:20.01'],
    'frame.time_epoch': ['TIMESTAMP_NS', '2023-11-14 22:13:20', '2023-11-14 22:13:20.01'],
    'dns.time': ['DOUBLE', null, 0.01],
    'dns.flags.response': ['BOOLEAN', false, true],
    'dns.a': ['VARCHAR', null, '192.0.2.7'],
    'tcp.payload': ['BLOB', null, null],
    '_ws.col.Protocol': ['VARCHAR', 'DNS', 'DNS'],
  };
  const { types, rows } = await convert(pcapFile(exchange), [...Object.keys(columns), 'dns.a'])();
  expect(types.map((type, index) => [type, ...rows.map((row) => row[index])])).toEqual(Object.values(columns));
});

test('times keep their nanoseconds, and bytes and long integers every bit', async () => {
  const frame = udpFlow(1194).client(hex('38 ffffffffffffffff 00 00000000'));
  const file = pcapFile([frame]);
  file.writeUInt32LE(0xa1b23c4d, 0);
  file.writeUInt32LE(123_456_789, 28);
  const ask = convert(file, ['frame.time', 'udp.payload', 'openvpn.sessionid']);
  const { rows } = await ask('SELECT epoch_ns("frame.time"), lower(hex("udp.payload")), "openvpn.sessionid" FROM t');
  expect(rows).toEqual([['1700000000123456789', frame.subarray(42).toString('hex'), '18446744073709551615']]);
});

test('-E occurrence takes the last, or lists of all', async () => {
  const ask = (letter) => convert(pcapFile(exchange), ['dns.a', 'udp.port'], [`-Eoccurrence=${letter}`])();
  expect((await ask('l')).rows[1]).toEqual(['192.0.2.8', '50000']);
  expect(await ask('a')).toEqual({
    types: ['VARCHAR[]', 'BIGINT[]'],
    rows: [
      [null, ['50000', '53']],
      [
        ['192.0.2.7', '192.0.2.8'],
        ['53', '50000'],
      ],
    ],
  });
});

test('a row group ends at a number of rows, or of bytes', async () => {
  const summary = `SELECT count(*), max("frame.number"),
    (SELECT count(DISTINCT row_group_id) FROM parquet_metadata('t.parquet')) FROM t`;
  const many = pcapFile([exchange[0]]);
  const rows = Buffer.concat([many, ...Array(69_999).fill(many.subarray(24))]);
  expect((await convert(rows, ['frame.number'])(summary)).rows).toEqual([['70000', '70000', '2']]);
  const large = pcapFile(Array(300).fill(udpFlow(40_001).client(Buffer.alloc(60_000))));
  expect((await convert(large, ['frame.number', 'udp.payload'])(summary)).rows).toEqual([['300', '300', '2']]);
});

test('the file is whole when no packet passes, and when the input is cut short', async () => {
  expect(await convert(pcapFile(exchange), ['ip.ttl'], ['-Ytcp'])()).toEqual({ types: ['BIGINT'], rows: [] });
  expect((await convert(pcapFile(exchange).subarray(0, -1), ['ip.ttl'], [], 2)()).rows).toEqual([['64']]);
});

test.each(['-Eheader=y', '-zio,phs', '-V', '-x', '-l'])('%s is refused', (flag) => {
  const result = run('tshark', ['-r-', '-Tparquet', '-eip.src', flag], { input: pcapFile(exchange) });
  expect(result).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(/can't be used|can only be/) });
});

const manual = readFileSync(new URL('../../docs/parquet.md', import.meta.url), 'utf8');
const [single, sideBySide] = manual.matchAll(/^```sh\n(.*?)^```\n\n```sql\n(.*?)^```/gms);
const hasParallel = process.env.PATH.split(':').some((folder) => existsSync(joinPath(folder, 'parallel')));

async function followManual([, command, sql]) {
  const cwd = scratchFolder();
  const env = { PATH: `${binFolder}:${process.env.PATH}`, HOME: cwd };
  mkdirSync(joinPath(cwd, 'ring'));
  run('editcap', ['-', 'trace.pcapng'], { cwd, input: pcapFile([...exchange, ...exchange, ...exchange]) });
  run('editcap', ['-c2', 'trace.pcapng', 'ring/day.pcapng'], { cwd });
  expect(readdirSync(joinPath(cwd, 'ring'))).toHaveLength(3);
  execFileSync('sh', ['-c', command], { cwd, env });
  expect((await query(cwd, sql)).rows).toEqual([
    ['192.0.2.2', `${3 * exchange[1].length}`],
    ['192.0.2.1', `${3 * exchange[0].length}`],
  ]);
}

test("the manual's first example works", () => followManual(single));
test.runIf(hasParallel)("the manual's example with GNU parallel works", () => followManual(sideBySide));
