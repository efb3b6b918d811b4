/** Sessions keep arrays of this size, indexed by id. Untouched pages of them cost nothing. */
export const MOST_IDS: number = 1 << 17;

let issued = 0;
let planStates = 0;

/**
 * Numbers a definition (a field, a preference, a kind of state) as its module loads. These counters are the only
 * process-wide state; all that an id leads to belongs to a session.
 */
export function nextId(): number {
  if (issued === MOST_IDS) throw new RangeError(`more than ${MOST_IDS} fields and preferences are defined`);
  return issued++;
}

/** Plan states are few, and are numbered apart so that a short list holds them. */
export function nextPlanStateIndex(): number {
  return planStates++;
}
