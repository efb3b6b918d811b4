import type { Field, FieldTable } from '@dorsal/epan';
import type { Kinds } from '../../shared/steps.ts';

/** The TLVs that one organization defines, by subtype. */
export interface Organization {
  readonly name: string;
  readonly subtype: Field<number>;
  readonly kinds: Kinds;
  readonly fields: readonly FieldTable[];
}

export const POWER_PRIORITIES = ['Unknown', 'Critical', 'High', 'Low'];
