/** Compresses a page, after putting like bytes of its rows together. */
import { type Layout, PAGE_SIZE } from '@dorsal/spill';

const zlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');
/** A window of one page starts up faster. */
const OPTIONS = { level: 1, windowBits: 13, memLevel: 7, chunkSize: 2 * PAGE_SIZE };

function numbersOf({ buffer, byteOffset }: Buffer, size: number): Float64Array | Int32Array {
  return new (size === 8 ? Float64Array : Int32Array)(buffer as ArrayBuffer, byteOffset, PAGE_SIZE / size);
}

/** With `size` rows in place of the row's size, it undoes itself. */
function transpose(from: Buffer, to: Buffer, size: number): Buffer {
  for (let byte = 0, at = 0; byte < size; byte++)
    for (let row = byte; row < PAGE_SIZE; row += size) to[at++] = from[row];
  return to;
}

/** Differences of whole numbers are exact below 2^53. */
function isSafe(numbers: Float64Array | Int32Array): boolean {
  return numbers instanceof Int32Array || numbers.every((each) => Number.isInteger(each) && Math.abs(each) < 2 ** 52);
}

/** `page` is used up, and must have a buffer of its own. */
export function encodePage(page: Buffer, { size, isGradual }: Layout): Buffer {
  const numbers = isGradual ? numbersOf(page, size) : undefined;
  const isDiffered = numbers !== undefined && isSafe(numbers);
  if (isDiffered) for (let i = numbers.length - 1; i > 0; i--) numbers[i] -= numbers[i - 1];
  const plain = Buffer.allocUnsafe(PAGE_SIZE + 1);
  transpose(page, plain, size)[PAGE_SIZE] = isDiffered ? 1 : 0;
  return zlib().deflateRawSync(plain, OPTIONS);
}

export function decodePage(bytes: Buffer, { size }: Layout, into: Buffer): void {
  const plain = zlib().inflateRawSync(bytes, OPTIONS);
  transpose(plain, into, PAGE_SIZE / size);
  if (plain[PAGE_SIZE] === 0) return;
  const numbers = numbersOf(into, size);
  for (let i = 1; i < numbers.length; i++) numbers[i] += numbers[i - 1];
}

export function checksum(bytes: Uint8Array): number {
  return zlib().crc32(bytes);
}
