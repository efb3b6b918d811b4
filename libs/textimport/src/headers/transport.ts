/** The dummy transport headers. Each numbers the packets that it has written. */
import { crc32c } from '@dorsal/wiretap';
import { internetChecksum, sumWords } from './checksums.ts';
import { directed, type Layer, type Pair } from './layer.ts';

export interface Transport {
  kind: 'udp' | 'tcp' | 'sctp';
  ports: Pair<number>;
  /** SCTP's verification tag. */
  tag?: number;
  /** Puts the data in an SCTP DATA chunk with this payload protocol. */
  payloadProtocol?: number;
}

export const IP_PROTOCOLS = { tcp: 6, udp: 17, sctp: 132 } as const;

const TCP = { size: 20, dataOffset: 0x50, ack: 0x10, window: 0x2000 };
const DATA_CHUNK = { size: 16, unfragmented: 0x03 };

function writePorts(packet: Buffer, ports: Pair<number>, isOutbound: boolean): void {
  const [source, destination] = directed(ports, isOutbound);
  packet.writeUInt16BE(source, 0);
  packet.writeUInt16BE(destination, 2);
}

function checksum(packet: Buffer, length: number, [source, destination]: Pair<Uint8Array>, protocol: number): number {
  return internetChecksum(sumWords(packet, length) + sumWords(source) + sumWords(destination) + protocol + length);
}

function udp(ports: Pair<number>, addresses: Pair<Uint8Array>): Layer {
  return {
    size: 8,
    write(packet, length, isOutbound) {
      writePorts(packet, ports, isOutbound);
      packet.writeUInt16BE(length, 4);
      // Zero would mean that there is no checksum.
      packet.writeUInt16BE(checksum(packet, length, addresses, IP_PROTOCOLS.udp) || 0xffff, 6);
    },
  };
}

function tcp(ports: Pair<number>, addresses: Pair<Uint8Array>, acknowledges: boolean): Layer {
  const sent = new Uint32Array(2);
  return {
    size: TCP.size,
    write(packet, length, isOutbound) {
      const side = Number(isOutbound);
      writePorts(packet, ports, isOutbound);
      packet.writeUInt32BE(sent[side], 4);
      packet.writeUInt32BE(sent[1 - side], 8);
      packet[12] = TCP.dataOffset;
      packet[13] = acknowledges ? TCP.ack : 0;
      packet.writeUInt16BE(TCP.window, 14);
      packet.writeUInt16BE(checksum(packet, length, addresses, IP_PROTOCOLS.tcp), 16);
      sent[side] += length - TCP.size;
    },
  };
}

function sctp(ports: Pair<number>, tag: number): Layer {
  return {
    size: 12,
    write(packet, length, isOutbound) {
      writePorts(packet, ports, isOutbound);
      packet.writeUInt32BE(tag, 4);
      packet.writeUInt32LE(crc32c(packet, length), 8);
    },
  };
}

function dataChunk(payloadProtocol: number): Layer {
  let count = 0;
  return {
    size: DATA_CHUNK.size,
    padded: (length) => (length + 3) & ~3,
    write(chunk, length) {
      chunk[1] = DATA_CHUNK.unfragmented;
      chunk.writeUInt16BE(length, 2);
      chunk.writeUInt32BE(count >>> 0, 4);
      chunk.writeUInt16BE(count & 0xffff, 10);
      chunk.writeUInt32BE(payloadProtocol, 12);
      count++;
    },
  };
}

/** Outermost first. TCP acknowledges data only if packets have directions. */
export function transportLayers(transport: Transport, addresses: Pair<Uint8Array>, hasDirection: boolean): Layer[] {
  const { kind, ports, tag = 0, payloadProtocol } = transport;
  if (kind === 'udp') return [udp(ports, addresses)];
  if (kind === 'tcp') return [tcp(ports, addresses, hasDirection)];
  return payloadProtocol === undefined ? [sctp(ports, tag)] : [sctp(ports, tag), dataChunk(payloadProtocol)];
}
