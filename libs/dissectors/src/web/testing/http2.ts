/** Builds HTTP/2 frames for tests. */
import { be, join, type Part, prefixed } from '../../testing/index.ts';

export const PREFACE = 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n';

export const frame = (type: number, flags: number, id: number, ...payload: Part[]) =>
  join(be(3, join(...payload).length), [type, flags], be(4, id), ...payload);

/** A header that is neither indexed nor compressed. */
export const literal = (name: string, value: string) => join([0], prefixed(1, name), prefixed(1, value));
