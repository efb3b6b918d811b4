import type { Transport } from '../names.ts';
import { Fault } from '../tree/faults.ts';
import type { Item } from '../tree/item.ts';
import { PacketContext } from './context.ts';

/** Changes to the context that last for one action, and are undone even if it ends in a fault. */
export class ScopedContext extends PacketContext {
  /** The Protocol and Info columns go on describing the carrier. */
  quietly<T>(action: () => T): T {
    const { column, info } = this;
    this.column = this.info = undefined;
    try {
      return action();
    } finally {
      this.column = column;
      this.info = info;
    }
  }

  /** Items, protocols and all that those call show beneath `item`. */
  beneath<T>(item: Item, action: () => T): T {
    const { tree } = this;
    const { top, parent } = tree;
    tree.top = tree.parent = item;
    try {
      return action();
    } finally {
      tree.top = top;
      tree.parent = parent;
    }
  }

  /** What would be written on the protocol's own item goes on `item`. */
  withRoot<T>(item: Item | undefined, action: () => T): T {
    const { root } = this;
    this.root = item;
    try {
      return action();
    } finally {
      this.root = root;
    }
  }

  /** The bytes are read as if they went between other ports, as behind a proxy. The action may change the flow too. */
  withPorts<T>(transport: Transport, srcPort: number, dstPort: number, action: () => T): T {
    const { transport: outerTransport, srcPort: outerSrcPort, dstPort: outerDstPort, flow } = this;
    this.transport = transport;
    this.srcPort = srcPort;
    this.dstPort = dstPort;
    try {
      return action();
    } finally {
      this.transport = outerTransport;
      this.srcPort = outerSrcPort;
      this.dstPort = outerDstPort;
      this.flow = flow;
    }
  }

  /** Goes on after a fault, which it returns without reporting it. The subtrees that the fault left open are closed. */
  attempt(action: () => void): Fault | undefined {
    const { tree } = this;
    const { parent, depth } = tree;
    try {
      action();
      return undefined;
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      tree.parent = parent;
      tree.depth = depth;
      return thrown;
    }
  }
}
