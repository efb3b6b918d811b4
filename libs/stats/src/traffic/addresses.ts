/** The trees of IPv4 and IPv6 addresses, ports and transports. */
import type { Packet } from '@dorsal/epan';
import type { Topic } from '../shared/topic.ts';
import { topicTree } from '../shared/topic-tree.ts';
import type { Host, Statistic } from '../statistic.ts';
import { type Carrier, carriers, type Hop } from './carriers.ts';

type Count = (hop: Hop, p: Packet) => void;

/** Returns a function that gives the innermost IP header of the current packet. */
export function watchInnermost(host: Host): () => Hop | undefined {
  const { packet } = host.session;
  const versions = [carriers.ip, carriers.ipv6].map((carrier) => carrier.watch(host));
  return () => {
    if (packet.src.kind === 'ipv4' || packet.src.kind === 'ipv6') return packet;
    let last: Hop | undefined;
    for (const hops of versions) {
      hops((hop) => {
        last = hop;
      });
    }
    return last;
  };
}

/** As in Wireshark, each header of the version counts once, under the packet's innermost addresses. */
function addressTree(
  carrier: Carrier,
  name: string,
  title: string,
  plant: (root: Topic, host: Host) => Count,
): Statistic {
  return topicTree(name, `${carrier.title} Statistics/${title}`, (root, host) => {
    const count = plant(root, host);
    const hops = carrier.watch(host);
    const innermost = watchInnermost(host);
    return (p) => {
      let seen = false;
      hops((hop) => {
        count(innermost() ?? hop, p);
        seen = true;
      });
      return seen;
    };
  });
}

function watchTransport({ session }: Host): (p: Packet) => string {
  for (const transport of ['tcp', 'udp', 'sctp', 'dccp']) session.demand.field(`${transport}.dstport`);
  return (p) => p.transport?.toUpperCase() ?? 'NONE';
}

function addressTrees(carrier: Carrier, prefix: string): Statistic[] {
  return [
    addressTree(carrier, `${carrier.name}_hosts`, 'All Addresses', (root) => {
      const all = root.child('All Addresses');
      return ({ src, dst }) => {
        all.tickPath(src.toString());
        all.child(dst.toString()).tick();
      };
    }),
    addressTree(carrier, `${carrier.name}_srcdst`, 'Source and Destination Addresses', (root) => {
      const sources = root.child(`Source ${carrier.title} Addresses`);
      const destinations = root.child(`Destination ${carrier.title} Addresses`);
      return ({ src, dst }) => {
        sources.tickPath(src.toString());
        destinations.tickPath(dst.toString());
      };
    }),
    addressTree(carrier, `${prefix}dests`, 'Destinations and Ports', (root, host) => {
      const all = root.child('Destinations and Ports');
      const transportOf = watchTransport(host);
      return ({ dst }, p) => all.tickPath(dst.toString(), transportOf(p), `${p.dstPort}`);
    }),
    addressTree(carrier, `${prefix}ptype`, 'IP Protocol Types', (root, host) => {
      const all = root.child('IP Protocol Types');
      const transportOf = watchTransport(host);
      return (_, p) => all.tickPath(transportOf(p));
    }),
  ];
}

export const addressStatistics: readonly Statistic[] = [
  ...addressTrees(carriers.ip, ''),
  ...addressTrees(carriers.ipv6, 'ipv6_'),
];
