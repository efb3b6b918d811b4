/** Writes the tags that say what an exported PDU is, and where it came from. */
import { PDU_TRANSPORTS, PduTag } from '@dorsal/dissectors';
import type { Address, Packet } from '@dorsal/epan';

export function tag(type: number, value: Uint8Array = new Uint8Array(0)): Buffer {
  const bytes = Buffer.alloc(4 + value.length);
  bytes.writeUInt16BE(type, 0);
  bytes.writeUInt16BE(value.length, 2);
  bytes.set(value, 4);
  return bytes;
}

export function nameTag(type: number, name: string): Buffer {
  const padded = Buffer.alloc((Buffer.byteLength(name) + 3) & ~3);
  padded.write(name);
  return tag(type, padded);
}

export function numberTag(type: number, value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return tag(type, bytes);
}

function addressTag(address: Address, ipv4: number, ipv6: number): Buffer[] {
  if (address.kind !== 'ipv4' && address.kind !== 'ipv6') return [];
  return [tag(address.kind === 'ipv4' ? ipv4 : ipv6, address.toBytes())];
}

export function originTags({ src, dst, transport, srcPort, dstPort, number }: Packet): Buffer[] {
  return [
    ...addressTag(src, PduTag.ipv4Src, PduTag.ipv6Src),
    ...addressTag(dst, PduTag.ipv4Dst, PduTag.ipv6Dst),
    numberTag(PduTag.portType, PDU_TRANSPORTS.indexOf(transport)),
    numberTag(PduTag.srcPort, srcPort),
    numberTag(PduTag.dstPort, dstPort),
    numberTag(PduTag.frame, number),
  ];
}

export interface TcpSegment {
  readonly seq: number;
  readonly next: number;
  readonly ack: number;
  readonly isReassembled: boolean;
  readonly flags: number;
  readonly urgent: number;
}

export function segmentTag({ seq, next, ack, isReassembled, flags, urgent }: TcpSegment): Buffer {
  const version = 1;
  const bytes = Buffer.alloc(19);
  let at = bytes.writeUInt16BE(version);
  for (const number of [seq, next, ack]) at = bytes.writeUInt32BE(number >>> 0, at);
  at = bytes.writeUInt8(Number(isReassembled), at);
  for (const number of [flags, urgent]) at = bytes.writeUInt16BE(number, at);
  return tag(PduTag.tcpSegment, bytes);
}
