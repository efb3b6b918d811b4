/** Listens, and gives each client a process of its own, so that none can stall or harm another. */
import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { createServer, isIP, type ListenOptions, type Socket } from 'node:net';
import type { Log } from '@dorsal/cli';
import { describeError, ExitCode, isStandalone, printError, UsageError } from '@dorsal/system';

const LAST_PORT = 0xffff;
const LOOPBACK = /^(127\.|::1$)/;

/** From `unix:PATH`, `unix:@ABSTRACT` or `tcp:ADDRESS:PORT`. */
export function parseSocket(text: string): ListenOptions {
  const [, path] = /^unix:(.+)$/s.exec(text) ?? [];
  if (path !== undefined) return { path: path.replace(/^@/, '\0') };
  const [, host = '', port] = /^tcp:\[?(.+?)\]?:(\d+)$/.exec(text) ?? [];
  if (isIP(host) && Number(port) <= LAST_PORT) return { host, port: Number(port) };
  throw new UsageError(`"${text}" is not unix:PATH or tcp:ADDRESS:PORT.`);
}

/** Runs this program again, with its own arguments after a flag. */
function spawnSelf(flag: string, options: SpawnOptions): ChildProcess {
  const [, script, ...args] = process.argv;
  return spawn(process.execPath, [...(isStandalone() ? [] : [...process.execArgv, script]), flag, ...args], options);
}

function serveSocket(socket: Socket, log: Log): void {
  const child = spawnSelf('--client', { stdio: ['pipe', 'pipe', 'inherit'] });
  child.on('error', (error) => {
    log.write('warning', `A client could not be served: ${describeError(error)}`);
    socket.destroy();
  });
  // Either side may go at any time, which ends this client and no other.
  socket.on('error', () => {});
  socket.on('close', () => child.kill());
  if (!child.stdin || !child.stdout) return;
  child.stdin.on('error', () => {});
  socket.pipe(child.stdin);
  child.stdout.pipe(socket, { end: false });
  child.on('close', () => socket.end(() => socket.destroy()));
}

/** Ends at SIGINT or SIGTERM, and takes a Unix socket's file with it. */
export function listen(name: string, log: Log): Promise<number> {
  const address = parseSocket(name);
  const clients = new Set<Socket>();
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    clients.add(socket.on('close', () => clients.delete(socket)));
    serveSocket(socket, log);
  });
  return new Promise((resolve, reject) => {
    server.on('error', (error) => {
      if (server.listening) log.write('warning', describeError(error));
      else reject(new UsageError(`Can't listen on ${name}: ${describeError(error)}`));
    });
    for (const signal of ['SIGINT', 'SIGTERM'])
      process.on(signal, () => {
        server.close(() => setImmediate(resolve, ExitCode.ok));
        for (const socket of clients) socket.destroy();
      });
    server.listen(address, () => {
      const bound = server.address();
      if (address.host !== undefined && !LOOPBACK.test(address.host))
        log.write('warning', `Whoever can reach ${name} can read every capture that you can.`);
      printError(`Sharkd listening on: ${typeof bound === 'object' ? name.replace(/\d+$/, `${bound?.port}`) : name}`);
      process.send?.('listening');
    });
  });
}

/** Leaves a listener behind, and returns as soon as clients can connect. */
export function listenInBackground(): Promise<number> {
  const child = spawnSelf('--foreground', { stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  return new Promise((resolve, reject) => {
    child.on('message', () => resolve(ExitCode.ok));
    child.on('exit', (code) => resolve(code ?? ExitCode.failure));
    child.on('error', reject);
  });
}
