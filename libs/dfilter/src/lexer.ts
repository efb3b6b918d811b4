import { Misfit, type Span } from './errors.ts';

export interface Token extends Span {
  /** A word may be a field or a literal; which, the type check decides. */
  readonly kind: 'word' | 'literal' | 'string' | 'char' | 'reference' | 'slice' | 'operator' | 'end';
  /** For an operator, its usual spelling; for a string or a character, its bytes, one to a character. */
  readonly text: string;
}

const SPELLINGS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    eq: '==',
    any_eq: '==',
    ne: '!=',
    all_ne: '!=',
    all_eq: '===',
    any_ne: '!==',
    '~=': '!==',
    gt: '>',
    ge: '>=',
    lt: '<',
    le: '<=',
    '~': 'matches',
    and: '&&',
    or: '||',
    xor: '^^',
    not: '!',
    bitwise_and: '&',
    bitand: '&',
    contains: 'contains',
    matches: 'matches',
    in: 'in',
    any: 'any',
    all: 'all',
  }),
);
const ESCAPES: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
  "'": "'",
  '"': '"',
};

/** The first that matches is taken. */
const RULES: readonly (readonly [Token['kind'] | 'raw' | 'space', RegExp])[] = [
  ['space', /\s+/y],
  ['raw', /[rR]"((?:[^"\\]|\\.)*)"/sy],
  ['string', /"((?:[^"\\]|\\.)*)"/sy],
  ['char', /'((?:[^'\\]|\\.)*)'/y],
  ['reference', /\$\{([^}]*)\}/y],
  ['slice', /\[([^\]]*)\]/y],
  ['literal', /<([^\s<>=][^<>&|]*)>(?=\s*(?:$|[)},&|]|and\b|or\b))/y],
  ['literal', /((?:\d+\.){3}\d+\/\d+|[\da-f]*:[\da-f]*:[\da-f:.]*\/\d+)/iy],
  ['operator', /(===|!==|==|!=|~=|>=|<=|&&|\|\||\^\^|\.\.|[<>~!&+\-*/%(){},#@])/y],
  ['word', /((?:[\w:]|\.(?!\.))(?:[\w:]|\.(?!\.)|-(?=\w))*)/y],
];

const utf8 = (text: string): string => Buffer.from(text).toString('latin1');

function unescaped(body: string, span: Span): string {
  return utf8(body).replace(
    /\\(?:x([\da-fA-F]{1,2})|([0-7]{1,3})|u([\da-fA-F]{4})|U([\da-fA-F]{8})|(.))/gs,
    (sequence, hex, octal, short, long, letter) => {
      const code = Number.parseInt(hex ?? octal ?? short ?? long, octal ? 8 : 16);
      if ((hex ?? octal) && code <= 0xff) return String.fromCharCode(code);
      if ((short ?? long) && code <= 0x10ffff) return utf8(String.fromCodePoint(code));
      if (Object.hasOwn(ESCAPES, letter)) return ESCAPES[letter];
      throw new Misfit(`${sequence} is not a valid character escape sequence.`, span);
    },
  );
}

function tokenAt(filter: string, start: number): Token | number {
  for (const [kind, rule] of RULES) {
    rule.lastIndex = start;
    const match = rule.exec(filter);
    if (!match) continue;
    const span = { start, end: rule.lastIndex };
    const text = match[1];
    if (kind === 'space') return span.end;
    if (kind === 'raw') return { kind: 'string', text: utf8(text.replaceAll('\\"', '"')), ...span };
    if (kind === 'string' || kind === 'char') return { kind, text: unescaped(text, span), ...span };
    const operator = kind === 'word' || kind === 'operator' ? SPELLINGS.get(text) : undefined;
    return operator ? { kind: 'operator', text: operator, ...span } : { kind, text, ...span };
  }
  const character = filter[start];
  const closer = { '"': 'The final quote', "'": 'The final quote', '[': 'The right bracket' }[character];
  throw new Misfit(closer ? `${closer} is missing.` : `"${character}" was unexpected in this context.`, {
    start,
    end: start + 1,
  });
}

export function tokenize(filter: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < filter.length; ) {
    const token = tokenAt(filter, at);
    if (typeof token !== 'number') tokens.push(token);
    at = typeof token === 'number' ? token : token.end;
  }
  return [...tokens, { kind: 'end', text: '', start: filter.length, end: filter.length + 1 }];
}
