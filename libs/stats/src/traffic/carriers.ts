/** The layers that have conversations and endpoints. */
import { Address, type EventValue, type Item, type Layer, type Occurrences, type Transport } from '@dorsal/epan';
import { watchEvent, watchField } from '../shared/watch.ts';
import type { Host } from '../statistic.ts';

/** One passage of a packet from one end to another. A tunnelled packet has several. Only transports have a `stream`. */
export type Hop = EventValue<'wlan.hop'> & Partial<EventValue<'tcp.hop'>>;

/** Visits the hops of the current packet. */
export type Hops = (visit: (hop: Hop) => void) => void;

export interface Carrier {
  /** As in `conv,NAME`. */
  readonly name: string;
  readonly title: string;
  /** Set if the ends have ports. */
  readonly transport?: Transport;
  watch(host: Host): Hops;
}

export const NO_ADDRESS: Address = Address.named('NONE');

function lastOfLayer({ items, count }: Occurrences, layer: Layer): Item | undefined {
  for (let i = count - 1; i >= 0; i--) if (items[i].layer === layer) return items[i];
  return undefined;
}

/** Hops between the addresses that two fields hold in the same layer. */
export function watchAddresses(host: Host, srcField: string, dstField: string): Hops {
  const sources = watchField(host, srcField);
  const destinations = watchField(host, dstField);
  return (visit) => {
    for (let i = 0; i < sources.count; i++) {
      const { layer, value } = sources.items[i];
      const dst = layer.isQuoted ? undefined : lastOfLayer(destinations, layer);
      if (dst) visit({ src: value as Address, srcPort: 0, dst: dst.value as Address, dstPort: 0 });
    }
  };
}

/** A cooked header names only the sender. */
function watchCookedSenders(host: Host): Hops {
  const fields = ['sll.src.eth', 'sll.src.ipv4', 'sll.src.other'].map((name) => watchField(host, name));
  const headers = watchField(host, 'sll');
  return (visit) => {
    for (const { layer } of headers.all()) {
      const item = fields.map((field) => lastOfLayer(field, layer)).find(Boolean);
      const other = (): Address => (item ? Address.named(item.bytes().toString('hex')) : NO_ADDRESS);
      visit({ src: item?.value instanceof Address ? item.value : other(), srcPort: 0, dst: NO_ADDRESS, dstPort: 0 });
    }
  };
}

/** SCTP seldom carries IP, so the packet's last addresses are its own. */
function watchSctpPorts(host: Host): Hops {
  const sources = watchField(host, 'sctp.srcport');
  const destinations = watchField(host, 'sctp.dstport');
  return (visit) => {
    const { src, dst } = host.session.packet;
    for (const [index, { layer, value }] of destinations.all().entries()) {
      if (!layer.isQuoted) visit({ src, srcPort: sources.items[index].value as number, dst, dstPort: value as number });
    }
  };
}

/** An aggregate names only one of its ends. */
function watchWirelessEnds(host: Host): Hops {
  const hops = watchEvent(host, 'wlan.hop');
  const named = (address: Address): Address => (address.kind === 'none' ? NO_ADDRESS : address);
  return (visit) => hops((hop) => visit({ ...hop, src: named(hop.src), dst: named(hop.dst) }));
}

function addressed(name: string, title: string): Carrier {
  return { name, title, watch: (host) => watchAddresses(host, `${name}.src`, `${name}.dst`) };
}

function streamed(transport: 'tcp' | 'udp'): Carrier {
  const watch = (host: Host): Hops => watchEvent(host, `${transport}.hop`);
  return { name: transport, title: transport.toUpperCase(), transport, watch };
}

export const carriers = {
  eth: addressed('eth', 'Ethernet'),
  sll: { name: 'sll', title: 'SLL', watch: watchCookedSenders },
  wlan: { name: 'wlan', title: 'IEEE 802.11', watch: watchWirelessEnds },
  ip: addressed('ip', 'IPv4'),
  ipv6: addressed('ipv6', 'IPv6'),
  tcp: streamed('tcp'),
  udp: streamed('udp'),
  sctp: { name: 'sctp', title: 'SCTP', transport: 'sctp', watch: watchSctpPorts },
} satisfies Record<string, Carrier>;
