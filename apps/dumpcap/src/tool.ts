import { conditionOptions, interfaceOptions, perInterface, queryOption } from '@dorsal/capture';
import {
  Answer,
  enable,
  logOptions,
  type OptionGroup,
  parseChoice,
  parseWholeNumber,
  refused,
  store,
  type Tool,
} from '@dorsal/cli';
import { formatNamed, pcap, pcapng } from '@dorsal/wiretap';
import { run } from './run.ts';
import { defaultSettings, type Settings } from './settings.ts';

const FORMATS = ['pcapng', 'pcap', 'nsecpcap'];

const positive = (what: string) => (text: string) => parseWholeNumber(text, what, { min: 1 });

const capturing: OptionGroup<Settings> = {
  title: interfaceOptions.title,
  options: [
    ...interfaceOptions.options,
    perInterface({ long: 'ifname', value: 'NAME', help: 'Call the source this in the file' }, (storedName) => ({
      storedName,
    })),
    perInterface(
      { long: 'ifdescr', value: 'TEXT', help: 'Describe the source so in the file' },
      (storedDescription) => ({
        storedDescription,
      }),
    ),
    queryOption({ short: 'd', help: "Print the capture filter's BPF code, and exit" }, 'filterCode'),
    queryOption({ short: 'S', help: "Print each interface's packet counts every second" }, 'counts'),
    { short: 'M', help: 'With -D, -L or -S, print for a program to read', apply: enable('isForMachines') },
    refused({ short: 'k', value: 'CHANNEL' }, 'set the channel with "iw dev INTERFACE set freq MHZ"'),
  ],
};

const stopping: OptionGroup<Settings> = {
  title: conditionOptions.title,
  options: [
    {
      short: 'c',
      value: 'PACKETS',
      help: 'Stop after this many packets',
      apply: ({ capture }, text) => Object.assign(capture, { stopPackets: positive('packet count')(text) }),
    },
    ...conditionOptions.options,
  ],
};

const writing: OptionGroup<Settings> = {
  title: 'Writing',
  options: [
    {
      short: 'w',
      value: 'FILE',
      help: 'Write to this file instead of a temporary one; - is standard output',
      apply: store('path'),
    },
    {
      short: 'F',
      value: 'FORMAT',
      help: `Write this format: ${FORMATS.join(', ')}`,
      withoutValue() {
        throw new Answer(`The capture file types for "-F" are:\n${FORMATS.map((name) => `    ${name}`).join('\n')}`);
      },
      apply: store('format', (name) => formatNamed(parseChoice(name, 'capture file type', FORMATS))),
    },
    { short: 'n', help: 'Write pcapng, as is the default', apply: store('format', () => pcapng) },
    { short: 'P', help: 'Write pcap, unless there are several interfaces', apply: store('format', () => pcap) },
    { short: 'g', help: "Let the file's group read it", apply: enable('isGroupReadable') },
    {
      long: 'capture-comment',
      value: 'TEXT',
      help: 'Add a comment to each file',
      apply: ({ comments }, text) => comments.push(text),
    },
    { long: 'temp-dir', value: 'FOLDER', help: 'Put the temporary file here', apply: store('temporaryFolder') },
    {
      short: 'C',
      value: 'BYTES',
      help: 'Hold about this much for a pipe whose reader lags (default 32000000)',
      apply: store('backlogBytes', positive('byte limit')),
    },
    {
      short: 'N',
      value: 'PACKETS',
      help: 'Hold at most this many packets for such a pipe',
      apply: store('backlogPackets', positive('packet limit')),
    },
    { short: 't', help: 'Let no interface hold up another; that is always so', apply() {} },
    { short: 'q', help: 'Show no running packet count', apply: enable('isQuiet') },
    { short: 'Q', help: 'Show nothing but errors', apply: enable('isSilent') },
    {
      long: 'lifeline',
      value: 'FD',
      help: 'Run as the child of tshark, and stop when this descriptor closes',
      hidden: true,
      apply: store('lifeline', positive('descriptor')),
    },
  ],
};

export const tool: Tool<Settings> = {
  name: 'dumpcap',
  title: 'Dumpcap',
  summary: 'Capture packets from interfaces and pipes into pcapng or pcap files.',
  usage: '[options]',
  examples: [
    { command: 'dumpcap -i eth0 -f "udp port 53" -a duration:60 -w dns.pcapng', purpose: 'Capture a minute of DNS' },
    {
      command: 'dumpcap -i any --ssh-filter -b filesize:100000 -b files:10 -w ring.pcapng',
      purpose: 'Keep the last gigabyte',
    },
    { command: 'dumpcap -D', purpose: 'List the interfaces' },
  ],
  groups: [capturing, stopping, writing, logOptions],
  defaults: defaultSettings,
  run,
};
