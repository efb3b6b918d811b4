/** Rewrites a module so that each of its mutants can be switched on while it runs. `switches.ts` is the other half. */
import { parseAst } from 'vitest/node';
import { OPERATORS } from './switches.ts';

export interface Mutant {
  readonly file: string;
  readonly line: number;
  readonly change: string;
  /** The module's constant that it helps to define. */
  readonly defines?: string;
}

interface Node {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly [key: string]: unknown;
}

const isNode = (value: unknown): value is Node => typeof (value as Node | undefined)?.type === 'string';
const part = (node: Node, key: string): Node => node[key] as Node;
const isText = ({ type, value }: Node): boolean => type === 'TemplateLiteral' || typeof value === 'string';
const HOLDS_CODE = /^TS(As|Satisfies|NonNull|Instantiation)Expression$/;

class Instrumenter {
  private defines: string | undefined = undefined;
  private readonly file: string;
  private readonly source: string;
  private readonly mutants: Mutant[];

  constructor(file: string, source: string, mutants: Mutant[]) {
    this.file = file;
    this.source = source;
    this.mutants = mutants;
  }

  program(): string {
    const program = parseAst(this.source, { lang: 'ts' }) as unknown as Node;
    return this.rewritten(program, (statement) => {
      this.defines = /^(?:export )?const (\w+)/.exec(this.text(statement))?.[1];
      return this.emit(statement);
    });
  }

  private text({ start, end }: Node): string {
    return this.source.slice(start, end);
  }

  /** Lists mutants of a node, and returns the number of the first. */
  private add(node: Node, ...changes: string[]): number {
    const { file, defines } = this;
    const line = this.source.slice(0, node.start).split('\n').length;
    const before = this.text(node)
      .replace(/\s+/g, ' ')
      .replace(/^(.{70}).+/, '$1…');
    for (const change of changes) this.mutants.push({ file, line, defines, change: `${before}  ⇒  ${change}` });
    return this.mutants.length - changes.length;
  }

  /** The node's text, with each child replaced. */
  private rewritten(node: Node, emit: (child: Node, key: string) => string): string {
    const children = Object.entries(node)
      .flatMap(([key, value]) => [value].flat().flatMap((child) => (isNode(child) ? { key, child } : [])))
      .sort((one, other) => one.child.start - other.child.start || other.child.end - one.child.end);
    let [text, at] = ['', node.start];
    for (const { key, child } of children) {
      // A shorthand property has one name for two children, and a key is no expression.
      if (child.start < at || (key === 'key' && !node.computed)) continue;
      text += this.source.slice(at, child.start) + emit(child, key);
      at = child.end;
    }
    return text + this.source.slice(at, node.end);
  }

  private emit(node: Node): string {
    const { type, value, operator } = node;
    if (type.startsWith('TS') && !HOLDS_CODE.test(type)) return this.text(node);
    if (type === 'Literal' && /number|bigint|boolean/.test(typeof value)) return this.constant(node);
    if (type === 'BinaryExpression' && Object.hasOwn(OPERATORS, operator as string)) return this.binary(node);
    if (type === 'LogicalExpression' && operator !== '??') return this.logical(node);
    if (type === 'ExpressionStatement' && !/^super\(/.test(this.text(node)))
      return `{if (!$m.forced(${this.add(node, 'removed')}, false, true)) ${this.children(node)}}`;
    return this.children(node);
  }

  private children(node: Node): string {
    const branches = node.type === 'IfStatement' || node.type === 'ConditionalExpression';
    return this.rewritten(node, (child, key) =>
      branches && key === 'test' ? this.forced(child, true, false) : this.emit(child),
    );
  }

  private forced(condition: Node, ...values: boolean[]): string {
    const wrap = (inner: string, value: boolean): string =>
      `$m.forced(${this.add(condition, `${value}`)}, (${inner}), ${value})`;
    return values.reduce(wrap, this.emit(condition));
  }

  private constant(node: Node): string {
    const { value } = node;
    const other =
      typeof value === 'boolean' ? !value : typeof value === 'bigint' ? `${value + 1n}n` : Number(value) + 1;
    return `$m.constant(${this.add(node, `${other}`)}, ${this.text(node)}, ${other})`;
  }

  private binary(node: Node): string {
    const [operator, left, right] = [node.operator as string, part(node, 'left'), part(node, 'right')];
    // `| 0` and `>>> 0` are casts, and `+` on text is no arithmetic.
    if (right.value === 0 && /^(\||>>>)$/.test(operator)) return `((${this.emit(left)}) ${operator} 0)`;
    if (operator === '+' && (isText(left) || isText(right))) return this.children(node);
    const id = this.add(node, ...OPERATORS[operator].map((other) => `with ${other}`));
    return `$m.binary['${operator}'](${id}, (${this.emit(left)}), (${this.emit(right)}))`;
  }

  /** The operator is swapped, and each side is left out in turn. */
  private logical(node: Node): string {
    const isAnd = node.operator === '&&';
    const id = this.add(node, isAnd ? 'with ||' : 'with &&');
    const [left, right] = [part(node, 'left'), part(node, 'right')].map((side) =>
      side.type === 'LogicalExpression' && side.operator === node.operator ? this.emit(side) : this.forced(side, isAnd),
    );
    return `($m.goesOn(${id}, ${left}, ${isAnd}) ? ${right} : $m.left)`;
  }
}

/** Adds the module's mutants to `mutants`, where each one's index is its number. */
export function instrument(file: string, source: string, mutants: Mutant[]): string {
  return new Instrumenter(file, source, mutants).program();
}
