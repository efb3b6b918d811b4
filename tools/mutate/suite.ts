/** Runs single tests of the copy in this process, thousands a second where vitest would start a worker for each. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { format } from 'node:util';
import { compileFunction } from 'node:vm';
import { expect, vi } from 'vitest';
import { root } from '../build/paths.ts';
import type { Switches } from './switches.ts';

type Body = (...args: unknown[]) => unknown;
type Hook = 'beforeAll' | 'beforeEach' | 'afterEach' | 'afterAll';

/** As much of vitest's task as the hooks of the test kit read. */
interface Task {
  readonly type: 'suite' | 'test';
  readonly name: string;
  readonly tasks: Task[];
  readonly body?: Body;
}

export interface TestFile {
  readonly tests: Task[];
  readonly hooks: Record<Hook, Body[]>;
}

interface Exports {
  readonly fc: typeof import('fast-check');
  readonly loaders: Readonly<Record<string, () => void>>;
  setUp(testPath: string): void;
}

const require = createRequire(join(root, 'package.json'));

function titleOf(template: string, args: readonly unknown[], index: number): string {
  let next = 0;
  return template.replace('%#', `${index}`).replace(/%[sdifjo]/g, (code) => format(code, args[next++]));
}

/** `test` or `describe`, with the modifiers that the tests use. */
function declarer(declare: (name: string, body: Body) => void): Body {
  const ignore = (): Body => declarer(() => {});
  const each = (rows: unknown[]) => (name: string, body: Body) => {
    for (const [index, row] of rows.entries()) {
      const args = rows.every(Array.isArray) ? (row as unknown[]) : [row];
      declare(titleOf(name, args, index), () => body(...args));
    }
  };
  const self: Body = Object.assign(
    (name: unknown, ...rest: unknown[]) => declare(`${name}`, rest.find((arg) => typeof arg === 'function') as Body),
    {
      each,
      skipIf: (skips: unknown) => (skips ? ignore() : self),
      runIf: (runs: unknown) => (runs ? self : ignore()),
    },
  );
  return self;
}

/** One evaluation of the copy's modules. */
export class Suite {
  private readonly exports: Exports;
  private readonly files = new Map<string, TestFile>();
  private file!: TestFile;
  private parent!: Task;
  private cleanUps: Body[] = [];

  /** Compiles the copy once, and returns what evaluates it afresh. */
  static of(code: string, switches: Switches): () => Suite {
    const evaluate = compileFunction(code, ['module', 'require', '$m'], { filename: 'copy.js' });
    return () => new Suite((module, load) => evaluate(module, load, switches));
  }

  private constructor(evaluate: (module: object, load: (name: string) => unknown) => void) {
    const module = { exports: {} as Exports };
    const vitest = this.vitest();
    evaluate(module, (name) => (name === 'vitest' ? vitest : require(name)));
    this.exports = module.exports;
  }

  get paths(): string[] {
    return Object.keys(this.exports.loaders);
  }

  has(path: string): boolean {
    return this.files.has(path);
  }

  collect(path: string): TestFile {
    const known = this.files.get(path);
    if (known) return known;
    const { fc, setUp, loaders } = this.exports;
    const top: Task = { type: 'suite', name: path, tasks: [] };
    this.parent = top;
    this.file = { tests: [], hooks: { beforeAll: [], beforeEach: [], afterEach: [], afterAll: [] } };
    setUp(join(root, path));
    // Nobody reads the counterexample, so it need not be shrunk.
    fc.configureGlobal({ ...fc.readConfigureGlobal(), endOnFailure: true });
    loaders[path]();
    for (const hook of this.file.hooks.beforeAll) hook({}, top);
    this.files.set(path, this.file);
    return this.file;
  }

  /** Throws or rejects if the test fails. All of a synchronous test runs before this returns. */
  async run(path: string, index: number): Promise<void> {
    const { tests, hooks } = this.collect(path);
    const context = { task: tests[index] };
    try {
      for (const hook of hooks.beforeEach) hook(context);
      const result = context.task.body?.(context);
      if (result instanceof Promise) await result;
      for (const hook of hooks.afterEach) hook(context);
    } finally {
      for (const cleanUp of this.cleanUps.splice(0).reverse()) await cleanUp();
    }
  }

  /** Lets the test files remove what they made. */
  async close(): Promise<void> {
    const hooks = [...this.files.values()].flatMap((file) => file.hooks.afterAll);
    await Promise.allSettled(hooks.map(async (hook) => hook()));
  }

  private vitest(): object {
    const test = declarer((name, body) => {
      const task: Task = { type: 'test', name, tasks: [], body };
      this.parent.tasks.push(task);
      this.file.tests.push(task);
    });
    const describe = declarer((name, body) => {
      const { parent } = this;
      this.parent = { type: 'suite', name, tasks: [] };
      parent.tasks.push(this.parent);
      body();
      this.parent = parent;
    });
    const hooks = (['beforeAll', 'beforeEach', 'afterEach', 'afterAll'] as const).map((kind) => [
      kind,
      (hook: Body) => this.file.hooks[kind].push(hook),
    ]);
    const onTestFinished = (cleanUp: Body): number => this.cleanUps.push(cleanUp);
    return { ...Object.fromEntries(hooks), expect, vi, test, it: test, describe, onTestFinished };
  }
}
