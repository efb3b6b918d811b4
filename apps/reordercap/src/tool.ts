import { enable, type Tool } from '@dorsal/cli';
import { compressOption, eachRecord, type OutputSettings, RecordSorter } from '@dorsal/filetools';
import { ExitCode, type Output, printError, UsageError } from '@dorsal/system';
import { type CaptureReader, Copier, createCapture, openCapture, protectInputs } from '@dorsal/wiretap';

interface Settings extends OutputSettings {
  onlyIfNeeded: boolean;
}

/** Returns how many records there were, and how many came before the one ahead of them. */
function gather(reader: CaptureReader, sorter: RecordSorter): [total: number, misplaced: number] {
  let [total, misplaced, seconds, nanoseconds] = [0, 0, -Infinity, 0];
  const fault = eachRecord(reader, (record) => {
    if ((record.seconds - seconds || record.nanoseconds - nanoseconds) < 0) misplaced++;
    ({ seconds, nanoseconds } = record);
    total++;
    sorter.add(record);
  });
  if (fault) printError(`reordercap: ${fault.message}`);
  return [total, misplaced];
}

function run({ onlyIfNeeded, compression }: Settings, paths: string[], out: Output): number {
  if (paths.length !== 2) throw new UsageError('Name one input and one output; "reordercap -h" says more.');
  const [input, output] = paths;
  protectInputs(output, [input]);
  const say = output === '-' ? printError : (line: string): void => out.line(line);
  const reader = openCapture(input);
  const sorter = new RecordSorter(reader.interfaces);
  try {
    const [total, misplaced] = gather(reader, sorter);
    say(`${total} frames, ${misplaced} out of order`);
    if (onlyIfNeeded && misplaced === 0) {
      say('Not writing output file because input file is already in order.');
      return ExitCode.ok;
    }
    const { format, encap, snapLength, sections } = reader;
    const copier = new Copier(
      reader,
      createCapture(output, { format, compression, encap, snapLength, sectionOptions: sections[0] }),
    );
    copier.catchUp();
    sorter.drain((record) => copier.write(record));
    copier.writer.close();
    return ExitCode.ok;
  } finally {
    sorter.dispose();
  }
}

export const tool: Tool<Settings> = {
  name: 'reordercap',
  title: 'Reordercap',
  summary: "Sort a capture file's packets by time.",
  usage: '[options] INFILE OUTFILE',
  examples: [
    { command: 'reordercap mixed.pcapng sorted.pcapng', purpose: 'Sort a capture' },
    { command: 'reordercap -n in.pcap out.pcap', purpose: 'Write only if something is out of order' },
  ],
  groups: [
    {
      title: 'Output',
      options: [
        { short: 'n', help: 'Write nothing if the input is in order', apply: enable('onlyIfNeeded') },
        compressOption,
      ],
    },
  ],
  defaults: () => ({ onlyIfNeeded: false }),
  run,
};
