import { Address, BoundedMap, Names, type Place, parseIpAddress, printable, type Transport } from '@dorsal/epan';
import { OrderedMap, type Spill } from '@dorsal/spill';
import { loadAsset } from '@dorsal/system';
import type { Folders } from '../folders.ts';
import { systemResolver } from './external.ts';
import type { Places } from './places.ts';
import { casedVendor, findVendor, shortVendor, wellKnownName, withRest } from './vendors.ts';

const MOST_LOOKUPS = 65_536;

/** The letters of `-N`. */
export interface Resolution {
  mac: boolean;
  network: boolean;
  transport: boolean;
  vlan: boolean;
  /** Network names may come from captured DNS answers, and from the system's resolver. */
  fromPackets: boolean;
  external: boolean;
}

const words = (line: string): string[] => line.replace(/#.*/, '').trim().split(/\s+/);
const weighName = (name: string): number => name.length;
const macKey = (text: string): string =>
  text
    .toLowerCase()
    .split(/[:.-]/)
    .map((pair) => pair.padStart(2, '0'))
    .join(':');

/** Makes a value on first use. */
function lazy<T>(create: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= create());
}

function remembering<K>(find: (key: K) => string | undefined): (key: K) => string | undefined {
  const known = new BoundedMap<K, string>(MOST_LOOKUPS);
  return (key) => (known.get(key) ?? known.set(key, find(key) ?? '')) || undefined;
}

export class Resolver extends Names {
  /** From hosts files, which nothing overrides. */
  private readonly given = new Map<string, string>();
  /** Told of each name that is learned, and asked first: a run that leaves out packets has their names there. */
  memory: { get(address: string): string | undefined; set(address: string, name: string): void } | undefined =
    undefined;
  /** By the text of an address. The one learned last is last. */
  private readonly learned: OrderedMap<string, string>;
  /** The addresses that have been given their names, for `-W n`. */
  private readonly used: OrderedMap<string, string>;
  private readonly resolution: Resolution;
  private readonly folders: Folders;
  private readonly places: Places;
  private readonly table = (file: string): (() => string[][]) => lazy(() => this.folders.sharedLines(file).map(words));
  private readonly macNames = lazy(
    () => new Map([...this.table('manuf')(), ...this.table('ethers')()].map(([mac, name]) => [macKey(mac), name])),
  );
  private readonly subnets = this.table('subnets');
  private readonly services = this.table('services');
  private readonly vlans = this.table('vlans');
  private readonly askSystem = lazy(systemResolver);
  private readonly findExternal = remembering((address: string) => this.askSystem()(address));
  private readonly vendorRegistry = lazy(() => loadAsset('vendors.txt').toString());
  private readonly serviceRegistry = lazy(() => loadAsset('services.txt').toString());
  private readonly findVendor = remembering((oui: number) => {
    const vendor = findVendor(this.vendorRegistry(), oui);
    return vendor && casedVendor(vendor);
  });
  private readonly findMac = remembering((mac: string) =>
    this.macName(Address.etherAt(Buffer.from(mac.replaceAll(':', ''), 'hex'))),
  );
  private readonly findService = remembering((key: string) => this.serviceName(key));

  constructor(resolution: Resolution, folders: Folders, places: Places, spill: Spill) {
    super();
    this.learned = new OrderedMap(spill, weighName);
    this.used = new OrderedMap(spill, weighName);
    this.places = places;
    this.resolution = resolution;
    this.folders = folders;
  }

  override place(address: Address): Place | undefined {
    return this.places.find(address);
  }

  addHosts(lines: readonly string[]): void {
    for (const [text, name] of lines.map(words)) {
      const address = parseIpAddress(text);
      if (address && name) this.given.set(address.toString(), printable(name));
    }
  }

  override address(address: Address): string | undefined {
    if (address.kind === 'ether') return this.resolution.mac ? this.findMac(address.toString()) : undefined;
    if (!this.resolution.network || (address.kind !== 'ipv4' && address.kind !== 'ipv6')) return undefined;
    const text = address.toString();
    const name =
      this.given.get(text) ??
      this.memory?.get(text) ??
      this.learned.get(text) ??
      (this.resolution.external ? this.findExternal(text) : undefined);
    if (name !== undefined && this.used.get(text) === undefined) this.used.set(text, name);
    return name ?? this.subnetName(address) ?? text;
  }

  override port(transport: Transport, port: number): string | undefined {
    return this.resolution.transport ? (this.findService(`${port}/${transport}`) ?? `${port}`) : undefined;
  }

  override vendor(oui: number): string | undefined {
    return oui === 0 ? 'Officially Xerox, but 0:0:0:0:0:0 is more common' : this.findVendor(oui);
  }

  override vlan(id: number): string | undefined {
    return this.resolution.vlan
      ? (this.vlans()
          .find(([number]) => Number(number) === id)
          ?.slice(1)
          .join(' ') ?? `<${id}>`)
      : undefined;
  }

  override get learnsFromPackets(): boolean {
    return this.resolution.network && this.resolution.fromPackets;
  }

  override learn(address: Address, name: string): void {
    const text = address.toString();
    this.memory?.set(text, printable(name));
    this.learned.delete(text);
    this.learned.set(text, printable(name));
  }

  override *hosts(): Iterable<readonly [Address, string]> {
    const unlisted = new Map(this.given);
    for (const [text, name] of this.learned.entries()) {
      unlisted.delete(text);
      yield [parseIpAddress(text) as Address, this.given.get(text) ?? name];
    }
    for (const [text, name] of unlisted) yield [parseIpAddress(text) as Address, name];
  }

  *usedNames(): Generator<readonly [Uint8Array, string]> {
    for (const [text, name] of this.used.entries()) yield [(parseIpAddress(text) as Address).toBytes(), name];
  }

  private macName(address: Address): string {
    const text = address.toString();
    const own = this.macNames().get(text) ?? wellKnownName(address);
    const vendor = this.vendor(address.a >>> 8);
    const maker = this.macNames().get(text.slice(0, 8)) ?? (vendor && shortVendor(vendor));
    return own ?? (maker ? withRest(maker, address) : text);
  }

  /** The subnet's name, and the part of the address that the mask leaves. */
  private subnetName(address: Address): string | undefined {
    let best: [bits: number, name: string] | undefined;
    for (const [subnet, name] of address.kind === 'ipv4' ? this.subnets() : []) {
      const [base, length] = subnet.split('/');
      const bits = Number(length);
      const start = parseIpAddress(base);
      if (start && bits > (best?.[0] ?? 0) && bits <= 32 && (start.a ^ address.a) >>> (32 - bits) === 0)
        best = [bits, name];
    }
    if (!best) return undefined;
    const host = Address.ipv4(best[0] === 32 ? 0 : address.a & (-1 >>> best[0]));
    return [
      best[1],
      ...host
        .toString()
        .split('.')
        .slice(best[0] >> 3),
    ].join('.');
  }

  private serviceName(key: string): string | undefined {
    const [port, transport] = key.split('/');
    const own = this.services().findLast(([, spec = '']) => {
      const [range, ...transports] = spec.split('/');
      const [first, last = first] = range.split('-').map(Number);
      return Number(port) >= first && Number(port) <= last && transports.includes(transport);
    });
    return own?.[0] ?? new RegExp(`\\n${key} (.*)`).exec(this.serviceRegistry())?.[1];
  }
}
