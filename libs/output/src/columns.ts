import {
  type Address,
  displayText,
  fitBytes,
  type Item,
  itemValue,
  LONGEST_COLUMN,
  labelOf,
  type Names,
  type Occurrences,
  type Packet,
  printable,
  SEVERITIES,
  type Session,
  valueText,
} from '@dorsal/epan';
import { UsageError } from '@dorsal/system';
import type { Write } from './cells.ts';
import { escapeControls } from './escape.ts';
import { type TimeFormat, type TimeStyle, timeColumn, timeWriter } from './time-column.ts';

export interface ColumnSpec {
  readonly title: string;
  /** `%m`, `%Cus:ip.ttl`. */
  readonly format: string;
}

export const DEFAULT_COLUMNS: readonly ColumnSpec[] = Object.entries({
  'No.': '%m',
  Time: '%t',
  Source: '%s',
  Destination: '%d',
  Protocol: '%p',
  Length: '%L',
  Info: '%i',
}).map(([title, format]) => ({ title, format }));

type Text = (p: Packet) => string;

interface ColumnKind {
  readonly description: string;
  /** How the summary line pads it. */
  readonly layout?: 'number' | 'time' | 'src' | 'dst';
  /** A source and a destination of one family get an arrow between them. */
  readonly family?: string;
  create(session: Session, time: TimeStyle, argument: string): Text;
  writer?(time: TimeStyle): Write | undefined;
}

export interface Column extends ColumnSpec, Pick<ColumnKind, 'layout' | 'family'> {
  /** Registers the column's demand, and returns how to get its text. */
  use(): Text;
  readonly write?: Write;
}

function customText(item: Item, isResolved: boolean, names: Names): string {
  const { field } = item;
  const { labels, base } = field.options;
  const value = itemValue(item);
  if (field.type === 'none' || field.type === 'protocol') return '✓';
  if (!isResolved || field.type.endsWith('time')) return printable(valueText(field, value));
  if (labels && !field.options.format) return labelOf(labels, Number(value)) ?? valueText(field, value);
  if (field.type === 'ipv4' || field.type === 'ipv6' || field.type === 'ether') return names.short(value as Address);
  return base === 'hex_dec' || base === 'dec_hex' ? valueText(field, value) : displayText(field, value, names);
}

/** `fields[:occurrence[:R|U]]`, where the fields are joined by `or`. One that we lack is empty. */
function custom(session: Session, argument: string): Text {
  const [list, occurrence = '0', mode = 'R'] = argument.split(':');
  const watched = list
    .split(/\s*(?:\|\||\bor\b)\s*/)
    .flatMap((name): Occurrences | [] => session.demand.field(name.trim()) ?? []);
  const index = Number(occurrence);
  return ({ names }) => {
    const items = watched.flatMap((each) => each.all());
    const chosen = index === 0 ? items : (items.at(index > 0 ? index - 1 : index) ?? []);
    return [chosen]
      .flat()
      .map((item) => customText(item, mode !== 'U', names))
      .join(',');
  };
}

function layered(text: Text): ColumnKind['create'] {
  return (session) => {
    session.demand.allProtocols();
    return text;
  };
}

const ADDRESSES = {
  '': { src: (p: Packet): Address => p.src, dst: (p: Packet): Address => p.dst },
  h: { src: (p: Packet): Address => p.linkSrc, dst: (p: Packet): Address => p.linkDst },
  n: {
    src: (p: Packet): Address | undefined => (p.src === p.linkSrc ? undefined : p.src),
    dst: (p: Packet): Address | undefined => (p.dst === p.linkDst ? undefined : p.dst),
  },
};

const ADDRESS_WRITERS: Readonly<Record<'src' | 'dst', Write>> = {
  src: (cells, p, width) => cells.address(p.src, p, width),
  dst: (cells, p, width) => cells.address(p.dst, p, width),
};

/** Each address and port comes by default, resolved (`r`) and unresolved (`u`). */
function endColumns(end: 'src' | 'dst'): [string, ColumnKind][] {
  const [letter, noun] = end === 'src' ? ['s', 'Source'] : ['d', 'Destination'];
  return ['', 'r', 'u'].flatMap((mode): [string, ColumnKind][] => {
    const note = mode === '' ? '' : mode === 'r' ? ' (resolved)' : ' (unresolved)';
    const addresses = Object.entries(ADDRESSES).map(([family, pick]): [string, ColumnKind] => {
      const text: Text = (p) => {
        const address = pick[end](p);
        return address === undefined ? '' : mode === 'u' ? address.toString() : p.names.short(address);
      };
      const description = `${noun} ${family === 'h' ? 'hardware ' : family === 'n' ? 'network ' : ''}address${note}`;
      const writer = family === '' && mode !== 'u' ? () => ADDRESS_WRITERS[end] : undefined;
      return [mode + family + letter, { description, layout: end, family, create: layered(text), writer }];
    });
    const port: Text = ({ transport, names, [`${end}Port` as const]: number }) =>
      transport === undefined
        ? ''
        : `${(mode === 'u' ? undefined : names.port(transport, number as number)) ?? number}`;
    return [...addresses, [mode + letter.toUpperCase(), { description: `${noun} port${note}`, create: layered(port) }]];
  });
}

function timeKind(description: string, format?: TimeFormat): ColumnKind {
  return {
    description,
    layout: 'time',
    create: (_, style) => timeColumn({ ...style, format: format ?? style.format }),
    writer: (style) => timeWriter({ ...style, format: format ?? style.format }),
  };
}

const fieldKind = (description: string, fields: string): ColumnKind => ({
  description,
  create: (session) => custom(session, fields),
});

function writtenKind(description: string, column: 'column' | 'info'): ColumnKind {
  return {
    description,
    create(session) {
      session.demand.columns();
      return (p) => escapeControls(fitBytes(p[column]?.text ?? '', LONGEST_COLUMN));
    },
    writer: () => (cells, p) => cells.written(column === 'info' ? p.info : p.column),
  };
}

export const COLUMN_KINDS: ReadonlyMap<string, ColumnKind> = new Map([
  [
    'm',
    {
      description: 'Number',
      layout: 'number',
      create: () => (p) => `${p.number}`,
      writer: () => (cells, p, width) => cells.number(p.number, width),
    },
  ],
  ['t', timeKind('Time (format as specified)')],
  ['Rt', timeKind('Relative time', 'r')],
  ['Tt', timeKind('Delta time', 'd')],
  ['Gt', timeKind('Delta time displayed', 'dd')],
  ['At', timeKind('Absolute time', 'a')],
  ['Yt', timeKind('Absolute date, as YYYY-MM-DD, and time', 'ad')],
  ['YDOYt', timeKind('Absolute date, as YYYY/DOY, and time', 'adoy')],
  ['Aut', timeKind('UTC time', 'u')],
  ['Yut', timeKind('UTC date, as YYYY-MM-DD, and time', 'ud')],
  ['YDOYut', timeKind('UTC date, as YYYY/DOY, and time', 'udoy')],
  ...endColumns('src'),
  ...endColumns('dst'),
  ['p', writtenKind('Protocol', 'column')],
  ['i', writtenKind('Information', 'info')],
  [
    'L',
    {
      description: 'Packet length (bytes)',
      create: () => (p) => `${p.record.length}`,
      writer: () => (cells, p) => cells.number(p.record.length, 0),
    },
  ],
  ['B', { description: 'Cumulative Bytes', create: () => (p) => `${p.session.displayedBytes + p.record.length}` }],
  [
    'a',
    {
      description: 'Expert Info Severity',
      create(session) {
        const severities = session.demand.field('_ws.expert.severity');
        return () => {
          const worst = severities?.all().reduce((most, { value }) => Math.max(most, value as number), 0);
          return Object.values(SEVERITIES).find(([code]) => code === worst)?.[1] ?? '';
        };
      },
    },
  ],
  ['q', fieldKind('802.1Q VLAN id', 'vlan.id')],
  ['f', fieldKind('IP DSCP Value', 'ip.dsfield.dscp or ipv6.tclass.dscp')],
  ['y', fieldKind('DCE/RPC call (cn_call_id / dg_seqnum)', 'dcerpc.cn_call_id or dcerpc.dg_seqnum')],
  ['F', fieldKind('Frequency/Channel', 'wlan_radio.frequency')],
  ['e', fieldKind('IEEE 802.11 RSSI', 'wlan_radio.signal_dbm')],
  ['x', fieldKind('IEEE 802.11 TX rate', 'wlan_radio.data_rate')],
  ['Cus', { description: 'Custom', create: (session, _, argument) => custom(session, argument) }],
]);

export function makeColumns(specs: readonly ColumnSpec[], session: Session, time: TimeStyle): Column[] {
  return specs.map((spec) => {
    const [, code, argument = ''] = /^%(\w+)(?::(.*))?$/s.exec(spec.format) ?? [];
    const kind = COLUMN_KINDS.get(code);
    if (!kind) throw new UsageError(`"${spec.format}" isn't a column format; "-G column-formats" lists them.`);
    const { layout, family } = kind;
    return { ...spec, layout, family, write: kind.writer?.(time), use: () => kind.create(session, time, argument) };
  });
}
