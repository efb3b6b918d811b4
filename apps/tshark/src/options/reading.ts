import { enable, type OptionGroup, parseWholeNumber, refused, store } from '@dorsal/cli';
import { UsageError } from '@dorsal/system';
import type { Settings } from '../settings.ts';

function parseSize(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([kmg]?)(?:i?b)?$/i.exec(text) ?? [];
  if (!(Number(amount) > 0))
    throw new UsageError(`"${text}" isn't a size: give megabytes, or a number with K, M or G.`);
  return Number(amount) * 1024 ** (1 + 'kmg'.indexOf(unit.toLowerCase() || 'm'));
}

export const readingOptions: OptionGroup<Settings> = {
  title: 'Reading',
  options: [
    {
      short: 'r',
      long: 'read-file',
      value: 'FILE',
      help: 'Read this capture; - is standard input',
      apply: store('input'),
    },
    {
      short: 'c',
      value: 'PACKETS',
      help: 'Stop after this many packets',
      apply: store('packetLimit', (text) => parseWholeNumber(text, 'packet count', { min: 1 })),
    },
    {
      short: 'Y',
      long: 'display-filter',
      value: 'FILTER',
      help: 'Print or write only the packets that match',
      apply: store('displayFilter'),
    },
    { short: '2', help: 'Read the file twice, so that a packet can refer to later ones', apply: enable('twoPass') },
    {
      long: 'index',
      help: "Give the output of -2 from the file's index, which is made and kept in the cache folder if need be",
      apply: (settings) => Object.assign(settings, { usesIndex: true, twoPass: true }),
    },
    {
      short: 'R',
      long: 'read-filter',
      value: 'FILTER',
      help: 'With -2, keep only the packets that match, and number them anew',
      apply: store('readFilter'),
    },
    {
      short: 'M',
      value: 'PACKETS',
      help: 'Forget all state after each run of this many packets',
      apply: store('resetAfter', (text) => parseWholeNumber(text, 'reset count', { min: 1 })),
    },
    {
      long: 'max-memory',
      value: 'SIZE',
      help: 'Move idle state to a temporary file beyond this much (default 100M)',
      apply: store('memoryBudget', parseSize),
    },
    {
      long: 'max-disk',
      value: 'SIZE',
      help: 'Forget the longest-idle flows beyond this much in that file (default: never for a file, else 4G)',
      apply: store('diskBudget', parseSize),
    },
    refused({ short: 'K', value: 'KEYTAB' }, 'Kerberos is not decrypted'),
  ],
};
