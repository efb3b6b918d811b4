/** The addresses and ports that a packet is left with, beneath any tunnels. */
import type { Item } from '@dorsal/epan';
import type { Host } from '../statistic.ts';
import { carriers, type Hop } from './carriers.ts';

const TRANSPORTS = ['tcp', 'udp', 'sctp', 'dccp'];

export interface Ports {
  /** `TCP`, or `NONE`. */
  readonly transport: string;
  readonly srcPort: number;
  readonly dstPort: number;
}

/** Returns a function that gives the current packet's innermost IP header, apart from a quoted one. */
export function watchIpAddresses(host: Host): () => Hop | undefined {
  const { packet } = host.session;
  const versions = [carriers.ip, carriers.ipv6].map((carrier) => carrier.watch(host));
  return () => {
    let last: Hop | undefined;
    for (const hops of versions) {
      hops((hop) => {
        if (last?.src.kind !== packet.src.kind || hop.src.kind === packet.src.kind) last = hop;
      });
    }
    return last;
  };
}

/** Returns a function that gives the current packet's last ports. An ICMP error has those of the packet in it. */
export function watchPorts({ session }: Host): () => Ports {
  const watchLast = (field: string): (() => Item | undefined) => {
    const watched = TRANSPORTS.flatMap((transport) => session.demand.field(`${transport}.${field}`) ?? []);
    return () => {
      let last: Item | undefined;
      for (const { items, count } of watched) {
        if (count > 0 && items[count - 1].order > (last?.order ?? 0)) last = items[count - 1];
      }
      return last;
    };
  };
  const [lastSource, lastDestination] = [watchLast('srcport'), watchLast('dstport')];
  return () => {
    const destination = lastDestination();
    return {
      transport: destination?.layer.short ?? 'NONE',
      srcPort: Number(lastSource()?.value ?? 0),
      dstPort: Number(destination?.value ?? 0),
    };
  };
}
