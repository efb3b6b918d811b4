/** `-z io,phs`: the frames and bytes of each stack of protocols. */

import type { Item, Packet } from '@dorsal/epan';
import type { Output } from '@dorsal/system';
import { depthFirst, mapped } from '../shared/collections.ts';
import { left } from '../shared/text.ts';
import type { Host, Statistic, Table, Tap } from '../statistic.ts';

const RULE = '='.repeat(67);
const NAME_WIDTH = 40;

export class Stack {
  /** Of the topmost protocol. */
  readonly name: string;
  readonly below: Stack | undefined;
  readonly depth: number;
  readonly above: Stack[] = [];
  frames = 0;
  bytes = 0;

  constructor(name: string, below?: Stack) {
    this.name = name;
    this.below = below;
    this.depth = below ? below.depth + 1 : -1;
    below?.above.push(this);
  }

  /** From the bottom up. */
  get names(): string[] {
    const names: string[] = [];
    for (let stack: Stack = this; stack.below; stack = stack.below) names.push(stack.name);
    return names.reverse();
  }
}

export class Hierarchy implements Tap {
  readonly filter: string;
  private readonly ground = new Stack('');
  private readonly layersOf: (top: Item[]) => Item[];

  /** `layersOf` picks and orders the layers among the items at the top of a packet's tree. */
  constructor(host: Host, filter: string, layersOf: (top: Item[]) => Item[]) {
    this.filter = filter;
    this.layersOf = layersOf;
    host.session.demand.visibleTree();
  }

  packet(p: Packet): void {
    const top: Item[] = [];
    for (let item = p.tree.root.firstChild; item; item = item.next) top.push(item);
    let stack = this.ground;
    for (const { field } of this.layersOf(top)) {
      const { name } = field;
      stack = stack.above.find((each) => each.name === name) ?? new Stack(name, stack);
      stack.frames++;
      stack.bytes += p.record.length;
    }
  }

  stacks(): Stack[] {
    return depthFirst(this.ground.above, ({ above }) => above);
  }

  print(out: Output): void {
    out.line(`\n${RULE}\nProtocol Hierarchy Statistics\nFilter: ${this.filter}\n`);
    for (const { name, depth, frames, bytes } of this.stacks()) {
      out.line(`${left('  '.repeat(depth) + name, NAME_WIDTH)} frames:${frames} bytes:${bytes}`);
    }
    out.line(RULE);
  }

  table(): Table {
    return {
      columns: ['path', 'depth', 'protocol', 'frames', 'bytes'],
      rows: mapped(this.stacks(), (stack) => [
        stack.names.join(':'),
        stack.depth,
        stack.name,
        stack.frames,
        stack.bytes,
      ]),
    };
  }
}

export const hierarchy: Statistic = {
  name: 'io,phs',
  start(host, filter) {
    const { demand, registry, packet } = host.session;
    if (packet.tree.full) return new Hierarchy(host, filter, (top) => top);
    // Unless it prints the tree, Wireshark lists layers as they were added, and `frame` only if the run looks at it.
    const frame = registry.slots.get('frame');
    return new Hierarchy(host, filter, (top) =>
      top
        .sort((one, other) => one.order - other.order)
        .filter(({ field }) => field.name !== 'frame' || (frame && demand.owners.has(frame))),
    );
  },
};
