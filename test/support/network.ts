/** A private network for tests of live capture: loopback, and a veth pair named `near` and `far`. */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, onTestFinished, vi } from 'vitest';
import { binFolder, scratchFolder } from './run.ts';

const peerFolder = join(import.meta.dirname, '../../dist/peer');

export function eventually(check: () => unknown) {
  return vi.waitFor(check, { timeout: 30_000, interval: 20 });
}

function missingForLiveTests() {
  if (spawnSync('unshare', ['--net', '--mount', 'ip', 'link', 'add', 'type', 'veth']).status !== 0) {
    return 'they need Linux, iproute2 and the right to make namespaces';
  }
  return existsSync(join(peerFolder, 'node'))
    ? undefined
    : 'the cap package is not set up: run test/support/install-peer.sh';
}

/** Skips with a reason, unless DORSAL_LIVE demands that the tests run. */
export function describeLive(name: string, tests: () => void, alsoMissing?: string) {
  const missing = missingForLiveTests() ?? alsoMissing;
  if (missing && process.env.DORSAL_LIVE) throw new Error(`"${name}" cannot run: ${missing}`);
  if (missing) process.stderr.write(`Skipping "${name}": ${missing}\n`);
  describe.skipIf(missing)(name, tests);
}

/** A program that runs while the test goes on, and is ended with it. */
export function start(command: string[], cwd: string, env: Record<string, string> = {}) {
  const child = spawn(command[0], command.slice(1), {
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd, TZ: 'UTC', ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const running = {
    child,
    stdout: '',
    stderr: '',
    status: once(child, 'close').then(([status]) => status),
    async says(text: string) {
      await eventually(() => expect(running.stderr).toContain(text));
      return running;
    },
    async ended(signal?: NodeJS.Signals) {
      if (signal) child.kill(signal);
      return { status: await running.status, stdout: running.stdout, stderr: running.stderr };
    },
  };
  child.stdin.on('error', () => {});
  for (const stream of ['stdout', 'stderr'] as const) child[stream].on('data', (chunk) => (running[stream] += chunk));
  return running;
}

export async function privateNetwork() {
  const folder = scratchFolder();
  const setUp = `echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6
    ip link add near type veth peer name far; for link in lo near far; do ip link set $link up; done
    echo ready >&2; exec cat`;
  const holder = await start(['unshare', '--net', '--mount', 'sh', '-c', setUp], folder).says('ready');
  const enter = ['nsenter', `--target=${holder.child.pid}`, '--net', '--mount', '--wd'];
  const inside = (command: string[], env?: Record<string, string>) => start([...enter, ...command], folder, env);
  const peer = (...args: string[]) =>
    inside([join(peerFolder, 'node'), join(import.meta.dirname, 'cap-peer.cjs'), ...args], { PEER: peerFolder });
  return {
    folder,
    inside,
    path: (name: string) => join(folder, name),
    shell: (script: string) => execFileSync(enter[0], [...enter.slice(1), 'sh', '-ec', script], { encoding: 'utf8' }),
    /** `line` is split at spaces; `more` is not. */
    tool(line: string, more: string[] = [], env?: Record<string, string>) {
      const [tool, ...args] = line.split(' ');
      return inside([resolve(binFolder, tool), ...args, ...more], env);
    },
    async send(device: string, frames: Buffer[]) {
      const sender = peer('send', device, ...frames.map((frame) => frame.toString('hex')));
      expect(await sender.ended()).toMatchObject({ status: 0 });
    },
    listen: (device: string, count: number) => peer('receive', device, `${count}`).says('ready'),
  };
}

/** From 192.0.2.1 to 192.0.2.2, and to a MAC address that no interface has, so that nothing answers. */
export function frame({ protocol = 17, from = 40000, to = 40001, size = 60, fill = 0 } = {}) {
  const bytes = Buffer.alloc(size, fill);
  bytes.write('0200000000020200000000010800450000000000000040000000c0000201c0000202', 'hex');
  bytes.writeUInt16BE(size - 14, 16);
  bytes[23] = protocol;
  for (const [index, word] of [from, to, size - 34, 0].entries()) bytes.writeUInt16BE(word, 34 + 2 * index);
  return bytes;
}

export function frames(count: number, options: Parameters<typeof frame>[0] = {}) {
  return Array.from({ length: count }, (_, fill) => frame({ ...options, fill }));
}
