/** The fragments of IKEv1, which began as Cisco's extension. Those of IKEv2 are encrypted one by one. */
import { Fragments, type Packet, type Reader, u32 } from '@dorsal/epan';
import { fragmentFields } from '../../shared/fragments.ts';
import type { Step } from '../../shared/steps.ts';
import { f } from './fields.ts';

export const fragments = fragmentFields(
  'isakmp',
  'Message',
  'Message fragment count',
  u32('Reassembled ISAKMP length', { name: 'isakmp.reassembled.length' }),
  'fragment',
);

const messages = new Fragments('isakmp', { source: 'Reassembled ISAKMP', fields: fragments });

export function fragment(showMessage: (r: Reader, p: Packet) => void): Step {
  return (r, p) => {
    const [id, number, last] = [r.read(f['frag.packetid']), r.read(f['frag.seq']), r.read(f['frag.last'])];
    const whole = p.isQuoted ? undefined : messages.add(r, p, { id, index: number - 1, isLast: last !== 0 });
    if (whole) showMessage(whole, p);
    p.info?.append(` (${whole ? 'Reassembled + ' : ''}Message fragment ${number}${last ? ' - last' : ''})`);
  };
}
