import { enable, Log, logOptions, parseWholeNumber, store, type Tool } from '@dorsal/cli';
import { type DissectionSettings, openConfiguration, preferenceOptions } from '@dorsal/config';
import { compileFilter } from '@dorsal/dfilter';
import { catalog } from '@dorsal/dissectors';
import type { Session } from '@dorsal/epan';
import { type TimeStyle, timeOption } from '@dorsal/output';
import { Driver, Pass } from '@dorsal/run';
import { ExitCode, type Output, UsageError } from '@dorsal/system';
import { Encap, encapNamed, encapOfLinkType } from '@dorsal/wiretap';
import { FieldList } from './fields.ts';
import { rawRecords } from './records.ts';

/** libpcap's names for the usual link types; any other goes by its number, or by its name for `editcap -T`. */
const LINK_TYPES: Readonly<Record<string, number>> = {
  NULL: 0,
  EN10MB: 1,
  PPP: 9,
  RAW: 101,
  C_HDLC: 104,
  IEEE802_11: 105,
  LOOP: 108,
  LINUX_SLL: 113,
  IEEE802_11_RADIO: 127,
  IPV4: 228,
  IPV6: 229,
  NFLOG: 239,
  LINUX_SLL2: 276,
};

interface Settings extends DissectionSettings {
  input?: string;
  link?: string;
  readonly fields: string[];
  readonly filters: string[];
  format?: string;
  skipsFileHeader: boolean;
  hasWideTimes: boolean;
  memoryBudget?: number;
  time: TimeStyle;
  readonly log: Log;
}

/** From `encap:LINKTYPE` or `proto:NAME`. */
function chooseEncap(link: string, session: Session): number {
  const [kind, name = ''] = link.split(':');
  const slot = kind === 'proto' ? session.registry.slots.get(name) : undefined;
  if (slot) {
    session.decodeAs('wtap_encap', Encap.user0, slot);
    return Encap.user0;
  }
  const linkType = /^\d+$/.test(name) ? Number(name) : LINK_TYPES[name.toUpperCase()];
  const encap = linkType === undefined ? encapNamed(name) : encapOfLinkType(linkType);
  if (kind !== 'encap' || encap === undefined) throw new UsageError(`Invalid link type or protocol "${link}"`);
  return encap;
}

function run(settings: Settings, operands: string[], out: Output): number {
  const { input, link, memoryBudget } = settings;
  if (input === undefined || link === undefined || operands.length > 0)
    throw new UsageError('Give an input with -r and its link layer with -d, and no operands.');
  const { session, general } = openConfiguration(catalog, settings);
  session.memoryBudget = memoryBudget ?? session.memoryBudget;
  const encap = chooseEncap(link, session);
  const fields = new FieldList(settings.fields, session, settings.format);
  const filters = settings.filters.map((text) => compileFilter(text, session, general));
  out.line(fields.heading());
  out.flush();
  const driver = new Driver(session, { ownsProcess: true });
  const pass = new Pass(driver, rawRecords(input, { ...settings, encap }));
  driver.expectNoEnd();
  for (let p = pass.next(); p; p = pass.next()) {
    out.line(`${p.number}${fields.values()}${filters.map((filter) => ` ${Number(filter.matches())}`).join('')} -`);
    out.flush();
  }
  driver.close();
  if (pass.fault) throw pass.fault;
  return ExitCode.ok;
}

export const tool: Tool<Settings> = {
  name: 'rawshark',
  title: 'Rawshark',
  summary: 'Print fields and filter results for each packet of a raw stream, a line at a time.',
  usage: '[options] -r INPUT -d LINK',
  examples: [
    {
      command: 'rawshark -s -r - -d encap:EN10MB -F ip.src -R dns < day.pcap',
      purpose: 'Print the source, and whether each packet is DNS',
    },
    {
      command: "rawshark -r fifo -d proto:ip -S '%D=%S' -F ip.proto",
      purpose: 'Read bare IP packets from a pipe, and name their protocols',
    },
  ],
  groups: [
    {
      title: 'Input',
      options: [
        { short: 'r', value: 'INPUT', help: 'Read from this file or pipe; - is standard input', apply: store('input') },
        { short: 'd', value: 'encap:TYPE|proto:NAME', help: 'What the packets start with', apply: store('link') },
        { short: 's', help: 'Skip a pcap file header first', apply: enable('skipsFileHeader') },
        { short: 'p', help: "Records start with a 64-bit system's packet header", apply: enable('hasWideTimes') },
        {
          short: 'm',
          value: 'BYTES',
          help: 'Move idle state to a temporary file beyond this much',
          apply: store('memoryBudget', (text) =>
            parseWholeNumber(text, 'memory limit', { min: 1, max: Number.MAX_SAFE_INTEGER }),
          ),
        },
      ],
    },
    { title: 'Dissection', options: preferenceOptions },
    {
      title: 'Output',
      options: [
        {
          short: 'F',
          value: 'FIELD',
          help: "Print this field's values",
          apply: ({ fields }, name) => fields.push(name),
        },
        {
          short: 'R',
          value: 'FILTER',
          help: 'Print 1 or 0 for whether the packet matches',
          apply: ({ filters }, text) => filters.push(text),
        },
        {
          short: 'S',
          value: 'FORMAT',
          help: 'Print values that have labels like this: %D title, %S label, %N number',
          apply: store('format'),
        },
        { short: 'l', help: 'Flush after each packet, which is how we always write', apply() {} },
        { ...timeOption, help: 'Checked, and without effect as in the reference: there is no time column' },
      ],
    },
    logOptions,
  ],
  defaults: () => ({
    adjustments: [],
    fields: [],
    filters: [],
    skipsFileHeader: false,
    hasWideTimes: false,
    time: { format: 'r' },
    log: new Log('rawshark'),
  }),
  run,
};
