/** The chunked transfer coding, RFC 9112 section 7.1. */
import { type Line, lineAt, type Packet, type Reader } from '@dorsal/epan';
import { BOUNDARY, hexValue, MOST_DIGITS } from './chunk-scanner.ts';
import { bodyFields as f } from './fields.ts';

/** The size that a line starts with; 0, which ends the body, if there is none. */
function sizeOf(r: Reader, { start, length }: Line): number {
  let size = 0;
  for (let at = start; at < start + Math.min(length, MOST_DIGITS); at++) {
    const digit = hexValue(r.u8At(at));
    if (digit < 0) break;
    size = size * 16 + digit;
  }
  return size;
}

/** The empty line that ends the trailers, or the unfinished line where the data ends. */
function lastLine(r: Reader, start: number): Line {
  let line = lineAt(r, start);
  while (line.ended && line.length > 0) line = lineAt(r, line.next);
  return line;
}

/** Shows the chunk at `pos` and moves past it. Returns its data, as far as that was captured. */
function showChunk(r: Reader): Buffer {
  const line = lineAt(r);
  const size = Math.min(sizeOf(r, line), r.captured - line.next);
  r.group('End of chunked encoding');
  r.add(f.chunk_size, size, line.start, line.next - line.start);
  const data = r.seek(line.next).bytesAt(line.next, size);
  if (size > 0) {
    r.parent?.setLabel(`Data chunk (${size} octets)`);
    r.show(f.chunk_data, size);
    if (r.available >= BOUNDARY) r.show(f.chunk_boundary, BOUNDARY);
  }
  const item = r.close();
  if (size === 0) item?.setLength(Math.min(line.next + BOUNDARY, r.captured) - line.start);
  return data;
}

function showTrailers(r: Reader): void {
  const last = lastLine(r, r.pos);
  if (last.start > r.pos) r.show(f.chunked_trailer_part, last.start - r.pos);
  if (last.ended) r.note('\\r\\n', last.start, last.next - last.start);
  r.seek(last.next);
}

/** Shows the chunks at `pos`, moves past them and returns their data. */
export function showChunks(r: Reader): Buffer[] {
  const pieces: Buffer[] = [];
  r.group('HTTP chunked response');
  while (r.available > 0) {
    const data = showChunk(r);
    if (data.length > 0) {
      pieces.push(data);
    } else {
      showTrailers(r);
      break;
    }
  }
  r.close();
  return pieces;
}

export function joinChunks(p: Packet, pieces: readonly Buffer[]): Reader {
  const whole = Buffer.concat(pieces);
  return whole.length > 0 ? p.addSource('De-chunked entity body', whole) : p.readerOf(whole);
}
