import { parseWholeNumber } from '@dorsal/cli';
import { eachRecord } from '@dorsal/filetools';
import { ExitCode, printError, UsageError } from '@dorsal/system';
import { type CaptureReader, type CaptureRecord, openCapture, pcapng } from '@dorsal/wiretap';
import { type Destination, openFile, Series, singleFile } from './destinations.ts';
import { DuplicateFinder } from './duplicates.ts';
import { earlyEdits, lateEdits } from './edits.ts';
import { FlowFiles } from './flow-files.ts';
import { extractSecrets } from './secrets.ts';
import type { Settings } from './settings.ts';
import { compare } from './times.ts';

type Range = readonly [first: number, last: number];

/** `7`, `3-5`, or `3-0` and `3-` for all from 3 on. */
function parseRange(text: string): Range {
  const [first, last = first] = text.split(/-(.*)/, 2);
  return [
    parseWholeNumber(first, 'packet number'),
    parseWholeNumber(last || '0', 'packet number') || (text.includes('-') ? Infinity : 0),
  ];
}

function check(settings: Settings, ranges: readonly Range[]): void {
  const { from, until, format = pcapng } = settings;
  const splits = [settings.packetsAFile, settings.secondsAFile, settings.flowFolder].filter(
    (split) => split !== undefined,
  );
  if (settings.keepsSelected && ranges.length === 0) throw new UsageError('must specify packets to keep when using -r');
  if (from && until && compare(from, until) > 0) throw new UsageError('start time is after the stop time');
  if (splits.length > 1) throw new UsageError('Split by only one of packet count, time and flow.');
  if (settings.skipsRadiotap && settings.ignoredBytes > 0)
    throw new UsageError("can't skip radiotap headers and -I bytes at the same time");
  if (format !== pcapng && settings.secrets.length + settings.comments.length + settings.packetComments.size > 0) {
    printError(`editcap: The format ${format.name} holds no comments or secrets, so they are left out.`);
  }
}

function openDestination(reader: CaptureReader, path: string, settings: Settings): Destination {
  if (settings.flowFolder !== undefined) return new FlowFiles(reader, settings.flowFolder, settings);
  return settings.packetsAFile || settings.secondsAFile
    ? new Series(reader, path, settings)
    : singleFile(openFile(reader, path, settings));
}

function selector(
  { from, until, keepsSelected }: Settings,
  ranges: readonly Range[],
): (record: CaptureRecord, number: number) => boolean {
  return (record, number) => {
    if (
      (from || until) &&
      (!record.hasTime || (from && compare(record, from) < 0) || (until && compare(record, until) >= 0))
    )
      return false;
    return ranges.length === 0 || ranges.some(([first, last]) => number >= first && number <= last) === keepsSelected;
  };
}

function edit(reader: CaptureReader, destination: Destination, settings: Settings, ranges: readonly Range[]): void {
  const isSelected = selector(settings, ranges);
  const [early, late] = [earlyEdits(settings), lateEdits(settings)];
  const duplicates =
    settings.duplicateWindow !== undefined || settings.duplicateTime ? new DuplicateFinder(settings) : undefined;
  const last = settings.keepsSelected ? Math.max(...ranges.map(([, end]) => end)) : Infinity;
  let number = 0;
  try {
    const fault = eachRecord(reader, (record) => {
      if (number >= last) return false;
      destination.see?.(record);
      if (!isSelected(record, ++number)) return true;
      if (settings.verbose && !duplicates) printError(`Packet: ${number}`);
      for (const change of early) change(record, number);
      if (duplicates?.isDuplicate(record, number)) return true;
      for (const change of late) change(record, number);
      destination.write(record);
      return true;
    });
    // As in the reference, a damaged input is reported but is no failure: editcap is how one gets mended.
    if (fault) printError(`editcap: ${fault.message}`);
  } finally {
    destination.close();
  }
  if (duplicates) printError(duplicates.summary(number));
}

export function run(settings: Settings, operands: string[]): number {
  const [input, output, ...selections] = settings.flowFolder === undefined ? operands : operands.toSpliced(1, 0, '');
  if (input === undefined || output === undefined)
    throw new UsageError('Name an input and an output; "editcap -h" says more.');
  const ranges = selections.map(parseRange);
  check(settings, ranges);
  const reader = openCapture(input);
  if (settings.verbose) printError(`File ${input} is a ${reader.format.title} capture file.`);
  if (settings.extractsSecrets) extractSecrets(reader, output);
  else edit(reader, openDestination(reader, output, settings), settings, ranges);
  return ExitCode.ok;
}
