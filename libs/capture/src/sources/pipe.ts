/** Captures that another program makes: on standard input, or through a FIFO or a socket. */
import { constants, openSync, statSync } from 'node:fs';
import { connect, Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { parseWholeNumber } from '@dorsal/cli';
import { describeError, printError } from '@dorsal/system';
import {
  type CaptureRecord,
  type FileDescription,
  InterfaceOption,
  type OpenOptions,
  pcapng,
  withoutOption,
} from '@dorsal/wiretap';
import { CaptureError } from '../errors.ts';
import type { Origin } from '../interfaces.ts';
import type { System } from '../system.ts';
import { StreamDecoder } from './decoder.ts';
import { recordFilter } from './filter.ts';
import { originOptions, type Source } from './source.ts';

const DEFAULT_PORT = '19000';

function connectTcp(address: string): Socket {
  const [, bracketed, plain, port = DEFAULT_PORT] = /^(?:\[(.+)\]|([^:]+))(?::(.*))?$/.exec(address) ?? [];
  const host = bracketed ?? plain;
  if (!host) throw new CaptureError(`"TCP@${address}" should be TCP@HOST:PORT, with an IPv6 address in brackets.`);
  return connect(parseWholeNumber(port, 'port', { min: 1, max: 0xffff }), host);
}

function openStream(name: string): Readable {
  if (name === '-') return process.stdin;
  if (name.startsWith('TCP@')) return connectTcp(name.slice('TCP@'.length));
  if (process.platform === 'win32') return connect(name);
  const stats = statSync(name, { throwIfNoEntry: false });
  if (stats?.isSocket()) return connect(name);
  if (!stats?.isFIFO()) throw new CaptureError(`"${name}" is neither an interface nor a socket nor a pipe.`);
  return new Socket({ fd: openSync(name, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}

export class Pipe implements Source {
  readonly origin: Origin;
  hasEnded = false;
  private fault: Error | undefined;
  private readonly stream: Readable;
  private readonly decoder: StreamDecoder;
  private readonly matches: ((record: CaptureRecord) => boolean) | undefined;

  /** `wake` is called whenever there may be news. */
  constructor(origin: Origin, system: System, wake: () => void, options: OpenOptions) {
    this.origin = origin;
    this.matches = origin.filter ? recordFilter(system.pcap, origin) : undefined;
    this.decoder = new StreamDecoder(origin.name, options);
    this.stream = openStream(origin.name);
    this.stream.on('readable', wake).on('end', wake);
    this.stream.on('error', (error) => {
      this.fault = new CaptureError(`The capture from '${origin.name}' failed: ${describeError(error)}.`);
      wake();
    });
  }

  get file(): FileDescription {
    if (!this.decoder.reader) throw new CaptureError(`'${this.origin.name}' ended before the header of a capture.`);
    return this.decoder.reader;
  }

  /** Reads on until the header is there; false if that takes more data. */
  readHeader(): boolean {
    if (this.decoder.reader) return true;
    while (!this.decoder.reader && !this.stream.readableEnded) if (!this.pull()) return false;
    this.labelInterfaces();
    return true;
  }

  next(): CaptureRecord | undefined {
    for (;;) {
      const record = this.decoder.next();
      if (!record) {
        if (this.pull()) continue;
        if (this.stream.readableEnded) this.end();
        return undefined;
      }
      if (this.matches && !this.matches(record)) continue;
      if (record.kind === 'packet')
        record.capturedLength = Math.min(record.capturedLength, this.origin.snapLength ?? Infinity);
      return record;
    }
  }

  losses(): undefined {
    return undefined;
  }

  private pull(): boolean {
    const chunk: Buffer | null = this.stream.read();
    if (chunk) this.decoder.push(chunk);
    else if (this.fault) throw this.fault;
    return chunk !== null;
  }

  private end(): void {
    // A capturer that is interrupted often stops in the middle of a packet, and that is no failure of ours.
    if (!this.hasEnded && !this.decoder.isWhole) printError(`'${this.origin.name}' ended in the middle of a packet.`);
    this.hasEnded = true;
  }

  /** pcapng describes its own interfaces, unless the user has words for them. */
  private labelInterfaces(): void {
    const { format, interfaces } = this.file;
    const { storedName, storedDescription } = this.origin;
    const given: unknown[] = [storedName && InterfaceOption.name, storedDescription && InterfaceOption.description];
    const labels = originOptions(this.origin).filter(({ code }) => format !== pcapng || given.includes(code));
    for (const link of interfaces) {
      for (const label of labels) link.options = [...withoutOption(link.options, label.code), label];
    }
  }
}
