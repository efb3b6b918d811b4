import {
  Capture,
  CaptureError,
  checkFileRules,
  onStopSignal,
  requestedInterfaces,
  resolveOrigins,
  System,
  watchLifeline,
} from '@dorsal/capture';
import { ExitCode, type Output, UsageError, UserError } from '@dorsal/system';
import { pcapng } from '@dorsal/wiretap';
import { answerQueries } from './queries.ts';
import { Reporter } from './reporter.ts';
import type { Settings } from './settings.ts';

function check({ capture, path, format, comments, log }: Settings): void {
  const { files } = capture;
  if (path !== undefined) checkFileRules(files, path);
  else if (files.isSeries) {
    log.write('warning', 'Several files were asked for, but without -w there is only one.');
    Object.assign(files, { isSeries: false, packets: undefined, seconds: undefined, interval: undefined });
  }
  if (comments.length > 0 && format !== pcapng)
    throw new UsageError('Capture comments can only be written to a pcapng file.');
  if (files.isSeries && !(files.bytes || files.packets || files.seconds || files.interval)) {
    log.write(
      'warning',
      'Several files were asked for, but no size, duration, interval or packet count ends the first.',
    );
  }
}

async function capturePackets(settings: Settings, system: System): Promise<void> {
  const origins = resolveOrigins(requestedInterfaces(settings.capture), system);
  const capture = new Capture(origins, settings.capture, system);
  const reporter = new Reporter(settings);
  onStopSignal(() => capture.stop());
  if (settings.lifeline !== undefined) watchLifeline(settings.lifeline, () => capture.stop());
  // Scripts wait for this line before they send, so it comes only once the interfaces are open.
  capture.openInterfaces();
  reporter.begin(origins);
  try {
    if (await capture.openPipes()) await capture.run(settings, reporter);
  } finally {
    reporter.end(capture.packets, capture.counts());
  }
}

export async function run(settings: Settings, operands: string[], out: Output): Promise<number> {
  if (operands.length > 0) throw new UsageError(`Invalid argument: ${operands[0]}; a capture filter is given with -f.`);
  const system = new System();
  if (settings.capture.queries.size > 0) {
    await answerQueries(settings, system, out);
    return ExitCode.ok;
  }
  check(settings);
  try {
    await capturePackets(settings, system);
  } catch (error) {
    throw error instanceof UserError ? new CaptureError(error.message) : error;
  }
  return ExitCode.ok;
}
