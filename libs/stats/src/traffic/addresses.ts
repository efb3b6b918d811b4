/** The trees of IPv4 and IPv6 addresses, ports and transports. */
import type { Topic } from '../shared/topic.ts';
import { topicTree } from '../shared/topic-tree.ts';
import type { Host, Statistic } from '../statistic.ts';
import { type Carrier, carriers, type Hop } from './carriers.ts';
import { watchIpAddresses, watchPorts } from './innermost.ts';

type Count = (hop: Hop) => void;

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
    const innermost = watchIpAddresses(host);
    return () => {
      let seen = false;
      hops((hop) => {
        count(innermost() ?? hop);
        seen = true;
      });
      return seen;
    };
  });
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
      const ports = watchPorts(host);
      return ({ dst }) => {
        const { transport, dstPort } = ports();
        all.tickPath(dst.toString(), transport, `${dstPort}`);
      };
    }),
    addressTree(carrier, `${prefix}ptype`, 'IP Protocol Types', (root, host) => {
      const all = root.child('IP Protocol Types');
      const ports = watchPorts(host);
      return () => all.tickPath(ports().transport);
    }),
  ];
}

export const addressStatistics: readonly Statistic[] = [
  ...addressTrees(carriers.ip, ''),
  ...addressTrees(carriers.ipv6, 'ipv6_'),
];
