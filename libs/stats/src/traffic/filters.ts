/** The display filters that select a conversation or an endpoint. */
import type { Address } from '@dorsal/epan';
import { type Carrier, type Hop, NO_ADDRESS } from './carriers.ts';

const SLL_FIELDS: Readonly<Partial<Record<Address['kind'], string>>> = { ether: 'sll.src.eth', ipv4: 'sll.src.ipv4' };

function addressTest({ name, transport }: Carrier, address: Address): string {
  if (transport) return `${address.kind === 'ipv6' ? 'ipv6' : 'ip'}.addr==${address}`;
  if (address.equals(NO_ADDRESS)) return name;
  if (name !== 'sll') return `${name}.addr==${address}`;
  const field = SLL_FIELDS[address.kind];
  return field ? `${field}==${address}` : `sll.src.other==${`${address}`.replace(/..(?!$)/g, '$&:')}`;
}

export function endpointFilter(carrier: Carrier, address: Address, port: number): string {
  const test = addressTest(carrier, address);
  return carrier.transport ? `${test} && ${carrier.transport}.port==${port}` : test;
}

export function conversationFilter(carrier: Carrier, { src, srcPort, dst, dstPort }: Hop): string {
  return `${endpointFilter(carrier, src, srcPort)} && ${endpointFilter(carrier, dst, dstPort)}`;
}
