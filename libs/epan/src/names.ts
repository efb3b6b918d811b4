import type { Address } from './address.ts';

export type Transport = 'tcp' | 'udp' | 'sctp' | 'dccp';

/** What is known of where an IP address is. The keys are those of the `geoip` fields. */
export interface Place {
  readonly city?: string;
  readonly country?: string;
  readonly country_iso?: string;
  readonly asnum?: number;
  readonly org?: string;
  readonly lat?: number;
  readonly lon?: number;
}

/** Name resolution, as dissectors and labels see it. This base resolves nothing, as under `-n`. */
export class Names {
  /** The name of a host or of a MAC address, if that kind of resolution is on. */
  address(_address: Address): string | undefined {
    return undefined;
  }

  port(_transport: Transport, _port: number): string | undefined {
    return undefined;
  }

  vlan(_id: number): string | undefined {
    return undefined;
  }

  /** The owner of a MAC prefix, which is looked up even under `-n`. */
  vendor(_oui: number): string | undefined {
    return undefined;
  }

  /** Looked up even under `-n`. */
  place(_address: Address): Place | undefined {
    return undefined;
  }

  /** Whether `learn` has any effect. DNS is dissected for its answers if so. */
  get learnsFromPackets(): boolean {
    return false;
  }

  learn(_address: Address, _name: string): void {}

  /** Every IP address that has a name so far. */
  hosts(): Iterable<readonly [address: Address, name: string]> {
    return [];
  }

  /** The name, or else the address. */
  short(address: Address): string {
    return this.address(address) ?? address.toString();
  }

  /** `name (address)`, or else the address. */
  long(address: Address): string {
    const name = this.address(address);
    return name === undefined ? address.toString() : `${name} (${address.toString()})`;
  }

  /** `name (port)`, or else the port. */
  longPort(transport: Transport, port: number): string {
    const name = this.port(transport, port);
    return name === undefined ? `${port}` : `${name} (${port})`;
  }
}
