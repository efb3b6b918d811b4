/** The headers whose values have parts. */
import { bytes, type Field, fields, guid, string, u16, u32 } from '@dorsal/epan';
import { callFields } from '../setup.ts';
import type { Span } from '../span.ts';
import { type AddressFields, addresses, showAddress } from './addresses.ts';
import { Q850_CAUSES, SIP_STATUSES } from './codes.ts';
import type { SipMessage } from './message.ts';

export type ValueReader = (value: Span, message: SipMessage) => void;
type Parameters = Readonly<Record<string, Field>>;

const f = fields('sip', {
  tag: string('SIP tag', { hidden: true }),
  'from.tag': string('SIP from tag'),
  'to.tag': string('SIP to tag'),
  'contact.parameter': string('Contact parameter'),
  'CSeq.seq': u32('Sequence Number'),
  'CSeq.method': string('Method'),
  'RAck.RSeq.seq': u32('RSeq Sequence Number'),
  'RAck.CSeq.seq': u32('CSeq Sequence Number'),
  'RAck.CSeq.method': string('CSeq Method'),
  'Via.transport': string('Transport'),
  'Via.sent-by.address': string('Sent-by Address'),
  'Via.sent-by.port': u16('Sent-by port'),
  'auth.scheme': string('Authentication Scheme'),
  reason_protocols: string('Reason protocols'),
  reason_cause_q850: u32('Cause', { labels: Q850_CAUSES, unknown: 'Unassigned' }),
  reason_cause_sip: u32('Cause', { labels: SIP_STATUSES }),
  reason_cause_other: u32('Cause'),
  reason_text: string('Text', { encoding: 'utf8' }),
  sec_mechanism: string('[Security-mechanism]'),
  'Session-ID.sess_id': bytes('sess-id'),
  'Session-ID.local_uuid': guid('local-uuid'),
  'Session-ID.remote_uuid': guid('remote-uuid'),
  'P-Access-Network-Info.access-type': string('access-type'),
  feature_cap: string('Feature Cap'),
});

/** These tables are keyed by the names of parameters. */
const VIA = fields('sip.Via', {
  branch: string('Branch'),
  maddr: string('Maddr'),
  rport: string('RPort'),
  received: string('Received'),
  ttl: string('TTL'),
  comp: string('Comp'),
  'sigcomp-id': string('Sigcomp identifier'),
  oc: string('Overload Control'),
  'oc-validity': string('Overload Control Validity', { name: 'sip.Via.oc_validity' }),
  'oc-seq': string('Overload Control Sequence', { name: 'sip.Via.oc_seq' }),
  'oc-algo': string('Overload Control Algorithm', { name: 'sip.Via.oc_algo' }),
});

const AUTHENTICATION = fields('sip.auth', {
  response: string('Digest Authentication Response', { name: 'sip.auth.digest.response' }),
  nc: string('Nonce Count'),
  username: string('Username', { encoding: 'utf8' }),
  realm: string('Realm', { encoding: 'utf8' }),
  nonce: string('Nonce Value'),
  algorithm: string('Algorithm'),
  opaque: string('Opaque Value'),
  qop: string('QOP'),
  cnonce: string('CNonce Value'),
  uri: string('Authentication URI'),
  domain: string('Authentication Domain'),
  stale: string('Stale Flag'),
  auts: string('Authentication Token'),
  rspauth: string('Response auth'),
  nextnonce: string('Next Nonce'),
  ik: string('Integrity Key'),
  ck: string('Cyphering Key'),
});

const MECHANISM = fields('sip.sec_mechanism', {
  alg: string('alg'),
  ealg: string('ealg'),
  prot: string('prot'),
  'spi-c': u32('spi-c', { name: 'sip.sec_mechanism.spi_c', base: 'dec_hex' }),
  'spi-s': u32('spi-s', { name: 'sip.sec_mechanism.spi_s', base: 'dec_hex' }),
  port1: u16('port1'),
  port2: u16('port2'),
  'port-c': u16('port-c', { name: 'sip.sec_mechanism.port_c' }),
  'port-s': u16('port-s', { name: 'sip.sec_mechanism.port_s' }),
});

const ACCESS = fields('sip.P-Access-Network-Info', { 'utran-cell-id-3gpp': string('utran-cell-id-3gpp') });
const CHARGING = fields('sip', { 'icid-value': string('icid-value', { name: 'sip.icid_value' }) });

export const valueFields = [f, VIA, AUTHENTICATION, MECHANISM, ACCESS, CHARGING];

/** A known parameter without a value shows its name in place of one. */
function showParameters(parameters: readonly Span[], known: Parameters): void {
  for (const parameter of parameters) {
    const [name, value = parameter] = parameter.parameter();
    const field = Object.hasOwn(known, name) ? known[name] : undefined;
    if (!field) parameter.note();
    else if (field.isInteger) value.add(field, value.number ?? 0);
    else value.show(field as Field<string>);
  }
}

function findParameter(parameters: readonly Span[], wanted: string): Span | undefined {
  return parameters.map((parameter) => parameter.parameter()).find(([name]) => name === wanted)?.[1];
}

function showTagged(value: Span, address: AddressFields, field: Field<string>): boolean {
  const tag = findParameter(showAddress(value, address), 'tag');
  tag?.show(field);
  tag?.show(f.tag);
  return tag !== undefined;
}

export function from(value: Span): void {
  showTagged(value, addresses.from, f['from.tag']);
}

export function to(value: Span, message: SipMessage): void {
  message.isInDialog = showTagged(value, addresses.to, f['to.tag']);
}

export function firstAddress(address: AddressFields): ValueReader {
  return (value) => showAddress(value, address);
}

export function everyAddress(address: AddressFields): ValueReader {
  return (value) => {
    for (const member of value.list(',')) showAddress(member, address);
  };
}

export function contact(value: Span, message: SipMessage): void {
  if (value.text === '*') {
    message.hasWildcardContact = true;
    return;
  }
  for (const member of value.list(',')) {
    const parameters = showAddress(member, addresses.contact);
    for (const parameter of parameters) parameter.show(f['contact.parameter']);
    message.contactLifetimes.push(findParameter(parameters, 'expires')?.number);
  }
}

export function callId(value: Span, message: SipMessage): void {
  message.callId = value.text;
  // It stands beside the header, not beneath it.
  value.r.close();
  value.show(callFields.call_id_generated);
  value.r.enter(undefined);
}

export function sequence(value: Span, message: SipMessage): void {
  const [number, method] = value.cut(' ');
  message.sequence = number.number ?? 0;
  message.sequenceMethod = method?.trim().text ?? '';
  number.add(f['CSeq.seq'], message.sequence);
  method?.trim().show(f['CSeq.method']);
}

export function responseAcknowledgment(value: Span): void {
  const [response, request, method] = value.list(' ');
  response?.add(f['RAck.RSeq.seq'], response.number ?? 0);
  request?.add(f['RAck.CSeq.seq'], request.number ?? 0);
  method?.show(f['RAck.CSeq.method']);
}

function showHop(hop: Span): void {
  const [head, ...parameters] = hop.list(';');
  const transportOn = head?.split('/')[2]?.trim();
  if (!transportOn) return;
  const [transport, sender] = transportOn.cut(' ');
  transport.show(f['Via.transport']);
  if (!sender) return;
  const isBracketed = sender.trim().text.startsWith('[');
  const [address, rest] = isBracketed ? sender.trim().slice(1).cut(']') : sender.trim().cut(':');
  const port = (isBracketed ? rest?.cut(':')[1] : rest)?.trim();
  address.trim().show(f['Via.sent-by.address']);
  if (port?.number !== undefined) port.add(f['Via.sent-by.port'], port.number);
  showParameters(parameters, VIA);
}

export function via(value: Span): void {
  for (const hop of value.list(',')) showHop(hop);
}

export function authenticationInfo(value: Span): void {
  showParameters(value.list(','), AUTHENTICATION);
}

export function authentication(value: Span): void {
  const [scheme, parameters] = value.cut(' ');
  scheme.show(f['auth.scheme']);
  if (parameters) authenticationInfo(parameters);
}

export function reason(value: Span): void {
  const [protocol, ...parameters] = value.list(',')[0]?.list(';') ?? [];
  if (parameters.length === 0) return;
  protocol.show(f.reason_protocols);
  const name = protocol.text.toUpperCase();
  const field = name === 'Q.850' ? f.reason_cause_q850 : name === 'SIP' ? f.reason_cause_sip : f.reason_cause_other;
  const cause = findParameter(parameters, 'cause');
  cause?.add(field, cause.number ?? 0);
  findParameter(parameters, 'text')?.split('"')[1]?.show(f.reason_text);
}

function namedList(nameField: Field<string>, known: Parameters): ValueReader {
  return (value) => {
    for (const member of value.list(',')) {
      const [name, ...parameters] = member.list(';');
      name?.show(nameField);
      showParameters(parameters, known);
    }
  };
}

export const securityMechanisms = namedList(f.sec_mechanism, MECHANISM);
export const accessNetwork = namedList(f['P-Access-Network-Info.access-type'], ACCESS);

export function chargingVector(value: Span): void {
  showParameters(value.list(';'), CHARGING);
}

export function featureCapabilities(value: Span): void {
  for (const feature of value.list(';')) feature.slice(feature.text.startsWith('+') ? 1 : 0).show(f.feature_cap);
}

export function sessionId(value: Span): void {
  const [local, ...parameters] = value.list(';');
  if (!local) return;
  const remote = findParameter(parameters, 'remote');
  const [own, other] = [local, remote].map((id) => Buffer.from(id?.text ?? '', 'hex'));
  const item = local.add(f['Session-ID.sess_id'], own);
  if (!remote || own.length !== f['Session-ID.local_uuid'].size || other.length !== own.length) return;
  item?.hide();
  local.add(f['Session-ID.local_uuid'], own);
  remote.add(f['Session-ID.remote_uuid'], other);
}
