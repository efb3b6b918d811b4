import type { Option, Tool } from '@dorsal/cli';
import { UsageError } from '@dorsal/system';
import { reportFiles } from './run.ts';
import { DEFAULT_INFOS, type Info, type Settings } from './settings.ts';

function show(short: string, info: Info, help: string): Option<Settings> {
  const apply = (settings: Settings): void => {
    if (!settings.chosen) settings.infos.clear();
    settings.chosen = true;
    settings.infos.add(info);
  };
  return { short, help, apply };
}

function hide(short: string, info: Info, help: string): Option<Settings> {
  return { short, help, apply: (settings) => settings.infos.delete(info) };
}

function set(short: string, change: Partial<Settings>, help: string): Option<Settings> {
  return { short, help, apply: (settings) => Object.assign(settings, change) };
}

function showAll(settings: Settings): void {
  for (const info of DEFAULT_INFOS) settings.infos.add(info);
  settings.chosen = false;
}

export const tool: Tool<Settings> = {
  name: 'capinfos',
  title: 'Capinfos',
  summary: 'Describe capture files. Without options, all is shown; options apply from left to right.',
  usage: '[options] FILE...',
  examples: [
    { command: 'capinfos trace.pcapng', purpose: 'Everything about one file' },
    { command: 'capinfos -TmQ -c -a -e *.pcap', purpose: 'Packet counts and time spans, as CSV' },
    { command: 'capinfos --json trace.pcapng | jq .[0].packets', purpose: 'One figure for a script' },
  ],
  groups: [
    {
      title: 'The file',
      options: [
        show('t', 'type', 'Format and compression'),
        show('E', 'encapsulation', 'Link-layer type'),
        show('I', 'interfaces', 'Interfaces'),
        show('F', 'fileDetails', 'Time precision, and the machine and program that captured'),
        show('H', 'hashes', 'SHA256, RIPEMD160 and SHA1 of the file as stored'),
        show('k', 'comments', 'Capture comments'),
        show('p', 'packetComments', 'Packet comments'),
        show('n', 'names', 'How many IPv4 and IPv6 addresses have stored names'),
        show('D', 'secrets', 'How many blocks of decryption secrets there are'),
      ],
    },
    {
      title: 'Sizes',
      options: [
        show('c', 'packets', 'Packet count'),
        show('s', 'fileSize', 'Bytes in the file'),
        show('d', 'dataSize', 'Bytes of all packets on the wire'),
        show('l', 'sizeLimit', 'Snapshot length, declared and inferred'),
      ],
    },
    {
      title: 'Times',
      options: [
        show('u', 'duration', 'Seconds from the earliest packet to the latest'),
        show('a', 'start', 'Time of the earliest packet'),
        show('e', 'end', 'Time of the latest packet'),
        show('o', 'order', 'Whether the packets are in time order'),
        set('S', { timesAsSeconds: true }, 'Give times as seconds since 1970'),
      ],
    },
    {
      title: 'Averages',
      options: [
        show('y', 'byteRate', 'Bytes a second'),
        show('i', 'bitRate', 'Bits a second'),
        show('z', 'packetSize', 'Bytes a packet'),
        show('x', 'packetRate', 'Packets a second'),
      ],
    },
    {
      title: 'Layout',
      options: [
        set('L', { layout: 'long' }, 'A line for each info (the default)'),
        set('T', { layout: 'table' }, 'A table with a row for each file'),
        {
          long: 'json',
          help: 'A JSON array with an object for each file',
          apply: (settings) => Object.assign(settings, { layout: 'json' }),
        },
        set('M', { machineReadable: true }, 'Exact numbers and short names in the long layout'),
      ],
    },
    {
      title: 'Tables',
      options: [
        set('R', { header: true }, 'Start with a header row (the default)'),
        set('r', { header: false }, 'Leave the header row out'),
        set('B', { separator: '\t' }, 'Tabs between cells (the default)'),
        set('m', { separator: ',' }, 'Commas between cells'),
        set('b', { separator: ' ' }, 'Spaces between cells'),
        set('N', { quote: '' }, 'Bare cells (the default)'),
        set('q', { quote: "'" }, 'Cells in single quotes'),
        set('Q', { quote: '"' }, 'Cells in double quotes'),
      ],
    },
    {
      title: 'Other',
      options: [
        set('C', { stopOnError: true }, 'Stop at the first file that cannot be read to its end'),
        { short: 'A', help: 'Show all infos again', apply: showAll },
        hide('K', 'comments', 'Leave capture comments out'),
        hide('P', 'packetComments', 'Leave packet comments out (the default)'),
      ],
    },
  ],
  defaults: () => ({
    infos: new Set(DEFAULT_INFOS),
    chosen: false,
    layout: 'long',
    machineReadable: false,
    timesAsSeconds: false,
    header: true,
    separator: '\t',
    quote: '',
    stopOnError: false,
  }),
  run(settings, paths, out) {
    if (paths.length === 0) throw new UsageError('Name at least one capture file; "capinfos -h" lists the options.');
    return reportFiles(paths, settings, out);
  },
};
