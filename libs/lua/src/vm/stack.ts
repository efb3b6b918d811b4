/**
 * Lua's stack and heap, reached in memory. The package exports little of Lua's C API (no userdata, closures or binary
 * strings), and reading in place is also several times faster. Offsets are those of Lua 5.2.4's lobject.h and
 * lstate.h on a 32-bit machine.
 */
import type { Machine } from './machine.ts';
import type { Memory } from './memory.ts';

const COLLECTABLE = 0x40;

export const Tag = {
  nil: 0,
  boolean: 1,
  number: 3,
  shortString: 0x04 | COLLECTABLE,
  longString: 0x14 | COLLECTABLE,
  hostFunction: 0x26 | COLLECTABLE,
  userdata: 0x07 | COLLECTABLE,
} as const;

/** The size of a value, which is a place on the stack. */
export const SLOT = 16;
const SLOT_TAG = 8;
const State = { top: 8, global: 12, call: 16 } as const;
const Global = { debt: 12, currentWhite: 60, allObjects: 68 } as const;
const Header = { next: 0, tag: 4, colour: 5, extra: 6 } as const;
const StringObject = { hash: 8, length: 12, data: 16 } as const;
const Userdata = { metatable: 8, environment: 12, length: 16, data: 24 } as const;
const Closure = { function: 12, upvalue: 16 } as const;
const WHITES = 3;
const PAYLOAD = 8;
const SCRATCH = 256;

/** Lua compares shorter strings by address, so it must make those itself. */
export const LONGEST_SHORT_STRING = 40;

export class Stack {
  /** The running coroutine. */
  state: number;
  private readonly machine: Machine;
  private readonly memory: Memory;
  private readonly global: number;
  private readonly scratch: number;

  constructor(machine: Machine) {
    this.machine = machine;
    this.memory = machine.memory;
    this.state = machine.c.newstate();
    this.global = this.memory.word(this.state + State.global);
    this.scratch = machine.allocate(SCRATCH);
  }

  /** The first free slot. Slots move when Lua runs. */
  get top(): number {
    return this.memory.word(this.state + State.top);
  }

  set top(slot: number) {
    this.memory.setWord(this.state + State.top, slot);
  }

  /** The slot of the running function; its arguments follow. */
  get frame(): number {
    return this.memory.word(this.memory.word(this.state + State.call));
  }

  /** The address in the running function's first argument, if that has this tag. */
  firstArgument(tag: number): number | undefined {
    const slot = this.frame + SLOT;
    return slot < this.top && this.tagAt(slot) === tag ? this.wordAt(slot) : undefined;
  }

  tagAt(slot: number): number {
    return this.memory.word(slot + SLOT_TAG);
  }

  wordAt(slot: number): number {
    return this.memory.word(slot);
  }

  numberAt(slot: number): number {
    return this.memory.doubles[slot >> 3];
  }

  stringAt(slot: number): string {
    const string = this.wordAt(slot);
    const start = string + StringObject.data;
    return this.memory.bytes.toString('latin1', start, start + this.memory.word(string + StringObject.length));
  }

  /** The number that `pushHostFunction` was given. */
  hostFunctionAt(slot: number): number {
    return this.memory.word(this.wordAt(slot) + Closure.upvalue);
  }

  metatableOf(userdata: number): number {
    return this.memory.word(userdata + Userdata.metatable);
  }

  /** One of the two words that `pushUserdata` was given. */
  payloadOf(userdata: number, index: 0 | 1): number {
    return this.memory.word(userdata + Userdata.data + index * 4);
  }

  push(tag: number, word: number): void {
    const { top, memory } = this;
    memory.setWord(top, word);
    memory.setWord(top + SLOT_TAG, tag);
    this.top = top + SLOT;
  }

  pushNumber(value: number): void {
    this.push(Tag.number, 0);
    this.memory.doubles[(this.top - SLOT) >> 3] = value;
  }

  /** Moves the top value to a slot. */
  popInto(slot: number): void {
    this.top -= SLOT;
    this.memory.bytes.copyWithin(slot, this.top, this.top + SLOT);
  }

  /** Returns false, and pushes nothing, unless the string is brief and free of NULs. */
  pushCString(string: string): boolean {
    if (string.length >= SCRATCH) return false;
    const { bytes } = this.memory;
    for (let index = 0; index < string.length; index++) {
      const code = string.charCodeAt(index);
      if (code === 0) return false;
      bytes[this.scratch + index] = code;
    }
    bytes[this.scratch + string.length] = 0;
    this.machine.c.pushstring(this.state, this.scratch);
    return true;
  }

  pushLongString(string: string): void {
    const { memory } = this;
    const object = this.pushObject(Tag.longString, StringObject.data + string.length + 1, 0);
    memory.setWord(object + StringObject.hash, 0);
    memory.setWord(object + StringObject.length, string.length);
    memory.bytes.write(`${string}\0`, object + StringObject.data, 'latin1');
  }

  /** A C closure whose one upvalue is `id`. */
  pushHostFunction(pointer: number, id: number): void {
    const { memory } = this;
    const object = this.pushObject(Tag.hostFunction, Closure.upvalue + SLOT, 1);
    memory.setWord(object + Closure.function, pointer);
    memory.setWord(object + Closure.upvalue, id);
    memory.setWord(object + Closure.upvalue + SLOT_TAG, Tag.boolean);
  }

  /** Returns its address. */
  pushUserdata(metatable: number, first: number, second: number): number {
    const { memory } = this;
    const object = this.pushObject(Tag.userdata, Userdata.data + PAYLOAD, 0);
    memory.setWord(object + Userdata.metatable, metatable);
    memory.setWord(object + Userdata.environment, 0);
    memory.setWord(object + Userdata.length, PAYLOAD);
    memory.setWord(object + Userdata.data, first);
    memory.setWord(object + Userdata.data + 4, second);
    return object;
  }

  /** Does what Lua's `luaC_newobj` does, after giving the collector its turn. */
  private pushObject(tag: number, size: number, extra: number): number {
    const { memory, global } = this;
    if (memory.word(global + Global.debt) > 0 && this.pushCString('')) this.top -= SLOT;
    const object = this.machine.allocate(size);
    const { bytes } = memory;
    bytes[object + Header.tag] = tag & ~COLLECTABLE;
    bytes[object + Header.colour] = bytes[global + Global.currentWhite] & WHITES;
    bytes[object + Header.extra] = extra;
    memory.setWord(object + Header.next, memory.word(global + Global.allObjects));
    memory.setWord(global + Global.allObjects, object);
    memory.setWord(global + Global.debt, memory.word(global + Global.debt) + size);
    this.push(tag, object);
    return object;
  }
}
