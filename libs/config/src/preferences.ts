import { currentName, type Preference, parseKeys, type Session, type TableRows } from '@dorsal/epan';
import { slotFor } from './decode-as.ts';
import type { Resolution } from './names/resolver.ts';
import { parseRow } from './rows.ts';

/** The settings that belong to no protocol. */
export interface GeneralPreferences {
  /** Titles and formats, in turn. */
  columns?: string[];
  hiddenColumns: string[];
  readonly resolution: Resolution;
  readonly macros: Map<string, string>;
  readonly geoFolders: string[];
}

export type Outcome = 'set' | 'unknown' | 'invalid';

const RESOLUTION: ReadonlyMap<string, keyof Resolution> = new Map(
  Object.entries({
    mac_name: 'mac',
    transport_name: 'transport',
    network_name: 'network',
    dns_pkt_addr_resolution: 'fromPackets',
    use_external_name_resolver: 'external',
    vlan_name: 'vlan',
  } as const).map(([name, key]) => [`nameres.${name}`, key]),
);

function setGeneral(general: GeneralPreferences, name: string, value: string): Outcome {
  const resolution = RESOLUTION.get(name);
  const row = parseRow(value);
  if (resolution) general.resolution[resolution] = value.toLowerCase() === 'true';
  else if (name === 'gui.column.format' || name === 'column.format') {
    if (row.length % 2 !== 0) return 'invalid';
    general.columns = row;
  } else if (name === 'gui.column.hidden') general.hiddenColumns = row;
  else if (name === 'uat:dfilter_macros') general.macros.set(row[0], row[1] ?? '');
  else if (name === 'uat:maxmind_db_paths') general.geoFolders.push(row[0]);
  else return 'unknown';
  return 'set';
}

/** `http.tcp.port:80,8080` replaces a protocol's keys in a table. */
function setPorts(session: Session, name: string, value: string): Outcome {
  const [, protocol, table] = /^(.+)\.(\w+\.port)s?$/.exec(name) ?? [];
  const slot = table === undefined ? undefined : slotFor(session, table, ({ facts }) => facts.shownAs === protocol);
  if (!slot) return 'unknown';
  const keys = value === '' ? [] : parseKeys(value);
  if (!keys) return 'invalid';
  const { entries } = session.registry.table(table);
  for (const [key, owner] of entries) if (owner === slot) entries.delete(key);
  for (const key of keys) entries.set(key, slot);
  return 'set';
}

function setOwn(session: Session, preference: Preference, value: string): Outcome {
  const parsed =
    preference.kind === 'table'
      ? [...(session.preference(preference) as TableRows), parseRow(value)]
      : preference.parse(value);
  if (parsed === undefined) return 'invalid';
  preference.set(session, parsed);
  return 'set';
}

/** Applies `name:value`, or `uat:table:row`. */
export function setPreference(session: Session, general: GeneralPreferences, setting: string): Outcome {
  const [, spelled, text] = /^((?:uat:)?[^:]+):(.*)$/s.exec(setting) ?? [];
  if (spelled === undefined) return 'invalid';
  const [name, value] = [currentName(spelled.trim()), text.trim()];
  const own = session.registry.preferenceNamed(name);
  if (own) return setOwn(session, own, value);
  const outcome = setGeneral(general, name, value);
  return outcome === 'unknown' ? setPorts(session, name, value) : outcome;
}

/** The settings of a preferences file, in which an indented line continues the one before. */
export function savedSettings(lines: readonly string[]): string[] {
  return lines.length === 0
    ? []
    : lines
        .join('\n')
        .replace(/\n[ \t]+(?![\w.-]+:)/g, ' ')
        .split('\n');
}
