/** Parses a `.proto` file, of proto2, proto3 or an edition, for what the wire format needs. Types stay names. */

export interface FieldDeclaration {
  readonly name: string;
  readonly number: number;
  readonly type: string;
  readonly isRepeated: boolean;
  readonly isGroup?: boolean;
}

export interface MethodDeclaration {
  /** `/package.Service/Method`. */
  readonly path: string;
  readonly scope: string;
  readonly request: string;
  readonly response: string;
}

/** Messages and enums go by their full names. */
export interface ProtoFile {
  readonly imports: string[];
  readonly messages: Map<string, FieldDeclaration[]>;
  readonly enums: Map<string, Map<number, string>>;
  readonly methods: MethodDeclaration[];
}

const TOKEN = /\/\/[^\r\n]*|\/\*.*?\*\/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|-?[\w.]+|\S/gs;
const PASSED_OVER = new Set([';', 'syntax', 'edition', 'option', 'reserved', 'extensions', 'extend']);
const MODIFIERS = new Set(['optional', 'required', 'repeated']);
const DEEPEST = 100;

export const qualify = (scope: string, name: string): string => (scope === '' ? name : `${scope}.${name}`);

class Parser {
  readonly file: ProtoFile = { imports: [], messages: new Map(), enums: new Map(), methods: [] };
  private readonly text: string;
  private readonly tokens: RegExpExecArray[];
  private at = 0;
  private depth = 0;

  constructor(text: string) {
    this.text = text;
    this.tokens = [...text.matchAll(TOKEN)].filter(([token]) => !/^\/[/*]/.test(token));
  }

  parse(): ProtoFile {
    let scope = '';
    while (this.at < this.tokens.length) {
      if (this.accept('package')) scope = this.name();
      else if (this.accept('import')) this.parseImport();
      else if (this.accept('service')) this.parseService(scope);
      else if (!this.parseType(scope) && !this.passOver()) this.fail('a declaration');
    }
    return this.file;
  }

  private peek(ahead: number = 0): string {
    return this.tokens[this.at + ahead]?.[0] ?? '';
  }

  private fail(expected: string): never {
    const line = this.text.slice(0, this.tokens[this.at]?.index).split(/\r\n?|\n/).length;
    throw new SyntaxError(`line ${line}: expected ${expected}`);
  }

  private accept(token: string): boolean {
    if (this.peek() !== token) return false;
    this.at++;
    return true;
  }

  private expect(token: string): this {
    return this.accept(token) ? this : this.fail(`'${token}'`);
  }

  private take(pattern: RegExp, expected: string): string {
    return pattern.test(this.peek()) ? this.tokens[this.at++][0] : this.fail(expected);
  }

  private name(): string {
    return this.take(/^\.?[A-Za-z_]/, 'a name');
  }

  private number(): number {
    const text = this.take(/^-?(\d+|0x[\da-f]+)$/i, 'a number');
    return Number.parseInt(text, /^-?0\d/.test(text) ? 8 : undefined);
  }

  /** Moves past the brackets at hand, if there are any. */
  private skipBrackets(open: string, close: string): boolean {
    if (!this.accept(open)) return false;
    for (let depth = 1; depth > 0; ) {
      const token = this.take(/./, `'${close}'`);
      depth += token === open ? 1 : token === close ? -1 : 0;
    }
    return true;
  }

  /** Moves past a statement that says nothing of the wire. */
  private passOver(): boolean {
    if (!PASSED_OVER.has(this.peek())) return false;
    while (!this.accept(';') && !this.skipBrackets('{', '}')) this.take(/./, "';'");
    return true;
  }

  private block(parseMember: () => void): void {
    if (++this.depth > DEEPEST) this.fail('less nesting');
    this.expect('{');
    while (!this.accept('}')) if (!this.passOver()) parseMember();
    this.depth--;
  }

  private parseImport(): void {
    if (!this.accept('public')) this.accept('weak');
    this.file.imports.push(this.take(/^["']/, 'a file name').slice(1, -1));
  }

  private parseType(scope: string): boolean {
    if (this.peek(2) !== '{') return false;
    if (this.accept('message')) this.parseMessage(qualify(scope, this.name()));
    else if (this.accept('enum')) this.parseEnum(qualify(scope, this.name()));
    else return false;
    return true;
  }

  private parseEnum(name: string): void {
    const labels = new Map<number, string>();
    this.file.enums.set(name, labels);
    this.block(() => {
      const label = this.name();
      const value = this.expect('=').number();
      this.skipBrackets('[', ']');
      if (!labels.has(value)) labels.set(value, label);
    });
  }

  private parseMessage(name: string): void {
    const fields: FieldDeclaration[] = [];
    this.file.messages.set(name, fields);
    this.parseMembers(name, fields);
  }

  private parseMembers(scope: string, fields: FieldDeclaration[]): void {
    this.block(() => {
      if (this.peek(2) === '{' && this.accept('oneof') && this.name()) this.parseMembers(scope, fields);
      else if (!this.parseType(scope))
        fields.push(this.peek(1) === '<' ? this.parseMap(scope) : this.parseField(scope));
    });
  }

  private nameAndNumber(): { name: string; number: number } {
    const declared = { name: this.name(), number: this.expect('=').number() };
    this.skipBrackets('[', ']');
    return declared;
  }

  private parseField(scope: string): FieldDeclaration {
    const isRepeated = MODIFIERS.has(this.peek()) && this.name() === 'repeated';
    const type = this.name();
    const declared = this.nameAndNumber();
    if (type !== 'group') return { ...declared, type, isRepeated };
    this.parseMessage(qualify(scope, declared.name));
    return { ...declared, type: declared.name, isRepeated, isGroup: true };
  }

  /** On the wire, a map is a list of messages of a key and a value. */
  private parseMap(scope: string): FieldDeclaration {
    const key = { name: 'key', number: 1, type: this.expect('map').expect('<').name(), isRepeated: false };
    const value = { name: 'value', number: 2, type: this.expect(',').name(), isRepeated: false };
    const declared = this.expect('>').nameAndNumber();
    const type = `${declared.name}MapEntry`;
    this.file.messages.set(qualify(scope, type), [key, value]);
    return { ...declared, type, isRepeated: true };
  }

  private parameter(): string {
    this.expect('(').accept('stream');
    const type = this.name();
    this.expect(')');
    return type;
  }

  private parseService(scope: string): void {
    const service = qualify(scope, this.name());
    this.block(() => {
      const path = `/${service}/${this.expect('rpc').name()}`;
      this.file.methods.push({ path, scope, request: this.parameter(), response: this.expect('returns').parameter() });
      this.skipBrackets('{', '}');
    });
  }
}

/** Throws a `SyntaxError` that names the line. */
export function parseProto(text: string): ProtoFile {
  return new Parser(text).parse();
}
