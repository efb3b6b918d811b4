import { Address, type Demand, type EventOccurrences, type EventValue, Occurrences } from '@dorsal/epan';
import { Path } from './tables/paths.ts';

interface Network {
  readonly name: string;
  readonly src: Occurrences;
  readonly dst: Occurrences;
  readonly addr: Occurrences;
}

interface Transport {
  readonly name: 'tcp' | 'udp';
  readonly ports: Occurrences;
  readonly hops: EventOccurrences<EventValue<'tcp.hop'>>;
}

/** It occurs once, in the first layer of its own protocol. */
function isPlain({ count, items }: Occurrences, protocol: string): boolean {
  const layer = count === 1 ? items[0].layer : undefined;
  return layer?.name === protocol && layer.number === 1 && !layer.isQuoted;
}

/** Reads the path of each dissected packet from its fields. */
export class PathFinder {
  private readonly networks: readonly Network[];
  private readonly transports: readonly Transport[];
  private readonly path = new Path();

  constructor(demand: Demand) {
    const watch = (name: string): Occurrences => demand.field(name) ?? new Occurrences(name, []);
    this.networks = ['ip', 'ipv6'].map((name) => ({
      name,
      src: watch(`${name}.src`),
      dst: watch(`${name}.dst`),
      addr: watch(`${name}.addr`),
    }));
    this.transports = (['tcp', 'udp'] as const).map((name) => ({
      name,
      ports: watch(`${name}.srcport`),
      hops: demand.event(`${name}.hop`),
    }));
  }

  /** Undefined unless all of those fields follow from one path. */
  find(): Path | undefined {
    const { path, networks, transports } = this;
    path.src = path.dst = Address.none;
    path.transport = undefined;
    path.srcPort = path.dstPort = path.stream = 0;
    const isRegular =
      this.addNetwork(networks[0]) &&
      this.addNetwork(networks[1]) &&
      this.addTransport(transports[0]) &&
      this.addTransport(transports[1]);
    return isRegular ? path : undefined;
  }

  private addNetwork({ name, src, dst, addr }: Network): boolean {
    const { path } = this;
    if (src.count + dst.count + addr.count === 0) return true;
    if (path.src !== Address.none || addr.count !== 2 || !isPlain(src, name) || !isPlain(dst, name)) return false;
    path.src = src.items[0].value as Address;
    path.dst = dst.items[0].value as Address;
    return path.src.equals(addr.items[0].value as Address) && path.dst.equals(addr.items[1].value as Address);
  }

  private addTransport({ name, ports, hops }: Transport): boolean {
    const { path } = this;
    if (ports.count === 0) return true;
    if (path.transport || hops.count !== 1 || !isPlain(ports, name)) return false;
    const { src, dst, srcPort, dstPort, stream } = hops.items[0].value;
    path.transport = name;
    path.srcPort = srcPort;
    path.dstPort = dstPort;
    path.stream = stream;
    return path.src !== Address.none && path.src.equals(src) && path.dst.equals(dst);
  }
}
