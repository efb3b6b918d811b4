/** A Lua state: passes values and calls between Lua and TypeScript. */

import { Fault } from '@dorsal/epan';
import { Args, type HostFunction, numberText } from './args.ts';
import type { Console } from './files.ts';
import { Machine } from './machine.ts';
import { Objects } from './objects.ts';
import { HELPER_NAMES, type HelperName, PRELUDE } from './prelude.ts';
import { LONGEST_SHORT_STRING, SLOT, Stack, Tag } from './stack.ts';
import { type LuaValue, Ref, type Results, ScriptError } from './values.ts';

/** A Lua error that ended a call. */
export class Failure {
  readonly message: string;

  constructor(message: string) {
    this.message = message;
  }
}

const ALL_RESULTS = -1;
/** Lua leaves a C function twenty free slots, and pushing a value takes a few. */
const MOST_PUSHED = 12;

export class Lua {
  readonly objects: Objects;
  readonly helpers: Readonly<Record<HelperName, Ref>>;
  private readonly machine: Machine;
  private readonly stack: Stack;
  private readonly functions: { run: HostFunction; skipped: number }[] = [];
  private readonly doorway: number;

  constructor(console: Console) {
    this.machine = new Machine(console);
    this.stack = new Stack(this.machine);
    this.objects = new Objects(this, this.stack);
    this.doorway = this.machine.pointerTo((state) => this.enter(state));
    this.helpers = this.runPrelude();
  }

  /** Keeps a value from being collected, for good. */
  keep(ref: Ref): Ref {
    this.help('keep', ref);
    return ref;
  }

  newTable(): Ref {
    return this.keep(this.help('table') as Ref);
  }

  /** `skipped` is 1 for a method, whose arguments count from after `self`. */
  newFunction(run: HostFunction, skipped: number = 0): Ref {
    this.stack.pushHostFunction(this.doorway, this.functions.push({ run, skipped }) - 1);
    return this.keep(this.pop() as Ref);
  }

  setGlobals(values: Readonly<Record<string, LuaValue>>): void {
    for (const [name, value] of Object.entries(values)) this.help('setGlobal', name, value);
  }

  /** A table's keys and values. The table must outlast them. */
  entries(table: Ref): [key: LuaValue, value: LuaValue][] {
    const entries: [LuaValue, LuaValue][] = [];
    for (let key = this.help('next', table); key !== undefined; key = this.help('next', table, key))
      entries.push([key, this.get(table, key)]);
    return entries;
  }

  get(table: Ref, key: LuaValue): LuaValue {
    return this.help('rawget', table, key);
  }

  /** As `tostring` gives it. */
  stringOf(value: LuaValue): string {
    if (typeof value === 'number') return numberText(value);
    return typeof value === 'string' ? value : (this.help('tostring', value) as string);
  }

  /** Calls a function of the prelude. An error in it goes to the script that is running. */
  help(name: HelperName, ...values: LuaValue[]): LuaValue {
    this.pushCall(this.helpers[name], values);
    this.machine.c.callk(this.stack.state, values.length, 1, 0, 0);
    return this.pop();
  }

  /** Calls a script's function, and returns its first result. */
  call(callee: Ref, ...values: LuaValue[]): LuaValue | Failure {
    this.pushCall(callee, values);
    const status = this.machine.c.pcallk(this.stack.state, values.length, 1, 0, 0, 0);
    const result = this.pop();
    if (status === 0) return result;
    return new Failure(typeof result === 'object' ? '(error object is not a string)' : this.stringOf(result));
  }

  /** Replaces a global C function with one that may first change its arguments, in place. */
  intercept(library: string, name: string, change: (a: Args) => readonly LuaValue[] | undefined): void {
    const { stack } = this;
    const table = this.help('getGlobal', library) as Ref;
    const original = this.machine.functions.get((this.get(table, name) as Ref).address);
    const run: HostFunction = (a) => {
      for (const [index, value] of change(a)?.entries() ?? []) {
        this.push(value);
        stack.popInto(stack.frame + (index + 1) * SLOT);
      }
      original(stack.state);
      return this.pop();
    };
    this.help('rawset', table, name, this.newFunction(run));
  }

  /** Runs finalizers, which close the files that scripts left open. */
  close(): void {
    this.machine.c.close(this.stack.state);
  }

  private runPrelude(): Record<HelperName, Ref> {
    const { c, memory } = this.machine;
    const { state } = this.stack;
    const source = this.machine.allocate(Buffer.byteLength(PRELUDE) + 1);
    memory.setText(source, PRELUDE);
    c.openlibs(state);
    if (c.loadstring(state, source) || c.pcallk(state, 0, HELPER_NAMES.length, 0, 0, 0))
      throw new Error(`${this.pop()}`);
    return Object.fromEntries(HELPER_NAMES.toReversed().map((name) => [name, this.pop()])) as Record<HelperName, Ref>;
  }

  /** Every call from Lua comes in here. Returns the number of results. */
  private enter(state: number): number {
    const { stack } = this;
    const outer = stack.state;
    stack.state = state;
    try {
      const { frame, top } = stack;
      const { run, skipped } = this.functions[stack.hostFunctionAt(frame)];
      const values: LuaValue[] = [];
      for (let slot = frame + SLOT; slot < top; slot += SLOT) values.push(this.valueAt(slot));
      return this.pushResults(run(new Args(values, skipped)));
    } catch (thrown) {
      if (thrown instanceof ScriptError) this.help('raise', thrown.message, thrown.argument);
      // As when a script asks for a string or a buffer of a size that there cannot be.
      if (thrown instanceof RangeError) this.help('raise', thrown.message);
      if (thrown instanceof Fault) this.help('raise', thrown.kind === 'malformed' ? 'Malformed frame' : 'Short frame');
      throw thrown;
    } finally {
      stack.state = outer;
    }
  }

  private pushResults(results: Results): number {
    if (!Array.isArray(results)) {
      this.push(results as LuaValue);
      return 1;
    }
    if (results.length <= MOST_PUSHED) {
      for (let index = 0; index < results.length; index++) this.push(results[index]);
    } else {
      this.pushCall(this.helpers.unpack, [new Map(results.entries()), 0, results.length - 1]);
      this.machine.c.callk(this.stack.state, 3, ALL_RESULTS, 0, 0);
    }
    return results.length;
  }

  private pushCall(callee: Ref, values: readonly LuaValue[]): void {
    this.stack.push(callee.tag, callee.address);
    for (let index = 0; index < values.length; index++) this.push(values[index]);
  }

  private push(value: LuaValue): void {
    const { stack } = this;
    if (typeof value === 'number') stack.pushNumber(value);
    else if (typeof value === 'string') this.pushString(value);
    else if (typeof value === 'boolean') stack.push(Tag.boolean, Number(value));
    else if (value === undefined) stack.push(Tag.nil, 0);
    else if (value instanceof Ref) stack.push(value.tag, value.address);
    else if (value instanceof Map) this.pushTable(value);
    else if (typeof value === 'function') this.push(this.newFunction(value as HostFunction));
    else this.objects.push(value);
  }

  private pushString(string: string): void {
    const { stack } = this;
    if (stack.pushCString(string)) return;
    const isShort = string.length <= LONGEST_SHORT_STRING;
    if (isShort) this.push(this.helpers.copy);
    stack.pushLongString(string);
    if (isShort) this.machine.c.callk(stack.state, 1, 1, 0, 0);
  }

  private pushTable(entries: ReadonlyMap<LuaValue, LuaValue>): void {
    this.push(this.help('table'));
    for (const [key, value] of entries) {
      this.push(key);
      this.push(value);
      this.machine.c.settable(this.stack.state, -3);
    }
  }

  private pop(): LuaValue {
    this.stack.top -= SLOT;
    return this.valueAt(this.stack.top);
  }

  private valueAt(slot: number): LuaValue {
    const { stack } = this;
    const tag = stack.tagAt(slot);
    switch (tag) {
      case Tag.number:
        return stack.numberAt(slot);
      case Tag.userdata:
        return this.objects.at(stack.wordAt(slot)) ?? new Ref(tag, stack.wordAt(slot));
      case Tag.shortString:
      case Tag.longString:
        return stack.stringAt(slot);
      case Tag.nil:
        return undefined;
      case Tag.boolean:
        return stack.wordAt(slot) !== 0;
      default:
        return new Ref(tag, stack.wordAt(slot));
    }
  }
}
