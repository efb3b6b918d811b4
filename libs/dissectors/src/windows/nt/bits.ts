import { type FieldTable, type FlagLabels, flag } from '@dorsal/epan';

export type Bit = readonly [mask: number, title: string, set?: string, clear?: string];

/**
 * Flags named `prefix.key`. Windows protocols word most flags as a sentence and its denial, so the text in brackets
 * stands only in the label of a clear flag: `This is [NOT ]a Server`.
 */
export function bitsOf(prefix: string, bits: Readonly<Record<string, Bit>>, usual?: FlagLabels): FieldTable {
  const entries = Object.entries(bits).map(([key, [mask, title, set, clear]]) => {
    const labels: FlagLabels | undefined =
      set === undefined ? usual : [set.replace(/\[.*?\]/g, ''), clear ?? set.replace(/[[\]]/g, '')];
    return [prefix === '' ? key : `${prefix}.${key}`, flag(title, mask, labels)];
  });
  return Object.fromEntries(entries);
}
