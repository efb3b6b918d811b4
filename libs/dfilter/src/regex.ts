import { RE2JS } from 're2js';
import { Misfit, type Span } from './errors.ts';

const BACKTRACKING_LIMIT_MS = 100;
const LONGEST_PATTERN = 32_000;
/** Without repetition or flags, the runtime's own engine cannot run away, and is much the faster. */
const SIMPLE = /^(?:[^*+?{(\\[]|\\[^\dA-Za-z]|\\[dDwWsSbBnrt]|\\x[\da-fA-F]{2})*$/;

export type Matcher = (text: string) => boolean;

/** The runtime compiles a pattern when it first meets narrow text, and wide text, and only then finds it too large. */
function compiledNow(pattern: string, flags: string): RegExp {
  const expression = new RegExp(pattern, flags);
  for (const text of ['a', '\u0100']) expression.test(text);
  return expression;
}

/** Back-references and look-around need backtracking, so each search gets a time limit, and past it fails. */
function limited(expression: RegExp): Matcher {
  const vm = process.getBuiltinModule('node:vm');
  const context = vm.createContext({ expression, text: '' });
  const script = new vm.Script('expression.test(text)');
  return (text) => {
    context.text = text;
    try {
      return script.runInContext(context, { timeout: BACKTRACKING_LIMIT_MS });
    } catch {
      return false;
    }
  };
}

/** Case is ignored unless the pattern starts with `(?-i)`. */
export function compilePattern(pattern: string, span: Span): Matcher {
  if (pattern.length > LONGEST_PATTERN)
    throw new Misfit(`The regular expression is longer than ${LONGEST_PATTERN} characters.`, span);
  try {
    if (SIMPLE.test(pattern)) {
      const expression = compiledNow(pattern, 'i');
      return (text) => expression.test(text);
    }
    if (/\\[1-9k]|\(\?<?[=!]/.test(pattern)) {
      const [, switches = '', rest] = /^(?:\(\?(-?i)\))?(.*)$/s.exec(pattern) ?? [];
      return limited(new RegExp(rest, switches === '-i' ? '' : 'i'));
    }
    const compiled = RE2JS.compile(pattern, RE2JS.CASE_INSENSITIVE);
    return (text) => compiled.test(text);
  } catch (error) {
    throw new Misfit(`The regular expression is not valid: ${(error as Error).message}.`, span);
  }
}
