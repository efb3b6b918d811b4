import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

/** The executables under test; DORSAL_BIN points the same tests at a release folder. */
export const binFolder = resolve(process.env.DORSAL_BIN ?? join(import.meta.dirname, '../../dist/bin'));

/** An empty folder that lasts for the running test. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'dorsal-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export interface RunOptions {
  cwd?: string;
  input?: Uint8Array | string;
  env?: Record<string, string>;
}

/** Runs a built tool, away from the user's own configuration. */
export function run(tool: string, args: string[], { cwd, input, env }: RunOptions = {}) {
  const result = spawnSync(join(binFolder, tool), args, {
    cwd,
    input,
    env: { PATH: `${binFolder}:${process.env.PATH}`, HOME: cwd ?? '/nonexistent', TZ: 'UTC', ...env },
    maxBuffer: 1 << 28,
    timeout: 100_000,
  });
  if (!result.stdout) throw result.error;
  return {
    status: result.status,
    bytes: result.stdout,
    stdout: result.stdout.toString(),
    stderr: result.stderr.toString(),
  };
}
