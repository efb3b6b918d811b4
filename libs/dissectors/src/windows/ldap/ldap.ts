import {
  count,
  eachMessage,
  type Framing,
  obeySwitch,
  type Packet,
  preferences,
  protocol,
  type Reader,
  reassemblySwitch,
  upgradeFlow,
} from '@dorsal/epan';
import { tlsPorts } from '../../security/tls/ports.ts';
import { decode, headerAt } from '../../shared/asn1/index.ts';
import type { TokenFacts } from '../auth/token.ts';
import { securityFields } from '../nt/security-descriptor.ts';
import { Oid } from './names.ts';
import { netlogonFields } from './netlogon.ts';
import { connections, Message } from './operations.ts';
import { DIRECTORY_RIGHTS, f, m } from './types.ts';

const PORT = 389;
const TLS_PORT = 636;
const GLOBAL_CATALOG_PORT = 3268;
const SEQUENCE = 0x30;
const INTEGER = 0x02;
const SASL_HEADER = 4;
const LONGEST_SASL_BUFFER = 4 << 20;
const SECURITY_PROTOCOLS = ['gss-api', 'spnego', 'ntlmssp'];

const prefs = preferences('ldap', {
  desegment_ldap_messages: reassemblySwitch(),
  'tls.port': tlsPorts('LDAP', TLS_PORT, 'ldap'),
});

function followSession(p: Packet, operation: string, value: Record<string, unknown>): void {
  const connection = connections.of(p);
  if (operation === 'searchResEntry') connection.results++;
  if (operation === 'searchResEntry' || operation === 'searchResDone')
    connection.line?.append(` [${count(connection.results, 'result')}]`);
  if (operation === 'searchResDone') p.info?.append(` [${count(connection.results, 'result')}]`);
  if (operation === 'extendedReq') connection.asksForTls = value.requestName === Oid.startTls;
  if (operation === 'extendedResp' && connection.asksForTls && value.resultCode === 0) upgradeFlow(p, 'tls', 'ldap');
}

function dissectMessages(r: Reader, p: Packet): void {
  while (r.remaining > 0 && r.u8At() === SEQUENCE) {
    try {
      const { protocolOp } = decode(r, p, Message) ?? {};
      if (!protocolOp) return;
      followSession(p, protocolOp.name, (protocolOp.value ?? {}) as Record<string, unknown>);
    } finally {
      connections.of(p).line = undefined;
    }
  }
}

/** After a SASL bind with a security layer, messages come wrapped in tokens (RFC 4422, section 3.7). */
function dissectSaslBuffer(r: Reader, p: Packet): void {
  r.show(f.sasl_buffer_length);
  r.group('SASL Buffer', r.remaining);
  const facts: TokenFacts = {};
  const { mechanism = 'GSS-SPNEGO' } = connections.of(p);
  if (mechanism !== 'GSS-SPNEGO' && mechanism !== 'GSSAPI') return;
  p.embed('gss-api', r, facts);
  const { header = 0, trailer = 0, isSealed = true } = facts.wrapping ?? {};
  const payload = r.skip(header).take(Math.max(0, r.remaining - trailer));
  if (isSealed) {
    p.info?.append(`SASL GSS-API Privacy: payload (${count(payload.length, 'byte')})`);
    payload.show(f.gssapi_encrypted_payload);
    return;
  }
  p.info?.append('SASL GSS-API Integrity: ');
  payload.group('', payload.length)?.setLabel(`GSS-API payload (${count(payload.length, 'byte')})`);
  dissectMessages(payload, p);
}

function isSaslBuffer(r: Reader): boolean {
  return r.u8At() === 0 && r.u32At() > 0 && r.u32At() <= LONGEST_SASL_BUFFER;
}

function isMessage(r: Reader): boolean {
  return r.u8At() === SEQUENCE && (r.available < 7 || r.u8At(headerAt(r).size) === INTEGER);
}

const FRAMING: Framing = {
  header: 7,
  length(r) {
    if (isSaslBuffer(r)) return SASL_HEADER + r.u32At();
    const { size, length } = headerAt(r);
    return length < 0 ? r.length : size + length;
  },
};

function dissectUnit(r: Reader, p: Packet, isFirst: boolean): void {
  p.column?.set('LDAP');
  if (isFirst) p.info?.clear();
  if (!isFirst || r.tree.layer.number > 1) p.info?.append(' | ');
  p.openRoot(r, r.captured);
  if (isSaslBuffer(r)) dissectSaslBuffer(r, p);
  else dissectMessages(r, p);
}

/** The Lightweight Directory Access Protocol, RFC 4511. */
export const ldap = protocol({
  name: 'ldap',
  title: 'Lightweight Directory Access Protocol',
  fields: [f, netlogonFields, DIRECTORY_RIGHTS.fields, ...securityFields, ...m.fields()],
  ownRoot: true,
  preferences: prefs,
  joins: { 'tcp.port': [PORT, GLOBAL_CATALOG_PORT], 'tls.port': [TLS_PORT] },
  calls: [...SECURITY_PROTOCOLS, 'tls'],
  needs: ['gss-api'],
  dissect(r, p) {
    obeySwitch(r, p, prefs.desegment_ldap_messages);
    if (r.available < FRAMING.header && r.waitFor()) return;
    if (!isSaslBuffer(r) && !isMessage(r)) return r.isFragment ? p.withdraw() : undefined;
    eachMessage(r, p, FRAMING, (unit) => dissectUnit(unit, p, unit.base === r.base));
  },
});

/** LDAP in datagrams, with which Windows finds its domain controllers (MS-ADTS, section 6.3.3). */
export const cldap = protocol({
  name: 'cldap',
  title: 'Connectionless Lightweight Directory Access Protocol',
  column: 'CLDAP',
  fields: ldap.fields,
  joins: { 'udp.port': [PORT] },
  calls: ldap.calls,
  dissect: dissectMessages,
});
