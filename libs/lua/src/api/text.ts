import { printable, untilNul } from '@dorsal/epan';
import { fromLua } from '../vm/values.ts';

const NOT_PLAIN = /[^ -~]/;

/** A script's string as a label or a column. It may lay text out with tabs and line ends, but not drive a terminal. */
export function shown(string: string): string {
  return NOT_PLAIN.test(string) ? untilNul(fromLua(string)).replace(/[^\t\r\n]+/g, printable) : string;
}
