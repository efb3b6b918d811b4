/** Just enough of the link and IP headers to tell which conversation a packet belongs to. */
import { type CaptureRecord, Encap } from '@dorsal/wiretap';

const TRANSPORTS: Readonly<Record<number, string>> = { 6: 'tcp', 17: 'udp' };
const VLAN_TAGS = [0x8100, 0x88a8, 0x9100];
const IP_TYPES = [0x0800, 0x86dd];
const IPV6_EXTENSIONS = [0, 43, 60];
const Header = { fragment: 44, authentication: 51 } as const;
const MOST_FRAGMENTED = 65_536;

/** By link layer: where its EtherType is, if it has one, and where its payload starts. */
const LINKS: Readonly<Record<number, readonly [typeAt: number | undefined, payloadAt: number]>> = {
  [Encap.ether]: [12, 14],
  [Encap.sll]: [14, 16],
  [Encap.sll2]: [0, 20],
  [Encap.null]: [undefined, 4],
  [Encap.loop]: [undefined, 4],
  [Encap.rawip]: [undefined, 0],
  [Encap.rawip4]: [undefined, 0],
  [Encap.rawip6]: [undefined, 0],
};

interface Datagram {
  src: string;
  dst: string;
  type: number;
  payloadAt: number;
  fragment?: { id: number; isFirst: boolean };
}

function ipPart(record: CaptureRecord): Buffer | undefined {
  if (record.kind !== 'packet' || !LINKS[record.encap]) return undefined;
  const bytes = record.bytes();
  let [typeAt, at] = LINKS[record.encap];
  for (; typeAt !== undefined && VLAN_TAGS.includes(bytes.readUInt16BE(typeAt)); at += 4) typeAt = at + 2;
  return typeAt === undefined || IP_TYPES.includes(bytes.readUInt16BE(typeAt)) ? bytes.subarray(at) : undefined;
}

function readIpv4(ip: Buffer): Datagram {
  const word = ip.readUInt16BE(6);
  const fragment = word & 0x3fff ? { id: ip.readUInt16BE(4), isFirst: (word & 0x1fff) === 0 } : undefined;
  return {
    src: ip.subarray(12, 16).join('.'),
    dst: ip.subarray(16, 20).join('.'),
    type: ip[9],
    payloadAt: (ip[0] & 0x0f) * 4,
    fragment,
  };
}

function readIpv6(ip: Buffer): Datagram {
  // Colons cannot be in file names everywhere.
  const address = (at: number): string =>
    Array.from({ length: 8 }, (_, group) => ip.readUInt16BE(at + 2 * group).toString(16)).join('.');
  const datagram: Datagram = { src: address(8), dst: address(24), type: ip[6], payloadAt: 40 };
  for (;;) {
    const { type, payloadAt: at, fragment } = datagram;
    if (fragment?.isFirst === false) return datagram;
    if (type === Header.fragment)
      datagram.fragment = { id: ip.readUInt32BE(at + 4), isFirst: ip.readUInt16BE(at + 2) >> 3 === 0 };
    else if (type !== Header.authentication && !IPV6_EXTENSIONS.includes(type)) return datagram;
    datagram.type = ip.readUInt8(at);
    datagram.payloadAt +=
      type === Header.authentication ? (ip.readUInt8(at + 1) + 2) * 4 : (ip.readUInt8(at + 1) + 1) * 8;
  }
}

export class FlowNamer {
  /** Later fragments carry no ports, so they follow the first. */
  private readonly fragmented = new Map<string, string>();

  /** `tcp_192.0.2.1_50000_192.0.2.2_80`, the same both ways; undefined for a packet of no conversation. */
  nameOf(record: CaptureRecord): string | undefined {
    try {
      const ip = ipPart(record);
      const version = ip ? ip[0] >> 4 : 0;
      return ip && (version === 4 || version === 6)
        ? this.nameOfDatagram(ip, version === 4 ? readIpv4(ip) : readIpv6(ip))
        : undefined;
    } catch (error) {
      // The packet ends within its headers.
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  }

  private nameOfDatagram(ip: Buffer, { src, dst, type, payloadAt, fragment }: Datagram): string | undefined {
    const key = fragment && `${src} ${dst} ${fragment.id}`;
    if (key && !fragment.isFirst) return this.fragmented.get(key);
    if (!TRANSPORTS[type]) return undefined;
    const ends = [`${src}_${ip.readUInt16BE(payloadAt)}`, `${dst}_${ip.readUInt16BE(payloadAt + 2)}`].sort();
    const name = `${TRANSPORTS[type]}_${ends.join('_')}`;
    if (this.fragmented.size >= MOST_FRAGMENTED) this.fragmented.clear();
    if (key) this.fragmented.set(key, name);
    return name;
  }
}
