/** Opening an interface, and asking what it can do. */
import { isStandalone, printError } from '@dorsal/system';
import { LARGEST_SNAPSHOT } from '@dorsal/wiretap';
import { CaptureError } from '../errors.ts';
import type { Origin } from '../interfaces.ts';
import type { Pointer } from '../native/ffi.ts';
import { ERROR_SIZE, errorText, type Libpcap, NANOSECONDS, Status, UNKNOWN_NETMASK } from '../native/libpcap.ts';
import { compileProgram, type Program } from './filter.ts';
import type { Losses } from './source.ts';

const MEBIBYTE = 1 << 20;
/** `struct pcap_stat` is longest on Windows. */
const COUNTERS = 6;

/** A link type or a clock. */
export interface Choice {
  readonly number: number;
  readonly name: string;
  readonly description: string;
}

function permissionAdvice(): string {
  if (process.platform === 'darwin') return 'Give your user read access to /dev/bpf*, or use sudo.';
  if (process.platform === 'win32') return 'Run as an administrator, or install Npcap without its restriction to them.';
  const path = isStandalone() ? process.execPath : '/path/to/standalone/dumpcap';
  return [
    `Grant it with: sudo setcap cap_net_raw,cap_net_admin=eip ${/^[\w/.+-]+$/.test(path) ? path : JSON.stringify(path)}`,
    ...(isStandalone()
      ? []
      : ['This dumpcap is a script: use the standalone one, and never give capabilities to Node.']),
    'A container must be started with: --cap-add=NET_RAW --cap-add=NET_ADMIN',
  ].join('\n');
}

export class Handle {
  readonly pointer: Pointer;
  readonly pcap: Libpcap;
  readonly origin: Origin;

  /** The kernel hands over what it has gathered every `latency` milliseconds. */
  constructor(pcap: Libpcap, origin: Origin, latency: number) {
    this.pcap = pcap;
    this.origin = origin;
    if (origin.name.includes('://'))
      throw new CaptureError(`"${origin.name}": rpcap is not supported; use TCP@ or a pipe.`);
    const error = Buffer.alloc(ERROR_SIZE);
    const pointer = pcap.create(origin.name, error);
    if (!pointer) throw this.failure(errorText(error));
    this.pointer = pointer;
    this.configure(latency);
    this.activate();
    if (origin.linkType !== undefined) this.setLinkType(origin.linkType);
    if (pcap.setnonblock(pointer, 1, error) < 0) throw this.failure(errorText(error));
  }

  compileFilter(): Program {
    const [network, mask] = [new Uint32Array(1), new Uint32Array(1)];
    const hasMask = this.pcap.lookupnet(this.origin.name, network, mask, Buffer.alloc(ERROR_SIZE)) === Status.ok;
    return compileProgram(this.pcap, this.pointer, this.origin, hasMask ? mask[0] : UNKNOWN_NETMASK);
  }

  /** Even without a filter, since it is the filter's program that cuts packets short in the kernel. */
  applyFilter(): void {
    if (this.pcap.setfilter(this.pointer, this.compileFilter()) < 0) throw this.failure();
  }

  counts(): Losses & { readonly received: number } {
    const counts = new Uint32Array(COUNTERS);
    this.pcap.stats(this.pointer, counts);
    const [received, buffer, driver] = counts;
    return { received, buffer, driver };
  }

  canMonitor(): boolean {
    const probe = this.pcap.create(this.origin.name, Buffer.alloc(ERROR_SIZE));
    return probe !== null && this.pcap.can_set_rfmon(probe) === 1;
  }

  linkTypes(): Choice[] {
    const { pcap } = this;
    return this.choices(pcap.list_datalinks, pcap.datalink_val_to_name, pcap.datalink_val_to_description);
  }

  timestampTypes(): Choice[] {
    const { pcap } = this;
    return this.choices(pcap.list_tstamp_types, pcap.tstamp_type_val_to_name, pcap.tstamp_type_val_to_description);
  }

  failure(cause: string = this.pcap.geterr(this.pointer)): Error {
    return new CaptureError(`The capture on '${this.origin.name}' failed: ${cause}.`);
  }

  private choices(
    list: Libpcap['list_datalinks'],
    nameOf: (number: number) => string | null,
    describe: (number: number) => string | null,
  ): Choice[] {
    const numbers: [Pointer | null] = [null];
    const count = list(this.pointer, numbers);
    if (count <= 0) return [];
    return Array.from(new Int32Array(this.pcap.ffi.view(numbers[0], count * 4)), (number) => ({
      number,
      name: nameOf(number) ?? `DLT ${number}`,
      description: describe(number) ?? 'not supported',
    }));
  }

  private configure(latency: number): void {
    const { pcap, pointer, origin } = this;
    pcap.set_snaplen(pointer, origin.snapLength ?? LARGEST_SNAPSHOT);
    pcap.set_promisc(pointer, Number(origin.isPromiscuous && origin.name !== 'any'));
    pcap.set_timeout(pointer, latency);
    pcap.set_buffer_size(pointer, origin.bufferMebibytes * MEBIBYTE);
    pcap.set_tstamp_precision(pointer, NANOSECONDS);
    if (origin.isMonitor) pcap.set_rfmon(pointer, 1);
    if (origin.timestampType === undefined) return;
    const type = pcap.tstamp_type_name_to_val(origin.timestampType);
    if (type < 0 || pcap.set_tstamp_type(pointer, type) !== Status.ok) {
      throw this.failure(`it has no time stamp type "${origin.timestampType}"; --list-time-stamp-types lists them`);
    }
  }

  private activate(): void {
    const { pcap, pointer } = this;
    const { name } = this.origin;
    const status = pcap.activate(pointer);
    if (status === Status.ok) return;
    const cause = pcap.geterr(pointer) || pcap.statustostr(status);
    if (status === Status.noSuchDevice) throw new CaptureError(`There is no device named "${name}"; -D lists them.`);
    if (status === Status.permissionDenied || status === Status.promiscuousDenied) {
      throw new CaptureError(
        `You do not have permission to capture on device "${name}" (${cause}).\n${permissionAdvice()}`,
      );
    }
    if (status < 0) throw this.failure(cause);
    printError(`Warning for '${name}': ${cause}.`);
  }

  private setLinkType(name: string): void {
    const type = this.pcap.datalink_name_to_val(name);
    if (type < 0) throw new CaptureError(`The specified data link type "${name}" isn't valid; -L lists them.`);
    if (this.pcap.set_datalink(this.pointer, type) < 0) throw this.failure();
  }
}
