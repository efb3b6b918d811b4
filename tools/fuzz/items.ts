/** What must hold of every item, beyond that it can be printed. */
import { Address, type FieldType, type Item, labelText, type Packet, Time } from '@dorsal/epan';

/**
 * What JavaScript makes of a missing value, or of a look-up that found a member of every object. DHCP's real
 * labels include `PXE - undefined`.
 */
const STRAY_WORDS = /\[native code\]|\[object \w+\]|\bNaN\b|(?<!PXE - )\bundefined\b/;

const isInteger = ({ value }: Item): boolean => Number.isInteger(value) || typeof value === 'bigint';
const isText = ({ value }: Item): boolean => typeof value === 'string';
const isAddress = ({ value }: Item): boolean => value instanceof Address;
const isTime = ({ value }: Item): boolean => value instanceof Time && Number.isFinite(value.toSeconds());

/** Filters, Parquet and the library rely on these. */
const FITS: Partial<Record<FieldType, (item: Item) => boolean>> = {
  uint: isInteger,
  int: isInteger,
  framenum: isInteger,
  char: isInteger,
  string: isText,
  stringz: isText,
  ether: isAddress,
  ipv4: isAddress,
  ipv6: isAddress,
  absolute_time: isTime,
  relative_time: isTime,
};

export function* itemsUnder(parent: Item): Generator<Item> {
  for (let item = parent.firstChild; item; item = item.next) {
    yield item;
    yield* itemsUnder(item);
  }
}

/** A word that the packet itself, a title or a value's name holds is no stray. */
function strayWord(item: Item, p: Packet): string | undefined {
  const { field, source, value } = item;
  const [word] = STRAY_WORDS.exec(labelText(item, p.names)) ?? [];
  if (word === undefined || source.buffer.includes(word) || p.record.bytes().includes(word)) return undefined;
  return `${field.title} ${value} ${Object.values(field.options.labels ?? {})}`.includes(word) ? undefined : word;
}

export function flawsIn(p: Packet): string[] {
  return [...itemsUnder(p.tree.root)].flatMap((item) => {
    const { name, type } = item.field;
    if (FITS[type]?.(item) === false) return `the value of ${name} is no ${type}`;
    const word = strayWord(item, p);
    return word ? `a label of ${name} in ${item.layer.name} says ${word}` : [];
  });
}
