/** How a client and a server agree on interfaces and transfer syntaxes: C706, section 12.6.4. */
import { type BoundedMap, guidText, type Packet, type Reader } from '@dorsal/epan';
import { f, REJECTIONS, RESULTS } from './fields.ts';
import { knownName, NDR32, uuidName } from './names.ts';

export interface Binding {
  readonly uuid: string;
  readonly version: number;
  readonly isNdr32: boolean;
}

/** The rest of such a transfer syntax's identifier is a set of features (MS-RPCE, section 3.3.1.5.3). */
const FEATURE_NEGOTIATION = '6cb71c2c-9812-4540';
const NEGOTIATE_ACK = 3;

function readTransferSyntax(r: Reader, p: Packet, index: number): string {
  const item = r.open(f.cn_bind_trans);
  const uuid = guidText(r.read(f.cn_bind_trans_id));
  const isFeatures = uuid.startsWith(FEATURE_NEGOTIATION);
  const name = isFeatures ? 'Bind Time Feature Negotiation' : uuidName(p, uuid);
  r.last?.setLabel(name === uuid ? `Transfer Syntax: ${uuid}` : `Transfer Syntax: ${name} UUID:${uuid}`);
  if (isFeatures) r.showAt(f.cn_bind_trans_btfn, r.pos - 8);
  const version = r.read(f.cn_bind_trans_ver);
  item?.append(`[${index}]: ${name} V${version}`);
  r.close();
  r.parent?.append(`, ${name}`);
  return uuid;
}

function readContext(r: Reader, p: Packet, index: number): [id: number, binding: Binding] {
  const item = r.open(f.cn_ctx_item);
  const id = r.read(f.cn_ctx_id);
  const syntaxes = r.read(f.cn_num_trans_items);
  const abstract = r.skip(1).open(f.cn_bind_abstract_syntax);
  const uuid = guidText(r.read(f.cn_bind_to_uuid));
  if (knownName(p, uuid)) r.last?.setLabel(`Interface: ${uuidName(p, uuid)} UUID: ${uuid}`);
  const version = r.read(f.cn_bind_if_ver);
  const described = `${uuidName(p, uuid)} V${version}.${r.read(f.cn_bind_if_ver_minor)}`;
  abstract?.append(`: ${described}`);
  r.close();
  item?.append(`[${index}]: Context ID:${id}, ${uuidName(p, uuid)}`);
  const offered = Array.from({ length: syntaxes }, (_, each) => readTransferSyntax(r, p, each + 1));
  p.info?.append(`${index > 1 ? ',' : ''} ${described} (${offered.map((each) => uuidName(p, each)).join(', ')})`);
  r.close();
  return [id, { uuid, version, isNdr32: offered.includes(NDR32) }];
}

export function readBind(r: Reader, p: Packet, bindings: BoundedMap<number, Binding>): void {
  r.showAll(f.cn_max_xmit, f.cn_max_recv, f.cn_assoc_group);
  const contexts = r.read(f.cn_num_ctx_items);
  r.skip(3);
  p.info?.append(`, ${contexts} context items:`);
  for (let index = 1; index <= contexts; index++) bindings.set(...readContext(r, p, index));
}

function readResult(r: Reader, p: Packet, index: number): string {
  const item = r.group('', 24);
  const number = r.read(f.cn_ack_result);
  if (number === 0) r.skip(2);
  else r.show(number === NEGOTIATE_ACK ? f.cn_bind_trans_btfn : f.cn_ack_reason);
  const result = RESULTS[number] ?? `Unknown result (${number})`;
  const syntax = uuidName(p, guidText(r.read(f.cn_ack_trans_id)));
  r.last?.setValueLabel(syntax);
  r.show(f.cn_ack_trans_ver);
  item?.setLabel(`Ctx Item[${index}]: ${result}, ${syntax}`);
  r.close();
  return result;
}

export function readAcknowledgement(r: Reader, p: Packet): void {
  const limits = `max_xmit: ${r.read(f.cn_max_xmit)} max_recv: ${r.read(f.cn_max_recv)}`;
  r.show(f.cn_assoc_group);
  const addressLength = r.read(f.cn_sec_addr_len);
  if (addressLength > 0) r.show(f.cn_sec_addr, addressLength);
  const length = r.align(4).read(f.cn_num_results);
  r.skip(3);
  const results = Array.from({ length }, (_, index) => ` ${readResult(r, p, index + 1)}`);
  p.info?.append(`, ${limits}, ${length} results:${results.join(',')}`);
}

export function readRefusal(r: Reader, p: Packet): void {
  const reason = r.read(f.cn_reject_reason);
  p.info?.append(` reason: ${REJECTIONS[reason] ?? `Unknown (${reason})`}`);
}
