/** Writes large made-up captures quickly. */
import { closeSync, openSync, writeSync } from 'node:fs';
import { pcapFile, TCP } from '../../libs/dissectors/src/testing/packets.ts';

const HEADERS = 54;
const RECORD_HEADER = 16;
const SERVER = 0xc6336450;
const FIRST_CLIENT = 0x0a000001;
const MOST_SEGMENT = 1448;
const NOTHING = Buffer.alloc(0);

/** HTTP connections from numbered clients to one server, a microsecond between packets. */
export class WebCapture {
  private readonly fd: number;
  private readonly buffer = Buffer.alloc(4 << 20);
  private length = 0;
  private count = 0;
  /** By client: the next sequence number of each side. */
  private readonly next: Uint32Array;

  constructor(path: string, clients: number) {
    this.fd = openSync(path, 'w');
    this.next = new Uint32Array(clients * 2);
    writeSync(this.fd, pcapFile([]));
  }

  open(client: number): void {
    this.segment(client, 0, TCP.syn);
    this.segment(client, 1, TCP.syn | TCP.ack);
    this.segment(client, 0, TCP.ack);
  }

  /** Side 0 is the client. Every other segment is acknowledged. */
  send(client: number, side: 0 | 1, bytes: Buffer): void {
    for (let at = 0, index = 0; at < bytes.length; at += MOST_SEGMENT) {
      this.segment(client, side, TCP.ack, bytes.subarray(at, at + MOST_SEGMENT));
      if (index++ % 2 === 1) this.segment(client, side === 0 ? 1 : 0, TCP.ack);
    }
  }

  segment(client: number, side: 0 | 1, flags: number, payload: Buffer = NOTHING): void {
    const size = HEADERS + payload.length;
    if (this.length + RECORD_HEADER + size > this.buffer.length) this.flush();
    const { buffer, next, length: at } = this;
    const [ip, tcp] = [at + RECORD_HEADER + 14, at + RECORD_HEADER + 34];
    buffer.fill(0, at, tcp + 20);
    buffer.writeUInt32LE(1_700_000_000 + Math.floor(this.count / 1e6), at);
    buffer.writeUInt32LE(this.count++ % 1e6, at + 4);
    buffer.writeUInt32LE(size, at + 8);
    buffer.writeUInt32LE(size, at + 12);
    buffer.writeUInt32BE(0x08004500, ip - 2);
    buffer.writeUInt16BE(size - 14, ip + 2);
    buffer.writeUInt16BE(0x4006, ip + 8);
    buffer.writeUInt32BE(FIRST_CLIENT + client, ip + (side === 0 ? 12 : 16));
    buffer.writeUInt32BE(SERVER, ip + (side === 0 ? 16 : 12));
    buffer.writeUInt16BE(50_000, tcp + (side === 0 ? 0 : 2));
    buffer.writeUInt16BE(80, tcp + (side === 0 ? 2 : 0));
    buffer.writeUInt32BE(next[client * 2 + side], tcp + 4);
    if (flags & TCP.ack) buffer.writeUInt32BE(next[client * 2 + 1 - side], tcp + 8);
    buffer.writeUInt32BE(0x5000ffff | (flags << 16), tcp + 12);
    payload.copy(buffer, tcp + 20);
    next[client * 2 + side] += payload.length + (flags & (TCP.syn | TCP.fin) ? 1 : 0);
    this.length += RECORD_HEADER + size;
  }

  close(): void {
    this.flush();
    closeSync(this.fd);
  }

  private flush(): void {
    for (let at = 0; at < this.length; ) at += writeSync(this.fd, this.buffer, at, this.length - at);
    this.length = 0;
  }
}
