/** A packet's tree as plain data, which outlasts the packet. */
import { builtin, type Field, type Item, labelText, type Packet, SEVERITIES } from '@dorsal/epan';
import { itemFilter } from './item-filter.ts';

export interface TreeNode {
  readonly field: Field;
  /** Without the brackets of a generated item. */
  readonly label: string;
  /** An index into the packet's `sources`; -1 if its bytes are in none of them. */
  readonly source: number;
  readonly offset: number;
  readonly length: number;
  /** A protocol's bytes that follow its payload. */
  readonly trailer: readonly [offset: number, length: number] | undefined;
  readonly filter: string | undefined;
  /** The frame, or the URL, that it points to. */
  readonly link: number | string | undefined;
  readonly isGenerated: boolean;
  readonly isHidden: boolean;
  /** The code of the worst finding about it or anything beneath it; 0 if there is none. */
  readonly severity: number;
  readonly children: readonly TreeNode[];
}

const URL_FIELDS: ReadonlySet<string> = new Set(['http.request.full_uri', 'http2.request.full_uri', 'ldap.LDAPURL']);
const TRAILER_FIELDS: ReadonlySet<string> = new Set(['eth.padding', 'eth.trailer', 'eth.fcs', 'vlan.trailer']);

export function severityLabel(code: number): string | undefined {
  return Object.values(SEVERITIES).find(([each]) => each === code)?.[1];
}

function linkOf({ field, value }: Item): TreeNode['link'] {
  if (field.type === 'framenum') return value as number;
  return URL_FIELDS.has(field.name) ? (value as string) : undefined;
}

function trailerOf(children: readonly TreeNode[]): TreeNode['trailer'] {
  const parts = children.filter(({ field }) => TRAILER_FIELDS.has(field.name));
  const last = parts.at(-1);
  return last && [parts[0].offset, last.offset + last.length - parts[0].offset];
}

function nodeOf(item: Item, p: Packet, showsHidden: boolean): TreeNode {
  const children: TreeNode[] = [];
  let severity = 0;
  for (let child = item.firstChild; child !== undefined; child = child.next) {
    const node = nodeOf(child, p, showsHidden);
    const finding = child.field === builtin.expert ? child.child(builtin['expert.severity']) : undefined;
    severity = Math.max(severity, node.severity, (finding?.value as number | undefined) ?? 0);
    if (showsHidden || !child.isHidden) children.push(node);
  }
  const { field, offset, length, isGenerated, isHidden } = item;
  return {
    field,
    label: labelText(item, p.names),
    source: p.sources.indexOf(item.source),
    offset,
    length,
    trailer: field.type === 'protocol' ? trailerOf(children) : undefined,
    filter: itemFilter(item, p.sources[0]),
    link: linkOf(item),
    isGenerated,
    isHidden,
    severity,
    children,
  };
}

/** Needs `demand.visibleTree()`, or `demand.tree()` for the hidden items. */
export function treeNodes(p: Packet, { showsHidden = false } = {}): readonly TreeNode[] {
  return nodeOf(p.tree.root, p, showsHidden).children;
}
