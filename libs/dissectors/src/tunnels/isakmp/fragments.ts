/** The fragments of IKEv1, which began as Cisco's extension. Those of IKEv2 are encrypted one by one. */
import { flowState, type Packet, type Reader, u32 } from '@dorsal/epan';
import { fragmentFields, NumberedFragments } from '../../shared/fragments.ts';
import type { Step } from '../../shared/steps.ts';
import { f } from './fields.ts';

export const fragments = fragmentFields(
  'isakmp',
  'Message',
  'Message fragment count',
  u32('Reassembled ISAKMP length', { name: 'isakmp.reassembled.length' }),
  'fragment',
);

const unfinished = flowState(() => new NumberedFragments());

function gather(r: Reader, p: Packet, id: number, number: number, isLast: boolean): Reader | undefined {
  const held = unfinished.of(p);
  const message = held.awaiting(p, p.direction, id, number - 1);
  if (!message) return undefined;
  message.add(r, p);
  if (!isLast) return undefined;
  held.end(p.direction);
  return message.finish(p, 'Reassembled ISAKMP', fragments);
}

export function fragment(showMessage: (r: Reader, p: Packet) => void): Step {
  return (r, p) => {
    const [id, number, last] = [r.read(f['frag.packetid']), r.read(f['frag.seq']), r.read(f['frag.last'])];
    const whole = p.isQuoted ? undefined : gather(r, p, id, number, last !== 0);
    if (whole) showMessage(whole, p);
    p.info?.append(` (${whole ? 'Reassembled + ' : ''}Message fragment ${number}${last ? ' - last' : ''})`);
  };
}
