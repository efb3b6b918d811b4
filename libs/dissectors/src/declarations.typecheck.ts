/** Never run: `npm run typecheck` fails if one of these mistakes is let through. */
import type { Demand } from '@dorsal/epan';

export function events(demand: Demand): void {
  demand.event('udp.hop').first?.value.srcPort satisfies number | undefined;
  // @ts-expect-error: no protocol has this event
  demand.event('udp.hops');
  // @ts-expect-error: a field is no event
  demand.event('udp.length');
  // @ts-expect-error: a hop has no bytes
  demand.event('udp.hop').first?.value.bytes;
  // @ts-expect-error: a line of a key log is text
  demand.event('tls.session_keys').all()[0].value satisfies number;
}
