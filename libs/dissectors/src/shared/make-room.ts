import type { BoundedMap } from '@dorsal/epan';

/**
 * Before an entry is added: forgets the oldest quarter of a full map, as the map itself would. This is for entries that
 * hold more of their flow's memory than the map knows of, which `letGo` gives back.
 */
export function makeRoom<Key, Entry>(
  map: BoundedMap<Key, Entry>,
  capacity: number,
  letGo: (entry: Entry) => void,
): void {
  if (map.size < capacity) return;
  for (const [key, entry] of map.entries()) {
    map.delete(key);
    letGo(entry);
    if (map.size <= capacity * 0.75) return;
  }
}
