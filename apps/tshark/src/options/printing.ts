import { Answer, enable, type Option, type OptionGroup, parseChoice, store } from '@dorsal/cli';
import { type FieldsStyle, timeOption } from '@dorsal/output';
import { UsageError } from '@dorsal/system';
import { OUTPUT_FORMATS, type Settings } from '../settings.ts';

const WHOLE_HEXDUMP = { sources: 'all', text: 'ascii' } as const;

function setHexdump(settings: Settings, word: string): void {
  if (word === 'help')
    throw new Answer('--hexdump takes all or frames for the data sources, and ascii, delimit or noascii for the text.');
  const choice = parseChoice(word, 'hexdump option', ['all', 'frames', 'ascii', 'delimit', 'noascii']);
  settings.hexdump = {
    ...(settings.hexdump ?? WHOLE_HEXDUMP),
    ...(choice === 'all' || choice === 'frames' ? { sources: choice } : { text: choice }),
  };
}

function setFieldsStyle(style: Partial<FieldsStyle>, setting: string): void {
  const [, name, value] = /^(\w+)=(.+)$/s.exec(setting) ?? [];
  const character = (): string => (value[0] === '/' ? ({ t: '\t', s: ' ' }[value[1]] ?? '\\') : [...value][0]);
  if (name === 'bom' || name === 'header') style[name] = parseChoice(value[0], `value for ${name}`, ['y', 'n']) === 'y';
  else if (name === 'separator' || name === 'aggregator') style[name] = character();
  else if (name === 'occurrence') style.occurrence = parseChoice(value[0], 'occurrence', ['f', 'l', 'a']);
  else if (name === 'quote') style.quote = { d: '"', s: "'", n: '' }[parseChoice(value[0], 'quote', ['d', 's', 'n'])];
  else
    throw new UsageError(
      `"${setting}" isn't a valid field output option; the options are bom, header, separator, aggregator, occurrence and quote.`,
    );
}

function layerOption(short: string, help: string, withChildren: boolean): Option<Settings> {
  const apply = (settings: Settings, list: string): void => {
    if (settings.layers) throw new UsageError('-j or -J was already given; list all the protocols in one.');
    settings.layers = { names: new Set(list.split(' ')), withChildren };
  };
  return { short, value: 'NAMES', help, apply };
}

export const printingOptions: OptionGroup<Settings> = {
  title: 'Printing',
  options: [
    { short: 'V', help: "Print each packet's tree", apply: enable('printsDetails') },
    {
      short: 'O',
      value: 'PROTOCOLS',
      help: 'Print the tree, with only these protocols expanded',
      apply: (settings, list) =>
        Object.assign(settings, { printsDetails: true, expanded: new Set(list.split(/[ ,]+/)) }),
    },
    {
      short: 'P',
      long: 'print',
      help: 'Print the summary line too, with -V, -x or -w',
      apply: enable('printsSummary'),
    },
    {
      short: 'x',
      help: "Print each packet's bytes",
      apply: (settings) => Object.assign(settings, { hexdump: settings.hexdump ?? WHOLE_HEXDUMP }),
    },
    {
      long: 'hexdump',
      value: 'HOW',
      help: 'Like -x, with: all or frames; ascii, delimit or noascii',
      apply: setHexdump,
    },
    { short: 'S', value: 'LINE', help: 'Put this line between packets', apply: store('separator') },
    {
      short: 'T',
      value: 'FORMAT',
      help: `Print as ${OUTPUT_FORMATS.join(', ')}`,
      apply(settings, name) {
        if (settings.outputFormat) throw new UsageError('Multiple -T parameters are unsupported');
        settings.outputFormat = parseChoice(name, 'output format', OUTPUT_FORMATS);
      },
    },
    {
      short: 'e',
      value: 'FIELD',
      help: 'Print this field, with -T fields, json, ek or parquet; _ws.col.Info is a column',
      apply: ({ fields }, name) => fields.push(name),
    },
    {
      short: 'E',
      value: 'NAME=VALUE',
      help: 'For -T fields: header=y, bom=y, separator=C, aggregator=C (/t is a tab, /s a space), occurrence=f|l|a, quote=d|s|n; for parquet: occurrence',
      apply: ({ fieldsStyle }, setting) => setFieldsStyle(fieldsStyle, setting),
    },
    layerOption('j', 'With pdml, json or ek, expand only these protocols and fields', false),
    layerOption('J', 'The same, with all that is beneath them', true),
    {
      long: 'no-duplicate-keys',
      help: 'With json, make an array of the values of a repeated key',
      apply: enable('mergesKeys'),
    },
    timeOption,
    {
      short: 'u',
      value: 's|hms',
      help: 'Show durations in seconds, or in hours, minutes and seconds',
      apply: (settings, unit) =>
        Object.assign(settings.time, { hms: parseChoice(unit, 'seconds type', ['s', 'hms']) === 'hms' }),
    },
    { long: 'color', help: 'Colour packets by the colouring rules', apply: enable('usesColor') },
    { short: 'l', help: 'Flush the output after each packet', apply: enable('flushesEachPacket') },
    { short: 'q', help: 'Print no packets, as when only statistics are wanted', apply: enable('isQuiet') },
    {
      short: 'Q',
      help: 'Like -q, and print only errors on standard error',
      apply: (settings) =>
        Object.assign(settings, { isQuiet: true, log: Object.assign(settings.log, { level: 'error' }) }),
    },
  ],
};
