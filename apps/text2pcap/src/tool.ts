import {
  Answer,
  enable,
  Log,
  logOptions,
  type Option,
  type OptionGroup,
  parseChoice,
  parseWholeNumber,
  store,
  type Tool,
} from '@dorsal/cli';
import { compressOption, encapOption, formatOption } from '@dorsal/filetools';
import { UsageError, UserError } from '@dorsal/system';
import { checkTimeFormat, compilePattern, type DataBase, type OffsetBase } from '@dorsal/textimport';
import { describeEncap, Encap, encapOfLinkType, LARGEST_SNAPSHOT } from '@dorsal/wiretap';
import { headerOptions } from './headers.ts';
import { run } from './run.ts';
import type { Settings } from './settings.ts';

const DATA_BASES = ['2', '8', '16', '64'];
const OFFSET_BASES: Readonly<Record<string, OffsetBase | undefined>> = { h: 16, o: 8, d: 10, n: 'none' };

/** The first letter decides. */
function parseOffsetBase(name: string): OffsetBase {
  const base = OFFSET_BASES[name[0]];
  if (!base) throw new UsageError(`"${name}" isn't a kind of offset; the kinds are hex, oct, dec and none.`);
  return base;
}

function parseLinkType(text: string): number {
  const encap = encapOfLinkType(parseWholeNumber(text, 'link type'));
  if (describeEncap(encap).name !== 'unknown') return encap;
  throw new UserError(`The link type ${text} is unknown; 147 to 162 are free for private use.`);
}

/** Unlike the other tools, text2pcap gives its lists on standard error, and fails. */
function listingAsError(option: Option<Settings>): Option<Settings> {
  return {
    ...option,
    withoutValue(settings) {
      try {
        option.withoutValue?.(settings);
      } catch (thrown) {
        throw thrown instanceof Answer ? new UsageError(String(thrown.text)) : thrown;
      }
    },
  };
}

const inputOptions: OptionGroup<Settings> = {
  title: 'Input',
  options: [
    {
      short: 'o',
      value: 'BASE',
      choices: () => ['hex', 'oct', 'dec', 'none'],
      help: 'Read offsets as hex (the default), oct or dec; with none, all the bytes are one packet',
      apply: store('offsets', parseOffsetBase),
    },
    {
      short: 't',
      value: 'FORMAT',
      help: "Read each packet's time from the text before it: a strptime format, with %f for a fraction, or ISO",
      apply: store('timeFormat', checkTimeFormat),
    },
    {
      short: 'D',
      help: 'The text before each packet starts with I for inbound or O for outbound',
      apply: enable('hasDirection'),
    },
    { short: 'a', help: 'Lines end in their bytes as text: never take that for more bytes', apply: enable('hasAscii') },
    {
      short: 'r',
      value: 'REGEX',
      help: 'Take each match as a packet, from the named groups <data> and, if present, <time>, <dir> and <seqno>',
      apply: store('pattern', compilePattern),
    },
    {
      short: 'b',
      value: 'BASE',
      choices: () => DATA_BASES,
      help: 'With -r, the data is in base 2, 8, 16 (the default) or 64',
      apply: store('dataBase', (text) => Number(parseChoice(text, 'base', DATA_BASES)) as DataBase),
    },
  ],
};

const outputOptions: OptionGroup<Settings> = {
  title: 'Output',
  options: [
    listingAsError(formatOption),
    listingAsError(encapOption('E', 'Write this link layer instead of Ethernet')),
    {
      short: 'l',
      value: 'NUMBER',
      help: 'Write the link layer that has this LINKTYPE number',
      apply: store('encap', parseLinkType),
    },
    {
      short: 'm',
      value: 'BYTES',
      help: `Split longer data into packets of this size; ${LARGEST_SNAPSHOT} by default`,
      apply: store('maxLength', (text) => parseWholeNumber(text, 'packet length', { min: 1, max: LARGEST_SNAPSHOT })),
    },
    { short: 'N', value: 'NAME', help: 'Name the interface, in pcapng', apply: store('interfaceName') },
    compressOption,
    { short: 'q', help: 'Report only warnings and errors', apply: enable('quiet') },
    {
      short: 'n',
      help: 'Write pcapng',
      hidden: true,
      apply: ({ log }) => log.write('message', '-n is not needed: pcapng is the default.'),
    },
  ],
};

export const tool: Tool<Settings> = {
  name: 'text2pcap',
  title: 'Text2pcap',
  summary: 'Make a capture file from a hex dump, or from any text in which a regular expression finds packets.',
  usage: '[options] INFILE OUTFILE',
  examples: [
    { command: 'text2pcap dump.txt out.pcapng', purpose: 'Import a dump of Ethernet frames' },
    { command: 'xxd query.bin | text2pcap -u 1234,53 - dns.pcapng', purpose: 'Wrap a payload in UDP, IP and Ethernet' },
    { command: "text2pcap -D -t '%F %T.%f' -T 5000,80 log.txt out.pcapng", purpose: 'Import a timed, two-way log' },
    {
      command: "text2pcap -b 64 -P dns -r '^(?<data>\\S+)$' in.txt out.pcapng",
      purpose: 'Import one base64 message a line',
    },
  ],
  groups: [inputOptions, outputOptions, headerOptions, logOptions],
  defaults: () => ({
    encap: Encap.ether,
    maxLength: LARGEST_SNAPSHOT,
    interfaceName: 'Fake IF, text2pcap',
    quiet: false,
    log: new Log('text2pcap'),
  }),
  run,
};
