import {
  eachMessage,
  event,
  type Framing,
  fields,
  flag,
  frameNumber,
  ipv4,
  type Packet,
  protocol,
  type Reader,
  relativeTime,
  SET,
  type Time,
  Transactions,
} from '@dorsal/epan';
import {
  after,
  asn1Module,
  containing,
  custom,
  decode,
  headerAt,
  INTEGER,
  implicit,
  integer,
  OBJECT_IDENTIFIER,
  OCTET_STRING,
  OCTET_TEXT,
  oidName,
  styled,
  TagClass,
  type Type,
  UNSIGNED,
  Universal,
} from '../../shared/asn1/index.ts';
import { bindingFields, prefs, VarBind } from './bindings.ts';
import { engineFields, readEngineId } from './engine-id.ts';

/** An answered request, for `-z snmp,srt`. */
export interface SnmpExchange {
  /** The request's kind of PDU: 0 for get-request. */
  readonly procedure: number;
  readonly elapsed: Time;
}

const f = fields('snmp', {
  response_in: frameNumber('Response In'),
  response_to: frameNumber('Response To'),
  time: relativeTime('Time', { generated: true }),
  agent_addr: ipv4('agent-addr'),
  'v3.flags.report': flag('Reportable', 0x04, SET),
  'v3.flags.crypt': flag('Encrypted', 0x02, SET),
  'v3.flags.auth': flag('Authenticated', 0x01, SET),
  exchange: event<SnmpExchange>('An answered request'),
});

declare module '@dorsal/epan' {
  interface Events {
    'snmp.exchange': typeof f.exchange;
  }
}

const VERSIONS = { 0: 'version-1', 1: 'v2c', 2: 'v2u', 3: 'snmpv3' };
const VERSION_3 = 3;
const USER_BASED = 3;

const ERRORS =
  `noError tooBig noSuchName badValue readOnly genErr noAccess wrongType wrongLength wrongEncoding wrongValue noCreation
  inconsistentValue resourceUnavailable commitFailed undoFailed authorizationError notWritable inconsistentName`.split(
    /\s+/,
  );

const TRAPS = [
  'coldStart',
  'warmStart',
  'linkDown',
  'linkUp',
  'authenticationFailure',
  'egpNeighborLoss',
  'enterpriseSpecific',
];

const m = asn1Module('snmp');
const bindings = m.sequenceOf('VarBind', VarBind);

const Pdu = m.sequence({
  'request-id': INTEGER,
  'error-status': integer({ ...ERRORS }),
  'error-index': INTEGER,
  'variable-bindings': bindings,
});
const BulkPdu = m.sequence({
  'request-id': INTEGER,
  'non-repeaters': UNSIGNED,
  'max-repetitions': UNSIGNED,
  'variable-bindings': bindings,
});

const TrapPdu = m.sequence({
  enterprise: after(
    OBJECT_IDENTIFIER,
    (oid, { p }) => p.preference(prefs.display_oid) && p.info?.append(` ${oidName(oid)}`),
  ),
  'agent-addr': custom(({ body }) => body.show(f.agent_addr)),
  'generic-trap': integer({ ...TRAPS }),
  'specific-trap': INTEGER,
  'time-stamp': implicit(3, UNSIGNED, TagClass.application),
  'variable-bindings': bindings,
});

/** In the order of their tags. */
const PDUS = {
  'get-request': Pdu,
  'get-next-request': Pdu,
  'get-response': Pdu,
  'set-request': Pdu,
  trap: TrapPdu,
  getBulkRequest: BulkPdu,
  informRequest: Pdu,
  'snmpV2-trap': Pdu,
  report: Pdu,
};

const Kind = { response: 2, trap: 4, trap2: 7, report: 8 } as const;
const UNANSWERED: readonly number[] = [Kind.trap, Kind.trap2, Kind.report];

/** By request-id; the data is the kind of PDU. */
const requests = new Transactions<number>('snmp');

interface Identity {
  readonly kind: number;
  readonly id: number | undefined;
}

function match(r: Reader, p: Packet, { kind, id }: Identity): void {
  if (id === undefined || UNANSWERED.includes(kind)) return;
  if (kind !== Kind.response) requests.request(p, id, kind).showResponseFrame(r, p, f.response_in);
  else {
    const request = requests.response(p, id);
    request?.showRequest(r, p, f.response_to, f.time);
    if (request) p.emit(f.exchange, { procedure: request.data, elapsed: p.time.minus(request.requestTime) });
  }
}

function pdu(name: string, kind: number, type: Type<object>): Type<Identity> {
  return {
    ...implicit(kind, type),
    decode(element, field, scope) {
      scope.p.info?.append(name);
      const value: { 'request-id'?: number } = type.decode(element, field, scope);
      return { kind, id: value['request-id'] };
    },
  };
}

const Pdus = after(
  m.choice(Object.fromEntries(Object.entries(PDUS).map(([name, type], kind) => [name, pdu(name, kind, type)]))),
  (chosen, { r, p }) => chosen && match(r, p, chosen.value),
);
const EngineId = containing(OCTET_STRING, readEngineId);

const Message = m.sequence({ version: integer(VERSIONS), community: OCTET_TEXT, data: Pdus });

const UserParameters = m.sequence({
  msgAuthoritativeEngineID: EngineId,
  msgAuthoritativeEngineBoots: UNSIGNED,
  msgAuthoritativeEngineTime: UNSIGNED,
  msgUserName: OCTET_TEXT,
  msgAuthenticationParameters: OCTET_STRING,
  msgPrivacyParameters: OCTET_STRING,
});

const Header = m.sequence({
  msgID: UNSIGNED,
  msgMaxSize: UNSIGNED,
  msgFlags: containing(OCTET_STRING, (r) => r.showBits(f['v3.flags.report'], f['v3.flags.crypt'], f['v3.flags.auth'])),
  msgSecurityModel: styled(UNSIGNED, { labels: { 0: 'Any', 1: 'V1', 2: 'V2C', [USER_BASED]: 'USM' } }),
});

const OtherParameters = m.named('msgSecurityParameters', OCTET_STRING);

const MessageV3 = m.sequence({
  msgVersion: integer(VERSIONS),
  msgGlobalData: Header,
  securityParameters: custom((element, scope) => {
    const header = scope.siblings.msgGlobalData as { msgSecurityModel?: number } | undefined;
    if (header?.msgSecurityModel === USER_BASED) decode(element.body, scope.p, UserParameters);
    else OtherParameters.decode(element, undefined, scope);
  }),
  msgData: m.choice({
    plaintext: m.sequence({ contextEngineID: EngineId, contextName: OCTET_TEXT, data: Pdus }),
    encryptedPDU: after(OCTET_STRING, (_, { p }) => p.info?.set('encryptedPDU: privKey Unknown')),
  }),
});

/** The version, if the bytes start as a message does. */
function versionOf(r: Reader): number | undefined {
  const message = headerAt(r, 0);
  if (message.tag !== Universal.sequence) return undefined;
  const version = headerAt(r, message.size);
  return version.tag === Universal.integer && version.length > 0
    ? r.u8At(message.size + version.size + version.length - 1)
    : undefined;
}

function readMessage(r: Reader, p: Packet): void {
  p.openRoot(r, r.length);
  decode<unknown>(r, p, versionOf(r) === VERSION_3 ? MessageV3 : Message);
}

const FRAMING: Framing = {
  reassembly: prefs.desegment,
  header: 7,
  length: (r) => headerAt(r).size + headerAt(r).length,
};

/** The Simple Network Management Protocol: RFC 1157, RFC 3416, RFC 3412 and RFC 3414. */
export const snmp = protocol({
  name: 'snmp',
  title: 'Simple Network Management Protocol',
  column: 'SNMP',
  ownRoot: true,
  fields: [f, bindingFields, engineFields, ...m.fields()],
  preferences: prefs,
  joins: { 'udp.port': [161, 162, 8161], 'tcp.port': [161, 162], ethertype: [0x814c] },
  accepts: (r, p) => p.transport === 'tcp' || versionOf(r) !== undefined,
  dissect: (r, p) => (p.transport === 'tcp' ? eachMessage(r, p, FRAMING, readMessage) : readMessage(r, p)),
});
