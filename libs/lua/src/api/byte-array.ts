import { hexBytes } from '@dorsal/epan';
import type { Host } from '../host.ts';
import type { Args } from '../vm/args.ts';
import { bytesOf, fail } from '../vm/values.ts';
import { Tvb } from './handles.ts';

const LARGEST = 2 ** 30;

/** It owns its bytes. */
export class ByteArray {
  bytes: Buffer;

  constructor(...parts: Uint8Array[]) {
    this.bytes = Buffer.concat(parts);
  }
}

/** The arguments are whether to use small letters, and a separator. */
export function toHex(bytes: Uint8Array, a: Args, first: number): string {
  const isLower = a.boolean(first, false);
  const separator = a.string(first + 1, '');
  const pairs = hexBytes(bytes, ' ');
  return (isLower ? pairs : pairs.toUpperCase()).replaceAll(' ', () => separator);
}

export function fromHex(text: string, separator: string): Buffer {
  return Buffer.from(separator === '' ? text : text.replaceAll(separator, ''), 'hex');
}

function create(a: Args): ByteArray {
  const text = a.string(1, '');
  if (a.at(2) === true) return new ByteArray(bytesOf(text));
  return new ByteArray(fromHex(text, a.at(2) === false ? ' ' : a.string(2, ' ')));
}

function indexIn({ bytes }: ByteArray, a: Args): number {
  const index = a.integer(1);
  return index >= 0 && index < bytes.length ? index : a.reject(1, 'index out of range');
}

function part({ bytes }: ByteArray, offset: number, length: number): Buffer {
  if (offset < 0 || length < 0 || offset + length > bytes.length) fail('Out Of Bounds');
  return bytes.subarray(offset, offset + length);
}

export function defineByteArray(host: Host): void {
  const other = (a: Args): Buffer => a.object(1, ByteArray).bytes;
  host.lua.objects.define(ByteArray, {
    name: 'ByteArray',
    lifetime: 'value',
    statics: { new: create },
    methods: {
      len: ({ bytes }) => bytes.length,
      append(self, a) {
        self.bytes = Buffer.concat([self.bytes, other(a)]);
      },
      prepend(self, a) {
        self.bytes = Buffer.concat([other(a), self.bytes]);
      },
      set_size(self, a) {
        const size = a.integer(1);
        if (!(size >= 0 && size <= LARGEST)) a.reject(1, 'size out of range');
        self.bytes = Buffer.concat([self.bytes, Buffer.alloc(size)], size);
      },
      get_index: (self, a) => self.bytes[indexIn(self, a)],
      set_index(self, a) {
        const value = a.integer(2);
        self.bytes[indexIn(self, a)] = value >= 0 && value <= 0xff ? value : a.reject(2, 'Byte out of range');
      },
      subset: (self, a) => new ByteArray(part(self, a.integer(1), a.integer(2))),
      base64_decode: ({ bytes }) => new ByteArray(Buffer.from(bytes.toString('latin1'), 'base64')),
      raw(self, a) {
        const offset = a.integer(1, 0);
        const length = a.integer(2, -1);
        return part(self, offset, length < 0 ? self.bytes.length - offset : length).toString('latin1');
      },
      tohex: ({ bytes }, a) => toHex(bytes, a, 1),
      tvb({ bytes }, a) {
        if (!host.turn) fail('Tvbs can only be created and used in dissectors');
        return new Tvb(host.packet.addSource(a.text(1, 'Unnamed'), Buffer.from(bytes)));
      },
    },
    meta: {
      __tostring: ({ bytes }) => hexBytes(bytes).toUpperCase(),
      __concat: ({ bytes }, a) => new ByteArray(bytes, other(a)),
      __eq: ({ bytes }, a) => bytes.equals(other(a)),
    },
  });
}
