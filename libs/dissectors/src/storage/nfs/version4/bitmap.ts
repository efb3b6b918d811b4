/** Sets of numbers, as bits in as many words as they need. */
import { type Field, hex, labelOf, type Reader } from '@dorsal/epan';

export interface BitmapKind {
  readonly word: Field<number>;
  /** The field of a member, whose labels name it. */
  member(number: number): Field<number>;
  /** Runs first beneath each word. */
  introduce?(r: Reader, members: number): void;
}

function membersOf(mask: number, first: number): number[] {
  const numbers: number[] = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) numbers.push(first + 31 - Math.clz32(rest & -rest));
  return numbers;
}

export const takeBitmap = (r: Reader): Reader => r.take(4 * r.u32());

/** Shows each word that has members, with those beneath it; `show` adds what belongs to a member. */
export function showBitmap(bitmap: Reader, kind: BitmapKind, show?: (number: number) => void): void {
  const { word, member, introduce } = kind;
  const nameOf = (number: number): string =>
    labelOf(member(number).options.labels ?? [], number) ?? `Unknown: ${number}`;
  const used: number[] = [];
  for (let at = 0; at < bitmap.length; at += 4) if (bitmap.u32At(at) !== 0) used.push(at);
  if (bitmap.length === 0) bitmap.note(`${word.title}:`);
  for (const at of used) {
    const mask = bitmap.seek(at).u32At();
    const numbers = membersOf(mask, at * 8);
    bitmap
      .open(word)
      ?.setLabel(`${word.title}${used.length > 1 ? `[${at / 4}]` : ''}: ${hex(mask, 8)}`)
      .append(` (${numbers.map(nameOf).join(', ')})`);
    introduce?.(bitmap, numbers.length);
    for (const number of numbers) {
      bitmap.enter(bitmap.add(member(number), number, at, 4));
      show?.(number);
      bitmap.close();
    }
    bitmap.close();
  }
}

export const bitmapOf =
  (word: Field<number>, member: Field<number>) =>
  (r: Reader): void =>
    showBitmap(takeBitmap(r), { word, member: () => member });
