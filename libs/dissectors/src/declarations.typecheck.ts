/** Never run: `npm run typecheck` fails if one of these mistakes is let through. */
import { type Demand, expecting, type Packet, protocol, type Reader, variant } from '@dorsal/epan';
import type { IpHeader } from './network/common.ts';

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

export function callers(r: Reader, p: Packet, header: IpHeader, either: 'data' | 'ethertype'): void {
  p.call('ethertype', r, 0x0800);
  p.dispatch('ip.proto', 6, r, header, true);
  // @ts-expect-error: the type is a number
  p.call('ethertype', r, 'ip');
  // @ts-expect-error: the type is required
  p.embed('ethertype', r);
  // @ts-expect-error: IP takes nothing
  p.quote('ip', r, header);
  // @ts-expect-error: the data must suit each callee
  p.call(either, r, 0x0800);
  // @ts-expect-error: half a header
  p.dispatch('ip.proto', 6, r, { ttl: 1 });
  // @ts-expect-error: a body needs its media type
  p.dispatch('media_type', 'text/plain', r);
  // @ts-expect-error: the table passes nothing
  p.dispatchLast('ethertype', 0x0800, r, header);
  // @ts-expect-error: a pipe has a name
  p.guess('smb_transact', r, {});
}

export function announcements(p: Packet): void {
  const end = { transport: 'udp', address: p.src, port: 5004 } as const;
  p.expect('rtp', { ...end, data: { method: 'Demo', frame: p.number } });
  p.expect('demo', { ...end, data: 'anything' });
  expecting(p.expectation, 'rtp', 'rtcp')?.data?.method satisfies string | undefined;
  // @ts-expect-error: half a setup
  p.expect('rtp', { ...end, data: { method: 'Demo' } });
  // @ts-expect-error: TFTP is told a number
  expecting(p.expectation, 'tftp')?.data?.method;
}

export function callees(): void {
  const named = { name: 'demo', title: 'Demo' } as const;
  const joins = { 'ip.proto': [253] };
  const base = protocol({ ...named, joins, dissect: (_r, _p, header) => header?.ttl });
  // @ts-expect-error: the table passes a header, not a number
  protocol({ ...named, joins, dissect(_r, _p, _type: number | undefined) {} });
  // @ts-expect-error: the table may pass nothing
  protocol({ ...named, joins, accepts: (_r, _p, header: IpHeader) => header.ttl > 0, dissect() {} });
  // @ts-expect-error: each of its tables counts
  protocol({ ...named, joins: { ...joins, media_type: [] }, dissect: (_r, _p, header) => header?.ttl });
  const heuristics = { smb_transact: { name: 'demo_smb', test: () => true } };
  // @ts-expect-error: so does each list of heuristics
  protocol({ ...named, joins, heuristics, dissect: (_r, _p, header) => header?.ttl });
  // @ts-expect-error: it has not declared what its callers pass
  protocol({ ...named, dissect(_r, _p, _type: number) {} });
  // @ts-expect-error: a variant has only its own joins
  variant(base, { name: 'demo.bare', dissect: (_r, _p, header) => header?.ttl });
}
