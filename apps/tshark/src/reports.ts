/** `-G`: what the program knows, for people and for clients. */
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Configuration } from '@dorsal/config';
import {
  baseName,
  type Field,
  hex,
  type Preference,
  type RangeLabels,
  type Registry,
  type Slot,
  TYPE_NAMES,
  typeName,
} from '@dorsal/epan';
import { COLUMN_KINDS, DEFAULT_COLUMNS, ekName, protocolOf } from '@dorsal/output';
import { type Output, UsageError } from '@dorsal/system';
import type { Settings } from './settings.ts';

type Row = readonly (string | number)[];
type Report = (configuration: Configuration, settings: Settings) => Row[];

const ELASTIC_TYPES: readonly (readonly [RegExp, string])[] = [
  [/INT8$/, 'short'],
  [/INT(16|24)$|^FT_INT32/, 'integer'],
  [/INT|FRAMENUM/, 'long'],
  [/FLOAT|DOUBLE/, 'float'],
  [/IPv/, 'ip'],
  [/TIME/, 'date'],
  [/BYTES/, 'byte'],
  [/BOOLEAN/, 'boolean'],
];

const protocols = (registry: Registry): Slot[] =>
  [...registry.slots.values()].filter(({ facts }) => facts.name === facts.shownAs);

/** Each field once, with its protocol. */
function ownedFields(registry: Registry): [Field, string][] {
  const adders = new Map(
    protocols(registry)
      .toReversed()
      .flatMap((slot) => slot.allFields().map((field) => [field, slot.facts.name])),
  );
  const owned = registry
    .allFields()
    .map((field): [Field, string] => [field, protocolOf(field, registry, adders.get(field) ?? '')]);
  // A protocol may add a hidden copy of another's field.
  const isAtHome = ([{ name }, protocol]: [Field, string]): boolean => name.startsWith(`${protocol}.`);
  const homes = new Set(owned.filter(isAtHome).map(([{ name }]) => name));
  return owned.filter((entry) => !entry[0].options.hidden || isAtHome(entry) || !homes.has(entry[0].name));
}

function fieldRow([field, protocol]: [Field, string]): Row {
  if (field.type === 'protocol') return ['P', field.title, field.name];
  return ['F', field.title, field.name, typeName(field), protocol, baseName(field), hex(field.options.mask ?? 0), ''];
}

function valueRows({ name, options: { labels, flagLabels, base } }: Field): Row[] {
  const shown = (value: number): string => (base === 'hex' ? hex(value) : `${value}`);
  if (flagLabels) return [['T', name, ...flagLabels]];
  if (typeof labels === 'function')
    return (
      (labels as RangeLabels).ranges?.map(([first, last, label]) => ['R', name, shown(first), shown(last), label]) ?? []
    );
  return Object.entries(labels ?? {}).map(([value, label]) => ['V', name, shown(Number(value)), label]);
}

function preferenceRows(preference: Preference, value: unknown): Row[] {
  const { kind, choices, title, name, initial } = preference;
  if (kind === 'table') return [];
  const text = kind === 'toggle' ? `${value}`.toUpperCase() : kind === 'choice' ? choices[value as string][0] : value;
  const options =
    kind === 'choice'
      ? [
          [
            `# One of: ${Object.values(choices)
              .map(([label]) => label)
              .join(', ')}`,
          ],
        ]
      : [];
  return [[`# ${title}`], ...options, [`${value === initial ? '#' : ''}${name}: ${text}`], []];
}

function preferencesReport(isCurrent: boolean): Report {
  return ({ session, general }) => {
    const columns = (isCurrent && general.columns) || DEFAULT_COLUMNS.flatMap(({ title, format }) => [title, format]);
    const pairs = columns.flatMap((title, index) => (index % 2 === 0 ? `"${title}", "${columns[index + 1]}"` : []));
    const mark = isCurrent && general.columns ? '' : '#';
    const own = new Set(
      protocols(session.registry).flatMap(({ protocol }) => Object.values(protocol.preferences ?? {})),
    );
    const rows = [...own].flatMap((preference) =>
      preferenceRows(preference, isCurrent ? session.preference(preference) : preference.initial),
    );
    return [
      ['# The columns: a title and a format for each'],
      [`${mark}gui.column.format: ${pairs.map((pair) => `\n${mark}\t${pair}`).join(', ')}`],
      [],
      ...rows,
    ];
  };
}

const elasticMapping: Report = ({ session: { registry } }, { mappedProtocols }) => {
  const layers: Record<string, { properties: Record<string, { type: string }> }> = {};
  for (const [field, protocol] of ownedFields(registry)) {
    const type = ELASTIC_TYPES.find(([pattern]) => pattern.test(typeName(field)))?.[1];
    if (!type || !(mappedProtocols?.includes(protocol) ?? true)) continue;
    layers[protocol] ??= { properties: {} };
    layers[protocol].properties[ekName(field, registry, protocol)] = { type };
  }
  const mappings = { dynamic: false, properties: { timestamp: { type: 'date' }, layers: { properties: layers } } };
  return [[JSON.stringify({ settings: { 'index.mapping.total_fields.limit': 1_000_000 }, mappings }, undefined, 2)]];
};

const REPORTS: Readonly<Record<string, readonly [about: string, report: Report]>> = {
  fields: ['every protocol and field', ({ session }) => ownedFields(session.registry).map(fieldRow)],
  fieldcount: [
    'how many fields there are',
    ({ session }) => [[`There are ${session.registry.allFields().length} header fields registered.`]],
  ],
  values: ['the labels of values', ({ session }) => session.registry.allFields().flatMap(valueRows)],
  ftypes: [
    'the types of fields',
    () => TYPE_NAMES.map((name) => [name, name.slice(3).toLowerCase().replaceAll('_', ' ')]),
  ],
  protocols: [
    'the protocols',
    ({ session }) => protocols(session.registry).map(({ protocol }) => [protocol.title, protocol.short, protocol.name]),
  ],
  decodes: [
    'which protocol each key of a dispatch table leads to',
    ({ session }) =>
      [...session.registry.tables].flatMap(([name, { entries }]) =>
        Array.from(entries, ([key, { facts }]) => [name, key, facts.shownAs]),
      ),
  ],
  'dissector-tables': [
    'the dispatch tables',
    ({ session }) =>
      [...session.registry.tables].map(([name, { entries }]) => [
        name,
        name,
        typeof entries.keys().next().value === 'string' ? 'FT_STRING' : 'FT_UINT32',
      ]),
  ],
  'heuristic-decodes': [
    'the heuristics, and whether each is on',
    ({ session }) =>
      [...session.registry.heuristics].flatMap(([list, { entries }]) =>
        entries.map(({ slot, enabled }) => [list, slot.facts.shownAs, enabled ? 'T' : 'F']),
      ),
  ],
  'column-formats': [
    'the formats of columns',
    () => Array.from(COLUMN_KINDS, ([code, { description }]) => [`%${code}`, description]),
  ],
  currentprefs: ['the preferences as they are set', preferencesReport(true)],
  defaultprefs: ['the preferences and their defaults', preferencesReport(false)],
  'elastic-mapping': ['an Elasticsearch mapping for -T ek', elasticMapping],
  plugins: [
    'the plugins that are loaded',
    ({ plugins }) =>
      plugins.map((path) => [path.replace(/.*[\\/]/, ''), '', path.endsWith('.lua') ? 'lua script' : 'protocol', path]),
  ],
  folders: [
    'where files are looked for',
    ({ folders: { personal, program, plugins } }) =>
      Object.entries({
        Temp: tmpdir(),
        'Personal configuration': personal,
        Program: program,
        'Personal Plugins': join(plugins, '4.0'),
        'Personal Lua Plugins': plugins,
      }).map(([name, path]) => [`${name}:`.padEnd(21), path]),
  ],
};

export function printReport(name: string, configuration: Configuration, settings: Settings, out: Output): void {
  const list = Object.entries(REPORTS)
    .map(([report, [about]]) => `  -G ${report.padEnd(18)} ${about}`)
    .join('\n');
  if (name === 'help' || name === '?') out.line(`The reports are:\n${list}`);
  else if (!Object.hasOwn(REPORTS, name)) throw new UsageError(`"${name}" isn't a report. The reports are:\n${list}`);
  else for (const row of REPORTS[name][1](configuration, settings)) out.line(row.join('\t'));
}
