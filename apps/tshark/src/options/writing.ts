import { statSync } from 'node:fs';
import { enable, type OptionGroup, parseChoice, store } from '@dorsal/cli';
import { compressOption, formatOption } from '@dorsal/filetools';
import { UsageError } from '@dorsal/system';
import { EXPORTED_LAYERS } from '../layers/exporter.ts';
import type { Settings } from '../settings.ts';

export const writingOptions: OptionGroup<Settings> = {
  title: 'Writing',
  options: [
    {
      short: 'w',
      value: 'FILE',
      help: 'Write the packets to this capture; - is standard output',
      apply: store('output'),
    },
    formatOption,
    compressOption,
    {
      long: 'capture-comment',
      value: 'TEXT',
      help: 'Add a comment to the file',
      apply: ({ comments }, text) => comments.push(text),
    },
    {
      short: 'W',
      value: 'n',
      help: 'Store the resolved host names in the file',
      apply: store('writesNames', (what) => parseChoice(what, 'kind of extra information', ['n']) === 'n'),
    },
    {
      long: 'temp-dir',
      value: 'FOLDER',
      help: 'Put temporary files here; a live capture needs none',
      apply(_, folder) {
        if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
          throw new UsageError(`The temporary folder "${folder}" does not exist.`);
        process.env.TMPDIR = process.env.TEMP = folder;
      },
    },
    { short: 'g', help: "Let the file's group read it", apply: enable('isGroupReadable') },
    {
      short: 'U',
      value: 'LAYER',
      help: `Write the packets from this layer on, tunnels taken apart: ${[...EXPORTED_LAYERS.keys()].join(', ')}`,
      apply: store('exportedLayer', (name) => parseChoice(name, 'export tap', [...EXPORTED_LAYERS.keys()])),
    },
  ],
};
