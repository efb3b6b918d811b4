/** Builds packets for tests. */
import { parseIpAddress } from '@dorsal/epan';

export type Part = Uint8Array | readonly number[] | string;

/** Joins bytes, arrays of bytes and text. */
export function join(...parts: Part[]): Buffer {
  return Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : Uint8Array.from(part))));
}

/** Bytes from hex digits; white space is passed over. */
export const hex = (digits: string) => Buffer.from(digits.replace(/\s/g, ''), 'hex');

/** An unsigned integer of `size` bytes, big-endian. */
export const be = (size: number, value: number | bigint) =>
  hex(
    BigInt.asUintN(size * 8, BigInt(value))
      .toString(16)
      .padStart(size * 2, '0'),
  );

export const le = (size: number, value: number | bigint) => be(size, value).reverse();

/** The parts after their big-endian length. */
export const prefixed = (size: number, ...parts: Part[]) => join(be(size, join(...parts).length), ...parts);

export const address = (text: string) => parseIpAddress(text)!.toBytes();

export function checksum(bytes: Buffer): Buffer {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum += (bytes[at] << 8) | (bytes[at + 1] ?? 0);
  return be(2, 0xffff - (sum % 0xffff || 0xffff));
}

export function ethernet(type: number, payload: Part, { src = '020000000001', dst = '020000000002' } = {}): Buffer {
  return join(hex(dst), hex(src), be(2, type), payload);
}

export interface IpOptions {
  src?: string;
  dst?: string;
  ttl?: number;
  id?: number;
  /** The word of flags and fragment offset. */
  fragment?: number;
}

export const CLIENT = '192.0.2.1';
export const SERVER = '192.0.2.2';

export function ipv4Packet(type: number, payload: Part, options: IpOptions = {}): Buffer {
  const { src = CLIENT, dst = SERVER, ttl = 64, id = 1, fragment = 0 } = options;
  const length = 20 + join(payload).length;
  const header = join(
    [0x45, 0],
    be(2, length),
    be(2, id),
    be(2, fragment),
    [ttl, type, 0, 0],
    address(src),
    address(dst),
  );
  header.set(checksum(header), 10);
  return join(header, payload);
}

export function ipv6Packet(type: number, payload: Part, options: IpOptions = {}): Buffer {
  const { src = '2001:db8::1', dst = '2001:db8::2', ttl = 64 } = options;
  return join([0x60, 0, 0, 0], be(2, join(payload).length), [type, ttl], address(src), address(dst), payload);
}

/** An Ethernet frame of IPv4, or of IPv6 if an address says so. */
export function ipFrame(type: number, payload: Part, options: IpOptions = {}): Buffer {
  return `${options.src}${options.dst}`.includes(':')
    ? ethernet(0x86dd, ipv6Packet(type, payload, options))
    : ethernet(0x0800, ipv4Packet(type, payload, options));
}

function withChecksum(type: number, segment: Buffer, at: number, { src = CLIENT, dst = SERVER }: IpOptions): Buffer {
  segment.set(checksum(join(address(src), address(dst), be(2, type), be(2, segment.length), segment)), at);
  return segment;
}

export function udpFrame(srcPort: number, dstPort: number, payload: Part, options: IpOptions = {}): Buffer {
  const datagram = join(be(2, srcPort), be(2, dstPort), be(2, 8 + join(payload).length), [0, 0], payload);
  return ipFrame(17, withChecksum(17, datagram, 6, options), options);
}

/** Datagrams between a client and a server's port. */
export function udpFlow(port: number, clientPort = 50000) {
  return {
    client: (...parts: Part[]) => udpFrame(clientPort, port, join(...parts)),
    server: (...parts: Part[]) => udpFrame(port, clientPort, join(...parts), { src: SERVER, dst: CLIENT }),
  };
}

export const TCP = { fin: 1, syn: 2, rst: 4, psh: 8, ack: 16 };

export interface TcpOptions extends IpOptions {
  seq?: number;
  ack?: number;
  flags?: number;
  window?: number;
  options?: Part;
}

export function tcpFrame(srcPort: number, dstPort: number, payload: Part, settings: TcpOptions = {}): Buffer {
  const { seq = 1, ack = 1, flags = TCP.ack, window = 8192, options = [] } = settings;
  const word = ((5 + options.length / 4) << 12) | flags;
  const header = join(
    be(2, srcPort),
    be(2, dstPort),
    be(4, seq),
    be(4, ack),
    be(2, word),
    be(2, window),
    be(4, 0),
    options,
  );
  return ipFrame(6, withChecksum(6, join(header, payload), 16, settings), settings);
}

/** Segments between a client and a server's port, numbered in the order that they are made. */
export function tcpFlow(port: number, clientPort = 50000) {
  const next = [1000, 5000];
  const send = (side: number, payload: Part, settings: TcpOptions = {}) => {
    const { flags = TCP.ack | TCP.psh } = settings;
    const [src, dst, from, to] = side ? [SERVER, CLIENT, port, clientPort] : [CLIENT, SERVER, clientPort, port];
    const ack = flags & TCP.ack ? next[1 - side] : 0;
    const frame = tcpFrame(from, to, payload, { src, dst, seq: next[side], ack, flags, ...settings });
    if (settings.seq === undefined) next[side] += join(payload).length + (flags & (TCP.syn | TCP.fin) ? 1 : 0);
    return frame;
  };
  return {
    client: (...parts: Part[]) => send(0, join(...parts)),
    server: (...parts: Part[]) => send(1, join(...parts)),
    /** Side 0 is the client. */
    send,
    handshake: () => [
      send(0, [], { flags: TCP.syn }),
      send(1, [], { flags: TCP.syn | TCP.ack }),
      send(0, [], { flags: TCP.ack }),
    ],
  };
}

/** The time of a frame that comes `ms` milliseconds into a fixture, to the microsecond. */
export function timeOf(ms: number) {
  const micro = Math.round(ms * 1000);
  return { seconds: 1_700_000_000 + Math.floor(micro / 1e6), nanoseconds: (micro % 1e6) * 1000 };
}

/** A pcap file of frames, ten milliseconds apart unless `times` says otherwise. */
export function pcapFile(frames: readonly Uint8Array[], linkType = 1, times?: readonly number[]): Buffer {
  const header = join(le(4, 0xa1b2c3d4), le(2, 2), le(2, 4), le(8, 0), le(4, 262144), le(4, linkType));
  const records = frames.map((frame, index) => {
    const { seconds, nanoseconds } = timeOf(times?.[index] ?? index * 10);
    return join(le(4, seconds), le(4, nanoseconds / 1000), le(4, frame.length), le(4, frame.length), frame);
  });
  return Buffer.concat([header, ...records]);
}
