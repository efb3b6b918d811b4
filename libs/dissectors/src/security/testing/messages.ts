/** Builds the messages of TLS. */
import { be, join, type Part, prefixed } from '../../testing/packets.ts';

export const CLIENT_RANDOM = Buffer.alloc(32, 0xc1);

export const record = (type: number, ...parts: Part[]) => join([type, 3, 3], prefixed(2, ...parts));
export const message = (type: number, ...parts: Part[]) => join([type], prefixed(3, ...parts));
export const ext = (type: number, ...parts: Part[]) => join(be(2, type), prefixed(2, ...parts));
export const list16 = (...values: number[]) => prefixed(2, ...values.map((value) => be(2, value)));

export const serverName = (name: string) => ext(0, prefixed(2, [0], prefixed(2, name)));
export const alpn = (name: string) => ext(16, prefixed(2, prefixed(1, name)));

export const clientHello = (...extensions: Buffer[]) =>
  message(1, [3, 3], CLIENT_RANDOM, [0], list16(0x1a1a, 0x1301, 0xc02f), [1, 0], prefixed(2, ...extensions));

export const serverHello = (suite: number, ...extensions: Buffer[]) =>
  message(2, [3, 3], Buffer.alloc(32, 0x5e), [0], be(2, suite), [0], prefixed(2, ...extensions));

export const TLS13 = ext(43, [3, 4]);

export const certificates = (...list: Buffer[]) => message(11, prefixed(3, ...list.map((one) => prefixed(3, one))));
