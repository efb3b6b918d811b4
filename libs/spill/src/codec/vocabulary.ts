/** What a packer and its unpacker agree on. */
import type { Keeper } from '../keeper.ts';
import { portableName, portableNamed, refusalOf } from './constants.ts';

export const Tag = {
  undefined: 0,
  null: 1,
  false: 2,
  true: 3,
  int: 4,
  double: 5,
  bigint: 6,
  latin1: 7,
  utf16: 8,
  /** A missing element of an array. */
  hole: 9,
  array: 10,
  map: 11,
  set: 12,
  buffer: 13,
  typedArray: 14,
  /** An object, by the number of its shape. */
  shaped: 15,
  /** A plain object, with its keys. */
  record: 16,
  /** An object that this value has held before. */
  again: 17,
  constant: 18,
  form: 19,
  /** This and above: a number from 0. */
  small: 32,
} as const;

export const TYPED_ARRAYS = [
  Uint8Array,
  Uint16Array,
  Uint32Array,
  Int8Array,
  Int16Array,
  Int32Array,
  Float32Array,
  Float64Array,
] as const;

/** The value holds something that bytes cannot stand for. */
export class Unpackable extends Error {}

export interface ValueSink {
  value(value: unknown): void;
}

export interface ValueSource {
  value(): unknown;
}

/** How the instances of an immutable class are packed. They come back equal, but not as the same object. */
export interface Form<T = unknown> {
  readonly prototype: object;
  pack(value: T, to: ValueSink): void;
  unpack(from: ValueSource): T;
}

/** A class, or none, and the names of an object's properties. */
export class Shape {
  readonly id: number;
  readonly prototype: object;
  readonly keys: readonly string[];
  /** Another process can find its class. */
  readonly isPortable: boolean;
  readonly Empty: new () => Record<string, unknown>;
  /** It keeps alive V8's layouts for these keys; without them, a wide object would come back as a slow dictionary. */
  readonly sample: object;

  constructor(id: number, prototype: object, keys: readonly string[]) {
    function Empty(): void {}
    Empty.prototype = prototype;
    this.id = id;
    this.prototype = prototype;
    this.keys = keys;
    this.isPortable = portableName(prototype) !== undefined;
    this.Empty = Empty as unknown as Shape['Empty'];
    this.sample = new this.Empty();
    for (const key of keys) defineOwn(this.sample, key, undefined);
  }

  fits(prototype: object, keys: readonly string[]): boolean {
    if (this.prototype !== prototype || this.keys.length !== keys.length) return false;
    for (let i = 0; i < keys.length; i++) if (this.keys[i] !== keys[i]) return false;
    return true;
  }
}

export function defineOwn(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Keys can come from packets, so there is a limit to the shapes of plain objects. */
const MOST_PLAIN_SHAPES = 2048;

interface Saved {
  readonly shapes: readonly (readonly [className: string | undefined, keys: readonly string[]])[];
  readonly constants: readonly (string | undefined)[];
}

export type Loader = (name: string) => void;

function resolve(name: string | undefined, load: Loader | undefined): object {
  if (name !== undefined && !portableNamed(name)) load?.(name);
  const found = name === undefined ? undefined : portableNamed(name);
  if (!found) throw new TypeError(`saved state holds ${name ?? 'something without a name'}, which is not declared`);
  return found;
}

/** The shapes and constants met so far, which packed values name by number. */
export class Vocabulary {
  readonly shapes: Shape[] = [];
  readonly constants: object[] = [];
  /** Of one that was loaded: what its numbers stand for, which is looked up as it is met. */
  private saved: Saved = { shapes: [], constants: [] };
  private readonly byFirstKey = new Map<string | undefined, Shape[]>();
  private readonly constantIds = new Map<object, number>();

  /** One that was loaded is only for unpacking, and only what was portable. */
  keep(keeper: Keeper): void {
    this.saved = keeper.value<Saved>({
      shapes: this.shapes.map(({ prototype, keys }) => [portableName(prototype), keys]),
      constants: this.constants.map(portableName),
    });
  }

  shapeAt(id: number, load?: Loader): Shape {
    this.shapes[id] ??= new Shape(id, resolve(this.saved.shapes[id][0], load), this.saved.shapes[id][1]);
    return this.shapes[id];
  }

  constantAt(id: number, load?: Loader): object {
    this.constants[id] ??= resolve(this.saved.constants[id], load);
    return this.constants[id];
  }

  constantId(value: object): number {
    let id = this.constantIds.get(value);
    if (id === undefined) {
      id = this.constants.push(value) - 1;
      this.constantIds.set(value, id);
    }
    return id;
  }

  /** Undefined for a plain object that must spell out its keys. */
  shapeOf(value: object, prototype: object): Shape | undefined {
    const keys = Object.keys(value);
    const known = this.byFirstKey.get(keys[0]);
    if (known) for (let i = 0; i < known.length; i++) if (known[i].fits(prototype, keys)) return known[i];
    if (refusalOf(value)) throw new Unpackable(refusalOf(value));
    // The runtime's own objects have state that their properties do not show.
    if (Object.prototype.toString.call(value) !== '[object Object]' || Object.getOwnPropertySymbols(value).length)
      throw new Unpackable(`an instance of ${value.constructor?.name}`);
    if (prototype === Object.prototype && (this.shapes.length >= MOST_PLAIN_SHAPES || keys.includes('__proto__')))
      return undefined;
    return this.addShape(prototype, keys);
  }

  private addShape(prototype: object, keys: readonly string[]): Shape {
    const shape = new Shape(this.shapes.length, prototype, keys);
    this.shapes.push(shape);
    this.byFirstKey.set(keys[0], [...(this.byFirstKey.get(keys[0]) ?? []), shape]);
    return shape;
  }
}
