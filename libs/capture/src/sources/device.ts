import { CaptureRecord, encapOfLinkType, type FileDescription, newInterface, pcapng } from '@dorsal/wiretap';
import type { Origin } from '../interfaces.ts';
import type { Pointer } from '../native/ffi.ts';
import { HEADER, type Libpcap, NANOSECONDS } from '../native/libpcap.ts';
import { fileLinkType } from './filter.ts';
import type { Handle } from './handle.ts';
import { type Losses, originOptions, type Source } from './source.ts';

/** The packets of an open interface, viewed where libpcap has them. */
export class Device implements Source {
  readonly origin: Origin;
  readonly file: FileDescription;
  readonly hasEnded = false;
  private readonly handle: Handle;
  private readonly pcap: Libpcap;
  private readonly record = new CaptureRecord();
  private readonly nanosecondsATick: number;
  /** Where libpcap stores the addresses of a packet's header and data, and those two as four words. */
  private readonly headerSlot: Pointer;
  private readonly dataSlot: Pointer;
  private readonly addresses: Int32Array;
  /** The addresses that `header` and the record's buffer view. On Linux they never change. */
  private readonly viewed = new Int32Array(4);
  private header = new Uint32Array(HEADER.words);

  constructor(handle: Handle) {
    const { pcap, pointer, origin } = handle;
    this.handle = handle;
    this.pcap = pcap;
    this.origin = origin;
    handle.applyFilter();
    const precision = pcap.get_tstamp_precision(pointer) === NANOSECONDS ? 9 : 6;
    const link = newInterface(encapOfLinkType(fileLinkType(pcap.datalink(pointer))), precision, pcap.snapshot(pointer));
    link.options.unshift(...originOptions(origin));
    const { encap, snapLength } = link;
    this.file = { format: pcapng, encap, precision, snapLength, sections: [], interfaces: [link], secrets: [] };
    this.nanosecondsATick = 10 ** (9 - precision);
    // A link type's pseudo-header, if it has one, is already in the data.
    Object.assign(this.record, { encap, precision, interface: link, pseudoHeader: { raw: new Uint8Array(0) } });
    this.headerSlot = pcap.ffi.alloc('void *', 2);
    this.dataSlot = this.headerSlot + 8n;
    this.addresses = new Int32Array(pcap.ffi.view(this.headerSlot, 16));
  }

  get descriptor(): number {
    return this.pcap.get_selectable_fd(this.handle.pointer);
  }

  next(): CaptureRecord | undefined {
    const status = this.pcap.next_ex(this.handle.pointer, this.headerSlot, this.dataSlot);
    if (status === 0) return undefined;
    if (status < 0) throw this.handle.failure();
    const { addresses, viewed, record } = this;
    for (let word = 0; word < viewed.length; word++) if (addresses[word] !== viewed[word]) this.view();
    const { header } = this;
    record.seconds = header[HEADER.seconds];
    record.nanoseconds = header[HEADER.fraction] * this.nanosecondsATick;
    record.capturedLength = header[HEADER.captured];
    record.length = header[HEADER.length];
    return record;
  }

  losses(): Losses {
    return this.handle.counts();
  }

  private view(): void {
    const { ffi } = this.pcap;
    const [header, data] = new BigUint64Array(this.addresses.buffer);
    this.header = new Uint32Array(ffi.view(header, HEADER.words * 4));
    this.record.buffer = Buffer.from(ffi.view(data, this.file.snapLength));
    this.viewed.set(this.addresses);
  }
}
