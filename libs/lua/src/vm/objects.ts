/** TypeScript objects as Lua's userdata. */
import { Args, type Constructor, EXPIRED, type HostFunction } from './args.ts';
import type { HelperName } from './prelude.ts';
import { type Stack, Tag } from './stack.ts';
import { type LuaValue, Ref, type Results, tableOf } from './values.ts';

export type Lifetime =
  /** Until the next packet. These are the many, and cost no finalizer. */
  | 'packet'
  /** Until Lua collects it. */
  | 'value'
  /** For good, and always as the same userdata. */
  | 'run';

export type Methods<T> = Readonly<Record<string, (self: T, a: Args) => Results>>;

export interface ClassDefinition<T> {
  readonly name: string;
  readonly lifetime: Lifetime;
  /** The functions of the global table of that name. `new` is also what calling the table does. */
  readonly statics?: Readonly<Record<string, HostFunction>>;
  readonly methods?: Methods<T>;
  readonly get?: Methods<T>;
  /** The new value is argument 1. */
  readonly set?: Methods<T>;
  /** `__tostring`, `__call` and so on; `__index` and `__newindex` get the keys that nothing above has. */
  readonly meta?: Methods<T>;
  /** The metamethods of which either operand may be the object. */
  readonly operators?: Readonly<Record<string, HostFunction>>;
}

/** What making classes takes of a Lua state. */
interface Interpreter {
  newFunction(run: HostFunction, skipped: number): Ref;
  help(name: HelperName, ...values: LuaValue[]): LuaValue;
  keep(ref: Ref): Ref;
  stringOf(value: LuaValue): string;
}

interface LuaClass {
  readonly lifetime: Lifetime;
  readonly metatable: Ref;
}

/** A userdata holds an index, and its packet's serial or else this. */
const LASTING = -1;

export class Objects {
  private readonly classes = new Map<unknown, LuaClass>();
  private readonly metatables = new Set<number>();
  private ofPacket: object[] = [];
  private serial = 0;
  private readonly lasting: (object | undefined)[] = [];
  private readonly vacant: number[] = [];
  private readonly permanent = new Map<object, number>();
  private readonly lua: Interpreter;
  private readonly stack: Stack;

  constructor(lua: Interpreter, stack: Stack) {
    this.lua = lua;
    this.stack = stack;
  }

  define<T>(type: Constructor<T>, definition: ClassDefinition<T>): void {
    const { lua } = this;
    const { name, lifetime, statics = {}, operators } = definition;
    const bind = (methods: Methods<T> = {}): Record<string, LuaValue> =>
      Object.fromEntries(
        Object.entries(methods).map(([key, run]) => [key, lua.newFunction((a) => run(a.object(0, type), a), 1)]),
      );
    const concatenate: HostFunction = (a) => lua.stringOf(a.at(1)) + lua.stringOf(a.at(2));
    const release = lifetime === 'value' ? () => this.release() : undefined;
    const metatable = lua.help(
      'class',
      name,
      tableOf({ __concat: concatenate, __gc: release, ...operators, ...bind(definition.meta) }),
      tableOf(statics),
      statics.new && ((a: Args) => statics.new(new Args(a.from(2), 0))),
      ...[definition.methods, definition.get, definition.set].map((methods) => tableOf(bind(methods))),
    ) as Ref;
    this.classes.set(type, { lifetime, metatable: lua.keep(metatable) });
    this.metatables.add(metatable.address);
  }

  /** Expires the objects of the last packet. */
  startPacket(): void {
    this.ofPacket = [];
    this.serial = (this.serial + 1) & 0x7fffffff;
  }

  push(object: object): void {
    const { stack } = this;
    const type = this.classes.get(object.constructor);
    if (!type) throw new TypeError(`${object.constructor.name} is not defined for Lua`);
    if (type.lifetime === 'packet') {
      stack.pushUserdata(type.metatable.address, this.ofPacket.push(object) - 1, this.serial);
      return;
    }
    const known = this.permanent.get(object);
    if (known) stack.push(Tag.userdata, known);
    else this.pushLasting(object, type);
  }

  /** Undefined if the userdata is not one of ours. */
  at(userdata: number): object | undefined {
    const { stack } = this;
    if (!this.metatables.has(stack.metatableOf(userdata))) return undefined;
    const index = stack.payloadOf(userdata, 0);
    const serial = stack.payloadOf(userdata, 1);
    if (serial === LASTING) return this.lasting[index] ?? EXPIRED;
    return serial === this.serial ? this.ofPacket[index] : EXPIRED;
  }

  private pushLasting(object: object, { lifetime, metatable }: LuaClass): void {
    const index = this.vacant.pop() ?? this.lasting.length;
    this.lasting[index] = object;
    const userdata = new Ref(Tag.userdata, this.stack.pushUserdata(metatable.address, index, LASTING));
    // Lua notes a finalizer only as it sets the metatable itself.
    if (lifetime === 'value') this.lua.help('setmetatable', userdata, metatable);
    else this.permanent.set(object, this.lua.keep(userdata).address);
  }

  /** The finalizer. */
  private release(): void {
    const userdata = this.stack.firstArgument(Tag.userdata);
    if (userdata === undefined || !this.metatables.has(this.stack.metatableOf(userdata))) return;
    const index = this.stack.payloadOf(userdata, 0);
    if (this.stack.payloadOf(userdata, 1) !== LASTING || this.lasting[index] === undefined) return;
    this.lasting[index] = undefined;
    this.vacant.push(index);
  }
}
