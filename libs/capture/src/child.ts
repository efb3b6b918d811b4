/** dumpcap as a child: it sends pcapng through a pipe, and stops when a second pipe, its lifeline, closes. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeError, isStandalone, libraryFolder, printError } from '@dorsal/system';
import type { CaptureRecord, FileDescription, OpenOptions } from '@dorsal/wiretap';
import { CAPTURE_FAILED, CaptureError } from './errors.ts';
import type { CaptureSettings } from './settings.ts';
import { onStopSignal } from './signals.ts';
import { StreamDecoder } from './sources/decoder.ts';

const LIFELINE_FD = 3;
const TICK_MS = 100;

export interface LiveConsumer {
  /** Before the first record. */
  begin(file: FileDescription): void;
  /** Returns false when it wants no more. */
  record(record: CaptureRecord, file: FileDescription): boolean;
  /** Whenever all that has arrived is handed over, and several times a second. Returns false to stop. */
  idle(): boolean;
}

/** Always our own dumpcap, never one from the PATH. DORSAL_DUMPCAP names a privileged one for the npm package. */
function dumpcapCommand(): string[] {
  if (process.env.DORSAL_DUMPCAP) return [process.env.DORSAL_DUMPCAP];
  const noInspector = ['--disable-sigusr1'].filter((flag) => process.allowedNodeEnvironmentFlags.has(flag));
  if (!isStandalone()) return [process.execPath, ...noInspector, join(libraryFolder(), 'dumpcap.cjs')];
  const path = join(dirname(process.execPath), process.platform === 'win32' ? 'dumpcap.exe' : 'dumpcap');
  if (!existsSync(path)) throw new CaptureError(`Capturing needs dumpcap beside this program, at "${path}".`);
  return [path];
}

function cannotStart(program: string, error: unknown): Error {
  const isForbidden = (error as NodeJS.ErrnoException).code === 'EACCES';
  const cause = isForbidden ? 'permission denied; are you in the group that may run it?' : `${describeError(error)}.`;
  return new CaptureError(`"${program}" could not be started: ${cause}`);
}

/** Lets dumpcap answer `-D` and its like. Returns its exit code. */
export function askDumpcap({ interfaceArguments }: CaptureSettings): number {
  const [program, ...rest] = dumpcapCommand();
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const { status, error } = spawnSync(program, [...rest, ...interfaceArguments], { stdio: 'inherit' });
  if (error) throw cannotStart(program, error);
  return status ?? CAPTURE_FAILED;
}

function childArguments({ interfaceArguments, stopPackets, stopSeconds }: CaptureSettings): string[] {
  return [
    ...interfaceArguments,
    ...(stopPackets ? ['-c', `${stopPackets}`] : []),
    ...(stopSeconds ? ['-a', `duration:${stopSeconds}`] : []),
    ...['-w', '-', '--lifeline', `${LIFELINE_FD}`],
  ];
}

/**
 * Captures until a stop condition, a signal or the consumer ends it. Returns dumpcap's exit code; it has then said
 * what was wrong, if anything.
 */
export async function captureLive(
  settings: CaptureSettings,
  consumer: LiveConsumer,
  options: OpenOptions & { isSilent?: boolean },
): Promise<number> {
  const [program, ...rest] = dumpcapCommand();
  const args = [...rest, ...childArguments(settings), ...(options.isSilent ? ['-Q'] : [])];
  const { spawn } = process.getBuiltinModule('node:child_process');
  const child = spawn(program, args, { stdio: ['inherit', 'pipe', 'inherit', 'pipe'] });
  const stop = (): unknown => child.stdio[LIFELINE_FD]?.destroy();
  onStopSignal(stop);
  const decoder = new StreamDecoder('dumpcap', options);
  let isWanted = true;
  const step = (chunk?: Buffer): void => {
    const hadBegun = decoder.reader !== undefined;
    if (chunk) decoder.push(chunk);
    const { reader } = decoder;
    if (!reader) return;
    if (!hadBegun) consumer.begin(reader);
    for (let record = decoder.next(); record; record = decoder.next()) isWanted &&= consumer.record(record, reader);
    isWanted &&= consumer.idle();
    if (!isWanted) stop();
  };
  let timer: NodeJS.Timeout | undefined;
  return new Promise<number>((resolve, reject) => {
    const guarded = (chunk?: Buffer): void => {
      try {
        step(chunk);
      } catch (error) {
        child.stdout?.destroy();
        stop();
        reject(error);
      }
    };
    timer = setInterval(guarded, TICK_MS);
    child.stdout?.on('data', guarded);
    child.on('error', (error) => reject(cannotStart(program, error)));
    child.on('close', (code, signal) => {
      if (signal && decoder.reader) printError(`dumpcap was ended by ${signal}.`);
      resolve(code ?? CAPTURE_FAILED);
    });
  }).finally(() => clearInterval(timer));
}

/** In the child: calls `stop` when the parent closes the lifeline, or dies. */
export function watchLifeline(fd: number, stop: () => void): void {
  const { Socket } = process.getBuiltinModule('node:net');
  new Socket({ fd, writable: false }).on('error', stop).on('close', stop).resume();
}
