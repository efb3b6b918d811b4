import { builtin, type Field, prefixOf, type Registry } from '@dorsal/epan';

/**
 * The names that begin with `start`, in any case, each with its definitions: protocols, and once there is a dot, fields
 * too. Only the protocols that can have such a name are loaded.
 */
export function completeField(registry: Registry, start: string): Map<string, Field[]> {
  const typed = start.toLowerCase();
  const hasDot = typed.includes('.');
  const mayFit = (prefix: string): boolean =>
    hasDot ? prefix.toLowerCase() === prefixOf(typed) : prefix.toLowerCase().startsWith(typed);
  const slots = [...registry.slots.values()].filter(({ enabled, facts }) => enabled && facts.prefixes.some(mayFit));
  const found = new Map<string, Field[]>();
  for (const field of new Set([...Object.values<Field>(builtin), ...slots.flatMap((slot) => slot.allFields())])) {
    const { name, type } = field;
    if (type === 'event' || !(hasDot || type === 'protocol') || !name.toLowerCase().startsWith(typed)) continue;
    found.set(name, [...(found.get(name) ?? []), field]);
  }
  return found;
}
