/** Capture filters, which libpcap compiles. */
import { type CaptureRecord, LARGEST_SNAPSHOT, linkTypeOf } from '@dorsal/wiretap';
import { CaptureError } from '../errors.ts';
import type { Origin } from '../interfaces.ts';
import type { Pointer } from '../native/ffi.ts';
import { HEADER, type Libpcap, UNKNOWN_NETMASK } from '../native/libpcap.ts';

/** `struct bpf_program`: the number of instructions, and where they are. */
export type Program = BigUint64Array;

const INSTRUCTION_SIZE = 8;

/** The few link types that files and libpcap's functions number differently. */
const RENUMBERED = [
  { inFiles: 100, inLibpcap: 11 },
  { inFiles: 101, inLibpcap: 12 },
  { inFiles: 106, inLibpcap: 19 },
];

export function fileLinkType(type: number): number {
  return RENUMBERED.find(({ inLibpcap }) => inLibpcap === type)?.inFiles ?? type;
}

export function compileProgram(
  pcap: Libpcap,
  handle: Pointer,
  origin: Origin,
  netmask: number = UNKNOWN_NETMASK,
): Program {
  const { filter = '', name } = origin;
  const program = new BigUint64Array(2);
  if (pcap.compile(handle, program, filter, 1, netmask) === 0) return program;
  throw new CaptureError(
    `Invalid capture filter "${filter}" for interface '${name}': ${pcap.geterr(handle)}.\n` +
      'Capture filters are written as for tcpdump ("udp port 53"), not as display filters ("udp.port == 53").',
  );
}

export function programLines(pcap: Libpcap, [length, start]: Program): string[] {
  return Array.from({ length: Number(BigInt.asUintN(32, length)) }, (_, index) =>
    pcap.bpfImage(start + BigInt(index * INSTRUCTION_SIZE), index),
  );
}

/** Applies a filter to packets that no kernel has applied it to. */
export function recordFilter(pcap: Libpcap, origin: Origin): (record: CaptureRecord) => boolean {
  const programs = new Map<number, Program>();
  const header = new Uint32Array(HEADER.words);
  const programFor = (encap: number): Program => {
    const type = linkTypeOf(encap) ?? 0;
    const handle = pcap.open_dead(
      RENUMBERED.find(({ inFiles }) => inFiles === type)?.inLibpcap ?? type,
      LARGEST_SNAPSHOT,
    );
    const program = compileProgram(pcap, handle, origin);
    programs.set(encap, program);
    return program;
  };
  return (record) => {
    if (record.kind !== 'packet') return true;
    header[HEADER.captured] = record.capturedLength;
    header[HEADER.length] = record.length;
    return pcap.offline_filter(programs.get(record.encap) ?? programFor(record.encap), header, record.bytes()) !== 0;
  };
}
