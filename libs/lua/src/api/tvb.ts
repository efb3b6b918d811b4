/** `Tvb`, a packet's bytes, and `TvbRange`, a part of them. */

import { inflateRawSync, unzipSync } from 'node:zlib';
import { Address, briefBytes, type Reader, untilNul } from '@dorsal/epan';
import type { Host } from '../host.ts';
import type { Args } from '../vm/args.ts';
import type { Methods } from '../vm/objects.ts';
import { fail, type LuaValue, toLua } from '../vm/values.ts';
import { ByteArray } from './byte-array.ts';
import { ENCODINGS, parseHex, parseTime, textAt, timeAt, unitOf } from './encodings.ts';
import { Tvb, TvbRange } from './handles.ts';
import { Int64, UInt64 } from './int64.ts';
import { NSTime } from './nstime.ts';

const LARGEST_UNCOMPRESSED = 64 << 20;
const TO_THE_END = -1;

/** The part of `[start, start + size)` that the arguments, an offset and a length, stand for. */
function rangeOf(r: Reader, start: number, size: number, a: Args): TvbRange {
  const offset = a.integer(1, 0);
  const length = a.integer(2, TO_THE_END);
  if (length < TO_THE_END) fail('negative length in tvb range');
  if (length === TO_THE_END) {
    const from = Math.min(offset < 0 ? Math.max(0, size + offset) : offset, size);
    return new TvbRange(r, start + from, size - from);
  }
  if (!(offset >= 0 && offset + length <= size)) fail('Range is out of bounds');
  return new TvbRange(r, start + offset, length);
}

const inTvb = ({ r }: Tvb, a: Args): TvbRange => rangeOf(r, 0, r.captured, a);
const inRange = ({ r, offset, length }: TvbRange, a: Args): TvbRange => rangeOf(r, offset, length, a);

function sized({ length }: TvbRange, sizes: readonly number[], method: string): number {
  return sizes.includes(length)
    ? length
    : fail(`TvbRange_${method}: The range must be ${sizes.join(' or ')} octets long`);
}

function integerSize({ length }: TvbRange, most: number, method: string): number {
  return length >= 1 && length <= most ? length : fail(`TvbRange:${method}() does not handle ${length} byte integers`);
}

/** The length with its NUL, which may lie beyond the range. */
export function stringzSize({ r, offset }: TvbRange, encoding: number): number {
  const unit = unitOf(encoding);
  for (let at = offset; at + unit <= r.captured; at += unit) if (r.uintAt(at, unit) === 0) return at + unit - offset;
  return fail('out of bounds');
}

function stringOf({ r, offset }: TvbRange, length: number, encoding: number): string {
  return toLua(untilNul(textAt(r, offset, length, encoding)));
}

function parsed<T>({ r, offset, length }: TvbRange, parse: (text: string) => [T, number] | undefined): [T?, number?] {
  return parse(r.textAt(offset, length)) ?? [undefined, undefined];
}

function nstime(range: TvbRange, encoding: number): LuaValue[] {
  if (encoding & ENCODINGS.STR_TIME_MASK) {
    const [time, used] = parsed(range, (text) => parseTime(text, encoding));
    return [time && new NSTime(time), used];
  }
  const length = sized(range, [4, 8], 'nstime');
  return [new NSTime(timeAt(range.r, range.offset, length, encoding)), length];
}

/** The methods that come in both byte orders. */
function ordered(little: boolean): Methods<TvbRange> {
  const prefix = little ? 'le_' : '';
  const order = little ? ENCODINGS.LITTLE_ENDIAN : 0;
  const wide = ENCODINGS.UTF_16 + order;
  const [uint, int] = [`${prefix}uint`, `${prefix}int`];
  const big = (range: TvbRange, method: string): bigint =>
    range.r.bigAt(range.offset, integerSize(range, 8, prefix + method), little);
  const methods: Methods<TvbRange> = {
    uint: (range) => range.r.uintAt(range.offset, integerSize(range, 4, uint), little),
    int(range) {
      const spare = 32 - 8 * integerSize(range, 4, int);
      return (range.r.uintAt(range.offset, range.length, little) << spare) >> spare;
    },
    uint64: (range) => new UInt64(big(range, 'uint64')),
    int64: (range) => new Int64(BigInt.asIntN(range.length * 8, big(range, 'int64'))),
    float({ bytes, length }) {
      if (length === 4) return little ? bytes.readFloatLE() : bytes.readFloatBE();
      if (length === 8) return little ? bytes.readDoubleLE() : bytes.readDoubleBE();
      return fail(`TvbRange:${prefix}float() does not handle ${length} byte floating numbers`);
    },
    ipv4: (range) => Address.ipv4(range.r.uintAt(range.offset, sized(range, [4], `${prefix}ipv4`), little)),
    nstime: (range, a) => nstime(range, a.integer(1, 0) | order),
    ustring: (range) => stringOf(range, range.length, wide),
    ustringz: (range) => [stringOf(range, stringzSize(range, wide), wide), stringzSize(range, wide)],
  };
  return Object.fromEntries(Object.entries(methods).map(([name, method]) => [prefix + name, method]));
}

function bitfield({ r, offset, length }: TvbRange, a: Args): LuaValue {
  const position = a.integer(1, 0);
  const width = a.integer(2, 1);
  if (position < 0 || width < 1 || position + width > length * 8) fail('Requested bitfield out of range');
  if (width > 64) fail(`TvbRange:bitfield() does not handle ${width} bits`);
  const first = offset + (position >> 3);
  const size = ((position & 7) + width + 7) >> 3;
  const spare = size * 8 - (position & 7) - width;
  if (width <= 32) return Math.floor(r.uintAt(first, size, false) / 2 ** spare) % 2 ** width;
  return new UInt64(BigInt.asUintN(width, BigInt(`0x${r.bytesAt(first, size).toString('hex')}`) >> BigInt(spare)));
}

function uncompressed(bytes: Buffer): Buffer | undefined {
  for (const inflate of [unzipSync, inflateRawSync]) {
    try {
      return inflate(bytes, { maxOutputLength: LARGEST_UNCOMPRESSED });
    } catch {}
  }
  return undefined;
}

export function defineTvb(host: Host): void {
  const { objects } = host.lua;
  objects.define(Tvb, {
    name: 'Tvb',
    lifetime: 'packet',
    methods: {
      len: ({ r }) => r.captured,
      captured_len: ({ r }) => r.captured,
      reported_len: ({ r }) => r.length,
      reported_length_remaining: ({ r }, a) => Math.max(0, r.length - a.integer(1, 0)),
      offset: ({ r }) => r.base - r.source.start,
      range: inTvb,
      bytes: (tvb, a) => new ByteArray(inTvb(tvb, a).bytes),
      raw: (tvb, a) => inTvb(tvb, a).bytes.toString('latin1'),
    },
    meta: {
      __call: inTvb,
      __tostring: ({ bytes }) => toLua(`TVB(${bytes.length}) : ${briefBytes(bytes)}`),
      __eq: ({ bytes }, a) => bytes.equals(a.object(1, Tvb).bytes),
    },
  });
  objects.define(TvbRange, {
    name: 'TvbRange',
    lifetime: 'packet',
    methods: {
      ...ordered(false),
      ...ordered(true),
      len: ({ length }) => length,
      offset: ({ offset }) => offset,
      range: inRange,
      tvb: ({ r, offset, length }) => new Tvb(r.windowAt(offset, length)),
      raw: (range, a) => inRange(range, a).bytes.toString('latin1'),
      ipv6: (range) => sized(range, [16], 'ipv6') && range.r.ipv6At(range.offset),
      ether: (range) => sized(range, [6], 'ether') && range.r.etherAt(range.offset),
      string: ({ r, offset, length }, a) => toLua(textAt(r, offset, length, a.integer(1, 0))),
      stringz: (range, a) => stringOf(range, stringzSize(range, a.integer(1, 0)), a.integer(1, 0)),
      strsize: (range, a) => stringzSize(range, a.integer(1, 0)),
      bitfield,
      bytes(range, a) {
        if (!(a.integer(1, 0) & ENCODINGS.STR_HEX)) return [new ByteArray(range.bytes), range.length];
        const [bytes, used] = parsed(range, parseHex);
        return [bytes && new ByteArray(bytes), used];
      },
      uncompress(range, a) {
        const bytes = uncompressed(range.bytes);
        return bytes && new TvbRange(host.packet.addSource(a.text(1, 'Uncompressed'), bytes), 0, bytes.length);
      },
    },
    meta: {
      __call: inRange,
      __tostring: ({ bytes }) => (bytes.length === 0 ? '<EMPTY>' : toLua(briefBytes(bytes))),
      __eq: ({ bytes }, a) => bytes.equals(a.object(1, TvbRange).bytes),
    },
  });
}
