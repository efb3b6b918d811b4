import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { run, scratchFolder } from '@dorsal/testing';
import { describe, expect, test } from 'vitest';
import { TCP } from '../../libs/dissectors/src/testing/packets.ts';
import { WebCapture } from '../../tools/bench/captures.ts';

const CLIENTS = 3000;
const text = (...lines) => Buffer.from(lines.join('\r\n'));
const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

function folderWith(clients, write) {
  const cwd = scratchFolder();
  const capture = new WebCapture(join(cwd, 'in.pcap'), clients);
  write(capture);
  capture.close();
  return cwd;
}

describe('thousands of open connections, in little memory', () => {
  const busy = () =>
    folderWith(CLIENTS, (capture) => {
      for (let client = 0; client < CLIENTS; client++) capture.send(client, 0, text('GET / HTTP/1.1', '', ''));
      for (let client = 0; client < CLIENTS; client++) capture.send(client, 1, text('HTTP/1.1 204 None', '', ''));
    });
  const args = '--max-memory 100K -Y http.response -T fields -e tcp.stream -e http.request_in'.split(' ');

  test('keep their numbers and their requests, and leave no file', () => {
    const cwd = busy();
    const { stdout, stderr } = run('tshark', ['-r', 'in.pcap', ...args], { cwd, env: { TMPDIR: cwd } });
    expect(stdout).toBe(Array.from({ length: CLIENTS }, (_, client) => `${client}\t${client + 1}\n`).join(''));
    expect([stderr, readdirSync(cwd)]).toEqual(['', ['in.pcap']]);
  });

  test('are forgotten only at a limit of the disk, and are then counted', () => {
    const cwd = busy();
    const input = readFileSync(join(cwd, 'in.pcap'));
    const { stdout, stderr, status } = run('tshark', ['-r', '-', '--max-disk', '600K', ...args], { cwd, input });
    const counts = [...stderr.matchAll(/Idle flows forgotten .*--max-disk sets: (\d+)\./g)].map(([, count]) => +count);
    const unmatched = stdout.split('\n').filter((line) => line.endsWith('\t')).length;
    expect([status, unmatched > 0]).toEqual([0, true]);
    expect(counts.reduce((sum, count) => sum + count, 0)).toBeGreaterThanOrEqual(unmatched);
  });

  test('end the run with a clear error if there is no room for them, and what was printed is whole', () => {
    const cwd = busy();
    const env = { TMPDIR: join(cwd, 'none') };
    const json = '-r in.pcap --max-memory 100K -T json -e tcp.stream'.split(' ');
    const { stdout, stderr, status } = run('tshark', json, { cwd, env });
    expect(status).toBe(2);
    expect(stderr).toMatch(/^tshark: A temporary file in ".*none" could not be made: no such file.*TMPDIR[^\n]*\n$/);
    expect(JSON.parse(stdout).length).toBeGreaterThan(10);
  });
});

describe('a download beyond the size of a reassembled message', () => {
  const body = Buffer.alloc(65 << 20, createHash('sha512').digest().subarray(3));
  const chunked = (bytes) => {
    const parts = [bytes.subarray(0, 5), bytes.subarray(5), Buffer.alloc(0)];
    return Buffer.concat(parts.flatMap((part) => [text(part.length.toString(16), ''), part, text('', '')]));
  };

  test.each([
    ['of a given length', `Content-Length: ${body.length}`, () => body],
    [
      'in chunks, and coded',
      'Transfer-Encoding: chunked\r\nContent-Encoding: gzip',
      () => chunked(gzipSync(body, { level: 0 })),
    ],
    ['that is long only once decoded', 'Content-Encoding: gzip', () => gzipSync(body, { level: 1 })],
    ['that ends with the connection', 'Server: a', () => body],
  ])('is exported and matched: %s', (_, headers, sent) => {
    const endsAtClose = !/Length|chunked/.test(headers);
    const cwd = folderWith(1, (capture) => {
      capture.send(0, 0, text('GET /big HTTP/1.1', '', ''));
      const next = endsAtClose ? text() : text('HTTP/1.1 204 None', '', '');
      capture.send(0, 1, Buffer.concat([text('HTTP/1.1 200 OK', headers, '', ''), sent(), next]));
      capture.segment(0, 1, TCP.fin | TCP.ack);
    });
    const args =
      '-r in.pcap --export-objects http,out -Y http.response -T fields -e http.response.code -e http.request_in';
    const { stdout } = run('tshark', args.split(' '), { cwd });
    expect(stdout).toBe(endsAtClose ? '200\t1\n' : '200,204\t1\n');
    expect(digest(readFileSync(join(cwd, 'out/big')))).toBe(digest(body));
  });
});
