import { conditionOptions, interfaceOptions } from '@dorsal/capture';
import { logOptions, store, type Tool } from '@dorsal/cli';
import { dissectionOptions } from '@dorsal/config';
import { printingOptions } from './options/printing.ts';
import { readingOptions } from './options/reading.ts';
import { writingOptions } from './options/writing.ts';
import { pluginOptions } from './plugins.ts';
import { checkReadFormat } from './read-format.ts';
import { run } from './run.ts';
import { defaultSettings, type Settings } from './settings.ts';
import { statisticsOptions } from './statistics.ts';

export const tool: Tool<Settings> = {
  name: 'tshark',
  title: 'TShark',
  summary: 'Dissect packets from a capture file or an interface.',
  usage: '[options] [FILTER]',
  examples: [
    { command: 'tshark -r day.pcapng -Y dns', purpose: 'List the DNS packets' },
    {
      command: 'tshark -r day.pcapng -Y http.request -T fields -e ip.src -e http.host',
      purpose: 'Make a table of fields',
    },
    { command: 'tshark -r day.pcapng -Y "tcp.stream == 3" -w one.pcapng', purpose: 'Save one connection' },
  ],
  groups: [
    readingOptions,
    interfaceOptions,
    conditionOptions,
    dissectionOptions,
    printingOptions,
    writingOptions,
    statisticsOptions,
    pluginOptions,
    {
      title: 'Reports',
      options: [
        {
          short: 'G',
          value: 'REPORT',
          help: 'Print what the program knows, and exit; "-G help" lists the reports',
          withoutValue: (settings) => Object.assign(settings, { report: 'fields' }),
          apply: store('report'),
        },
        {
          long: 'elastic-mapping-filter',
          value: 'PROTOCOLS',
          help: 'With -G elastic-mapping, map only these',
          apply: store('mappedProtocols', (list) => list.split(',')),
        },
      ],
    },
    logOptions,
  ],
  defaults: defaultSettings,
  run(settings, operands, out) {
    checkReadFormat(settings);
    return run(settings, operands, out);
  },
};
