import { lineAt, type Reader } from '@dorsal/epan';

const CONTENT_LENGTH = /^(?:content-length|l)[ \t]*:[ \t]*(\d{1,9})/i;

/** Which parts of a message are worth waiting for. */
export interface Waits {
  readonly headers: boolean;
  readonly body: boolean;
}

/** Whether the transport will call again, with more of the headers and body that start at `pos`. */
export function waitsForMessage(r: Reader, waits: Waits): boolean {
  if (!r.stream) return false;
  let bodyLength = 0;
  let line = lineAt(r);
  while (line.ended && line.length > 0) {
    const match = CONTENT_LENGTH.exec(r.textAt(line.start, line.length, 'latin1'));
    if (match) bodyLength = Number(match[1]);
    line = lineAt(r, line.next);
  }
  // A segment may end between the CR and the LF of the empty line.
  if (!line.ended || (line.next === r.captured && r.startsWith('\r', line.next - 1)))
    return waits.headers && r.waitFor();
  const missing = line.next + bodyLength - r.captured;
  return missing > 0 && waits.body && r.waitFor(missing);
}
