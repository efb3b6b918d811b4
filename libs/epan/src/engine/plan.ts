/** Decides which protocols a run can skip: those from which nothing wanted can be reached. */
import { ANY_PROTOCOL, type Links } from './links.ts';
import type { Registry } from './registry.ts';
import type { Slot } from './slot.ts';

export interface Wishes {
  readonly everything: boolean;
  /** The protocols that add a wanted field. */
  readonly owners: ReadonlySet<Slot>;
  /** Whether a protocol with these key preferences might decrypt. */
  hasKeys(preferences: readonly string[]): boolean;
}

function named(registry: Registry, names: readonly string[] = []): Slot[] {
  return names.flatMap((name) => registry.slots.get(name) ?? []);
}

function guessed(registry: Registry, list: string): Slot[] {
  return registry.heuristicList(list).entries.flatMap(({ enabled, slot }) => (enabled ? slot : []));
}

function linked(registry: Registry, { calls, tables = [], guesses = [] }: Links): Slot[] {
  return [
    ...(calls?.includes(ANY_PROTOCOL) ? registry.slots.values() : named(registry, calls)),
    ...tables.flatMap((table) => [...registry.table(table).members]),
    ...guesses.flatMap((list) => guessed(registry, list)),
  ];
}

/** An expected flow goes to its protocol, and is thereby kept from the heuristics of its transport. */
function affectedBySetUp(registry: Registry, targets: readonly string[] | undefined): Slot[] {
  return named(registry, targets).flatMap((target) => {
    const transports = Object.keys(target.facts.joins).flatMap((table) => /^(\w+)\.port$/.exec(table)?.[1] ?? []);
    return [target, ...transports.flatMap((transport) => guessed(registry, transport))];
  });
}

/** The protocols whose results can depend on this one. */
export function successors(registry: Registry, { facts }: Slot, wishes: Pick<Wishes, 'hasKeys'>): Slot[] {
  const decrypted = facts.decrypted && wishes.hasKeys(facts.decrypted.keys) ? linked(registry, facts.decrypted) : [];
  return [...linked(registry, facts), ...decrypted, ...affectedBySetUp(registry, facts.setsUp)];
}

function reaching(registry: Registry, wishes: Wishes): Set<Slot> {
  const predecessors = new Map<Slot, Slot[]>([...registry.slots.values()].map((slot) => [slot, []]));
  for (const slot of registry.slots.values()) {
    if (slot.enabled) for (const next of successors(registry, slot, wishes)) predecessors.get(next)?.push(slot);
  }
  // A Set's iterator visits what is added meanwhile, which makes each loop a closure.
  const live = new Set(wishes.owners);
  for (const slot of live) for (const before of predecessors.get(slot) ?? []) live.add(before);
  for (const slot of live) for (const needed of named(registry, slot.facts.needs)) live.add(needed);
  return live;
}

export function plan(registry: Registry, wishes: Wishes): void {
  const live = wishes.everything ? undefined : reaching(registry, wishes);
  for (const slot of registry.slots.values()) slot.live = live?.has(slot) ?? true;
  for (const table of registry.tables.values()) table.live = !live || [...table.members].some((slot) => slot.live);
  const isAnnounced =
    !live || [...live].some(({ facts }) => facts.setsUp?.some((name) => registry.slots.get(name)?.live));
  for (const table of registry.tables.values()) table.isLiveByKeyAlone = !isAnnounced;
  for (const list of registry.heuristics.values()) {
    list.live = !live || list.entries.some(({ enabled, slot }) => enabled && slot.live);
  }
}
