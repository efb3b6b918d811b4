/**
 * Giving up Linux capabilities. Each thread has its own and can change only those, and the runtime's threads run no
 * code of ours. So each is sent a signal whose handler makes the `capset` call, as libcap's psx does.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { isStandalone, sleep } from '@dorsal/system';
import { CaptureError } from '../errors.ts';
import type { Ffi, Pointer } from './ffi.ts';

/** A handler cannot be JavaScript. These call `capset` with its header one PAGE on, and the sets after that. */
const MACHINES: Readonly<Record<string, { tgkill: number; handler: readonly string[] }>> = {
  x64: {
    tgkill: 234,
    handler: [
      '488d3df9ff0000', // lea rdi, [rip + 65529]
      '488d7708', // lea rsi, [rdi + 8]
      'b87e000000', // mov eax, 126
      '0f05', // syscall
      'c3', // ret
    ],
  },
  arm64: {
    tgkill: 131,
    handler: [
      '00000810', // adr x0, . + 65536
      '01200091', // add x1, x0, 8
      '680b80d2', // mov x8, 91
      '010000d4', // svc 0
      'c0035fd6', // ret
    ],
  },
};
/** The largest that either machine has. The call's header must stay writable, so it has a page of its own. */
const PAGE = 65536;
const CAPABILITY_VERSION_3 = 0x20080522;
const CAP_DAC_OVERRIDE = 1n << 1n;
const Protection = { readWrite: 3, readExecute: 5 } as const;
const MAP_PRIVATE_ANONYMOUS = 0x22;
const PR_SET_NO_NEW_PRIVS = 38;
/** A real-time signal that neither the C library nor the runtime uses. */
const SIGNAL = 50;
const PATIENCE_MS = 5000;

/** CapPrm, the permitted set, bounds the effective and ambient ones. */
function maskOf(thread: number | string, name: 'CapPrm' | 'SigBlk'): bigint {
  const status = readFileSync(`/proc/self/task/${thread}/status`, 'latin1');
  return BigInt(`0x${new RegExp(`^${name}:\\s*(\\w+)`, 'm').exec(status)?.[1] ?? 0}`);
}

/**
 * Without --disable-sigusr1, Node has an idle thread that blocks all signals. That is borne only in a script, whose
 * capabilities are no more than those of whoever started it.
 */
function isExcused(thread: string): boolean {
  return !isStandalone() && ((maskOf(thread, 'SigBlk') >> BigInt(SIGNAL - 1)) & 1n) === 1n;
}

function threadsHoldingMoreThan(kept: bigint): number[] {
  return readdirSync('/proc/self/task')
    .filter((thread) => maskOf(thread, 'CapPrm') & ~kept && !isExcused(thread))
    .map(Number);
}

function makeHandler(ffi: Ffi, code: readonly string[], kept: bigint): Pointer {
  const libc = ffi.load(null);
  const mmap = libc.func('void *mmap(void *, size_t, int, int, int, long)');
  const page: Pointer = mmap(null, 2 * PAGE, Protection.readWrite, MAP_PRIVATE_ANONYMOUS, -1, 0);
  const memory = ffi.view(page, 2 * PAGE);
  Buffer.from(memory).write(code.join(''), 'hex');
  // The version, "this thread", and the low words of the effective and permitted sets. All else stays zero.
  new Uint32Array(memory, PAGE).set([CAPABILITY_VERSION_3, 0, Number(kept), Number(kept)]);
  if (libc.func('int mprotect(void *, size_t, int)')(page, PAGE, Protection.readExecute) !== 0) throw cannotDrop();
  return page;
}

function cannotDrop(): Error {
  return new CaptureError('The capabilities could not be given up, so the capture was not started.');
}

/** Leaves no capability in any thread, but that root may still write to other users' folders. */
export function dropCapabilities(loadFfi: () => Ffi): void {
  if (process.platform !== 'linux') return;
  const held = maskOf(process.pid, 'CapPrm');
  const kept = process.getuid?.() === 0 ? held & CAP_DAC_OVERRIDE : 0n;
  if (held === kept) return;
  const machine = MACHINES[process.arch];
  if (!machine) throw cannotDrop();
  const ffi = loadFfi();
  const libc = ffi.load(null);
  const syscall = libc.func('long syscall(long, long, long, long)');
  libc.func('int prctl(int, long, long, long, long)')(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  libc.func('void *signal(int, void *)')(SIGNAL, makeHandler(ffi, machine.handler, kept));
  for (let waited = 0; waited < PATIENCE_MS; waited++) {
    const threads = threadsHoldingMoreThan(kept);
    if (threads.length === 0) return;
    for (const thread of threads) syscall(machine.tgkill, process.pid, thread, SIGNAL);
    sleep(1);
  }
  throw cannotDrop();
}
