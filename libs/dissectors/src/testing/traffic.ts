/** Made-up traffic for property tests: many conversations at once, with losses, repeats and reused ports. */
import fc from 'fast-check';
import { be, ethernet, hex, ipFrame, join, prefixed, SERVER, TCP, tcpFlow, udpFlow } from './packets.ts';

/** The frames of a conversation from a client's port, whose data comes in segments of `size` bytes. */
type Conversation = (port: number, size: number) => Buffer[];

function talk(server: number, port: number, size: number, ...turns: Buffer[]): Buffer[] {
  const flow = tcpFlow(server, port);
  const frames = flow.handshake();
  for (const [turn, bytes] of turns.entries()) {
    for (let at = 0; at < bytes.length; at += size) frames.push(flow.send(turn % 2, bytes.subarray(at, at + size)));
    frames.push(flow.send(1 - (turn % 2), [], { flags: TCP.ack }));
  }
  return [...frames, ...[0, 1].map((side) => flow.send(side, [], { flags: TCP.fin | TCP.ack }))];
}

const query = (port: number, flags: string) => join(be(2, port), hex(`${flags} 0001 0000 0000 0000 0161 00 0001 0001`));
const get = (path: string) => join(`GET ${path} HTTP/1.1\r\nHost: example.org\r\n\r\n`);
const record = (length: number) => join(hex('17 0303'), prefixed(2, Buffer.alloc(length, 0x99)));
const BACK = { src: SERVER, dst: '192.0.2.1' };

const CONVERSATIONS: readonly Conversation[] = [
  (port, size) =>
    talk(
      80,
      port,
      size,
      get('/a'),
      join('HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: 90\r\n\r\n', 'a'.repeat(90)),
      get('/b'),
      join(
        'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n',
        `28\r\n${'b'.repeat(40)}\r\n`.repeat(3),
        '0\r\n\r\n',
      ),
    ),
  (port, size) => talk(443, port, size, record(50), join(record(200), record(30), record(120))),
  (port) => [udpFlow(53, port).client(query(port, '0100')), udpFlow(53, port).server(query(port, '8180'))],
  (port) => {
    const datagram = udpFlow(53, port).client(query(port, '0100')).subarray(34);
    const piece = (from: number, to: number, fragment: number) =>
      ipFrame(17, datagram.subarray(from, to), { id: port, fragment });
    return [piece(0, 16, 0x2000), piece(16, datagram.length, 2)];
  },
  (port, size) => {
    const passive = `227 Passive (192,0,2,2,${port >> 8},${port & 0xff})\r\n`;
    const control = talk(21, port, 100, join('PASV\r\n'), join(passive), join('RETR a\r\n'), join('150 Open\r\n'));
    return [...control, ...talk(port, 40_000, size, join(), join('a file\r\n'.repeat(12)))];
  },
  (port) => [ipFrame(1, join(hex('0800 0000'), be(4, port))), ipFrame(1, join(hex('0000 0800'), be(4, port)), BACK)],
  (port) => [ethernet(0x0806, join(hex('0001 0800 0604 0002'), be(6, port), hex('c0000209 020000000002 c0000202')))],
  (port, size) =>
    talk(80, port, size, get('/in')).map((frame) => udpFlow(4789).client(hex('08000000 00000100'), frame)),
];

const conversation = fc
  .tuple(fc.constantFrom(...CONVERSATIONS), fc.integer({ min: 50_000, max: 50_012 }), fc.integer({ min: 15, max: 120 }))
  .map(([make, port, size]) => make(port, size));

/** Each draw says whose turn it is, and what befalls the frame. */
function interleave(conversations: Buffer[][], draws: number[]): Buffer[] {
  const waiting = conversations.map((frames) => [...frames]);
  const frames: Buffer[] = [];
  for (let turn = 0; waiting.length > 0; turn++) {
    const draw = draws[turn % draws.length];
    const index = draw % waiting.length;
    const fate = (draw >> 8) % 40;
    const [frame] = waiting[index].splice(fate === 0 && waiting[index].length > 1 ? 1 : 0, 1);
    if (fate !== 1) frames.push(frame);
    if (fate === 2) frames.push(frame);
    if (waiting[index].length === 0) waiting.splice(index, 1);
  }
  return frames;
}

export const busyLink: fc.Arbitrary<Buffer[]> = fc
  .tuple(
    fc.array(conversation, { minLength: 4, maxLength: 10 }),
    fc.array(fc.noBias(fc.nat(0xffff)), { minLength: 97, maxLength: 97 }),
  )
  .map(([conversations, draws]) => interleave(conversations, draws));
