import { hexBytes, type Item, itemValue } from '@dorsal/epan';

/** An item's bytes in hex; for a masked one, its value. */
export function rawHex(item: Item): string {
  if (item.length === 0) return '';
  if (!item.field.options.mask) return hexBytes(item.bytes());
  const value = itemValue(item) as number | bigint | boolean;
  return (typeof value === 'boolean' ? Number(value) : value < 0 ? BigInt.asUintN(32, BigInt(value)) : value)
    .toString(16)
    .toUpperCase();
}

export const isTextItem = ({ field }: Item): boolean => field.name === 'text';
