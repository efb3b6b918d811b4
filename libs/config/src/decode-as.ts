import { currentName, parseKeys, type Session, type Slot, type TableKey } from '@dorsal/epan';
import { UsageError } from '@dorsal/system';

/** The way into a protocol that suits a table; a variant that joins it goes first. */
export function slotFor(session: Session, table: string, matches: (slot: Slot) => boolean): Slot | undefined {
  return [...session.registry.table(table).members].find(matches);
}

function tableNames({ registry }: Session): string[] {
  return [...registry.tables].flatMap(([name, { members }]) => (members.size > 0 ? name : [])).sort();
}

/** `-d TABLE==KEYS,PROTOCOL`. */
export function applyDecodeAs(session: Session, rule: string): void {
  const [, spelled = rule, selector, protocol] = /^\s*([\w.-]+)\s*==?\s*(.*),\s*([^,\s]+)\s*$/.exec(rule) ?? [];
  const table = currentName(spelled);
  if (selector === undefined || !tableNames(session).includes(table)) {
    throw new UsageError(
      `"${rule}" doesn't follow the form TABLE==SELECTOR,PROTOCOL. The tables are:\n\t${tableNames(session).join('\n\t')}`,
    );
  }
  const { members, entries } = session.registry.table(table);
  const name = currentName(protocol);
  const slot =
    slotFor(session, table, ({ facts }) => facts.shownAs === name) ??
    (name === 'data' ? session.registry.slots.get(name) : undefined);
  if (!slot) {
    const valid = [...new Set([...members].map(({ facts }) => facts.shownAs))].sort().join('\n\t');
    throw new UsageError(
      `The protocol "${protocol}" isn't valid for the layer type "${table}". These are:\n\t${valid}`,
    );
  }
  const keys: TableKey[] | undefined =
    typeof entries.keys().next().value === 'string' ? [selector] : parseKeys(selector);
  if (!keys) throw new UsageError(`"${selector}" isn't a valid selector: give a number, FIRST-LAST or FIRST:COUNT.`);
  for (const key of keys) session.decodeAs(table, key, slot);
}

/** A line of `decode_as_entries`, which gives a protocol by its short name. One that we lack is passed over. */
export function applySavedDecodeAs(session: Session, line: string): void {
  const [, table, key, name] = /^decode_as_entry:\s*([^,]+),([^,]+),[^,]*,(.+)$/.exec(line.trim()) ?? [];
  if (name === undefined) return;
  const lower = name.toLowerCase();
  const slot =
    slotFor(session, table, ({ facts }) => facts.shownAs === lower) ??
    slotFor(session, table, ({ protocol }) => protocol.short.toLowerCase() === lower);
  if (slot || name === '(none)') session.decodeAs(table, parseKeys(key)?.[0] ?? key, slot);
}
