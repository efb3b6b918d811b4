/** Lua's values as TypeScript sees them. */

/** A table, function or foreign userdata. It lasts while Lua holds it: for an argument, the call. See `Lua.keep`. */
export class Ref {
  readonly tag: number;
  readonly address: number;

  constructor(tag: number, address: number) {
    this.tag = tag;
    this.address = address;
  }

  get type(): string {
    return TYPE_NAMES[this.tag & 0xf];
  }
}

const TYPE_NAMES = ['nil', 'boolean', 'userdata', 'number', 'string', 'table', 'function', 'userdata', 'thread'];

/**
 * A string holds one byte a character: see `toLua` and `fromLua`. A `Map` becomes a new table, and an instance of a
 * class that was defined for Lua a userdata.
 */
export type LuaValue = undefined | boolean | number | string | object;

/** What a function returns; an array is several values. */
// biome-ignore lint/suspicious/noConfusingVoidType: many functions return nothing
export type Results = LuaValue | LuaValue[] | void;

const NOT_ASCII = /[^\0-\x7f]/;

export function toLua(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

export function fromLua(bytes: string): string {
  return NOT_ASCII.test(bytes) ? bytesOf(bytes).toString() : bytes;
}

export function bytesOf(string: string): Buffer {
  return Buffer.from(string, 'latin1');
}

export function tableOf(record: Readonly<Record<string, LuaValue>>): Map<LuaValue, LuaValue> {
  return new Map(Object.entries(record));
}

export function listOf(values: readonly LuaValue[]): Map<LuaValue, LuaValue> {
  return new Map(values.map((value, index) => [index + 1, value]));
}

/** A script's mistake. It becomes a Lua error at the script's line. Not an Error, whose stack trace is costly. */
export class ScriptError {
  readonly message: string;
  /** The argument at fault, from 1. */
  readonly argument: number | undefined;

  constructor(message: string, argument?: number) {
    this.message = message;
    this.argument = argument;
  }
}

export function fail(message: string): never {
  throw new ScriptError(message);
}
