/** One packet of an open capture, with its tree. */
import { severityLabel, type TreeNode, treeNodes } from '@dorsal/output';
import { type Explorer, packetAt, type Work } from '@dorsal/query';
import { streamFinder } from '@dorsal/stats';
import { UsageError } from '@dorsal/system';
import { packetCopier } from './copies.ts';
import type { PacketDetails, TreeItem } from './open-types.ts';

function itemOf(node: TreeNode): TreeItem {
  const { field, label, source, offset, length, filter, link, isGenerated, severity, children } = node;
  return {
    ...{ name: field.name, label, offset, length, filter, link, isGenerated },
    source: source < 0 ? undefined : source,
    severity: severityLabel(severity),
    children: children.map(itemOf),
  };
}

export function* detailsOf(explorer: Explorer, number: number, names?: readonly string[]): Work<PacketDetails<string>> {
  if (!(Number.isInteger(number) && number >= 1)) throw new UsageError(`${number} isn't the number of a packet.`);
  return yield* packetAt(explorer, number, `details ${JSON.stringify(names)}`, ({ session }) => {
    session.demand.visibleTree();
    const [copyOf, streamsOf] = [packetCopier(session, names), streamFinder(session)];
    return (p) => ({
      ...copyOf(p),
      tree: treeNodes(p).map(itemOf),
      sources: p.sources.map((source) => ({ name: source.name, bytes: Buffer.from(source.bytes()) })),
      streams: streamsOf(p).flatMap(({ protocol, filter }) => (filter === undefined ? [] : { protocol, filter })),
      isFinal: explorer.capture.isComplete,
    });
  });
}
