import { Progress } from '@dorsal/cli';
import { ExitCode, printError, stopHeapGrowth, UsageError } from '@dorsal/system';
import { hasGroup, type ImportListener, importText, openText } from '@dorsal/textimport';
import {
  type CaptureWriter,
  COMMENT,
  createCapture,
  FileSource,
  InterfaceOption,
  nameOf,
  newInterface,
  protectInputs,
  textOption,
} from '@dorsal/wiretap';
import { describeHeaders, resolveHeaders } from './headers.ts';
import type { Settings } from './settings.ts';

const NANOSECOND_DIGITS = 9;
const LONG_INPUT = 1 << 24;

const shown = (path: string, stream: string): string => (path === '-' ? `Standard ${stream}` : path);
const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function checkUsage({ pattern, timeFormat, log }: Settings, paths: readonly string[]): void {
  if (paths.length < 2) throw new UsageError('Name one input and one output; "text2pcap -h" says more.');
  if (paths.length > 2) log.write('warning', `There is one input and one output, so "${paths[2]}" is ignored.`);
  if (pattern && hasGroup(pattern, 'time') && timeFormat === undefined) {
    throw new UsageError('A regular expression with a group <time> needs a time format (-t).');
  }
}

function createOutput(settings: Settings, input: string, output: string): CaptureWriter {
  const { format, compression, encap, maxLength, interfaceName } = settings;
  const writer = createCapture(output, {
    format,
    compression,
    encap,
    snapLength: maxLength,
    application: 'Text2pcap',
    sectionOptions: [textOption(COMMENT, `Generated from input file ${shown(input, 'input')}.`)],
  });
  const link = newInterface(encap, NANOSECOND_DIGITS, maxLength);
  link.options.unshift(textOption(InterfaceOption.name, interfaceName));
  writer.addInterface({ ...link, name: interfaceName });
  return writer;
}

function listenerFor({ log }: Settings, writer: CaptureWriter, progress: Progress, source: FileSource): ImportListener {
  const isTraced = log.shows('debug');
  return {
    packet(record) {
      writer.write(record, 0);
      if (isTraced) log.write('debug', `Wrote a packet of ${counted(record.length, 'byte')}.`);
    },
    warning(message) {
      progress.clear();
      log.write('warning', message);
    },
    progress() {
      progress.update(source.bytesRead);
      if (source.bytesRead > LONG_INPUT) stopHeapGrowth();
    },
  };
}

export function run(settings: Settings, paths: string[]): number {
  checkUsage(settings, paths);
  const [input, output] = paths;
  const headers = resolveHeaders(settings);
  const say = (...lines: string[]): void => void (settings.quiet || printError(lines.join('\n')));
  protectInputs(output, [input]);
  let writer: CaptureWriter | undefined;
  // Whoever reads our output in a live pipe gets each packet while we wait for the next.
  const source = new FileSource(input, { onWait: () => writer?.flush() });
  const text = openText(source, input);
  writer = createOutput(settings, input, output);
  say(`Input from: ${shown(input, 'input')}`, `Output to: ${shown(output, 'output')}`);
  say(`Output format: ${writer.format.name}`, ...describeHeaders(headers));
  const progress = new Progress(shown(input, 'input'), source.size);
  try {
    const listener = listenerFor(settings, writer, progress, source);
    const { found, written, whyNone } = importText(text, { ...settings, headers }, listener);
    progress.clear();
    if (whyNone) settings.log.write('warning', `The ${nameOf(input)} gave no packets: ${whyNone}.`);
    const total = `${counted(writer.size, 'byte')} including overhead`;
    say(
      '',
      '-'.repeat(25),
      `Read ${counted(found, 'potential packet')}, wrote ${counted(written, 'packet')} (${total}).`,
    );
  } finally {
    progress.clear();
    writer.close();
  }
  return ExitCode.ok;
}
