import { checkFileRules } from '@dorsal/capture';
import type { Configuration } from '@dorsal/config';
import type { Filter } from '@dorsal/dfilter';
import { nameLearner, Pass, readTwice } from '@dorsal/run';
import { SpillError } from '@dorsal/spill';
import { UsageError, UserError } from '@dorsal/system';
import { type CaptureReader, openCapture, protectInputs } from '@dorsal/wiretap';
import type { Pipeline } from './pipeline.ts';
import { SeriesSink } from './series.ts';
import type { Settings } from './settings.ts';
import { openSink } from './writing.ts';

function checkCaptureOptions({ capture, output }: Settings): void {
  const all = [capture.defaults, ...capture.interfaces];
  if (all.some(({ filter }) => filter !== undefined) || capture.exclusion) {
    throw new UsageError('Only read filters, not capture filters, can be specified when reading a capture file.');
  }
  if (capture.stopSeconds !== undefined || all.some(({ linkType }) => linkType !== undefined)) {
    throw new UsageError('"-a duration" and -y are for a live capture, and a file is being read.');
  }
  checkFileRules(capture.files, output);
}

export type Packets = Pick<Pass, 'next' | 'isNeeded' | 'fault' | 'close'>;

export interface ReadOptions {
  readonly readFilter?: Filter;
  /** Stands in for the two passes over a reader, if it can. */
  readonly fromIndex?: (reader: CaptureReader) => Packets | undefined;
}

export function readFile(
  path: string,
  pipeline: Pipeline,
  settings: Settings,
  configuration: Configuration,
  { readFilter, fromIndex }: ReadOptions,
): void {
  const { output, twoPass, packetLimit: limit } = settings;
  const open = (): CaptureReader =>
    openCapture(path, {
      onWait: () => pipeline.flush(),
      onName: nameLearner(configuration.names),
    });
  checkCaptureOptions(settings);
  if (output !== undefined) protectInputs(output, [path]);
  const reader = open();
  const isPipe = path === '-' || reader.size === 0;
  if (twoPass && isPipe) throw new UserError('-2 reads the input twice, so that cannot be a pipe or standard input.');
  if (output !== undefined) {
    const { isSeries, bytes } = settings.capture.files;
    pipeline.sink =
      isSeries || bytes
        ? new SeriesSink(output, reader, settings, configuration)
        : openSink(output, reader, settings, configuration);
  }
  const { driver, stages } = pipeline;
  if (reader.size === 0) driver.expectNoEnd();
  let fault: UserError | undefined;
  pipeline.begin();
  try {
    const filter = output === undefined ? undefined : stages.filter;
    const pass =
      fromIndex?.(reader) ??
      (twoPass ? readTwice(driver, reader, open, { limit, readFilter, filter }) : new Pass(driver, reader, limit));
    deliverAll(pass, pipeline);
    fault = pass.fault;
  } catch (error) {
    if (error instanceof SpillError) pipeline.endPackets();
    throw error;
  }
  pipeline.end();
  if (fault) throw fault;
}

function deliverAll(pass: Packets, pipeline: Pipeline): void {
  for (let p = pass.next(); p; p = pipeline.isDone ? undefined : pass.next()) pipeline.deliver(p, pass.isNeeded);
  pass.close();
}

export function checkReading({ twoPass, readFilter, resetAfter }: Settings): void {
  if (readFilter !== undefined && !twoPass)
    throw new UsageError('-R without -2 is deprecated. For single-pass filtering use -Y.');
  if (resetAfter !== undefined && twoPass) throw new UsageError('-M does not support two-pass analysis.');
}
