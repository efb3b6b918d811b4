import type { Socket } from 'node:net';
import { ClosedPipe } from '@dorsal/system';
import type { ByteSink } from '@dorsal/wiretap';

/** Writes to a pipe without blocking, so that a pause of its reader does not overflow the kernel's small buffer. */
export class Backlog implements ByteSink {
  private isBroken = false;
  private readonly socket: Socket;
  private readonly wake: () => void;

  constructor(fd: number, wake: () => void) {
    this.wake = wake;
    const net = process.getBuiltinModule('node:net');
    this.socket = new net.Socket({ fd, readable: false }).on('error', () => {
      this.isBroken = true;
      wake();
    });
  }

  /** The bytes that the reader has yet to take. */
  get size(): number {
    return this.isBroken ? 0 : this.socket.writableLength;
  }

  write(bytes: Uint8Array): void {
    this.socket.write(Buffer.from(bytes), this.wake);
  }

  flush(): void {
    if (this.isBroken) throw new ClosedPipe();
  }

  close(): void {}
}
