import { Answer, enable, parseChoice, parseWholeNumber, store, type Tool } from '@dorsal/cli';
import {
  commonEncap,
  compressOption,
  formatOption,
  type InterfaceMerging,
  merge,
  type OutputSettings,
  openAll,
} from '@dorsal/filetools';
import { ExitCode, printError, UsageError, UserError } from '@dorsal/system';
import {
  type BlockOption,
  type CaptureReader,
  COMMENT,
  commentsIn,
  createCapture,
  describeEncap,
  protectInputs,
  textOption,
} from '@dorsal/wiretap';

const MERGINGS: readonly InterfaceMerging[] = ['none', 'all', 'any'];

const LONGEST_LIST = 16_384;

interface Settings extends OutputSettings {
  output?: string;
  append: boolean;
  snapLength: number;
  interfaces: InterfaceMerging;
  listsInputs: boolean;
  skipDamaged: boolean;
  verbose: boolean;
}

/** The first file's comments go on. If it has any, the list of inputs is added to its first. */
function mergedComments(readers: readonly CaptureReader[], listsInputs: boolean): BlockOption[] {
  const list = `File created by merging: \n${readers.map(({ path }, index) => `File${index + 1}: ${path} \n`).join('')}`;
  const fits = listsInputs && list.length < LONGEST_LIST;
  return commentsIn(readers[0].sections[0]).map((text, index) =>
    textOption(COMMENT, index === 0 && fits ? `${text} \n${list}` : text),
  );
}

function run(settings: Settings, paths: string[]): number {
  const { output, format, compression, snapLength, verbose } = settings;
  if (output === undefined) throw new UsageError('an output filename must be set with -w');
  if (paths.length === 0) throw new UsageError('No input files were specified');
  protectInputs(output, paths);
  const onDamage = settings.skipDamaged ? (fault: Error): void => printError(`mergecap: ${fault.message}`) : undefined;
  const readers = openAll(paths, { onDamage });
  if (readers.length === 0) throw new UserError('None of the inputs could be read.');
  const encap = commonEncap(readers);
  if (verbose) {
    for (const reader of readers) printError(`mergecap: ${reader.path} is type ${reader.format.title}.`);
    printError(`mergecap: selected frame_type ${describeEncap(encap).title} (${describeEncap(encap).name})`);
    printError('mergecap: ready to merge records');
  }
  const sectionOptions = mergedComments(readers, settings.listsInputs);
  const writer = createCapture(output, {
    format,
    compression,
    encap,
    snapLength,
    sectionOptions,
    application: tool.title,
  });
  try {
    merge(readers, writer, {
      ...settings,
      onDamage,
      onRecord: verbose ? (number) => printError(`Record: ${number}`) : undefined,
    });
  } finally {
    writer.close();
  }
  if (verbose) printError('mergecap: merging complete');
  return ExitCode.ok;
}

export const tool: Tool<Settings> = {
  name: 'mergecap',
  title: 'Mergecap',
  summary: 'Join capture files into one, in time order or end to end.',
  usage: '[options] -w OUTFILE INFILE...',
  examples: [
    { command: 'mergecap -w all.pcapng east.pcap west.pcap', purpose: 'Interleave two captures by time' },
    {
      command: 'mergecap -a --skip-damaged -w day.pcapng.zst ring_*.pcapng',
      purpose: 'Join a ring, keeping what is whole',
    },
  ],
  groups: [
    {
      title: 'Output',
      options: [
        { short: 'w', value: 'OUTFILE', help: 'Write to this file; - is standard output', apply: store('output') },
        formatOption,
        compressOption,
        { short: 'a', help: 'Put the files end to end instead of in time order', apply: enable('append') },
        {
          short: 's',
          value: 'BYTES',
          help: 'Keep at most this much of each packet',
          apply: store('snapLength', (text) => parseWholeNumber(text, 'snapshot length', { min: 1 })),
        },
        {
          short: 'I',
          value: 'MODE',
          help: 'Join interfaces: none, all (if every file has the same; the default) or any that are alike',
          withoutValue() {
            throw new Answer(
              `The interface merge modes for "-I" are:\n${MERGINGS.map((mode) => `    ${mode}`).join('\n')}`,
            );
          },
          apply: store('interfaces', (text) => parseChoice(text, 'interface merge mode', MERGINGS)),
        },
        {
          long: 'no-merging-comment',
          help: "Don't add the list of inputs to the first file's comment",
          apply: store('listsInputs', () => false),
        },
      ],
    },
    {
      title: 'Input',
      options: [
        {
          long: 'skip-damaged',
          help: 'Keep the whole packets of a cut or broken input, name it, and go on',
          apply: enable('skipDamaged'),
        },
        { short: 'V', help: 'Report each file and record on standard error', apply: enable('verbose') },
      ],
    },
  ],
  defaults: () => ({
    append: false,
    snapLength: 0,
    interfaces: 'all',
    listsInputs: true,
    skipDamaged: false,
    verbose: false,
  }),
  run,
};
