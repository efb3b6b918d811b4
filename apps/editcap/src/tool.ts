import { enable, type OptionGroup, parseWholeNumber, store, type Tool } from '@dorsal/cli';
import { compressOption, encapOption, formatOption } from '@dorsal/filetools';
import { UsageError } from '@dorsal/system';
import { LARGEST_WINDOW } from './duplicates.ts';
import { run } from './run.ts';
import { readSecrets } from './secrets.ts';
import type { Settings } from './settings.ts';
import { parseInstant, parseShift, type Shift } from './times.ts';

const DEFAULT_WINDOW = 5;

function addChop(settings: Settings, text: string): void {
  const match = /^(?:([+-]?\d+):)?([+-]?\d+)$/.exec(text);
  if (!match) throw new UsageError(`"${text}" isn't a valid chop length or offset:length`);
  const [offset, length] = [Number(match[1] ?? 0), Number(match[2])];
  settings.chop ??= { front: 0, back: 0, frontFromStart: 0, frontFromEnd: 0, backFromStart: 0, backFromEnd: 0 };
  if (length === 0) return;
  const end = length > 0 ? 'front' : 'back';
  settings.chop[end] += Math.abs(length);
  settings.chop[`${end}From${offset > 0 ? 'Start' : 'End'}`] += Math.abs(offset);
}

function addPacketComment({ packetComments }: Settings, text: string): void {
  const match = /^(\d+):(.*)$/s.exec(text);
  if (!match) throw new UsageError(`"${text}" isn't a valid <frame>:<comment>`);
  packetComments.set(Number(match[1]), match[2]);
}

function parseRate(text: string): number {
  const rate = Number.parseFloat(text);
  if (!(rate >= 0 && rate <= 1)) throw new UsageError(`probability "${text}" must be between 0.0 and 1.0`);
  return rate;
}

function parseInterval(text: string): Shift {
  const interval = parseShift(text, 'interval');
  if (interval.isNegative || interval.seconds + interval.nanoseconds === 0)
    throw new UsageError(`The interval "${text}" must be more than zero.`);
  return interval;
}

/** The last of `-d`, `-D` and `-w` holds. */
function findDuplicates(settings: Settings, window: number | undefined, time?: Shift): void {
  settings.duplicateWindow = window;
  settings.duplicateTime = time;
}

const selection: OptionGroup<Settings> = {
  title: 'Choosing packets',
  options: [
    { short: 'r', help: 'Keep the listed packets instead of leaving them out', apply: enable('keepsSelected') },
    {
      short: 'A',
      value: 'TIME',
      help: 'Keep packets from this time on (ISO 8601, or seconds since 1970)',
      apply: store('from', parseInstant),
    },
    { short: 'B', value: 'TIME', help: 'Keep packets before this time', apply: store('until', parseInstant) },
  ],
};

const duplicates: OptionGroup<Settings> = {
  title: 'Removing duplicates',
  options: [
    {
      short: 'd',
      help: `Drop a packet that repeats one in a window of ${DEFAULT_WINDOW}`,
      apply: (settings) => findDuplicates(settings, DEFAULT_WINDOW),
    },
    {
      short: 'D',
      value: 'PACKETS',
      help: 'The same, with a window of this size',
      apply: (settings, text) =>
        findDuplicates(settings, parseWholeNumber(text, 'duplicate window', { max: LARGEST_WINDOW })),
    },
    {
      short: 'w',
      value: 'SECONDS',
      help: 'Drop a packet that repeats one at most this much earlier',
      apply: (settings, text) => findDuplicates(settings, undefined, parseShift(text, 'time window')),
    },
    {
      short: 'I',
      value: 'BYTES',
      help: 'Compare packets from this byte on',
      apply: store('ignoredBytes', (text) => parseWholeNumber(text, 'number of bytes to ignore')),
    },
    { long: 'novlan', help: 'Take VLAN tags out of Linux cooked packets first', apply: enable('dropsVlan') },
    {
      long: 'skip-radiotap-header',
      help: 'Compare packets without their radiotap headers',
      apply: enable('skipsRadiotap'),
    },
  ],
};

const changes: OptionGroup<Settings> = {
  title: 'Changing packets',
  options: [
    {
      short: 's',
      value: 'BYTES',
      help: 'Keep at most this much of each packet',
      apply: store('snapLength', (text) => parseWholeNumber(text, 'snapshot length', { min: 1 })),
    },
    {
      short: 'C',
      value: '[OFFSET:]BYTES',
      help: 'Cut bytes from the front, or from the end if negative',
      apply: addChop,
    },
    { short: 'L', help: 'Shorten the length on the wire too, with -s and -C', apply: enable('adjustsLength') },
    {
      short: 't',
      value: 'SECONDS',
      help: 'Move every time by this much',
      apply: store('shift', (text) => parseShift(text, 'time adjustment')),
    },
    {
      short: 'S',
      value: 'SECONDS',
      help: 'Put a packet that goes back in time this far after the last; if negative, every packet',
      apply: store('strictShift', (text) => parseShift(text, 'time adjustment')),
    },
    { short: 'E', value: 'RATE', help: 'Change each byte with this probability', apply: store('errorRate', parseRate) },
    {
      short: 'o',
      value: 'BYTES',
      help: 'Spare this many bytes of each packet from -E',
      apply: store('errorOffset', (text) => parseWholeNumber(text, 'change offset')),
    },
    {
      long: 'seed',
      value: 'NUMBER',
      help: 'Make -E repeatable',
      apply: store('seed', (text) => parseWholeNumber(text, 'seed', { max: 0xffffffff })),
    },
    { short: 'a', value: 'NUMBER:TEXT', help: 'Give a packet a comment', apply: addPacketComment },
    {
      long: 'discard-packet-comments',
      help: "Drop the input's packet comments",
      apply: enable('discardsPacketComments'),
    },
  ],
};

const output: OptionGroup<Settings> = {
  title: 'Output',
  options: [
    formatOption,
    compressOption,
    encapOption('T', 'Label the packets as this link layer'),
    {
      short: 'c',
      value: 'PACKETS',
      help: 'Split into files of this many packets',
      apply: store('packetsAFile', (text) => parseWholeNumber(text, 'packet count', { min: 1 })),
    },
    {
      short: 'i',
      value: 'SECONDS',
      help: 'Split into files of this much time',
      apply: store('secondsAFile', parseInterval),
    },
    {
      long: 'split-flows',
      value: 'DIR',
      help: 'Write a file for each TCP or UDP conversation, in place of OUTFILE',
      apply: store('flowFolder'),
    },
    {
      long: 'capture-comment',
      value: 'TEXT',
      help: 'Add a comment to the file',
      apply: (settings, text) => settings.comments.push(text),
    },
    { long: 'discard-capture-comment', help: "Drop the input's file comments", apply: enable('discardsComments') },
    {
      long: 'inject-secrets',
      value: 'TYPE,FILE',
      help: 'Embed a key log; "help" lists the types',
      apply: (settings, spec) => settings.secrets.push(readSecrets(spec)),
    },
    { long: 'discard-all-secrets', help: "Drop the input's secrets", apply: enable('discardsSecrets') },
    {
      long: 'extract-secrets',
      help: 'Write the embedded secrets to OUTFILE, instead of packets',
      apply: enable('extractsSecrets'),
    },
    { long: 'discard-name-resolution', help: "Drop the input's host names, which is how we always write", apply() {} },
    {
      short: 'V',
      help: 'Report each packet on standard error, with its MD5 hash under -d, -D and -w',
      apply: enable('verbose'),
    },
  ],
};

export const tool: Tool<Settings> = {
  name: 'editcap',
  title: 'Editcap',
  summary: 'Select, change, split and convert the packets of a capture file.',
  usage: '[options] INFILE OUTFILE [PACKET[-PACKET]...]',
  examples: [
    { command: 'editcap -r big.pcapng part.pcapng 1-100 250', purpose: 'Keep some packets' },
    { command: 'editcap -d -F pcap mirror.pcapng clean.pcap.gz', purpose: 'Drop duplicates, convert and compress' },
    { command: 'editcap --split-flows flows big.pcapng', purpose: 'Make a file of each conversation' },
  ],
  groups: [selection, duplicates, changes, output],
  defaults: () => ({
    keepsSelected: false,
    ignoredBytes: 0,
    dropsVlan: false,
    skipsRadiotap: false,
    snapLength: 0,
    adjustsLength: false,
    errorOffset: 0,
    packetComments: new Map(),
    discardsPacketComments: false,
    secrets: [],
    discardsSecrets: false,
    extractsSecrets: false,
    comments: [],
    discardsComments: false,
    verbose: false,
  }),
  run,
};
