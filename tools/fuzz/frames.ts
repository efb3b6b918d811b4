/** Wraps a payload in the headers that lead to a key of a dispatch table. */
import type { TableKey } from '@dorsal/epan';
import { CaptureRecord, Encap } from '@dorsal/wiretap';

const IPV4 = 0x0800;
const IpProtocol = { tcp: 6, udp: 17, gre: 47, sctp: 132 } as const;
const CLIENT_PORT = 61_234;
const HTTP_PORT = 80;

/** Where in a conversation a payload lies. */
export interface Turn {
  readonly isReply: boolean;
  /** The bytes that this side, and the other, have sent before. */
  readonly sent: number;
  readonly received: number;
}

export type Carrier = (key: TableKey, payload: Buffer, turn: Turn) => CaptureRecord;

const hex = (digits: string): Buffer => Buffer.from(digits, 'hex');
const u16 = (value: TableKey): Buffer => Buffer.of(Number(value) >> 8, Number(value));
const u32 = (value: TableKey): Buffer => Buffer.concat([u16(Number(value) >>> 16), u16(value)]);

/** A record of `bytes`, otherwise like `model`. */
export function recordOf(bytes: Buffer, model: Partial<CaptureRecord>): CaptureRecord {
  const record = Object.assign(new CaptureRecord(), model);
  record.setBytes(bytes);
  record.length = bytes.length + Math.max(0, (model.length ?? 0) - (model.capturedLength ?? 0));
  return record;
}

function link(encap: TableKey, ...parts: Buffer[]): CaptureRecord {
  return recordOf(Buffer.concat(parts), { encap: Number(encap), seconds: 1_700_000_000 });
}

function ethernet(type: TableKey, ...parts: Buffer[]): CaptureRecord {
  return link(Encap.ether, hex('020000000002020000000001'), u16(type), ...parts);
}

function ip(type: TableKey, { isReply }: Turn, ...parts: Buffer[]): CaptureRecord {
  const payload = Buffer.concat(parts);
  const addresses = hex(isReply ? 'c0000202c0000201' : 'c0000201c0000202');
  const header = [hex('4500'), u16(20 + payload.length), hex('0001000040'), Buffer.of(Number(type), 0, 0), addresses];
  return ethernet(IPV4, ...header, payload);
}

function ports(port: TableKey, { isReply }: Turn): Buffer[] {
  return (isReply ? [port, CLIENT_PORT] : [CLIENT_PORT, port]).map(u16);
}

function tcp(port: TableKey, payload: Buffer, turn: Turn): CaptureRecord {
  const numbers = [u32(1 + turn.sent), u32(1 + turn.received)];
  return ip(IpProtocol.tcp, turn, ...ports(port, turn), ...numbers, hex('5018ffff00000000'), payload);
}

function sctp(port: TableKey, payloadType: TableKey, payload: Buffer, turn: Turn): CaptureRecord {
  const chunk = [hex('0003'), u16(16 + payload.length), u32(turn.sent), u32(0), u32(payloadType), payload];
  return ip(IpProtocol.sctp, turn, ...ports(port, turn), u32(1), u32(0), ...chunk);
}

function httpBody(type: TableKey, body: Buffer, turn: Turn): CaptureRecord {
  const head = `POST / HTTP/1.1\r\nContent-Type: ${type}; boundary=0\r\nContent-Length: ${body.length}\r\n\r\n`;
  // A gap lets each message stand alone, whatever the length of its head.
  return tcp(HTTP_PORT, Buffer.concat([Buffer.from(head), body]), { ...turn, sent: turn.sent * head.length });
}

/** By table. */
export const CARRIERS: Readonly<Record<string, Carrier>> = {
  wtap_encap: (encap, payload) => link(encap, payload),
  ethertype: (type, payload) => ethernet(type, payload),
  'llc.dsap': (sap, payload) => ethernet(3 + payload.length, Buffer.of(Number(sap), Number(sap), 3), payload),
  'ppp.protocol': (type, payload) => link(Encap.ppp, hex('ff03'), u16(type), payload),
  'ip.proto': (type, payload, turn) => ip(type, turn, payload),
  'gre.proto': (type, payload, turn) => ip(IpProtocol.gre, turn, u16(0), u16(type), payload),
  'udp.port': (port, payload, turn) =>
    ip(IpProtocol.udp, turn, ...ports(port, turn), u16(8 + payload.length), u16(0), payload),
  'tcp.port': tcp,
  'sctp.port': (port, payload, turn) => sctp(port, 0, payload, turn),
  'sctp.ppi': (type, payload, turn) => sctp(CLIENT_PORT, type, payload, turn),
  media_type: httpBody,
};

/** The records of payloads that the two sides send in turn. */
export function converse(carrier: Carrier, key: TableKey, payloads: readonly Buffer[]): CaptureRecord[] {
  const sent = [0, 0];
  return payloads.map((payload, index) => {
    const side = index % 2;
    const record = carrier(key, payload, { isReply: side === 1, sent: sent[side], received: sent[1 - side] });
    sent[side] += payload.length;
    return record;
  });
}
