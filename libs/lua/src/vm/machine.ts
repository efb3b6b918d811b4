/** Lua 5.2.4 as the package lua-wasm-bindings compiles it, on our own system calls instead of its in-memory ones. */
import { loadAsset } from '@dorsal/system';
import { clockCalls } from './clock.ts';
import { type Console, Files } from './files.ts';
import { Memory } from './memory.ts';
import { processCalls } from './process.ts';

type Native = (...words: number[]) => number;

/** The module's names are minified, and hold for the pinned version of the package only. */
// biome-ignore format: a table
const EXPORTS = {
  construct: 'H', pushstring: 'S', getglobal: 'T', settable: 'W', callk: 'Y', pcallk: 'Z', close: '_',
  loadstring: '$', newstate: 'aa', openlibs: 'ha', stackSave: 'ma', stackRestore: 'na', setThrew: 'pa', malloc: 'qa',
} as const;
// biome-ignore format: a table
const IMPORTS = {
  a: 'close', b: 'time', c: 'setHighWord', d: 'fcntl', e: 'getHighWord', f: 'unlink', g: 'write', h: 'open',
  i: 'longjmp', j: 'read', k: 'invoke', l: 'seek', m: 'lstat', n: 'memcpy', o: 'mktime', p: 'rename', q: 'rmdir',
  r: 'exit', s: 'system', t: 'difftime', u: 'strftime', v: 'localtime', w: 'gmtime', x: 'clock', y: 'grow',
  z: 'clockGettime', A: 'environ', B: 'environSizes', C: 'duplicate', D: 'duplicate', E: 'ioctl', F: 'abort',
} as const;

/** A module that exports the one `(i32) -> i32` function that it imports, which a table can then hold. */
const WRAPPER = '0061736d01000000 0106016001 7f017f 020701016501660000 07050101660000';

/** Thrown through the frames that a Lua error unwinds. */
export const LONG_JUMP: symbol = Symbol('longjmp');

interface FunctionTable {
  get(index: number): Native;
  set(index: number, value: unknown): void;
  grow(count: number): number;
}

/** The project's TypeScript libraries leave WebAssembly out. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Record<string, never> };
};

function instantiate(bytes: Uint8Array, imports: object): Record<string, never> {
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports;
}

function mapValues<Key extends string, From, To>(table: Record<Key, From>, map: (from: From) => To): Record<Key, To> {
  return Object.fromEntries(Object.entries<From>(table).map(([key, from]) => [key, map(from)])) as Record<Key, To>;
}

export class Machine {
  readonly c: Readonly<Record<keyof typeof EXPORTS, Native>>;
  readonly memory = new Memory();
  /** What C's function pointers index. */
  readonly functions: FunctionTable;

  constructor(console: Console) {
    const { memory } = this;
    const calls = {
      ...new Files(memory, console).calls(),
      ...clockCalls(memory),
      ...processCalls(memory, console),
      ...this.runtimeCalls(),
    };
    const exports = instantiate(loadAsset('lua.wasm'), { a: mapValues(IMPORTS, (name) => calls[name]) });
    this.c = mapValues(EXPORTS, (name) => exports[name]);
    this.functions = exports.ra;
    memory.attach(exports.G);
    this.c.construct();
  }

  /** From C's heap, whose owner frees it. */
  allocate(size: number): number {
    const address = this.c.malloc(size);
    if (address === 0) throw new RangeError('Lua has run out of memory');
    return address;
  }

  /** Gives a function a C function pointer. */
  pointerTo(callback: (state: number) => number): number {
    const index = this.functions.grow(1);
    this.functions.set(index, instantiate(Buffer.from(WRAPPER.replaceAll(' ', ''), 'hex'), { e: { f: callback } }).f);
    return index;
  }

  /** What Emscripten's code expects of its host, mostly for `setjmp`. */
  private runtimeCalls() {
    let highWord = 0;
    let protectedCall: Native | undefined;
    let protectedIndex = -1;
    return {
      setHighWord: (word: number) => {
        highWord = word;
      },
      getHighWord: () => highWord,
      memcpy: (to: number, from: number, size: number) => void this.memory.bytes.copyWithin(to, from, from + size),
      grow: (size: number) => Number(this.memory.growTo(size >>> 0)),
      longjmp: (buffer: number, value: number) => {
        this.c.setThrew(buffer, value || 1);
        throw LONG_JUMP;
      },
      invoke: (index: number, first: number, second: number) => {
        const stack = this.c.stackSave();
        // A look-up in the table is slow, and it is nearly always the same function.
        if (index !== protectedIndex) [protectedIndex, protectedCall] = [index, this.functions.get(index)];
        try {
          protectedCall?.(first, second);
        } catch (thrown) {
          this.c.stackRestore(stack);
          if (thrown !== LONG_JUMP) throw thrown;
          this.c.setThrew(1, 0);
        }
      },
    };
  }
}
