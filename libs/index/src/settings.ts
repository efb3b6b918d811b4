/** The settings on which an index depends. */
import type { Configuration } from '@dorsal/config';
import type { Preference, Session } from '@dorsal/epan';

const SECRET = /keys|psk|passw|secret|^uat:esp_sa$/i;

function changedPreferences(session: Session): [Preference, unknown][] {
  const changed = [...session.changedPreferences()].filter(([{ initial }, value]) => `${initial}` !== `${value}`);
  return changed.sort(([one], [other]) => (one.name < other.name ? -1 : 1));
}

/** Two sessions with the same settings dissect alike. */
export class Settings {
  private readonly preferences: ReadonlyMap<string, string>;
  /** Which protocol gets what. */
  private readonly routes: string;

  constructor(configuration: Configuration) {
    const { session } = configuration;
    const { slots, tables, heuristics } = session.registry;
    this.preferences = new Map(changedPreferences(session).map(([{ name }, value]) => [name, JSON.stringify(value)]));
    this.routes = JSON.stringify([
      [...slots].flatMap(([name, { enabled }]) => (enabled ? name : [])),
      [...heuristics.values()].flatMap(({ entries }) => entries.flatMap(({ name, enabled }) => (enabled ? name : []))),
      [...tables].map(([name, { entries, chosen }]) => [
        name,
        [...chosen],
        Array.from(entries, ([key, { facts }]) => `${key} ${facts.name}`),
      ]),
      session.names.learnsFromPackets,
      hasPlugins(configuration),
    ]);
  }

  toString(): string {
    return this.routes + JSON.stringify([...this.preferences]);
  }

  /** Whether a scan under other settings would have gone the same way under these, as it asked for no preference that differs. */
  agreesWith(other: Settings, isConsulted: (name: string) => boolean): boolean {
    const names = [...this.preferences.keys(), ...other.preferences.keys()];
    const isSame = (name: string): boolean => this.preferences.get(name) === other.preferences.get(name);
    return this.routes === other.routes && names.every((name) => isSame(name) || !isConsulted(name));
  }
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
