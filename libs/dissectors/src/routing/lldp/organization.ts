import type { Field, FieldTable } from '@dorsal/epan';
import type { Kinds, Step } from '../../shared/steps.ts';

/** The TLVs that one organization defines, by subtype. */
export interface Organization {
  readonly name: string;
  readonly subtype: Field<number>;
  readonly kinds: Kinds;
  readonly fields: readonly FieldTable[];
}

export const POWER_PRIORITIES = ['Unknown', 'Critical', 'High', 'Low'];

/** For a device that gives power, then for one that takes it. */
const POWER_SOURCES = [
  ['Unknown', 'Primary Power Source', 'Backup Power Source', 'Reserved'],
  ['Unknown', 'PSE', 'Local', 'PSE and Local'],
];

export function powerSupply(type: Field<number>, source: Field<number>, priority: Field): Step {
  return (r) => {
    const [role, origin] = [r.peek(type), r.peek(source)];
    r.last?.append(` ${POWER_SOURCES[role & 1][origin]}`);
    r.show(priority);
  };
}
