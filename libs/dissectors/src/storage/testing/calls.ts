/** Builds calls and replies of ONC RPC for tests. */
import { be, join, type Part, prefixed, tcpFlow, udpFlow } from '../../testing/packets.ts';

export const words = (...values: number[]) => join(...values.map((value) => be(4, value)));
export const counted = (data: Part) => join(prefixed(4, data), Buffer.alloc(-data.length & 3));
export const lastFragment = (message: Buffer) => join(be(4, 0x80000000 + message.length), message);

const UNIX = join(words(1), prefixed(4, words(0), counted('desk'), words(1000, 100, 1, 100)));

export const call = (id: number, program: number, version: number, procedure: number, body: Part) =>
  join(words(id, 0, 2, program, version, procedure), UNIX, words(0, 0), body);
export const reply = (id: number, body: Part) => join(words(id, 1, 0, 0, 0, 0), body);

/** Each use makes the frames of a call and of its reply. */
export function conversation(transport: 'tcp' | 'udp', port: number, program: number, version: number) {
  const { client, server } = transport === 'tcp' ? tcpFlow(port) : udpFlow(port);
  const framed = (message: Buffer) => (transport === 'tcp' ? lastFragment(message) : message);
  let id = 0x1000;
  return (procedure: number, input: Part[], output: Part[]) => [
    client(framed(call(++id, program, version, procedure, join(...input)))),
    server(framed(reply(id, join(...output)))),
  ];
}
