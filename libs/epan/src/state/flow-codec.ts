/** A flow as bytes. */
import type { Packer, Unpacker } from '@dorsal/spill';
import type { Address } from '../address.ts';
import { Flow, type FlowOwner } from './flow.ts';

/** The packer must have been started with the flow as its owner. Throws `Unpackable`. */
export function packFlow(to: Packer, flow: Flow): void {
  const { kind, src, srcPort, dst, dstPort, weight, isFinished, bound, firstKey, firstState, others } = flow;
  for (const value of [kind, src, srcPort, dst, dstPort, weight, isFinished, bound, firstKey, firstState, others])
    to.value(value);
}

/** A flow without its state. `likelyKind` is kept if it is the same, since it compares faster than a copy. */
export function unpackEnds(from: Unpacker, table: FlowOwner, likelyKind: string = ''): Flow {
  const kind = from.value() as string;
  const address = (): Address => from.value() as Address;
  const known = kind === likelyKind ? likelyKind : kind;
  return new Flow(table, known, address(), from.number(), address(), from.number());
}

export function unpackState(from: Unpacker, flow: Flow): Flow {
  from.setOwner(flow);
  flow.weight = from.number();
  flow.isFinished = from.value() as boolean;
  flow.bound = from.value() as Flow['bound'];
  flow.firstKey = from.value() as object;
  flow.firstState = from.value();
  flow.others = from.value() as Flow['others'];
  return flow;
}
