import { existsSync, readdirSync } from 'node:fs';
import { currentName, type Session } from '@dorsal/epan';
import { readTextFile, UsageError } from '@dorsal/system';
import { applyDecodeAs, applySavedDecodeAs } from './decode-as.ts';
import { contentLines, Folders } from './folders.ts';
import { Places, SYSTEM_GEO_FOLDERS } from './names/places.ts';
import { type Resolution, Resolver } from './names/resolver.ts';
import { type GeneralPreferences, savedSettings, setPreference } from './preferences.ts';

/** One of the flags that configure dissection. They apply after the user's files, in the order given. */
export type Adjustment = (configuration: Configuration) => void;

/** Adds protocols before any setting is applied, so that files and flags can name them. */
export type Extension = (configuration: Configuration) => void;

const RESOLUTION_LETTERS: Readonly<Record<string, keyof Resolution>> = {
  m: 'mac',
  n: 'network',
  t: 'transport',
  v: 'vlan',
  d: 'fromPackets',
  N: 'external',
};

/** A session as the user's files and flags set it up. */
export class Configuration {
  readonly session: Session;
  readonly folders: Folders;
  readonly general: GeneralPreferences = {
    hiddenColumns: [],
    resolution: { mac: true, network: false, transport: false, vlan: false, fromPackets: true, external: true },
    macros: new Map(),
    geoFolders: [...SYSTEM_GEO_FOLDERS],
  };
  readonly names: Resolver;
  /** The paths of the plugins that have been loaded. */
  readonly plugins: string[] = [];

  constructor(session: Session, profile?: string, extensions: readonly Extension[] = []) {
    this.session = session;
    this.folders = new Folders(profile);
    const places = new Places(this.general.geoFolders, (message) => session.warn(message));
    this.names = new Resolver(this.general.resolution, this.folders, places, session.spill);
    session.names = this.names;
    for (const extend of extensions) extend(this);
    if (existsSync(this.folders.personal)) this.readFiles();
  }

  setPreference(setting: string): void {
    const outcome = setPreference(this.session, this.general, setting);
    if (outcome === 'unknown')
      throw new UsageError(`-o flag "${setting}" specifies an unknown preference; "-G defaultprefs" lists them.`);
    if (outcome === 'invalid') throw new UsageError(`Invalid -o flag "${setting}".`);
  }

  /** Switches on the kinds of resolution that the letters name, and the others off. */
  setResolution(letters: string): void {
    const unknown = [...letters].find((letter) => !Object.hasOwn(RESOLUTION_LETTERS, letter) && letter !== 'C');
    if (unknown)
      throw new UsageError(
        `-N specifies the unknown resolving option '${unknown}'; the options are d, m, n, N, t and v.`,
      );
    for (const [letter, kind] of Object.entries(RESOLUTION_LETTERS))
      this.general.resolution[kind] = letters.includes(letter);
  }

  addHostsFile(path: string): void {
    this.names.addHosts(contentLines(readTextFile(path)));
  }

  decodeAs(rule: string): void {
    applyDecodeAs(this.session, rule);
  }

  /** Takes names with commas between. A protocol that we lack is off already. */
  switchProtocols(list: string, enabled: boolean): void {
    for (const name of list.split(',')) {
      if (!this.session.setEnabled(currentName(name.trim()), enabled) && enabled)
        throw new UsageError(`No such protocol ${name}, can't enable`);
    }
  }

  disableAllProtocols(): void {
    for (const { facts } of this.session.registry.slots.values())
      this.session.setEnabled(facts.shownAs, ['frame', 'data'].includes(facts.shownAs));
  }

  switchHeuristic(name: string, enabled: boolean): void {
    if (!this.session.setHeuristicEnabled(name, enabled) && enabled)
      throw new UsageError(`No such heuristic ${name}, can't enable`);
  }

  /** What a file says of things that we lack is passed over. */
  private readFiles(): void {
    const { session, general, folders } = this;
    for (const setting of savedSettings(folders.lines('preferences'))) setPreference(session, general, setting);
    const tables = [...session.registry.slots.values()]
      .flatMap(({ facts }) => facts.preferences)
      .filter((name) => name.startsWith('uat:'));
    const present = readdirSync(folders.profile);
    for (const table of new Set([...tables, 'uat:dfilter_macros', 'uat:maxmind_db_paths'])) {
      const file = table.slice('uat:'.length);
      for (const row of present.includes(file) ? folders.lines(file) : [])
        setPreference(session, general, `${table}:${row}`);
    }
    for (const name of folders.lines('enabled_protos')) session.setEnabled(name.trim(), true);
    for (const name of folders.lines('disabled_protos')) session.setEnabled(name.trim(), false);
    for (const [name, state] of folders.lines('heuristic_protos').map((line) => line.trim().split(',')))
      session.setHeuristicEnabled(name, state === '1');
    for (const line of folders.lines('decode_as_entries')) applySavedDecodeAs(session, line);
    this.names.addHosts(folders.sharedLines('hosts'));
  }
}
