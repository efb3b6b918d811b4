import { Address, parseIpAddress } from '@dorsal/epan';
import type { Host } from '../host.ts';
import type { Args } from '../vm/args.ts';
import { toLua } from '../vm/values.ts';

const ZEROS = new Uint8Array(16);

/** Text that is no address of the kind gives the address of zeros. */
function ip(kind: 'ipv4' | 'ipv6', a: Args): Address {
  const address = parseIpAddress(a.text(1));
  if (address?.kind === kind) return address;
  return kind === 'ipv4' ? Address.ipv4At(ZEROS) : Address.ipv6At(ZEROS);
}

function ether(a: Args): Address {
  const bytes = Buffer.from(a.text(1).replace(/[-:.]/g, ''), 'hex');
  return Address.etherAt(bytes.length === 6 ? bytes : ZEROS);
}

export function defineAddresses({ lua, session }: Host): void {
  lua.objects.define<Address>(Address as never, {
    name: 'Address',
    lifetime: 'value',
    statics: { ip: (a) => ip('ipv4', a), ipv4: (a) => ip('ipv4', a), ipv6: (a) => ip('ipv6', a), ether },
    meta: {
      __tostring: (address) => toLua(session.names.short(address)),
      __eq: (address, a) => address.equals(addressAt(a, 1)),
      __lt: (address, a) => address.compare(addressAt(a, 1)) < 0,
      __le: (address, a) => address.compare(addressAt(a, 1)) <= 0,
    },
  });
}

export function addressAt(a: Args, index: number): Address {
  const value = a.at(index);
  return value instanceof Address ? value : a.expected(index, 'Address');
}
