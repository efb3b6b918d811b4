import { type Address, printable, type Session } from '@dorsal/epan';

/**
 * An address in a result. The resolver notes each name that it gives, and no packet follows to relieve the budget, so
 * this does. Do not call it while a `SpillMap` is being listed.
 */
export function printedName({ names, spill }: Session, address: Address): string {
  if (spill.weight > spill.ceiling) spill.relieve();
  return printable(names.short(address));
}
