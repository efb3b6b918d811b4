/** Messages written as lists: fields that are only shown, and functions for the parts that take thought. */
import { Field, type Reader } from '@dorsal/epan';

export type Part<Context = void> = Field | ((r: Reader, context: Context) => unknown);

export function readParts<Context>(r: Reader, parts: readonly Part<Context>[], context: Context): void {
  for (const part of parts) {
    if (part instanceof Field) r.show(part);
    else part(r, context);
  }
}
