/**
 * Floods loopback, in a network namespace of its own, while our dumpcap and Wireshark's capture in turn.
 * As root: `node tools/bench/flood.ts [--ours PATH] [--reference PATH] [--packets N] [--buffer MIB] [--runs N]`.
 */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { networkInterfaces, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import koffi from 'koffi';
import { binFolder } from '../build/paths.ts';

const PORT = 9999;
const PAYLOAD = Buffer.alloc(18);
const MOST_CPU_RATIO = 1.5;
const MOST_MEGABYTES = 120;
const SETTLE_MS = 700;

const { values: options } = parseArgs({
  options: {
    ours: { type: 'string', default: join(binFolder, 'dumpcap') },
    reference: { type: 'string', default: '/usr/bin/dumpcap' },
    packets: { type: 'string', default: '1000000' },
    buffer: { type: 'string', default: '16' },
    runs: { type: 'string', default: '3' },
  },
});

interface Result {
  readonly lost: number;
  readonly cpu: number;
  readonly megabytes: number;
}

/** Straight through the C library, since Node's own sockets are too slow to be a flood. */
function flood(count: number): void {
  const [AF_INET, SOCK_DGRAM] = [2, 2];
  const libc = koffi.load('libc.so.6');
  const socket = libc.func('int socket(int, int, int)')(AF_INET, SOCK_DGRAM, 0);
  const loopback = Buffer.concat([Buffer.of(AF_INET, 0, PORT >> 8, PORT & 0xff, 127, 0, 0, 1)], 16);
  libc.func('int connect(int, void *, int)')(socket, loopback, loopback.length);
  const send = libc.func('long send(int, void *, size_t, int)');
  for (let sent = 0; sent < count; sent++) send(socket, PAYLOAD, PAYLOAD.length, 0);
}

/** Both Wireshark's capinfos and tcpdump must read the file to its end. */
function packetsIn(file: string): number {
  execFileSync('tcpdump', ['-r', '-', 'tcp'], { input: readFileSync(file), stdio: 'pipe' });
  const row = execFileSync(join(dirname(options.reference), 'capinfos'), ['-TrMc', file], { encoding: 'utf8' });
  return Number(row.split('\t')[1]);
}

async function measure(dumpcap: string): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'dorsal-flood-'));
  const [file, usage] = [join(folder, 'flood.pcapng'), join(folder, 'usage')];
  const args = ['-q', '-i', 'lo', '-f', `udp port ${PORT}`, '-B', options.buffer, '-a', 'duration:120', '-w', file];
  const timed = spawn('/usr/bin/time', ['-o', usage, '-f', '%U %S %M', dumpcap, ...args], { detached: true });
  const ended = once(timed, 'close');
  await delay(2 * SETTLE_MS);
  flood(Number(options.packets));
  await delay(SETTLE_MS);
  // time ignores this signal, and passes it to no one; its group has the capturer.
  process.kill(-Number(timed.pid), 'SIGINT');
  await ended;
  const [user, system, kilobytes] = readFileSync(usage, 'utf8').split(' ').map(Number);
  const lost = Number(options.packets) - packetsIn(file);
  rmSync(folder, { recursive: true });
  return { lost, cpu: Number((user + system).toFixed(2)), megabytes: Math.round(kilobytes / 1024) };
}

function medians(results: readonly Result[]): Result {
  const median = (key: keyof Result): number =>
    results.map((each) => each[key]).sort((a, b) => a - b)[results.length >> 1];
  return { lost: median('lost'), cpu: median('cpu'), megabytes: median('megabytes') };
}

async function compare(): Promise<boolean> {
  execFileSync('ip', ['link', 'set', 'lo', 'up']);
  // With a listener, the kernel answers no datagram.
  await once(createSocket('udp4').bind(PORT, '127.0.0.1').unref(), 'listening');
  const runs: Result[][] = [];
  while (runs.length < Number(options.runs)) runs.push([await measure(options.ours), await measure(options.reference)]);
  const [ours, reference] = [0, 1].map((side) => medians(runs.map((run) => run[side])));
  console.table({ ours, reference });
  const isMet =
    ours.lost <= reference.lost && ours.cpu <= MOST_CPU_RATIO * reference.cpu && ours.megabytes < MOST_MEGABYTES;
  console.log(
    `${(ours.cpu / reference.cpu).toFixed(2)} times the reference's CPU time: targets ${isMet ? 'met' : 'missed'}`,
  );
  return isMet;
}

// Only a namespace that is new has no interface up.
if (Object.keys(networkInterfaces()).length === 0) process.exitCode = (await compare()) ? 0 : 1;
else process.exitCode = spawnSync('unshare', ['--net', ...process.argv], { stdio: 'inherit' }).status ?? 1;
