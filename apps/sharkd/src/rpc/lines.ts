const NEWLINE = 0x0a;
const BLOCK = 1 << 16;

/** Fills the start of a buffer, and returns with how much; 0 at the end. */
export type Read = (into: Buffer) => number;

/** Each line, without its end. One of more than `longest` bytes is not kept, and comes as undefined. */
export function* linesOf(read: Read, longest: number): Generator<string | undefined> {
  const block = Buffer.allocUnsafe(BLOCK);
  let parts: Buffer[] = [];
  let length = 0;
  const keep = (part: Buffer): void => {
    length += part.length;
    if (length <= longest) parts.push(Buffer.from(part));
  };
  const take = (): string | undefined => {
    const line = length <= longest ? Buffer.concat(parts).toString() : undefined;
    [parts, length] = [[], 0];
    return line;
  };
  for (let size = read(block); size > 0; size = read(block)) {
    let rest = block.subarray(0, size);
    for (let end = rest.indexOf(NEWLINE); end >= 0; end = rest.indexOf(NEWLINE)) {
      keep(rest.subarray(0, end));
      rest = rest.subarray(end + 1);
      yield take();
    }
    keep(rest);
  }
  if (length > 0) yield take();
}
