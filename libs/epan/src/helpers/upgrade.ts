import type { Packet } from '../engine/packet.ts';
import { groupState } from '../state/keys.ts';

const upgrades = groupState('upgrade', (): { rider?: string } => ({}), 32);

/** Sends the rest of the flow to `carrier`, which will carry `rider`, as at STARTTLS. List `carrier` in `calls`. */
export function upgradeFlow(p: Packet, carrier: string, rider: string): void {
  upgrades.of(p).rider = rider;
  p.bind(carrier);
}

/** For the carrier: the protocol that asked for it. */
export function upgradedFrom(p: Packet): string | undefined {
  return upgrades.peek(p.flow)?.rider;
}
