/** Names for the values of a field: a table, or a function for ranges. */
export type Labels = Readonly<Record<number, string>> | ((value: number) => string | undefined);

export type LabelRange = readonly [first: number, last: number, label: string];

export interface RangeLabels {
  (value: number): string | undefined;
  readonly ranges: readonly LabelRange[];
}

/** Labels for ranges of values; the first that holds a value names it. */
export function ranges(...list: LabelRange[]): RangeLabels {
  const find = (value: number): string | undefined =>
    list.find(([first, last]) => value >= first && value <= last)?.[2];
  return Object.assign(find, { ranges: list });
}

export function labelOf(labels: Labels, value: number): string | undefined {
  return typeof labels === 'function' ? labels(value) : labels[value];
}

/** The labels of a flag: when set, then when clear. */
export type FlagLabels = readonly [set: string, clear: string];

export const SET: FlagLabels = ['Set', 'Not set'];
export const YES_NO: FlagLabels = ['Yes', 'No'];
export const PRESENT: FlagLabels = ['Present', 'Not present'];
export const PRESENT_ABSENT: FlagLabels = ['Present', 'Absent'];
export const SUPPORTED: FlagLabels = ['Supported', 'Not supported'];
export const ENABLED: FlagLabels = ['Enabled', 'Disabled'];
