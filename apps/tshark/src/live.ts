/** Live capture: dumpcap captures, and its packets go through the same pipeline as a file's. */
import { captureLive, checkFileRules, wallClock } from '@dorsal/capture';
import type { Configuration } from '@dorsal/config';
import { nameLearner } from '@dorsal/run';
import { printError, UsageError } from '@dorsal/system';
import type { Pipeline } from './pipeline.ts';
import { SeriesSink } from './series.ts';
import type { Settings } from './settings.ts';

/** Words after the options are a capture filter. */
function addFilter({ capture }: Settings, words: readonly string[]): void {
  if (words.length === 0) return;
  if (capture.interfaceArguments.includes('-f')) {
    throw new UsageError('A capture filter was specified both with "-f" and with additional command-line arguments.');
  }
  capture.interfaceArguments.unshift('-f', words.join(' '));
}

export async function readLive(
  filterWords: readonly string[],
  pipeline: Pipeline,
  settings: Settings,
  configuration: Configuration,
): Promise<number> {
  const { capture, output, packetLimit, log } = settings;
  if (settings.twoPass) throw new UsageError('Live captures do not support two-pass analysis.');
  checkFileRules(capture.files, output);
  addFilter(settings, filterWords);
  const isSilent = !log.shows('warning');
  let files: SeriesSink | undefined;
  let hasBegun = false;
  pipeline.driver.expectNoEnd();
  const status = await captureLive(
    { ...capture, stopPackets: packetLimit ?? capture.stopPackets },
    {
      begin(source) {
        if (output !== undefined) files = new SeriesSink(output, source, settings, configuration, wallClock);
        pipeline.sink = files;
        files?.keepOpen();
        pipeline.begin();
        hasBegun = true;
        // Programs that drive tshark wait for these words.
        log.write('message', 'Capture started.');
      },
      record(record, source) {
        pipeline.deliver(pipeline.driver.dissect(record, source));
        return !files?.isDone;
      },
      idle() {
        files?.keepOpen();
        pipeline.flush();
        return !files?.isDone;
      },
    },
    { isSilent, onName: nameLearner(configuration.names), onStatistics: (counts) => files?.addStatistics(counts) },
  );
  if (!hasBegun) return status;
  if (!isSilent) printError(`${pipeline.passed} packet${pipeline.passed === 1 ? '' : 's'} captured`);
  pipeline.end();
  return status;
}
