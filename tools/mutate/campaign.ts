/** Has every mutant of a copy judged, with a new worker whenever a mutant takes one down. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../build/paths.ts';
import type { Copy } from './bundle.ts';
import type { Verdict } from './judge.ts';
import type { Survey } from './survey.ts';
import type { News, Order } from './worker.ts';

/** Only a test that waits for ever gets this far; the worker ends loops itself. */
const SILENCE_MS = 120_000;

export interface Listener {
  onSurvey?(survey: Survey): void;
  onVerdict?(verdicts: readonly Verdict[]): void;
}

/** The verdicts, by mutant. `patience` is in milliseconds. */
export async function campaign(copy: Copy, patience: number, listener: Listener = {}): Promise<Verdict[]> {
  const verdicts: Verdict[] = [];
  // Broken code leaves its temporary files behind.
  const scratch = mkdtempSync(join(tmpdir(), 'dorsal-mutants-'));
  let survey: Survey | undefined;
  const note = (verdict: Verdict): void => {
    verdicts.push(verdict);
    listener.onVerdict?.(verdicts);
  };
  try {
    while (verdicts.length < copy.mutants.length) {
      const worker = fork(join(import.meta.dirname, 'worker.ts'), {
        cwd: root,
        env: { ...process.env, TZ: 'UTC', MODE: 'mutate', TMPDIR: scratch },
        execArgv: ['--max-old-space-size=1536', '--min-semi-space-size=32', '--single-threaded-gc'],
        serialization: 'advanced',
        stdio: ['ignore', 'ignore', survey ? 'ignore' : 'inherit', 'ipc'],
      });
      let watchdog: NodeJS.Timeout | undefined;
      const watch = (): void => {
        clearTimeout(watchdog);
        if (survey) watchdog = setTimeout(() => worker.kill('SIGKILL'), SILENCE_MS + 20 * patience);
      };
      worker.on('message', (news: News) => {
        if ('verdict' in news) {
          note(news.verdict);
        } else {
          survey = news.survey;
          listener.onSurvey?.(survey);
        }
        watch();
      });
      worker.send({ ...copy, from: verdicts.length, patience, survey } satisfies Order);
      watch();
      await once(worker, 'close');
      clearTimeout(watchdog);
      if (!survey) throw new Error('The tests cannot be run, even without a mutant.');
      if (verdicts.length < copy.mutants.length) note('endless');
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return verdicts;
}
