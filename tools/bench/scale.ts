/**
 * `npm run bench:scale -- [JOB...]`: runs tshark at default settings on captures whose state is far beyond the memory
 * budget, checks each answer, and gives the time and the peak memory. It needs GNU time and 4 GB of temporary files.
 */
import { execFileSync } from 'node:child_process';
import { createCipheriv, createHash } from 'node:crypto';
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { TCP } from '../../libs/dissectors/src/testing/packets.ts';
import { WebCapture } from './captures.ts';

const MOST_MB = 400;
const CONNECTIONS = 1_000_000;
const PART = 1448 * 40;

const folder = mkdtempSync(join(tmpdir(), 'dorsal-scale-'));
const [input, output, objects] = ['in.pcap', 'out.txt', 'objects'].map((name) => join(folder, name));

function* partsOf(path: string): Generator<Buffer> {
  const [fd, buffer] = [openSync(path, 'r'), Buffer.alloc(1 << 20)];
  for (let length = readSync(fd, buffer); length > 0; length = readSync(fd, buffer)) yield buffer.subarray(0, length);
  closeSync(fd);
}

function countLines(): number {
  let count = 0;
  for (const part of partsOf(output)) for (let at = part.indexOf(10); at >= 0; at = part.indexOf(10, at + 1)) count++;
  return count;
}

function digestOf(path: string): string {
  const hash = createHash('sha256');
  for (const part of partsOf(path)) hash.update(part);
  return hash.digest('hex');
}

function measure(title: string, args: string[], isRight: () => boolean): void {
  const [usage, fd] = [join(folder, 'usage'), openSync(output, 'w')];
  const command = ['-f%e %M', '-o', usage, resolve('dist/bin/tshark'), '-nr', input, ...args];
  execFileSync('time', command, { stdio: ['ignore', fd, 'inherit'] });
  closeSync(fd);
  const [seconds, kilobytes] = readFileSync(usage, 'utf8').split(' ').map(Number);
  const [right, megabytes] = [isRight(), Math.round(kilobytes / 1024)];
  console.log(
    `${title.padEnd(58)}${right ? 'right' : 'WRONG'}${`${seconds} s`.padStart(10)}${`${megabytes} MB`.padStart(9)}`,
  );
  if (!right || megabytes > MOST_MB) process.exitCode = 1;
}

const request = (client: number): Buffer => Buffer.from(`GET /file${client} HTTP/1.1\r\nHost: example.org\r\n\r\n`);

function connections(): void {
  const capture = new WebCapture(input, CONNECTIONS);
  const response = Buffer.from('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok');
  // A prime stride, so that no round comes in the order of the last.
  const round = (stride: number, act: (client: number) => void): void => {
    for (let index = 0; index < CONNECTIONS; index++) act((index * stride) % CONNECTIONS);
  };
  round(1, (client) => capture.open(client));
  round(7919, (client) => capture.send(client, 0, request(client)));
  round(104_729, (client) => capture.send(client, 1, response));
  capture.close();
  const isEach = (extra: number) => (): boolean => countLines() === CONNECTIONS + extra;
  const fields = ['-T', 'fields', '-e', 'tcp.stream'];
  measure('1,000,000 open connections: each response matched', ['-Y', 'http.request_in', ...fields], isEach(0));
  measure('  with -2, each request matched', ['-2', '-Y', 'http.response_in', ...fields], isEach(0));
  measure('  one row each in -z conv,tcp', ['-q', '-z', 'conv,tcp'], isEach(6));
}

function syns(): void {
  const capture = new WebCapture(input, 5 * CONNECTIONS);
  for (let client = 0; client < 5 * CONNECTIONS; client++) capture.segment(client, 0, TCP.syn);
  capture.close();
  measure('5,000,000 lone SYNs: the summary', [], () => countLines() === 5 * CONNECTIONS);
}

function downloads(title: string, count: number, size: number, isChunked: boolean): void {
  const capture = new WebCapture(input, count);
  const clients = Array.from({ length: count }, (_, client) => client);
  const hashes = clients.map(() => createHash('sha256'));
  const noise = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16));
  const framing = isChunked ? 'Transfer-Encoding: chunked' : `Content-Length: ${size}`;
  for (const client of clients) {
    capture.open(client);
    capture.send(client, 0, request(client));
    capture.send(client, 1, Buffer.from(`HTTP/1.1 200 OK\r\n${framing}\r\n\r\n`));
  }
  const chunk = (part: Buffer): Buffer =>
    Buffer.concat([Buffer.from(`${part.length.toString(16)}\r\n`), part, Buffer.from('\r\n')]);
  for (let at = 0; at < size; at += PART) {
    for (const client of clients) {
      const part = noise.update(Buffer.alloc(Math.min(PART, size - at)));
      hashes[client].update(part);
      capture.send(client, 1, isChunked ? chunk(part) : part);
    }
  }
  if (isChunked) for (const client of clients) capture.send(client, 1, chunk(Buffer.alloc(0)));
  capture.close();
  mkdirSync(objects);
  measure(title, ['-q', '--export-objects', `http,${objects}`], () =>
    clients.every((client) => digestOf(join(objects, `file${client}`)) === hashes[client].digest('hex')),
  );
  rmSync(objects, { recursive: true });
}

const JOBS: Readonly<Record<string, () => void>> = {
  connections,
  syns,
  downloads() {
    downloads('30 simultaneous downloads of 5.8 MB: each exported', 30, 5_800_000, false);
    downloads('  chunked', 30, 5_800_000, true);
  },
  gigabyte() {
    downloads('One download of 1 GiB: exported', 1, 2 ** 30, false);
    measure('  followed', ['-q', '-z', 'follow,tcp,raw,0'], () => countLines() > 2 ** 30 / 1448);
    downloads('  chunked', 1, 2 ** 30, true);
  },
};

try {
  const names = process.argv.slice(2);
  const unknown = names.find((name) => !Object.hasOwn(JOBS, name));
  if (unknown) throw new Error(`There is no job "${unknown}"; there are ${Object.keys(JOBS).join(', ')}.`);
  for (const name of names.length > 0 ? names : Object.keys(JOBS)) JOBS[name]();
} finally {
  rmSync(folder, { recursive: true });
}
