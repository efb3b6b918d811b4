import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect, type NetConnectOpts } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { binFolder, run } from '@dorsal/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { answersIn, homeWith, line, type Request } from './client.ts';

/** Starts a listener in a process group of its own, which ends with the test. */
async function listener(cwd: string, args: string[]) {
  const child = spawn(join(binFolder, 'sharkd'), args, { cwd, env: { HOME: cwd }, detached: true });
  const exit = once(child, 'exit');
  const stop = () => process.kill(-child.pid!, 'SIGTERM');
  onTestFinished(() => {
    try {
      stop();
    } catch {}
  });
  const [first] = await once(createInterface(child.stderr), 'line');
  return { exit, stop, first: first as string };
}

function client(address: NetConnectOpts) {
  const socket = connect(address);
  const lines = createInterface(socket)[Symbol.asyncIterator]();
  onTestFinished(() => void socket.destroy());
  const ask = async (...request: Request) => {
    socket.write(line(request));
    return JSON.parse((await lines.next()).value).result;
  };
  return { socket, ask };
}

test('goes into the background on a Unix socket, and gives each client its own state', async () => {
  const cwd = homeWith();
  const path = join(cwd, 'socket');
  const { exit, stop } = await listener(cwd, [`unix:${path}`]);
  expect(await exit).toEqual([0, null]);
  const [one, other] = [client({ path }), client({ path })];
  await one.ask('load', { file: 'in.pcap' });
  expect([(await one.ask('status')).frames, (await other.ask('status')).frames]).toEqual([8, 0]);
  await Promise.all([other.ask('bye'), once(other.socket, 'close')]);
  expect(await one.ask('frames', { filter: 'dns' })).toHaveLength(2);
  expect(run('sharkd', ['-a', `unix:${path}`])).toMatchObject({ status: 1, stderr: expect.stringContaining('in use') });
  stop();
  await vi.waitFor(() => expect(existsSync(path)).toBe(false), 30_000);
});

test('serves TCP with its flags, outlives a client that vanishes, and answers one that has stopped writing', async () => {
  const args = ['-a', 'tcp:127.0.0.1:0', '--foreground', '--disable-protocol', 'dns'];
  const { first, exit, stop } = await listener(homeWith(), args);
  const address = { host: '127.0.0.1', port: Number(/^Sharkd listening on: tcp:127.0.0.1:(\d+)$/.exec(first)![1]) };
  const rude = client(address);
  await rude.ask('status');
  rude.socket.write(line(['dumpconf']), () => rude.socket.resetAndDestroy());
  const requests: Request[] = [
    ['load', { file: 'in.pcap' }],
    ['frames', { limit: 1, column0: 37 }],
  ];
  const answers = answersIn(await text(connect(address).end(requests.map(line).join(''))));
  expect(answers[1].result[0].c).toEqual(['UDP']);
  stop();
  expect(await exit).toEqual([0, null]);
});

test.runIf(process.platform === 'linux')('an abstract socket has no file', async () => {
  const cwd = homeWith();
  await listener(cwd, ['--foreground', `unix:@${cwd}/socket`]);
  expect((await client({ path: `\0${cwd}/socket` }).ask('status')).frames).toBe(0);
  expect(existsSync(join(cwd, 'socket'))).toBe(false);
});
