import type { Reader } from '@dorsal/epan';
import { streamData } from '../../transport/ports.ts';
import { streamIndexOf } from '../../transport/tcp/connection.ts';
import type { Frame } from './connection.ts';
import { f } from './fields.ts';

/** Tells those who follow the frame's stream of all of `r`. */
export function emitStreamData(r: Reader, { p, id }: Frame): void {
  const stream = p.wants(f.stream_data) ? streamIndexOf(p) : undefined;
  if (stream !== undefined)
    p.emit(f.stream_data, { ...streamData(p, stream, r.bytesAt(0, r.captured)), substream: id });
}
