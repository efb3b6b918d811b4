import { listFields } from '../fields/field.ts';
import type { AnyProtocol, ProtocolOf } from './definition.ts';
import type { Links, TableKey } from './links.ts';

export interface HeuristicFacts {
  readonly list: string;
  readonly name: string;
  readonly disabled: boolean;
  readonly priority?: number;
}

/** What planning and dispatch know of a protocol without loading it. Plain data, so the build can store it. */
export interface ProtocolFacts extends Links {
  readonly name: string;
  /** The name that it shows under, which differs for a variant. */
  readonly shownAs: string;
  /** With these, a carrier's labels can name it. */
  readonly title: string;
  readonly alias?: string;
  /** The first parts of its field names. */
  readonly prefixes: readonly string[];
  readonly preferences: readonly string[];
  readonly joins: Readonly<Record<string, readonly TableKey[]>>;
  readonly priority?: number;
  readonly carries?: AnyProtocol['carries'];
  readonly heuristics: readonly HeuristicFacts[];
  readonly decrypted?: AnyProtocol['decrypted'];
  readonly setsUp?: readonly string[];
  readonly needs?: readonly string[];
  readonly teachesNames?: boolean;
  /** It may turn a packet down. */
  readonly picky: boolean;
}

export interface CatalogEntry {
  readonly facts: ProtocolFacts;
  load(): AnyProtocol;
}

export type Catalog = readonly CatalogEntry[];

export function prefixOf(fieldName: string): string {
  return fieldName.split('.', 1)[0];
}

export function factsOf(protocol: AnyProtocol): ProtocolFacts {
  const { name, field, calls, tables, guesses, decrypted, setsUp, needs, teachesNames, joins = {} } = protocol;
  return {
    name,
    shownAs: field.name,
    title: protocol.title,
    alias: protocol.alias,
    prefixes: [...new Set([field, ...listFields(protocol.fields)].map((each) => prefixOf(each.name)))],
    preferences: Object.values(protocol.preferences ?? {}).map((preference) => preference.name),
    joins,
    priority: protocol.priority,
    carries: protocol.carries,
    heuristics: Object.entries(protocol.heuristics ?? {}).map(([list, heuristic]) => ({
      list,
      name: heuristic.name,
      disabled: heuristic.disabled ?? false,
      priority: heuristic.priority,
    })),
    calls,
    tables,
    guesses,
    decrypted,
    setsUp,
    needs,
    teachesNames,
    picky: protocol.accepts !== undefined,
  };
}

/** The entry of a protocol that is already loaded. */
export function entryOf(protocol: ProtocolOf<never, never>): CatalogEntry {
  return { facts: factsOf(protocol as AnyProtocol), load: () => protocol as AnyProtocol };
}
