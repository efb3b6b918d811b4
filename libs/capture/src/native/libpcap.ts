/** The functions of libpcap that we use, bound at run time. */
import { join } from 'node:path';
import type { LibraryHandle } from 'koffi';
import { CaptureError } from '../errors.ts';
import type { Ffi, Pointer } from './ffi.ts';

export const Status = {
  warning: 1,
  ok: 0,
  error: -1,
  noSuchDevice: -5,
  permissionDenied: -8,
  promiscuousDenied: -11,
} as const;
export const NANOSECONDS = 1;
export const UNKNOWN_NETMASK = 0xffffffff;
export const ERROR_SIZE = 256;

type Out<T> = [T | null];

/** Named as in libpcap, less the prefix `pcap_`. */
export interface PcapFunctions {
  findalldevs(list: Out<Pointer>, error: Buffer): number;
  freealldevs(list: Pointer | null): void;
  lookupnet(name: string, network: Uint32Array, mask: Uint32Array, error: Buffer): number;
  create(name: string, error: Buffer): Pointer | null;
  open_dead(linkType: number, snapLength: number): Pointer;
  set_snaplen(handle: Pointer, bytes: number): number;
  set_promisc(handle: Pointer, isOn: number): number;
  set_rfmon(handle: Pointer, isOn: number): number;
  set_timeout(handle: Pointer, milliseconds: number): number;
  set_buffer_size(handle: Pointer, bytes: number): number;
  set_tstamp_type(handle: Pointer, type: number): number;
  set_tstamp_precision(handle: Pointer, precision: number): number;
  get_tstamp_precision(handle: Pointer): number;
  activate(handle: Pointer): number;
  close(handle: Pointer): void;
  geterr(handle: Pointer): string;
  statustostr(status: number): string;
  snapshot(handle: Pointer): number;
  datalink(handle: Pointer): number;
  set_datalink(handle: Pointer, type: number): number;
  list_datalinks(handle: Pointer, list: Out<Pointer>): number;
  datalink_name_to_val(name: string): number;
  datalink_val_to_name(type: number): string | null;
  datalink_val_to_description(type: number): string | null;
  list_tstamp_types(handle: Pointer, list: Out<Pointer>): number;
  tstamp_type_name_to_val(name: string): number;
  tstamp_type_val_to_name(type: number): string | null;
  tstamp_type_val_to_description(type: number): string | null;
  can_set_rfmon(handle: Pointer): number;
  compile(handle: Pointer, program: BigUint64Array, text: string, optimize: number, netmask: number): number;
  setfilter(handle: Pointer, program: BigUint64Array): number;
  offline_filter(program: BigUint64Array, header: Uint32Array, data: Uint8Array): number;
  setnonblock(handle: Pointer, isOn: number, error: Buffer): number;
  get_selectable_fd(handle: Pointer): number;
  next_ex(handle: Pointer, header: Pointer, data: Pointer): number;
  stats(handle: Pointer, counts: Uint32Array): number;
}

const PROTOTYPES: Readonly<Record<keyof PcapFunctions, string>> = {
  findalldevs: 'int (_Out_ void **, void *)',
  freealldevs: 'void (void *)',
  lookupnet: 'int (str, void *, void *, void *)',
  create: 'void *(str, void *)',
  open_dead: 'void *(int, int)',
  set_snaplen: 'int (void *, int)',
  set_promisc: 'int (void *, int)',
  set_rfmon: 'int (void *, int)',
  set_timeout: 'int (void *, int)',
  set_buffer_size: 'int (void *, int)',
  set_tstamp_type: 'int (void *, int)',
  set_tstamp_precision: 'int (void *, int)',
  get_tstamp_precision: 'int (void *)',
  activate: 'int (void *)',
  close: 'void (void *)',
  geterr: 'str (void *)',
  statustostr: 'str (int)',
  snapshot: 'int (void *)',
  datalink: 'int (void *)',
  set_datalink: 'int (void *, int)',
  list_datalinks: 'int (void *, _Out_ void **)',
  datalink_name_to_val: 'int (str)',
  datalink_val_to_name: 'str (int)',
  datalink_val_to_description: 'str (int)',
  list_tstamp_types: 'int (void *, _Out_ void **)',
  tstamp_type_name_to_val: 'int (str)',
  tstamp_type_val_to_name: 'str (int)',
  tstamp_type_val_to_description: 'str (int)',
  can_set_rfmon: 'int (void *)',
  compile: 'int (void *, void *, str, int, uint32)',
  setfilter: 'int (void *, void *)',
  offline_filter: 'int (void *, void *, void *)',
  setnonblock: 'int (void *, int, void *)',
  get_selectable_fd: 'int (void *)',
  next_ex: 'int (void *, void *, void *)',
  stats: 'int (void *, void *)',
};

/** Where the fields of `struct pcap_pkthdr` are, in 32-bit words. A C long has one word on Windows. */
export const HEADER =
  process.platform === 'win32'
    ? ({ seconds: 0, fraction: 1, captured: 2, length: 3, words: 4 } as const)
    : ({ seconds: 0, fraction: 2, captured: 4, length: 5, words: 6 } as const);

function libraryOf(platform: NodeJS.Platform): { names: string[]; advice: string } {
  if (platform === 'win32') {
    const npcap = join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'Npcap');
    return { names: [join(npcap, 'wpcap.dll'), join(npcap, '..', 'wpcap.dll')], advice: 'Install Npcap' };
  }
  if (platform === 'darwin') return { names: ['/usr/lib/libpcap.A.dylib'], advice: 'It is a part of macOS' };
  return {
    names: ['libpcap.so.1', 'libpcap.so.0.8'],
    advice: 'Install it: "apt install libpcap0.8" on Debian and Ubuntu, "dnf install libpcap" on Fedora',
  };
}

function openLibrary(ffi: Ffi): LibraryHandle {
  const { names, advice } = libraryOf(process.platform);
  for (const name of names) {
    try {
      // Windows would not look beside wpcap.dll for the library that it needs.
      if (process.platform === 'win32') ffi.load(join(name, '..', 'Packet.dll'));
      return ffi.load(name);
    } catch {}
  }
  throw new CaptureError(
    `Interfaces and capture filters need libpcap, which could not be loaded (${names.join(', ')}).\n${advice}.`,
  );
}

export interface Libpcap extends PcapFunctions {
  readonly ffi: Ffi;
  /** One instruction of a compiled filter, as text. */
  bpfImage(instruction: Pointer, index: number): string;
}

export function loadLibpcap(ffi: Ffi): Libpcap {
  const library = openLibrary(ffi);
  const bound = Object.entries(PROTOTYPES)
    .filter(([name]) => process.platform !== 'win32' || name !== 'get_selectable_fd')
    .map(([name, prototype]) => [name, library.func(prototype.replace('(', `pcap_${name}(`))]);
  return { ...Object.fromEntries(bound), ffi, bpfImage: library.func('str bpf_image(void *, int)') };
}

export function errorText(error: Buffer): string {
  return error.toString('utf8', 0, error.indexOf(0));
}
