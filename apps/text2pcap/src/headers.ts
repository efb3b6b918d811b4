/** The options for dummy headers, and what they imply. */
import { type Option, type OptionGroup, parseWholeNumber, store } from '@dorsal/cli';
import { UsageError } from '@dorsal/system';
import { type DummyHeaders, IP_PROTOCOLS, type Pair, parseIpv4, parseIpv6, type Transport } from '@dorsal/textimport';
import { describeEncap, Encap } from '@dorsal/wiretap';
import type { Settings } from './settings.ts';

const IP_VERSIONS = {
  4: { parse: parseIpv4, etherType: 0x0800, rawEncap: Encap.rawip4, name: 'IP' },
  6: { parse: parseIpv6, etherType: 0x86dd, rawEncap: Encap.rawip6, name: 'IPv6' },
} as const;
const LONGEST_DISSECTOR_NAME = 0xffff;

function splitList(text: string, form: string): string[] {
  const parts = text.split(',');
  if (parts.length !== form.split(',').length) throw new UsageError(`"${text}" isn't of the form ${form}.`);
  return parts;
}

function parseEtherType(text: string): number {
  if (!/^(0x)?0*[\da-f]{1,4}$/i.test(text)) throw new UsageError(`The EtherType "${text}" isn't hex from 0 to ffff.`);
  return Number.parseInt(text, 16);
}

function addressOption(version: 4 | 6): Option<Settings> {
  const value = 'SOURCE,DEST';
  const parse = (text: string): Uint8Array => {
    const address = IP_VERSIONS[version].parse(text);
    if (!address) throw new UsageError(`"${text}" isn't an IPv${version} address.`);
    return address;
  };
  return {
    short: String(version),
    value,
    help: `Use IPv${version} with these addresses; needs -i, -u, -T, -s or -S`,
    apply(settings, text) {
      const [source, destination] = splitList(text, value);
      settings.ipVersion = version;
      settings.addresses = [parse(source), parse(destination)];
    },
  };
}

/** SCTP's options have a third number, which becomes the member `extra`. */
function transportOption(
  option: { short: string; value: string; help: string },
  kind: Transport['kind'],
  extra?: 'tag' | 'payloadProtocol',
): Option<Settings> {
  const port = (text: string): number => parseWholeNumber(text, 'port', { max: 0xffff });
  return {
    ...option,
    apply(settings, text) {
      const [source, destination, third] = splitList(text, option.value);
      const ports: Pair<number> = [port(source), port(destination)];
      settings.transport = { kind, ports, tag: settings.transport?.tag };
      if (extra) settings.transport[extra] = parseWholeNumber(third, 'SCTP number', { max: 0xffffffff });
    },
  };
}

export const headerOptions: OptionGroup<Settings> = {
  title: 'Dummy headers (each brings those below it that the link layer needs)',
  options: [
    {
      short: 'e',
      value: 'TYPE',
      help: 'Add Ethernet with this EtherType, in hex',
      apply: store('etherType', parseEtherType),
    },
    {
      short: 'i',
      value: 'PROTOCOL',
      help: 'Add IP with this protocol number',
      apply: store('ipProtocol', (text) => parseWholeNumber(text, 'IP protocol', { max: 0xff })),
    },
    addressOption(4),
    addressOption(6),
    transportOption({ short: 'u', value: 'SOURCE,DEST', help: 'Add UDP with these ports' }, 'udp'),
    transportOption({ short: 'T', value: 'SOURCE,DEST', help: 'Add TCP with these ports' }, 'tcp'),
    transportOption(
      { short: 's', value: 'SOURCE,DEST,TAG', help: 'Add SCTP with these ports and this verification tag' },
      'sctp',
      'tag',
    ),
    transportOption(
      { short: 'S', value: 'SOURCE,DEST,PPI', help: 'Add SCTP and a DATA chunk with this payload protocol' },
      'sctp',
      'payloadProtocol',
    ),
    {
      short: 'P',
      value: 'DISSECTOR',
      help: 'Write exported PDUs for this dissector',
      apply(settings, name) {
        if (Buffer.byteLength(name) > LONGEST_DISSECTOR_NAME) throw new UsageError("The dissector's name is too long.");
        settings.dissector = name;
        settings.encap = Encap.upperPdu;
      },
    },
  ],
};

export function resolveHeaders(settings: Settings): DummyHeaders | undefined {
  const { encap, dissector, etherType, addresses, transport, ipVersion: version = 4 } = settings;
  if (dissector !== undefined && encap !== Encap.upperPdu) {
    throw new UsageError('-P needs the link type of exported PDUs (252), which a later -l or -E has changed.');
  }
  const protocol = transport ? IP_PROTOCOLS[transport.kind] : settings.ipProtocol;
  if (protocol === undefined) {
    if (addresses) throw new UsageError(`-${version} needs a protocol for IP to carry: add -i, -u, -T, -s or -S.`);
    return dissector === undefined && etherType === undefined ? undefined : { dissector, etherType };
  }
  const ip = { version, addresses, protocol };
  if (encap === Encap.ether) return { etherType: IP_VERSIONS[version].etherType, ip, transport };
  if (encap === Encap.rawip || encap === IP_VERSIONS[version].rawEncap) return { ip, transport };
  throw new UsageError(`A dummy IPv${version} header can't go on the link layer "${describeEncap(encap).name}".`);
}

export function describeHeaders({ etherType, ip, transport }: DummyHeaders = {}): string[] {
  const lines: string[] = [];
  if (etherType !== undefined) lines.push(`Ethernet header: Protocol: 0x${etherType.toString(16).toUpperCase()}`);
  if (ip) lines.push(`${IP_VERSIONS[ip.version].name} header: Protocol: ${ip.protocol}`);
  if (transport) {
    const { kind, ports, tag = 0, payloadProtocol } = transport;
    const tagged = kind === 'sctp' ? `. Tag: ${tag}` : '';
    lines.push(`${kind.toUpperCase()} header: Source port: ${ports[0]}. Dest port: ${ports[1]}${tagged}`);
    if (payloadProtocol !== undefined)
      lines.push(`DATA chunk header: TSN: 0. SID: 0. SSN: 0. PPID: ${payloadProtocol}`);
  }
  return lines.map((line) => `Generate dummy ${line}`);
}
