import { checkFileRules } from '@dorsal/capture';
import type { Configuration } from '@dorsal/config';
import type { Filter } from '@dorsal/dfilter';
import { Address } from '@dorsal/epan';
import { UsageError, UserError } from '@dorsal/system';
import { type CaptureReader, type CaptureRecord, openCapture, protectInputs } from '@dorsal/wiretap';
import type { Pipeline } from './pipeline.ts';
import { SeriesSink } from './series.ts';
import type { Settings } from './settings.ts';
import { openSink } from './writing.ts';

/** Visits up to `limit` records, until `visit` returns false. A fault is returned, so that what came before is finished. */
function visitRecords(
  reader: CaptureReader,
  limit: number,
  visit: (record: CaptureRecord) => unknown,
): UserError | undefined {
  for (let left = limit; left > 0; left--) {
    let record: CaptureRecord | undefined;
    try {
      record = reader.next();
    } catch (error) {
      if (error instanceof UserError) return error;
      throw error;
    }
    if (!record || visit(record) === false) break;
  }
  return undefined;
}

/**
 * The second pass dissects the same records from fresh state, with what the first left for `hindsight`. Those that
 * the read filter drops are dissected again too, unseen, so that the state is the same.
 */
function readTwice(
  open: () => CaptureReader,
  first: CaptureReader,
  pipeline: Pipeline,
  limit: number,
  readFilter?: Filter,
): UserError | undefined {
  const { session, stages } = pipeline;
  const { tree } = session.packet;
  const kept: boolean[] = [];
  const needed = new Set<number>();
  let number = 1;
  session.startFirstPass();
  const fault = visitRecords(first, limit, (record) => {
    tree.dependencies = [];
    pipeline.dissect(record, first, number);
    kept.push(readFilter?.matches() ?? true);
    if (!kept.at(-1)) {
      session.forgetPacket();
      return;
    }
    number++;
    if (stages.filter?.matches()) for (const frame of tree.dependencies) needed.add(frame);
  });
  tree.dependencies = undefined;
  session.startSecondPass();
  const second = open();
  let index = 0;
  number = 1;
  visitRecords(second, kept.length, (record) => {
    const p = pipeline.dissect(record, second, number);
    if (kept[index++]) pipeline.deliver(p, needed.has(number++));
    else session.forgetPacket();
    return !pipeline.isDone;
  });
  second.close();
  return fault;
}

export function nameLearner({ names }: Configuration): (bytes: Uint8Array, name: string) => void {
  return (bytes, name) => names.learn(bytes.length === 4 ? Address.ipv4At(bytes) : Address.ipv6At(bytes), name);
}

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

export function readFile(
  path: string,
  pipeline: Pipeline,
  settings: Settings,
  configuration: Configuration,
  readFilter?: Filter,
): void {
  const { output, twoPass, packetLimit = Infinity } = settings;
  const open = (): CaptureReader =>
    openCapture(path, {
      onWait: () => pipeline.flush(),
      onName: nameLearner(configuration),
    });
  checkCaptureOptions(settings);
  if (output !== undefined) protectInputs(output, [path]);
  const reader = open();
  if (twoPass && (path === '-' || reader.size === 0))
    throw new UserError('-2 reads the input twice, so that cannot be a pipe or standard input.');
  if (output !== undefined) {
    const { isSeries, bytes } = settings.capture.files;
    pipeline.sink =
      isSeries || bytes
        ? new SeriesSink(output, reader, settings, configuration)
        : openSink(output, reader, settings, configuration);
  }
  pipeline.begin();
  const fault = twoPass
    ? readTwice(open, reader, pipeline, packetLimit, readFilter)
    : visitRecords(reader, packetLimit, (record) => {
        pipeline.deliver(pipeline.dissect(record, reader));
        return !pipeline.isDone;
      });
  reader.close();
  pipeline.end();
  if (fault) throw fault;
}

export function checkReading({ twoPass, readFilter, resetAfter }: Settings): void {
  if (readFilter !== undefined && !twoPass)
    throw new UsageError('-R without -2 is deprecated. For single-pass filtering use -Y.');
  if (resetAfter !== undefined && twoPass) throw new UsageError('-M does not support two-pass analysis.');
}
