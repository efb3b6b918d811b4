import { UsageError } from '@dorsal/system';
import { Encap, linkTypeOf } from '../encaps.ts';
import type { Format } from './format.ts';
import { adapt } from './legacy/adapter.ts';
import { LEGACY_FORMATS } from './legacy/formats.ts';
import { PCAP_FORMATS } from './pcap.ts';
import { openPcapng } from './pcapng/read.ts';
import { PcapngWriter } from './pcapng/write.ts';

export const pcap: Format = PCAP_FORMATS[0];
export const nanosecondPcap: Format = PCAP_FORMATS[1];

export const pcapng: Format = {
  name: 'pcapng',
  title: 'Wireshark/... - pcapng',
  open: openPcapng,
  canWrite: (encap) => encap === Encap.perPacket || linkTypeOf(encap) !== undefined,
  create: (output, header) => new PcapngWriter(output, header),
};

/** In the order of probing. */
export const FORMATS: readonly Format[] = [pcap, pcapng, ...PCAP_FORMATS.slice(1), ...LEGACY_FORMATS.map(adapt)];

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
