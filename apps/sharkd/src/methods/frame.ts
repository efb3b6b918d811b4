/** `frame` and `setcomment`: one packet. */
import type { ColorRule } from '@dorsal/config';
import { type Field, NO_SOURCE, type Packet, count as plural } from '@dorsal/epan';
import { type JsonObject, severityLabel, type TreeNode, timeFields, treeNodes } from '@dorsal/output';
import { streamFinder } from '@dorsal/stats';
import { COMMENT, commentsIn } from '@dorsal/wiretap';
import { Code, RpcError } from '../rpc/errors.ts';
import { count, countOrFlag, flag, required, text } from '../rpc/parameters.ts';
import type { Workspace } from '../workspace.ts';
import { method, OK } from './method.ts';
import { colorsOf, columnTexts, originFinder, ruleFinder } from './rows.ts';

/** What a pcapng option can hold. */
const LONGEST_COMMENT = 0xffff;

function checkFrame({ count: frames }: Workspace, frame: number, code: number): void {
  if (frame > frames) throw new RpcError(code, `There is no frame ${frame}: the capture has ${frames}.`);
}

function nodeMembers(node: TreeNode, namesSources: boolean): JsonObject {
  const { field, link, children, source } = node;
  const linkType = typeof link === 'number' ? 'framenum' : link === undefined ? undefined : 'url';
  return {
    l: node.label,
    ds: namesSources && source > 0 ? source : undefined,
    h: node.length > 0 ? [node.offset, node.length] : undefined,
    i: node.trailer,
    t: field.type === 'protocol' ? 'proto' : linkType,
    fnum: linkType === 'framenum' ? link : undefined,
    url: linkType === 'url' ? link : undefined,
    f: node.filter,
    g: node.isGenerated || undefined,
    v: node.isHidden || undefined,
    s: severityLabel(node.severity),
    e: children.length > 0 ? field.id : undefined,
    n: children.length > 0 ? children.map((child) => nodeMembers(child, namesSources)) : undefined,
  };
}

function showRule({ tree, session: { registry } }: Packet, rule: ColorRule): void {
  const fieldOf = (name: string): Field => registry.fieldsNamed(name)[0];
  tree.parent = tree.root.child(fieldOf('frame')) ?? tree.root;
  tree.add(fieldOf('frame.coloring_rule.name'), rule.name, NO_SOURCE, 0, 0);
  tree.add(fieldOf('frame.coloring_rule.string'), rule.filter, NO_SOURCE, 0, 0);
}

function bytesMembers({ sources: [frame, ...others] }: Packet): JsonObject {
  const ds = others.map((source) => ({
    name: `${source.name} (${plural(source.length, 'byte')})`,
    bytes: source.bytes(),
  }));
  return { bytes: frame.bytes(), ds: ds.length > 0 ? ds : undefined };
}

const parameters = {
  frame: required(count),
  proto: flag,
  columns: flag,
  color: flag,
  bytes: flag,
  hidden: flag,
  ref_frame: countOrFlag,
  prev_frame: countOrFlag,
};

export const frame = method(parameters, (workspace, args) => {
  const { frame: number, proto = false, columns = false, color = false, bytes = false, hidden = false } = args;
  const reference = args.ref_frame === true ? number : args.ref_frame || 1;
  const displayed = args.prev_frame === true ? 0 : args.prev_frame || number - 1;
  checkFrame(workspace, number, Code.frame);
  if (reference > number) throw new RpcError(Code.referenceFrame, 'The reference frame comes after the frame.');
  if (displayed >= number) throw new RpcError(Code.previousFrame, 'The previous frame must come before the frame.');
  const key = `frame ${[proto, hidden, columns, color]}`;
  const { view, texts, findRule, streams, setTimes } = workspace.keptView(key, (view) => {
    const { session, configuration } = view;
    if (proto && hidden) session.demand.tree();
    else if (proto) session.demand.visibleTree();
    else session.demand.allLayers();
    return {
      view,
      texts: columns ? columnTexts(configuration) : undefined,
      findRule: color ? ruleFinder(configuration) : undefined,
      streams: streamFinder(session),
      setTimes: timeFields(session),
    };
  });
  const p = view.packet(number);
  const origins = { ...originFinder(workspace)(number, reference, displayed), isReference: false };
  setTimes(p, origins);
  const rule = findRule?.();
  if (rule && proto) showRule(p, rule);
  const comments = commentsIn(p.record.options);
  return {
    comment: comments.length > 0 ? comments : undefined,
    tree: proto ? treeNodes(p, { showsHidden: hidden }).map((node) => nodeMembers(node, bytes)) : undefined,
    col: texts?.map((columnText) => columnText(p, origins)),
    ...colorsOf(rule),
    ...(bytes && bytesMembers(p)),
    fol: streams(p).map(({ protocol, filter }) => [protocol.toUpperCase(), filter ?? null]),
  };
});

export const setcomment = method({ frame: required(count), comment: text }, (workspace, { frame: number, comment }) => {
  checkFrame(workspace, number, Code.commentFrame);
  const value = comment === undefined ? undefined : Buffer.from(comment);
  if (value && value.length > LONGEST_COMMENT)
    throw new RpcError(Code.request, `A comment can have at most ${LONGEST_COMMENT} bytes.`);
  const { record } = workspace.passingView().packet(number);
  // The record's bytes are the reader's.
  const options = record.options.map((option) => ({ ...option, value: Buffer.from(option.value) }));
  const edited = value ? [...options, { code: COMMENT, value }] : options.filter(({ code }) => code !== COMMENT);
  workspace.capture?.setOptions(number, edited);
  workspace.forgetSelections();
  return OK;
});
