/** Perl-compatible regular expressions, rewritten as JavaScript's. */
import { describeError, UsageError } from '@dorsal/system';

type Table = Readonly<Record<string, string | undefined>>;

const POSIX_CLASSES: Table = {
  alnum: 'A-Za-z0-9',
  alpha: 'A-Za-z',
  ascii: '\\0-\\x7f',
  blank: ' \\t',
  cntrl: '\\0-\\x1f\\x7f',
  digit: '0-9',
  graph: '!-~',
  lower: 'a-z',
  print: ' -~',
  punct: '!-/:-@[-`{-~',
  space: '\\s',
  upper: 'A-Z',
  word: '\\w',
  xdigit: '0-9A-Fa-f',
};

/** Escapes that stand for characters, as they are written within brackets. */
const CHARACTER_ESCAPES: Table = { a: '\\x07', e: '\\x1b', h: ' \\t\\xa0', v: '\\n-\\r' };

const OTHER_ESCAPES: Table = {
  A: '(?<![^])',
  H: '[^ \\t\\xa0]',
  K: '',
  N: '[^\\n]',
  R: '\\n',
  V: '[^\\n-\\r]',
  Z: '(?=\\n?(?![^]))',
  z: '(?![^])',
};

/** The letters whose escapes mean the same in both. */
const SHARED_ESCAPES = 'bBcdDfknrsStwWx';

const LEADING_FLAGS = /^(?:\(\?[imsxJ]+\))+/;
const ESCAPE = /\\Q.*?(?:\\E|$)|\\x\{\w+\}|\\./s;
const CLASS = /\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]/;
const TOKEN = new RegExp(
  [ESCAPE, CLASS, /\(\?(?:#[^)]*\)|P?<\w+>|'\w+'|P=\w+\)|>)/, /(?:[*+?]|\{\d+(?:,\d*)?\})\+/, /./]
    .map(({ source }) => source)
    .join('|'),
  'gs',
);
const CLASS_TOKEN = new RegExp(`\\[:\\w+:\\]|${ESCAPE.source}|\\]`, 'gs');

function unsupported(token: string): never {
  throw new Error(`${token} is not supported`);
}

function translateEscape(token: string, inClass: boolean): string {
  const letter = token[1];
  if (letter === 'Q') return token.replace(/^\\Q|\\E$/g, '').replace(/\W/g, '\\$&');
  if (token.startsWith('\\x{')) return `\\u${token.slice(3, -1).padStart(4, '0')}`;
  if (!/[a-z]/i.test(letter) || SHARED_ESCAPES.includes(letter)) return token;
  const characters = CHARACTER_ESCAPES[letter];
  if (inClass) return characters ?? unsupported(`${token} within brackets`);
  return characters ? `[${characters}]` : (OTHER_ESCAPES[letter] ?? unsupported(token));
}

function translateClass(token: string): string {
  const members = token.slice(1, -1).replace(CLASS_TOKEN, (member) => {
    if (member === ']') return '\\]';
    return member[0] === '\\'
      ? translateEscape(member, true)
      : (POSIX_CLASSES[member.slice(2, -2)] ?? unsupported(member));
  });
  return `[${members}]`;
}

/** Atomic groups become plain ones, which match all that they do. */
function translateGroup(token: string): string {
  if (token === '(?>') return '(?:';
  if (token.startsWith('(?#')) return '';
  return token.startsWith('(?P=') ? `\\k<${token.slice(4, -1)}>` : token.replace(/P?[<'](\w+)[>']/, '<$1>');
}

function translateToken(token: string, next: string): string {
  if (token.length === 1) return token;
  // The text has had its carriage returns taken out.
  if (token === '\\r' && /^(\\n|\$)/.test(next)) return '';
  if (token[0] === '\\') return translateEscape(token, false);
  if (token[0] === '[') return translateClass(token);
  // What remains is a possessive quantifier, which becomes a greedy one.
  return token[0] === '(' ? translateGroup(token) : token.slice(0, -1);
}

/** Under `(?x)`, blanks and comments lay the pattern out. */
function withoutLayout(source: string): string {
  return source.replace(new RegExp(`(${ESCAPE.source}|${CLASS.source}|\\(\\?#)|\\s|#[^\\n]*`, 'gs'), '$1');
}

function translate(source: string): RegExp {
  const flags = LEADING_FLAGS.exec(source)?.[0] ?? '';
  const body = flags.includes('x') ? withoutLayout(source.slice(flags.length)) : source.slice(flags.length);
  const translated = body.replace(TOKEN, (token, at) => translateToken(token, body.slice(at + token.length)));
  return new RegExp(translated, `gm${[...'is'].filter((flag) => flags.includes(flag)).join('')}`);
}

export function hasGroup(pattern: RegExp, name: string): boolean {
  return name in (new RegExp(`|${pattern.source}`).exec('')?.groups ?? {});
}

/** A pattern for one packet, in which `^` and `$` match at each line. */
export function compilePattern(source: string): RegExp {
  let pattern: RegExp;
  try {
    pattern = translate(source);
  } catch (error) {
    const cause = describeError(error).replace(/^Invalid regular expression: .*: /s, '');
    throw new UsageError(`The regular expression "${source}" isn't valid: ${cause}.`);
  }
  if (!hasGroup(pattern, 'data')) throw new UsageError('The regular expression needs a group (?<data>...).');
  return pattern;
}
