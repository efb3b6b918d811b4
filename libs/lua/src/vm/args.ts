import { general } from '@dorsal/epan';
import { fromLua, type LuaValue, Ref, type Results, ScriptError } from './values.ts';

export type Constructor<T> = abstract new (...parameters: never[]) => T;

function typeOf(value: LuaValue): string {
  if (value instanceof Ref) return value.type;
  return value === undefined ? 'nil' : typeof value === 'object' ? 'userdata' : typeof value;
}

/** A number as Lua prints it. */
export function numberText(value: number): string {
  return Number.isInteger(value) && Math.abs(value) < 1e14 ? `${value}` : general(value, 14);
}

/** The checked arguments of a call, counted from 1 after `self`. Those with a fallback may be nil or left out. */
export class Args {
  readonly values: readonly LuaValue[];
  /** 1 for a method. */
  private readonly skipped: number;

  constructor(values: readonly LuaValue[], skipped: number) {
    this.values = values;
    this.skipped = skipped;
  }

  get count(): number {
    return this.values.length - this.skipped;
  }

  at(index: number): LuaValue {
    return this.values[index + this.skipped - 1];
  }

  from(index: number): LuaValue[] {
    return this.values.slice(index + this.skipped - 1);
  }

  reject(index: number, why: string): never {
    throw new ScriptError(why, index + this.skipped);
  }

  expected(index: number, what: string): never {
    return this.reject(index, `${what} expected, got ${index > this.count ? 'no value' : typeOf(this.at(index))}`);
  }

  number(index: number, fallback?: number): number {
    const value = this.at(index) ?? fallback;
    if (typeof value === 'number') return value;
    const converted = typeof value === 'string' && value.trim() !== '' ? Number(value) : Number.NaN;
    return Number.isNaN(converted) ? this.expected(index, 'number') : converted;
  }

  integer(index: number, fallback?: number): number {
    return Math.trunc(this.number(index, fallback));
  }

  /** Its bytes. */
  string(index: number, fallback?: string): string {
    const value = this.at(index) ?? fallback;
    if (typeof value === 'string') return value;
    return typeof value === 'number' ? numberText(value) : this.expected(index, 'string');
  }

  /** A string that is read as UTF-8. */
  text(index: number, fallback?: string): string {
    return this.at(index) === undefined && fallback !== undefined ? fallback : fromLua(this.string(index));
  }

  boolean(index: number, fallback?: boolean): boolean {
    const value = this.at(index) ?? fallback;
    if (typeof value === 'boolean') return value;
    return typeof value === 'number' ? value !== 0 : this.expected(index, 'boolean');
  }

  ref(index: number, type: 'table' | 'function'): Ref {
    const value = this.at(index);
    return value instanceof Ref && value.type === type ? value : this.expected(index, type);
  }

  object<T>(index: number, type: Constructor<T>): T {
    const value = this.at(index);
    if (value instanceof type) return value;
    if (value === EXPIRED) return this.reject(index, 'this object belongs to an earlier packet, and has expired');
    return this.expected(index, type.name.replace(/^_|\d$/g, ''));
  }
}

/** Stands for an object that a script kept beyond its packet. */
export const EXPIRED: object = {};

export type HostFunction = (a: Args) => Results;
