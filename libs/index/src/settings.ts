/** The settings on which an index depends. */
import type { Configuration } from '@dorsal/config';
import type { Preference, Session } from '@dorsal/epan';

const SECRET = /keys|psk|passw|secret|^uat:esp_sa$/i;

function changedPreferences(session: Session): [Preference, unknown][] {
  const changed = [...session.changedPreferences()].filter(([{ initial }, value]) => `${initial}` !== `${value}`);
  return changed.sort(([one], [other]) => (one.name < other.name ? -1 : 1));
}

/** Two sessions with the same text dissect alike. */
export function describeSettings({ session }: Configuration): string {
  const { slots, tables, heuristics } = session.registry;
  return JSON.stringify([
    changedPreferences(session).map(([{ name }, value]) => [name, value]),
    [...slots].flatMap(([name, { enabled }]) => (enabled ? [] : name)),
    [...heuristics.values()].flatMap(({ entries }) => entries.flatMap(({ name, enabled }) => (enabled ? name : []))),
    [...tables].flatMap(([name, { entries, chosen }]) =>
      Array.from(chosen, (key) => [name, key, entries.get(key)?.facts.name]),
    ),
    session.names.learnsFromPackets,
  ]);
}

/** Keys may be in use, whose results must not be stored; or files, which can change behind their names. */
export function isPrivate({ session }: Configuration): boolean {
  return changedPreferences(session).some(
    ([{ name, kind }, value]) =>
      kind === 'file' || (kind === 'table' && /path/.test(name)) || (typeof value !== 'boolean' && SECRET.test(name)),
  );
}

/** A plugin's state may be anywhere, so none of its packets can be left out. */
export function hasPlugins({ plugins, session }: Configuration): boolean {
  return plugins.length > 0 || [...session.registry.slots.values()].some(({ isAdded }) => isAdded);
}
