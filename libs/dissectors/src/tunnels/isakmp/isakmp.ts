import {
  count,
  type Field,
  hexBytes,
  MALFORMED,
  type Packet,
  type Protocol,
  printable,
  protocol,
  type Reader,
} from '@dorsal/epan';
import { ifMore, repeated, runSteps, type Step, type Steps } from '../../shared/steps.ts';
import { ikeAttributes, ipsecAttributes, transformAttributes } from './attributes.ts';
import { Flag, f, kindOf, roleOf, v1, v2 } from './fields.ts';
import { fragment, fragments } from './fragments.ts';
import { EXCHANGES, v2Notice, vendorName } from './labels.ts';

const HEADER_LENGTH = 28;
const Payload = { proposal: 2, transform: 3, encrypted: 46, encryptedFragment: 53 } as const;
const IPSEC_DOMAIN = 1;
const IKE_PROTOCOL = 1;
const X509_SIGNATURE = 4;

const TRANSFORM_IDS = [f['tf.id'], f['tf.id.encr'], f['tf.id.prf'], f['tf.id.integ'], f['tf.id.dh'], f['tf.id.esn']];
const IDENTITY_FIELDS: Readonly<Record<number, readonly Field[]>> = {
  1: [f['id.data.ipv4_addr']],
  2: [f['id.data.fqdn']],
  3: [f['id.data.user_fqdn']],
  4: [f['id.data.ipv4_addr'], f['id.data.ipv4_subnet']],
  5: [f['id.data.ipv6_addr']],
  7: [f['id.data.ipv4_range_start'], f['id.data.ipv4_range_end']],
  11: [f['id.data.key_id']],
};
const GATEWAY_FIELDS: Readonly<Record<number, Field>> = {
  1: f['notify.data.redirect.new_resp_gw_ident.ipv4'],
  2: f['notify.data.redirect.new_resp_gw_ident.ipv6'],
  3: f['notify.data.redirect.new_resp_gw_ident.fqdn'],
};
const NOTICE_DATA: Readonly<Record<number, Step>> = {
  17: f['notify.data.accepted_dh_group'],
  16387: (r) => r.showAll(f['notify.data.ipcomp.cpi'], f['notify.data.ipcomp.transform_id']),
  16407: showRedirect,
  16431: repeated(f['notify.data.signature_hash_algorithms']),
  36136: f['notify.data.dpd.are_you_there'],
  36137: f['notify.data.dpd.are_you_there_ack'],
};

/** How the payloads of one chain are read, by type. */
interface Chain {
  readonly isV2: boolean;
  readonly payloads: Readonly<Record<number, Steps>>;
}

const reserved =
  (length: number): Step =>
  (r) =>
    r.show(f.reserved, length);

function showChain(r: Reader, p: Packet, first: number, { isV2, payloads }: Chain): void {
  for (let type = first; type !== 0 && r.remaining > 0; r.close()) {
    const length = r.u16At(r.pos + 2);
    if (length < 4) throw MALFORMED;
    r.enter(r.add(f.typepayload, type, r.pos, length));
    const payload = r.take(length);
    const next = payload.read(f.nextpayload);
    if (isV2) payload.showBits(f.criticalpayload, f.reserved7);
    else payload.show(f.reserved);
    payload.show(f.payloadlength);
    runSteps(payload, p, payloads[type] ?? [ifMore(f.datapayload)]);
    // In an encrypted payload, the next type is that of the first one inside.
    type = type === Payload.encrypted || type === Payload.encryptedFragment ? 0 : next;
  }
}

function numberedBy(field: Field<number>): Step {
  return (r) => {
    const number = r.read(field);
    r.parent?.append(` # ${number}`);
  };
}

const transforms = (...steps: Step[]): Chain => ({ isV2: false, payloads: { [Payload.transform]: steps } });
const IKE_TRANSFORMS = transforms(numberedBy(f['trans.number']), f['trans.id'], reserved(2), ikeAttributes.show);
const IPSEC_TRANSFORMS = transforms(numberedBy(f['trans.number']), f.ipsecTransform, reserved(2), ipsecAttributes.show);
const V2_TRANSFORMS = transforms((r) => {
  const type = r.read(f['tf.type']);
  r.showAll(f.reserved, TRANSFORM_IDS[type] ?? f['tf.id']);
}, transformAttributes.show);

function proposals(isV2: boolean): Step {
  const showRest: Step = (r, p) => {
    const protocolId = r.read((isV2 ? v2 : v1)['prop.protoid']);
    const spiSize = r.read(f.spisize);
    r.show(f['prop.transforms']);
    if (spiSize > 0) r.show(f.spi, spiSize);
    showChain(
      r,
      p,
      Payload.transform,
      isV2 ? V2_TRANSFORMS : protocolId === IKE_PROTOCOL ? IKE_TRANSFORMS : IPSEC_TRANSFORMS,
    );
  };
  const chain: Chain = { isV2: false, payloads: { [Payload.proposal]: [numberedBy(f['prop.number']), showRest] } };
  return (r, p) => showChain(r, p, Payload.proposal, chain);
}

function showSituation(r: Reader): void {
  if (r.read(f['sa.doi']) !== IPSEC_DOMAIN) return void r.show(f['sa.situation'], r.remaining);
  r.open(f['sa.situation']);
  r.showBits(f['sa.situation.identity_only'], f['sa.situation.secrecy'], f['sa.situation.integrity']);
  r.close();
}

function showIdentity(r: Reader): void {
  const parts = IDENTITY_FIELDS[r.read(f['id.type'])] ?? [];
  if (r.read(f['id.protoid']) === 0) r.last?.setValueLabel('Unused');
  if (r.read(f['id.port']) === 0) r.last?.setValueLabel('Unused');
  r.open(f['id.data'], r.remaining);
  const values = parts.map((field) => r.read(field));
  if (parts[0]?.type !== 'bytes') r.parent?.append(printable(values.join('/')));
  r.close();
}

/** RFC 5685. */
function showRedirect(r: Reader): void {
  const field = GATEWAY_FIELDS[r.read(f['notify.data.redirect.gw_ident.type'])];
  const gateway = r.take(r.read(f['notify.data.redirect.gw_ident.len']));
  if (field) gateway.show(field);
}

function notice(isV2: boolean): Step {
  return (r, p) => {
    const own = isV2 ? v2 : v1;
    r.show(own['notify.protoid']);
    const spiSize = r.read(f.spisize);
    const type = r.read(own['notify.msgtype']);
    if (isV2) r.parent?.append(` - ${v2Notice(type)}`);
    if (spiSize > 0) r.show(f.spi, spiSize);
    r.showAt(f['notify.data'], r.pos, r.remaining);
    if (NOTICE_DATA[type]) runSteps(r, p, [ifMore(NOTICE_DATA[type])]);
  };
}

function showDeleted(r: Reader): void {
  const size = r.read(f.spisize);
  r.show(f.spinum);
  while (size > 0 && r.remaining > 0) r.show(f['delete.spi'], size);
}

function showVendor(r: Reader): void {
  const name = vendorName(hexBytes(r.peek(f.vid_bytes)));
  r.add(f.vid_string, name, r.pos, r.remaining);
  r.parent?.append(` : ${name}`);
  if (name === 'CISCO-UNITY' && r.remaining === 16) {
    const [major, minor] = [r.skip(14).read(f['vid.cisco_unity.major']), r.read(f['vid.cisco_unity.minor'])];
    r.parent?.append(` ${major}.${minor}`);
  }
  if (name === 'MS NT5 ISAKMPOAKLEY' && r.remaining === 20) r.skip(16).show(f['vid.ms_nt5_isakmpoakley']);
}

function showFragmentNumber(r: Reader, p: Packet): void {
  const [number, total] = [r.read(f['frag.number']), r.read(f['frag.total'])];
  p.info?.append(` (fragment ${number}/${total})`);
}

function showCertificate(r: Reader, p: Packet): void {
  const isX509 = r.read(f['cert.encoding']) === X509_SIGNATURE;
  r.open(f['cert.data'], r.remaining);
  if (isX509) p.embed('x509af', r);
  r.close();
}

const authorities = repeated((r) => r.show(f['certreq.authority'], Math.min(20, r.remaining)));

const PAYLOADS: Readonly<Record<number, Steps>> = {
  1: [showSituation, proposals(false)],
  4: [f['key_exchange.data']],
  5: [showIdentity],
  6: [showCertificate],
  7: [f['certreq.type'], ifMore(f['certreq.authority'])],
  8: [f.hash],
  9: [f.sig],
  10: [f.nonce],
  11: [f['notify.doi'], notice(false)],
  12: [f['delete.doi'], v1['delete.protoid'], showDeleted],
  13: [showVendor],
  20: [f['ike.nat_hash']],
  33: [proposals(true)],
  34: [f['key_exchange.dh_group'], reserved(2), f['key_exchange.data']],
  37: [showCertificate],
  38: [f['certreq.type'], authorities],
  40: [f.nonce],
  41: [notice(true)],
  42: [v2['delete.protoid'], showDeleted],
  43: [showVendor],
  [Payload.encrypted]: [f['enc.iv'], f['enc.data']],
  [Payload.encryptedFragment]: [showFragmentNumber],
  130: [f['ike.nat_hash']],
  132: [fragment(showWhole)],
};

function showMessage(r: Reader, p: Packet): void {
  r.showAll(f.ispi, f.rspi);
  const first = r.read(f.nextpayload);
  const isV2 = r.read(f.version) >> 4 === 2;
  const exchange = r.read(f.exchangetype);
  const flags = r.read(isV2 ? v2.flags : v1.flags);
  const id = r.read(f.messageid);
  p.info?.set(EXCHANGES[exchange] ?? `Unknown ${exchange}`);
  if (isV2) p.info?.append(` MID=${`${id}`.padStart(2, '0')} ${roleOf(flags)} ${kindOf(flags)}`);
  const length = r.read(f.length);
  const body = r.take(length - HEADER_LENGTH);
  if (isV2 || !(flags & Flag.encrypted)) showChain(body, p, first, { isV2, payloads: PAYLOADS });
  else if (body.length > 0) body.show(f['enc.data'], body.length)?.append(` (${count(body.length, 'byte')})`);
}

/** Within the payload of its last fragment. */
function showWhole(r: Reader, p: Packet): void {
  r.open(isakmp.field, r.length);
  showMessage(r, p);
  r.close();
}

/** The Internet Key Exchange: version 1, RFC 2408 and 2409, and version 2, RFC 7296. */
export const isakmp: Protocol = protocol({
  name: 'isakmp',
  title: 'Internet Security Association and Key Management Protocol',
  column: 'ISAKMP',
  fields: [f, fragments, v1, v2, ikeAttributes.fields, ipsecAttributes.fields, transformAttributes.fields],
  joins: { 'udp.port': [500] },
  calls: ['x509af'],
  accepts: (r) => r.length >= HEADER_LENGTH && r.u32At(HEADER_LENGTH - 4) >= HEADER_LENGTH,
  dissect: showMessage,
});
