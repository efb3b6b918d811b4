/** The dummy headers below the transport. */
import { internetChecksum, sumWords } from './checksums.ts';
import { directed, type Layer, type Pair } from './layer.ts';

export interface IpHeader {
  version: 4 | 6;
  /** Where absent or all zeros, private addresses stand in. */
  addresses?: Pair<Uint8Array>;
  protocol: number;
}

const hex = (text: string): Buffer => Buffer.from(text, 'hex');

const STATIONS: Pair<Buffer> = [Buffer.from(' SEND\0'), Buffer.from(' RECV\0')];
const SHORTEST_FRAME = 60;
const DEFAULT_ADDRESSES: Readonly<Record<4 | 6, Pair<Buffer>>> = {
  4: [hex('0a010101'), hex('0a020202')],
  6: [hex('fdced862141b00010000000000000001'), hex('fdced862141b00020000000000000002')],
};
const IPV4 = { size: 20, versionAndLength: 0x45, identification: 0x1234, timeToLive: 255 };
const IPV6 = { size: 40, version: 0x60, hopLimit: 32 };
const Tag = { dissectorName: 12 } as const;

export function addressesOf({ version, addresses }: IpHeader): Pair<Uint8Array> {
  const at = (end: 0 | 1): Uint8Array =>
    addresses?.[end].some(Boolean) ? addresses[end] : DEFAULT_ADDRESSES[version][end];
  return [at(0), at(1)];
}

export function ethernet(type: number): Layer {
  return {
    size: 14,
    padded: (length) => Math.max(length, SHORTEST_FRAME),
    write(frame, _length, isOutbound) {
      const [source, destination] = directed(STATIONS, isOutbound);
      frame.set(destination, 0);
      frame.set(source, 6);
      frame.writeUInt16BE(type, 12);
    },
  };
}

export function ipv4(addresses: Pair<Uint8Array>, protocol: number): Layer {
  return {
    size: IPV4.size,
    largest: 0xffff,
    write(packet, length, isOutbound) {
      const [source, destination] = directed(addresses, isOutbound);
      packet[0] = IPV4.versionAndLength;
      packet.writeUInt16BE(length, 2);
      packet.writeUInt16BE(IPV4.identification, 4);
      packet[8] = IPV4.timeToLive;
      packet[9] = protocol;
      packet.set(source, 12);
      packet.set(destination, 16);
      packet.writeUInt16BE(internetChecksum(sumWords(packet, IPV4.size)), 10);
    },
  };
}

export function ipv6(addresses: Pair<Uint8Array>, protocol: number): Layer {
  return {
    size: IPV6.size,
    largest: IPV6.size + 0xffff,
    write(packet, length, isOutbound) {
      const [source, destination] = directed(addresses, isOutbound);
      packet[0] = IPV6.version;
      packet.writeUInt16BE(length - IPV6.size, 4);
      packet[6] = protocol;
      packet[7] = IPV6.hopLimit;
      packet.set(source, 8);
      packet.set(destination, 24);
    },
  };
}

/** Wireshark's exported PDU: a tag that names the dissector, and the zeros that end the tags. */
export function exportedPdu(dissector: string): Layer {
  const name = Buffer.from(dissector);
  return {
    size: 4 + name.length + 4,
    write(packet) {
      packet.writeUInt16BE(Tag.dissectorName, 0);
      packet.writeUInt16BE(name.length, 2);
      packet.set(name, 4);
    },
  };
}
