import { Misfit } from './errors.ts';

const MOST_ROUNDS = 32;
const LONGEST_EXPANSION = 1 << 20;
/** A string, which is left alone; `${name:one;two}`; or `$name(one,two)`. */
const USE = /"(?:[^"\\]|\\.)*"|\$\{(\w+)(?:[:;]([^{}]*))?\}|\$(\w+)\(([^()]*)\)/g;

/** Replaces each use of a macro with its body, in which `$1` is the first argument. Field references stay. */
export function expandMacros(filter: string, macros: ReadonlyMap<string, string>): string {
  const whole = { start: 0, end: filter.length };
  const expand = (use: string, braced?: string, bracedArgs?: string, called?: string, calledArgs?: string): string => {
    const name = braced ?? called;
    if (name === undefined) return use;
    const body = macros.get(name);
    if (body === undefined) throw new Misfit(`The macro "${name}" does not exist.`, whole);
    const args = (bracedArgs?.split(';') ?? (calledArgs ? calledArgs.split(',') : [])).map((arg) => arg.trim());
    const needed = Math.max(0, ...Array.from(body.matchAll(/\$(\d+)/g), ([, index]) => Number(index)));
    if (args.length !== needed)
      throw new Misfit(`The macro "${name}" takes ${needed} arguments, not ${args.length}.`, whole);
    return body.replace(/\$(\d+)/g, (_, index) => args[index - 1]);
  };
  let text = filter;
  for (let round = 0; round < MOST_ROUNDS && text.length < LONGEST_EXPANSION; round++) {
    const expanded = text.replace(USE, expand);
    if (expanded === text && ![...text.matchAll(USE)].some(([use]) => use[0] === '$')) return text;
    text = expanded;
  }
  throw new Misfit('The macros expand without end.', whole);
}
