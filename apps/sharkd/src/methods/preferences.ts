/** `dumpconf` and `setconf`. */
import type { Configuration, Resolution } from '@dorsal/config';
import { currentName, type Preference, prefixOf, type Session, type TableRows } from '@dorsal/epan';
import type { JsonObject, JsonValue } from '@dorsal/output';
import { UsageError } from '@dorsal/system';
import { Code, RpcError } from '../rpc/errors.ts';
import { required, scalar, text } from '../rpc/parameters.ts';
import { method, OK } from './method.ts';

interface Entry {
  readonly name: string;
  readonly title: string;
  readonly value: JsonObject;
}

const RESOLUTIONS: readonly (readonly [name: string, kind: keyof Resolution, title: string])[] = [
  ['mac_name', 'mac', 'Name MAC addresses'],
  ['transport_name', 'transport', 'Name ports'],
  ['network_name', 'network', 'Name network addresses'],
  ['dns_pkt_addr_resolution', 'fromPackets', 'Learn names from captured DNS'],
  ['use_external_name_resolver', 'external', "Ask the system's resolver for names"],
  ['vlan_name', 'vlan', 'Name VLANs'],
];

function valueMembers({ kind, choices }: Preference, value: unknown): JsonObject {
  switch (kind) {
    case 'toggle':
      return { b: Number(value) };
    case 'integer':
      return { u: value as number };
    case 'choice':
      return { e: Object.entries(choices).map(([key, [d]], v) => ({ v, s: key === value ? 1 : undefined, d })) };
    case 'table':
      return { t: value as TableRows };
    default:
      return { s: value as string };
  }
}

/** `1-3,80`, from numbers in any order. */
function rangesText(keys: readonly number[]): string {
  const all = new Set(keys);
  const runs = keys.filter((key) => !all.has(key - 1)).sort((one, other) => one - other);
  const runFrom = (first: number): string => {
    let last = first;
    while (all.has(last + 1)) last++;
    return last === first ? `${first}` : `${first}-${last}`;
  };
  return runs.map(runFrom).join(',');
}

/** `http.tcp.port` and its like: a protocol's keys in a table of ports. */
function portEntries({ registry }: Session, module: string): Entry[] {
  return [...registry.tables].flatMap(([table, { members, entries }]) => {
    if (!/^\w+\.port$/.test(table) || ![...members].some(({ facts }) => facts.shownAs === module)) return [];
    const keys = [...entries].flatMap(([key, { facts }]) => (facts.shownAs === module ? Number(key) : []));
    return {
      name: `${module}.${table}`,
      title: `${prefixOf(table).toUpperCase()} ports`,
      value: { r: rangesText(keys) },
    };
  });
}

/** A table goes by the name that sets it, `uat:NAME`, and belongs to its protocol's module. */
function entriesOf({ session, general }: Configuration, module: string): Entry[] {
  if (module === 'nameres')
    return RESOLUTIONS.map(([name, kind, title]) => ({
      name: `nameres.${name}`,
      title,
      value: { b: Number(general.resolution[kind]) },
    }));
  const names = [...session.registry.slots.values()].flatMap(({ facts }) =>
    facts.preferences.filter((name) => (name.startsWith('uat:') ? facts.shownAs : prefixOf(name)) === module),
  );
  const own = [...new Set(names)].flatMap((name) => {
    const preference = session.registry.preferenceNamed(name);
    return preference
      ? { name, title: preference.title, value: valueMembers(preference, session.preference(preference)) }
      : [];
  });
  return [...own, ...portEntries(session, module).filter(({ name }) => !names.includes(name))];
}

function moduleNames({ session: { registry } }: Configuration): string[] {
  const names = [...registry.slots.values()].flatMap(({ facts }) => [
    ...facts.preferences.map((name) => (name.startsWith('uat:') ? facts.shownAs : prefixOf(name))),
    ...(Object.keys(facts.joins).some((table) => /^\w+\.port$/.test(table)) ? [facts.shownAs] : []),
  ]);
  return [...new Set([...names, 'nameres'])].sort();
}

function entriesFrom(configuration: Configuration, start: string): Entry[] {
  const modules = moduleNames(configuration).filter((name) => start.startsWith('uat:') || start.startsWith(`${name}.`));
  return modules.flatMap((name) => entriesOf(configuration, name)).filter(({ name }) => name.startsWith(start));
}

/** Modules, and once there is a dot, their preferences. */
export function completePreference(configuration: Configuration, start: string): JsonValue {
  if (/[.:]/.test(start)) return entriesFrom(configuration, start).map(({ name, title }) => ({ f: name, d: title }));
  const { slots } = configuration.session.registry;
  return moduleNames(configuration)
    .filter((name) => name.startsWith(start))
    .map((name) => ({
      f: name,
      d: name === 'nameres' ? 'Name Resolution' : (slots.get(name)?.protocol.short ?? name),
    }));
}

function chosenEntries(configuration: Configuration, pref: string | undefined): Entry[] {
  const modules = moduleNames(configuration);
  if (pref === undefined) return modules.flatMap((name) => entriesOf(configuration, name));
  const wanted = currentName(pref);
  if (modules.includes(wanted)) return entriesOf(configuration, wanted);
  if (!/[.:]/.test(wanted)) throw new RpcError(Code.dumpModule, `There are no preferences of "${pref}".`);
  const found = entriesFrom(configuration, wanted).filter(({ name }) => name === wanted);
  if (found.length === 0) throw new RpcError(Code.dumpPreference, `There is no preference "${pref}".`);
  return found;
}

export const dumpconf = method({ pref: text }, ({ configuration }, { pref }) => ({
  prefs: Object.fromEntries(chosenEntries(configuration, pref).map(({ name, value }) => [name, value])),
}));

export const setconf = method({ name: required(text), value: required(scalar) }, (workspace, { name, value }) => {
  if (name === '') throw new RpcError(Code.noPreferenceName, 'The preference has no name.');
  try {
    workspace.setPreference(`${name}:${value}`);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    if (error.message.endsWith('lists them.'))
      throw new RpcError(Code.unknownPreference, `There is no preference "${name}".`);
    throw new RpcError(Code.preferenceValue, `"${value}" is not a value of ${name}.`);
  }
  return OK;
});
