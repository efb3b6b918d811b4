/** The machine's interfaces, and which one a word on the command line means. */
import { statSync } from 'node:fs';
import { CaptureError } from './errors.ts';
import type { Ffi, Pointer } from './native/ffi.ts';
import { ERROR_SIZE, errorText, type Libpcap } from './native/libpcap.ts';
import type { InterfaceRequest } from './settings.ts';
import type { System } from './system.ts';

export interface NetworkInterface {
  readonly name: string;
  /** libpcap's words for it. */
  readonly description?: string;
  readonly isLoopback: boolean;
  readonly isWireless: boolean;
  readonly addresses: readonly string[];
}

/** A request, with what it turned out to name. */
export interface Origin extends InterfaceRequest {
  readonly isPipe: boolean;
  readonly description?: string;
  /** How messages name it. */
  readonly title: string;
}

const Flag = { loopback: 1, wireless: 8 } as const;
const AF_INET = 2;
const AF_INET6 = { darwin: 30, win32: 23 }[process.platform as string] ?? 10;

function addressText(ffi: Ffi, address: Pointer | null): string[] {
  if (!address) return [];
  const bytes = Buffer.from(ffi.view(address, 24));
  const family = bytes[process.platform === 'darwin' ? 1 : 0];
  if (family === AF_INET) return [bytes.subarray(4, 8).join('.')];
  if (family !== AF_INET6) return [];
  const groups = bytes.toString('hex', 8).replace(/.{4}(?!$)/g, '$&:');
  return [new URL(`http://[${groups}]`).hostname.slice(1, -1)];
}

function* linkedList<Node>(ffi: Ffi, first: Pointer | null, members: Record<string, string>): Generator<Node> {
  const type = ffi.struct({ next: 'void *', ...members });
  for (let pointer = first; pointer; ) {
    const node = ffi.decode(pointer, type);
    yield node;
    pointer = node.next;
  }
}

export function listInterfaces(pcap: Libpcap): NetworkInterface[] {
  type Entry = { name: string; description: string | null; addresses: Pointer | null; flags: number };
  const { ffi } = pcap;
  const list: [Pointer | null] = [null];
  const error = Buffer.alloc(ERROR_SIZE);
  if (pcap.findalldevs(list, error) < 0)
    throw new CaptureError(`The interfaces could not be listed: ${errorText(error)}.`);
  const entries = linkedList<Entry>(ffi, list[0], {
    name: 'str',
    description: 'str',
    addresses: 'void *',
    flags: 'uint32',
  });
  const interfaces = Array.from(entries, ({ name, description, addresses, flags }) => ({
    name,
    // Only Windows has names that need explaining.
    description: (process.platform === 'win32' && description) || (flags & Flag.loopback ? 'Loopback' : undefined),
    isLoopback: (flags & Flag.loopback) !== 0,
    isWireless: (flags & Flag.wireless) !== 0,
    addresses: [...linkedList<{ address: Pointer | null }>(ffi, addresses, { address: 'void *' })].flatMap(
      ({ address }) => addressText(ffi, address),
    ),
  }));
  pcap.freealldevs(list[0]);
  return interfaces;
}

function isPipeName(name: string): boolean {
  if (name === '-' || name.startsWith('TCP@') || name.startsWith('\\\\.\\pipe\\')) return true;
  try {
    const stats = statSync(name);
    return stats.isFIFO() || stats.isSocket() || name.includes('/');
  } catch {
    return name.includes('/') && !name.includes('://');
  }
}

function findInterface(name: string, known: readonly NetworkInterface[]): NetworkInterface | undefined {
  if (name === '') {
    if (known.length === 0) throw new CaptureError('There are no interfaces on which a capture can be done.');
    return known.find(({ isLoopback }) => !isLoopback) ?? known[0];
  }
  if (/^-?\d+$/.test(name)) {
    const numbered = known[Number(name) - 1];
    if (!numbered) throw new CaptureError(`There is no interface with the number ${name}; -D lists them.`);
    return numbered;
  }
  return (
    known.find((each) => each.name === name) ??
    known.find((each) => each.description?.toLowerCase() === name.toLowerCase())
  );
}

export function resolveOrigins(requests: readonly InterfaceRequest[], system: System): Origin[] {
  let known: NetworkInterface[] | undefined;
  return requests.map((request) => {
    if (isPipeName(request.name)) return { ...request, isPipe: true, title: request.storedDescription ?? request.name };
    known ??= listInterfaces(system.pcap);
    const { name = request.name, description } = findInterface(request.name, known) ?? {};
    return { ...request, name, description, isPipe: false, title: description ? `${description}: ${name}` : name };
  });
}
