/** How far the 32-bit sequence number `one` is past `other`; negative if it is before. The numbers wrap. */
export function past(one: number, other: number): number {
  return (one - other) | 0;
}
