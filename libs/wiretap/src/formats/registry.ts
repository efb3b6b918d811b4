import { UsageError, UserError } from '@dorsal/system';
import { Encap, linkTypeOf } from '../encaps.ts';
import { nameOf } from '../errors.ts';
import type { InputBuffer } from '../io/input.ts';
import type { FileDescription, Format, ReadRecord } from './format.ts';
import { adapt } from './legacy/adapter.ts';
import { LEGACY_FORMATS } from './legacy/formats.ts';
import { PCAP_FORMATS } from './pcap.ts';
import { openPcapng, readOnPcapng, recallPcapng, reopenPcapng } from './pcapng/read.ts';
import { PcapngWriter } from './pcapng/write.ts';

export const pcap: Format = PCAP_FORMATS[0];
export const nanosecondPcap: Format = PCAP_FORMATS[1];

export const pcapng: Format = {
  name: 'pcapng',
  title: 'Wireshark/... - pcapng',
  open: openPcapng,
  reopen: reopenPcapng,
  readOn: readOnPcapng,
  recall: recallPcapng,
  canWrite: (encap) => encap === Encap.perPacket || linkTypeOf(encap) !== undefined,
  create: (output, header) => new PcapngWriter(output, header),
};

/** In the order of probing. */
export const FORMATS: readonly Format[] = [pcap, pcapng, ...PCAP_FORMATS.slice(1), ...LEGACY_FORMATS.map(adapt)];

/** Finds the format of a file, and has it begin the description. */
export function probe(input: InputBuffer, file: FileDescription): ReadRecord {
  for (const format of FORMATS) {
    file.format = format;
    const readRecord = format.open(input, file);
    if (readRecord) return readRecord;
  }
  const cause = input.has(1) ? "isn't a capture file in a format that Dorsal understands" : 'is empty';
  throw new UserError(`The ${nameOf(input.path)} ${cause}.`);
}

export function formatList(): string {
  const rest = FORMATS.slice(2).sort((one, other) => (one.name < other.name ? -1 : 1));
  return [pcap, pcapng, ...rest].map(({ name, title }) => `    ${name} - ${title}`).join('\n');
}

/** Takes the old spellings too: `libpcap`, `nseclibpcap`, `modlibpcap`. */
export function formatNamed(name: string): Format {
  const format = FORMATS.find((each) => each.name === name.replace('libpcap', 'pcap'));
  if (!format) throw new UsageError(`"${name}" isn't a valid capture file type. The types are:\n${formatList()}`);
  return format;
}
