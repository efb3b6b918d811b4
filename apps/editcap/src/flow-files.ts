import { appendFileSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError, UserError } from '@dorsal/system';
import { type CaptureReader, type CaptureRecord, type Copier, cannotWrite, pcapng } from '@dorsal/wiretap';
import { type Destination, openFile } from './destinations.ts';
import { FlowNamer } from './flow-key.ts';
import type { Settings } from './settings.ts';

const FLOW_FILE = /^(tcp_|udp_|other\.)/;
const HELD_BYTES = 16 << 20;
const MOST_HELD_FLOWS = 20_000;

/**
 * One writer encodes for all the files. Their bytes are held a while and then appended, a file at a time, so that
 * any number of them needs one descriptor.
 */
export class FlowFiles implements Destination {
  private readonly namer = new FlowNamer();
  private readonly copier: Copier;
  /** The file header, interfaces and secrets so far: every file needs them all. */
  private readonly preamble: Buffer[] = [];
  /** Records, and by file the pairs of offsets of its own. */
  private readonly held: Buffer = Buffer.allocUnsafeSlow(HELD_BYTES);
  private used = 0;
  private readonly pending = new Map<string, number[]>();
  /** The file that the writer's bytes are for; none while it writes the preamble. */
  private current: string | undefined = undefined;
  private readonly folder: string;
  private readonly extension: string;

  constructor(reader: CaptureReader, folder: string, settings: Settings) {
    const { format = pcapng, compression = 'none' } = settings;
    if (!/pcap(ng)?$/.test(format.name) || compression !== 'none')
      throw new UsageError('--split-flows writes uncompressed pcap or pcapng.');
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw cannotWrite(folder, error);
    }
    this.folder = folder;
    this.extension = format === pcapng ? '.pcapng' : '.pcap';
    if (readdirSync(folder).some((name) => FLOW_FILE.test(name))) {
      throw new UserError(`The folder "${folder}" already holds split flows; name another.`);
    }
    this.copier = openFile(
      reader,
      folder,
      { ...settings, compression },
      { write: (bytes) => this.take(bytes), close() {} },
    );
  }

  write(record: CaptureRecord): void {
    this.current = undefined;
    this.copier.catchUp();
    this.copier.writer.flush();
    this.current = this.namer.nameOf(record) ?? 'other';
    this.copier.write(record);
    this.copier.writer.flush();
  }

  close(): void {
    this.release();
  }

  private take(bytes: Uint8Array): void {
    if (this.current === undefined) {
      this.addToPreamble(Buffer.from(bytes));
      return;
    }
    if (this.used + bytes.length > HELD_BYTES || this.pending.size >= MOST_HELD_FLOWS) this.release();
    if (bytes.length > HELD_BYTES) {
      this.append(this.current, [bytes]);
      return;
    }
    const ranges = this.pending.get(this.current) ?? [];
    this.pending.set(this.current, ranges);
    this.held.set(bytes, this.used);
    ranges.push(this.used, this.used + bytes.length);
    this.used += bytes.length;
  }

  /** The folder itself lists the files begun so far, so memory does not grow with their number. */
  private addToPreamble(bytes: Buffer): void {
    this.release();
    const begun = readdirSync(this.folder).filter((name) => FLOW_FILE.test(name));
    for (const name of begun) this.append(name.slice(0, -this.extension.length), [bytes]);
    this.preamble.push(bytes);
  }

  private release(): void {
    for (const [name, ranges] of this.pending) {
      this.append(
        name,
        Array.from({ length: ranges.length / 2 }, (_, index) =>
          this.held.subarray(ranges[2 * index], ranges[2 * index + 1]),
        ),
      );
    }
    this.pending.clear();
    this.used = 0;
  }

  private append(name: string, parts: Uint8Array[]): void {
    const path = join(this.folder, name + this.extension);
    try {
      appendFileSync(path, Buffer.concat(existsSync(path) ? parts : [...this.preamble, ...parts]));
    } catch (error) {
      throw cannotWrite(path, error);
    }
  }
}
