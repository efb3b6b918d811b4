/**
 * Some of Wireshark's tables list their rows as they lie in a hash table. This gives the same order, so that the
 * output of the two can be compared with `diff`.
 */

import type { OrderedMap } from '@dorsal/spill';

const FIRST_SIZE = 8;
/** The greatest prime below each size of the table. Longer lists keep the order that they came in. */
const PRIMES: Readonly<Record<number, number>> = { 8: 7, 16: 13, 32: 31, 64: 61, 128: 127, 256: 251 };
const MOST_KEYS = 200;

type Key = string | number;

function hashOf(key: Key): number {
  if (typeof key === 'number') return key;
  return [...Buffer.from(key)].reduce((hash, byte) => (Math.imul(hash, 33) + byte) | 0, 5381);
}

function placeOf(key: Key, size: number, isTaken: (place: number) => boolean): number {
  let place = (Math.imul(hashOf(key), 11) >>> 0) % PRIMES[size];
  for (let step = 1; isTaken(place); step++) place = (place + step) % size;
  return place;
}

/** Each key moves in turn, and one that it displaces moves next. */
function grown<K extends Key>(old: readonly (K | undefined)[]): (K | undefined)[] {
  const waiting = [...old];
  const table = new Array<K | undefined>(old.length * 2).fill(undefined);
  for (let from = 0; from < waiting.length; from++) {
    for (let at = from, key = waiting[at]; key !== undefined; key = waiting[at]) {
      waiting[at] = undefined;
      at = placeOf(key, table.length, (place) => table[place] !== undefined);
      table[at] = key;
    }
  }
  return table;
}

/** `keys` are distinct, and in the order that they were first met. */
export function inHashOrder<K extends Key>(keys: readonly K[]): K[] {
  if (keys.length > MOST_KEYS) return [...keys];
  let table = new Array<K | undefined>(FIRST_SIZE).fill(undefined);
  for (const [index, key] of keys.entries()) {
    table[placeOf(key, table.length, (place) => table[place] !== undefined)] = key;
    const used = index + 1;
    if (used + (used >> 4) >= table.length) table = grown(table);
  }
  return table.filter((key) => key !== undefined);
}

/** `keys` are all that the table holds, where that is more than were counted. */
export function countsInHashOrder<K extends Key>(
  counts: ReadonlyMap<K, number>,
  keys: readonly K[] = [...counts.keys()],
): [K, number][] {
  return inHashOrder(keys)
    .filter((key) => counts.has(key))
    .map((key) => [key, counts.get(key) ?? 0]);
}

/** As `countsInHashOrder`, for keys that come from packets, of which there may be any number. */
export function textCountsInHashOrder(counts: OrderedMap<string, number>): Iterable<[string, number]> {
  return counts.size > MOST_KEYS ? counts.entries() : countsInHashOrder(new Map(counts.entries()));
}
