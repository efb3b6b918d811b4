/** Fixed headers, declared once for reading and writing. */

export interface Member<Value> {
  get(bytes: Buffer, bigEndian: boolean): Value;
  set(bytes: Buffer, bigEndian: boolean, value: Value): void;
}

type Members = Record<string, Member<number> | Member<bigint> | Member<string>>;
export type Values<M> = { [Name in keyof M]: M[Name] extends Member<infer Value> ? Value : never };

export interface Struct<M> {
  size: number;
  unpack(bytes: Buffer): Values<M>;
  /** What is not given is zero. Numbers wrap, as the counters in these files do. */
  pack(values: Partial<Values<M>>): Buffer;
  /** Changes the given members in place. */
  update(bytes: Buffer, values: Partial<Values<M>>): Buffer;
}

function unsigned(size: number): (at: number) => Member<number> {
  const limit = 2 ** (8 * size);
  return (at) => ({
    get: (bytes, bigEndian) => (bigEndian ? bytes.readUIntBE(at, size) : bytes.readUIntLE(at, size)),
    set(bytes, bigEndian, value) {
      const wrapped = ((value % limit) + limit) % limit;
      if (bigEndian) bytes.writeUIntBE(wrapped, at, size);
      else bytes.writeUIntLE(wrapped, at, size);
    },
  });
}

export const u8 = unsigned(1);
export const u16 = unsigned(2);
export const u32 = unsigned(4);
export const u40 = unsigned(5);
export const u48 = unsigned(6);

export function i64(at: number): Member<bigint> {
  return {
    get: (bytes, bigEndian) => (bigEndian ? bytes.readBigInt64BE(at) : bytes.readBigInt64LE(at)),
    set(bytes, bigEndian, value) {
      if (bigEndian) bytes.writeBigInt64BE(BigInt.asIntN(64, value), at);
      else bytes.writeBigInt64LE(BigInt.asIntN(64, value), at);
    },
  };
}

/** Latin-1, padded with zero bytes. */
export function text(at: number, size: number): Member<string> {
  return {
    get: (bytes) => bytes.toString('latin1', at, at + size).replace(/\0+$/, ''),
    set: (bytes, _bigEndian, value) => bytes.write(value, at, size, 'latin1'),
  };
}

export function struct<M extends Members>(order: 'big' | 'little', size: number, members: M): Struct<M> {
  const bigEndian = order === 'big';
  const entries = Object.entries(members) as [string, Member<unknown>][];
  const update = (bytes: Buffer, values: Partial<Values<M>>): Buffer => {
    for (const [name, member] of entries) if (values[name] !== undefined) member.set(bytes, bigEndian, values[name]);
    return bytes;
  };
  return {
    size,
    unpack(bytes) {
      const values: Record<string, unknown> = {};
      for (const [name, member] of entries) values[name] = member.get(bytes, bigEndian);
      return values as Values<M>;
    },
    pack: (values) => update(Buffer.allocUnsafe(size).fill(0), values),
    update,
  };
}
