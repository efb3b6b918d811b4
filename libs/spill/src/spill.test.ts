import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readlinkSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Blob, constant, Heap, Pages, Shelf, Spill, SpillError, SpillMap, Unpackable } from './index.ts';
import { tiny } from './testing/tiny.ts';

describe('packing', () => {
  function again(value, spill = tiny()) {
    spill.packer.start().value(value);
    return spill.unpacker.start(Buffer.from(spill.packer.bytes.subarray(0, spill.packer.length))).value();
  }

  test('any plain data comes back equal', () => {
    const spill = tiny();
    const data = fc.anything({
      withBigInt: true,
      withMap: true,
      withSet: true,
      withSparseArray: true,
      stringUnit: 'binary',
    });
    fc.assert(
      fc.property(data, (value) => void expect(again(value, spill)).toEqual(value)),
      { numRuns: 400 },
    );
  });

  test.each([
    ...[0, -0, -1, 223, 224, 2 ** 31 - 1, 2 ** 31, -(2 ** 31), 0.5, -Infinity, NaN, -(2n ** 70n), null, true, false],
    ...['', 'ÿ', 'Ā', '\ud800', 'a'.repeat(25), 'é'.repeat(2_000_000)],
    ...[Buffer.from('ab'), Uint8Array.of(1, 2).subarray(1), Uint16Array.of(7, 65535), Float64Array.of(0.1)],
  ])('value %# keeps its type', (value) => expect(again([value, 1])).toStrictEqual([value, 1]));

  test('holes stay holes', () => {
    expect(Object.keys(again(Object.assign([], { 1: undefined, 3: 'a' })))).toEqual(['1', '3']);
  });

  test.each([3, 200])('classes, shared parts and circles are kept, among %i objects', (count) => {
    class Node {
      next = undefined;
      get isLast() {
        return this.next === undefined;
      }
    }
    const nodes = Array.from({ length: count }, () => new Node());
    for (let i = 1; i < count; i++) nodes[i].next = nodes[i - 1];
    nodes[1].next = nodes;
    const copy = again(nodes);
    expect(copy[0]).toBeInstanceOf(Node);
    expect(copy[0].isLast).toBe(true);
    expect(copy[1].next).toBe(copy);
    expect(copy.at(-1).next).toBe(copy.at(-2));
  });

  test('objects of one class may differ in their keys', () => {
    const all = [{ a: 1, b: 2 }, { a: 1, c: 2 }, { a: 1 }, {}, Object.assign(new (class {})(), { a: 1 })];
    expect(again(all)).toStrictEqual(all);
  });

  test('keys from packets are only keys, however many there are', () => {
    const spill = tiny();
    const all = [JSON.parse('{"__proto__":1}'), ...Array.from({ length: 3000 }, (_, i) => ({ [`k${i}`]: i }))];
    expect(JSON.stringify(again(all, spill))).toBe(JSON.stringify(all));
    expect(spill.vocabulary.shapes.length).toBe(2048);
  });

  test('a constant comes back as itself, and the owner as its stand-in', () => {
    const { packer, unpacker } = tiny();
    const [definition, owner, standIn] = [constant({ read() {} }), { big: 1 }, {}];
    packer.start(owner).value([definition, owner, definition]);
    unpacker.start(packer.bytes).setOwner(standIn);
    const [first, second, third] = unpacker.value();
    expect([first === definition, second === standIn, third === definition]).toEqual([true, true, true]);
  });

  test('a form packs its class', () => {
    const form = {
      prototype: Date.prototype,
      pack: (date, to) => to.value(+date),
      unpack: (from) => new Date(from.value()),
    };
    expect(again({ at: new Date(5) }, tiny([form]))).toEqual({ at: new Date(5) });
  });

  const chain = (length) => (length === 0 ? undefined : { next: chain(length - 1) });
  test.each([
    [function closure() {}, 'the function closure'],
    [Symbol('a'), 'a symbol'],
    [new WeakMap(), 'WeakMap'],
    [/a/, 'RegExp'],
    [createHash('md5'), 'Hash'],
    [new DataView(new ArrayBuffer(1)), 'DataView'],
    [Object.create(null), 'without a prototype'],
    [chain(1001), 'nested'],
  ])('what bytes cannot stand for is refused: %#', (value, reason) => {
    expect(() => again({ value })).toThrow(Unpackable);
    expect(() => again({ value })).toThrow(reason);
  });
});

describe('pages', () => {
  test('hold what an array would, far beyond the pool', () => {
    const write = fc.tuple(fc.nat(400_000), fc.nat(20_000), fc.nat(255));
    fc.assert(
      fc.property(fc.array(write, { minLength: 20, maxLength: 60 }), (writes) => {
        const spill = tiny();
        const [pages, model, all] = [new Pages(spill.pool), Buffer.alloc(420_001), Buffer.alloc(420_001, 1)];
        for (const [at, length, first] of writes) {
          const bytes = Buffer.alloc(length, Uint8Array.of(first, 1, 2, 3, 4, 5, 6));
          pages.write(at, bytes);
          model.set(bytes, at);
        }
        pages.read(0, all);
        expect(all.equals(model)).toBe(true);
      }),
      { numRuns: 15 },
    );
  });

  test('have numbers beyond 4 GiB', () => {
    const pages = new Pages(tiny().pool);
    pages.setNumber(2 ** 29 + 3, 0.25);
    pages.setWord(2 ** 30 + 9, 2 ** 32 - 1);
    expect([pages.number(2 ** 29 + 3), pages.word(2 ** 30 + 9), pages.number(3)]).toEqual([0.25, 2 ** 32 - 1, 0]);
  });

  test('that are cleared give their room to others', () => {
    const { pool } = tiny();
    for (let round = 0; round < 5; round++) {
      const pages = new Pages(pool);
      expect(pages.word(0)).toBe(0);
      pages.write(0, Buffer.alloc(1 << 20, 7));
      pages.clear();
    }
    expect(pool.bytesOnDisk).toBeGreaterThan(0);
    expect(pool.bytesOnDisk).toBeLessThanOrEqual(1 << 20);
  });

  test('need no file within the budget', () => {
    const spill = new Spill();
    spill.budget = 10 << 20;
    spill.pool.folder = '/nonexistent';
    const pages = new Pages(spill.pool);
    pages.write(0, Buffer.alloc(3 << 20));
    expect(() => pages.write(3 << 20, Buffer.alloc(1))).toThrow(SpillError);
    expect(() => pages.write(3 << 20, Buffer.alloc(1))).toThrow(/"\/nonexistent" could not be made: no such.*TMPDIR/);
  });

  test.runIf(process.platform === 'linux')('lie in a private file without a name, until the close', () => {
    const spill = tiny();
    const folder = mkdtempSync(join(tmpdir(), 'spill-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const target = (path) => statSync(path, { throwIfNoEntry: false }) && readlinkSync(path);
    const open = () =>
      readdirSync('/proc/self/fd')
        .map((fd) => `/proc/self/fd/${fd}`)
        .filter((path) => target(path)?.startsWith(folder));
    spill.pool.folder = folder;
    new Pages(spill.pool).write(0, Buffer.alloc(1 << 20));
    expect(readdirSync(folder)).toEqual([]);
    expect(open().map((path) => statSync(path).mode & 0o777)).toEqual([0o600]);
    spill.close();
    expect(open()).toEqual([]);
  });
});

test('a heap uses freed room again, and wastes little', () => {
  const heap = new Heap(tiny().pool);
  const sizes = [0, 28, 29, 1000, 5000, 100_000];
  const addresses = sizes.map((size, index) => heap.put(Buffer.alloc(size, index + 1)));
  for (const [index, size] of sizes.entries())
    expect(
      heap
        .get(addresses[index])
        .subarray(0, size)
        .equals(Buffer.alloc(size, index + 1)),
    ).toBe(true);
  expect(heap.bytes).toBeLessThan(106_057 * 1.25);
  for (const address of addresses) heap.remove(address);
  expect(heap.bytes).toBe(0);
  expect(sizes.map((size) => heap.put(Buffer.alloc(size))).sort()).toEqual(addresses.sort());
});

test('a blob is written in any order, and its room is given back', () => {
  const { blobs } = tiny();
  const [blob, other] = [new Blob(blobs), new Blob(blobs)];
  const bytes = Buffer.alloc(300_000, 'abcdefg');
  blob.write(200_000, bytes.subarray(200_000));
  other.write(0, Buffer.alloc(70_000));
  blob.write(0, bytes.subarray(0, 200_000));
  expect(blob.read(1, 299_998).equals(bytes.subarray(1, -1))).toBe(true);
  blob.release();
  blob.release();
  other.release();
  expect(blobs.bytes).toBe(0);
});

test('a shelf finds its records among those of the same hash, after any removals', () => {
  fc.assert(
    fc.property(
      fc.array(fc.nat(400), { minLength: 300, maxLength: 900 }),
      fc.integer({ min: 1, max: 500 }),
      (keys, hashes) => {
        const [shelf, model] = [new Shelf(tiny().pool), new Set()];
        for (const key of keys) {
          const found = shelf.take(key % hashes, (record) => (record.readUInt16LE(0) === key ? key : undefined));
          expect(found).toBe(model.delete(key) ? key : undefined);
          if (found === undefined) shelf.put(key % hashes, Uint8Array.of(key, key >> 8), model.add(key) && 2);
        }
        expect(new Set(Array.from(shelf.all(), (record) => record.readUInt16LE(0)))).toEqual(model);
      },
    ),
    { numRuns: 15 },
  );
});

describe('a spilling map', () => {
  test('is a map, whenever it is relieved', () => {
    const key = fc.oneof(fc.nat(20), fc.constantFrom('a', 'b', '1', 2 ** 40));
    const step = fc.tuple(fc.constantFrom('set', 'get', 'change', 'delete', 'relieve'), key, fc.nat());
    fc.assert(
      fc.property(fc.array(step, { maxLength: 200, size: 'max' }), fc.nat(3000), (steps, budget) => {
        const spill = Object.assign(tiny(), { budget });
        const [map, model] = [new SpillMap(spill, { weigh: ({ n }) => n % 50 }), new Map()];
        for (const [verb, key, n] of steps) {
          for (const each of [map, model]) {
            if (verb === 'set') each.set(key, { n });
            if (verb === 'change' && each.get(key)) each.get(key).m = n;
            if (verb === 'delete') each.delete(key);
          }
          if (verb === 'relieve') spill.relieve();
          if (verb === 'relieve') expect(spill.weight).toBeLessThanOrEqual(budget * 0.7);
          if (verb === 'get') expect(map.get(key)).toEqual(model.get(key));
        }
        expect([new Map(map.entries()), map.size, map.weight]).toEqual([model, model.size, spill.weight]);
        map.release();
        expect([map.size, spill.weight]).toEqual([0, 0]);
      }),
      { numRuns: 40 },
    );
  });

  test('grows without limit, and keeps in memory what was used last', () => {
    const spill = Object.assign(tiny(), { budget: 20_000 });
    const map = new SpillMap(spill);
    const hot = map.set('hot', {});
    for (let key = 0; key < 5000; key++) {
      map.set(key, `${key}`);
      expect(map.get('hot')).toBe(hot);
      if (spill.weight > spill.ceiling) spill.relieve();
    }
    expect(spill.weight).toBeLessThanOrEqual(14_000);
    for (let key = 0; key < 5000; key++) expect(map.get(key)).toBe(`${key}`);
  });

  test('keeps in memory a value that cannot be packed', () => {
    const spill = tiny();
    const map = new SpillMap(spill);
    const [odd, plain] = [map.set(1, { read() {} }), map.set(2, {})];
    spill.relieve();
    expect([map.get(1) === odd, map.get(2) === plain, map.get(2)]).toEqual([true, false, {}]);
  });

  test('drops its oldest at the disk budget only if it may, and says how many', () => {
    const spill = Object.assign(tiny(), { diskBudget: 50_000 });
    let dropped = 0;
    const [loose, strict] = [new SpillMap(spill, { onDropped: (count) => (dropped += count) }), new SpillMap(spill)];
    for (let key = 0; key < 4000; key++) {
      for (const map of [loose, strict]) map.set(key, key);
      spill.relieve();
      expect(loose.droppable).toBeLessThanOrEqual(50_000);
    }
    expect([loose.size + dropped, strict.size, loose.get(0), loose.get(3900)]).toEqual([4000, 4000, undefined, 3900]);
  });
});
