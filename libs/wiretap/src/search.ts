/** The index of the last part that starts at or before `offset`. They are in order, and the first covers the start. */
export function lastStartingBy(parts: readonly { readonly offset: number }[], offset: number): number {
  let low = 0;
  for (let high = parts.length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (parts[middle].offset <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}
