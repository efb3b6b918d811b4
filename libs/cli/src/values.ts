import { UsageError } from '@dorsal/system';

export interface Bounds {
  min?: number;
  max?: number;
}

/** A decimal flag value; `what` names it in the message, as in "packet count". */
export function parseWholeNumber(text: string, what: string, { min = 0, max = 0x7fffffff }: Bounds = {}): number {
  if (!/^[+-]?\d+$/.test(text.trim())) throw new UsageError(`The ${what} "${text}" isn't a decimal number.`);
  const value = Number(text);
  if (value < min) throw new UsageError(`The ${what} "${text}" is too small: the least is ${min}.`);
  if (value > max) throw new UsageError(`The ${what} "${text}" is too large: the most is ${max}.`);
  return value;
}

/** A flag value that is one of a few words. */
export function parseChoice<Choice extends string>(text: string, what: string, choices: readonly Choice[]): Choice {
  const choice = choices.find((each) => each === text);
  if (choice === undefined)
    throw new UsageError(`"${text}" isn't a valid ${what}; the choices are ${choices.join(', ')}.`);
  return choice;
}
