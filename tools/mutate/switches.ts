/** What instrumented code calls, as `$m`. */

/** What each operator is changed to. A relation is moved across its boundary, and turned round. */
export const OPERATORS: Readonly<Record<string, readonly string[]>> = {
  '<': ['<=', '>='],
  '<=': ['<', '>'],
  '>': ['>=', '<='],
  '>=': ['>', '<'],
  '===': ['!=='],
  '!==': ['==='],
  '+': ['-'],
  '-': ['+'],
  '*': ['/'],
  '/': ['*'],
  '%': ['*'],
  '&': ['|'],
  '|': ['&'],
  '<<': ['>>'],
  '>>': ['<<'],
};

export const NO_MUTANT = -10;

type Operation = (one: unknown, other: unknown) => unknown;
type Switched = (id: number, one: unknown, other: unknown) => unknown;

export class Switches {
  active: number = NO_MUTANT;
  /** While set, it gets a 1 for each mutant that would have changed a value. No other can fail the running test. */
  felt: Uint8Array | undefined = undefined;
  /** The left side of the latest `&&` or `||`. */
  left: unknown = undefined;
  readonly binary: Readonly<Record<string, Switched>> = Object.fromEntries(
    Object.keys(OPERATORS).map((operator) => [operator, this.switched(operator)]),
  );

  constant(id: number, value: unknown, other: unknown): unknown {
    if (this.felt) this.felt[id] = 1;
    return id === this.active ? other : value;
  }

  forced(id: number, value: unknown, truth: boolean): unknown {
    if (this.felt && Boolean(value) !== truth) this.felt[id] = 1;
    return id === this.active ? truth : value;
  }

  /** Whether the right side of `&&` or `||` is evaluated. */
  goesOn(id: number, left: unknown, isAnd: boolean): boolean {
    if (this.felt) this.felt[id] = 1;
    this.left = left;
    return (Boolean(left) === isAnd) !== (id === this.active);
  }

  /** Each operator gets code of its own, which the runtime can inline. */
  private switched(operator: string): Switched {
    const [original, ...changed] = [operator, ...OPERATORS[operator]].map(
      (each) => new Function('a', 'b', `return a ${each} b`) as Operation,
    );
    const slow: Switched = (id, one, other) => {
      const { felt, active } = this;
      const value = original(one, other);
      if (!felt) return changed[active - id](one, other);
      for (let i = 0; i < changed.length; i++)
        if (!felt[id + i] && differs(changed[i], one, other, value)) felt[id + i] = 1;
      return value;
    };
    const body = `m.felt || (m.active - id) >>> 0 < ${changed.length} ? slow(id, a, b) : a ${operator} b`;
    return new Function('m', 'slow', `return (id, a, b) => ${body}`)(this, slow);
  }
}

function differs(operation: Operation, one: unknown, other: unknown, value: unknown): boolean {
  try {
    return !Object.is(operation(one, other), value);
  } catch {
    // A bigint divided by zero.
    return true;
  }
}
