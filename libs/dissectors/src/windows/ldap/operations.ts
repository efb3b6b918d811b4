/** The operations of LDAP, RFC 4511. */
import { groupState, type Item, type Packet, printable, type Reader } from '@dorsal/epan';
import {
  after,
  BOOLEAN,
  enumerated,
  implicit,
  NO_FIELD,
  NULL,
  OCTET_STRING,
  optional,
  TagClass,
  type Type,
  UNSIGNED,
} from '../../shared/asn1/index.ts';
import { NTLM_MAGIC } from '../auth/token.ts';
import { Controls, valueNamedBy } from './controls.ts';
import { Assertion, Filter } from './filter.ts';
import { matchOperation } from './matching.ts';
import { ldapOidName, RESULTS } from './names.ts';
import { AttributeType, f, LdapOid, LdapString, m, opaque, showAttributeValue } from './types.ts';

export interface Connection {
  /** Of the last SASL bind. */
  mechanism?: string;
  /** The entries that its searches have returned. */
  results: number;
  asksForTls: boolean;
  /** The line of the message being read. It must not outlast its packet. */
  line?: Item;
}

export const connections = groupState('ldap', (): Connection => ({ results: 0, asksForTls: false }), 96);

/** Adds a word to the message's line and to the Info column. */
export function tell(p: Packet, word: string): void {
  connections.of(p).line?.append(` ${word}`);
  p.info?.append(`${word} `);
}

function told(labels: Readonly<Record<number, string>>): Type<number> {
  return after(enumerated(labels), (value, { p }) => tell(p, labels[value] ?? `Unknown(${value})`));
}

const Name = after(LdapString, (name, { p }) => tell(p, `"${printable(name) || '<ROOT>'}"`));
const Referral = m.sequenceOf('LDAPURL', LdapString);
const ErrorMessage = after(LdapString, (text, { p, siblings }) => {
  if (text && siblings.resultCode !== 0) tell(p, `(${printable(text)})`);
});
const result = {
  resultCode: told(RESULTS),
  matchedDN: LdapString,
  errorMessage: ErrorMessage,
  referral: optional(implicit(3, Referral)),
};
const Result = m.sequence(result);

/** Active Directory's oldest bind sends its challenge in place of a name. */
const BindMatchedName: Type = {
  ...OCTET_STRING,
  decode({ body }, _, { p }) {
    body.showAt(f.matchedDN, 0, body.length);
    if (body.startsWith(NTLM_MAGIC)) p.embed('ntlmssp', body);
  },
  field: NO_FIELD,
};

const APPLICATION_CLASS = 1;
const CONTEXT_CLASS = 2;

function showCredentials(r: Reader, p: Packet): void {
  const tagClass = r.length > 0 ? r.u8At(0) >> 6 : undefined;
  if (tagClass === APPLICATION_CLASS) p.embed('gss-api', r);
  else if (tagClass === CONTEXT_CLASS) p.embed('spnego', r);
}

const ServerCredentials = after(OCTET_STRING, (r, { p }) => {
  const { mechanism } = connections.of(p);
  if (r.length === 0) return;
  if (mechanism === 'GSS-SPNEGO') p.embed('spnego', r);
  else if (mechanism === 'GSSAPI') p.embed('gss-api', r);
});

const NtlmToken: Type = { ...OCTET_STRING, decode: ({ body }, _, { p }) => p.embed('ntlmssp', body) };
const Mechanism = after(LdapString, (name, { p }) => {
  connections.of(p).mechanism = name;
});

const Authentication = after(
  m.choice(
    {
      simple: implicit(0, LdapString),
      sasl: implicit(
        3,
        m.sequence({
          mechanism: Mechanism,
          credentials: optional(after(OCTET_STRING, (r, { p }) => showCredentials(r, p))),
        }),
      ),
      ntlmsspNegotiate: implicit(10, NtlmToken),
      ntlmsspAuth: implicit(11, NtlmToken),
    },
    { numbers: [0, 3, 10, 11] },
  ),
  (choice, { p }) => {
    if (choice?.name === 'simple' || choice?.name === 'sasl') tell(p, choice.name);
    else if (choice) connections.of(p).line?.append(` ${choice.name}`);
  },
);

const Attribute = m.sequence({
  type: AttributeType,
  vals: m.setOf(
    'AttributeValue',
    opaque((r, siblings) => showAttributeValue(r, siblings.type)),
  ),
});

const SearchRequest = m.sequence({
  baseObject: Name,
  scope: told(['baseObject', 'singleLevel', 'wholeSubtree']),
  derefAliases: enumerated(['neverDerefAliases', 'derefInSearching', 'derefFindingBaseObj', 'derefAlways']),
  sizeLimit: UNSIGNED,
  timeLimit: UNSIGNED,
  typesOnly: BOOLEAN,
  filter: Filter,
  attributes: m.sequenceOf('AttributeDescription', LdapString),
});

const Change = m.sequence({
  operation: enumerated(['add', 'delete', 'replace', 'increment']),
  modification: Attribute,
});
const ExtensionName = after(LdapOid, (oid, { p }) => p.info?.append(`${printable(ldapOidName(oid))} `));

/** By their application tag. */
const OPERATIONS: Readonly<Record<number, readonly [name: string, type: Type]>> = {
  0: ['bindRequest', m.sequence({ version: UNSIGNED, name: Name, authentication: Authentication })],
  1: [
    'bindResponse',
    m.sequence({ ...result, matchedDN: BindMatchedName, serverSaslCreds: optional(implicit(7, ServerCredentials)) }),
  ],
  2: ['unbindRequest', NULL],
  3: ['searchRequest', SearchRequest],
  4: [
    'searchResEntry',
    m.sequence({ objectName: Name, attributes: m.sequenceOf('PartialAttributeList item', Attribute) }),
  ],
  5: ['searchResDone', Result],
  6: ['modifyRequest', m.sequence({ object: Name, modification: m.sequenceOf('modification item', Change) })],
  7: ['modifyResponse', Result],
  8: ['addRequest', m.sequence({ entry: Name, attributes: m.sequenceOf('AttributeList item', Attribute) })],
  9: ['addResponse', Result],
  10: ['delRequest', Name],
  11: ['delResponse', Result],
  12: [
    'modDNRequest',
    m.sequence({
      entry: Name,
      newrdn: LdapString,
      deleteoldrdn: BOOLEAN,
      newSuperior: optional(implicit(0, LdapString)),
    }),
  ],
  13: ['modDNResponse', Result],
  14: ['compareRequest', m.sequence({ entry: Name, ava: Assertion })],
  15: ['compareResponse', Result],
  16: ['abandonRequest', UNSIGNED],
  19: ['searchResRef', Referral],
  23: [
    'extendedReq',
    m.sequence({
      requestName: implicit(0, ExtensionName),
      requestValue: optional(implicit(1, valueNamedBy('requestName'))),
    }),
  ],
  24: [
    'extendedResp',
    m.sequence({
      ...result,
      resultCode: enumerated(RESULTS),
      responseName: optional(implicit(10, ExtensionName)),
      response: optional(implicit(11, OCTET_STRING)),
    }),
  ],
  25: [
    'intermediateResponse',
    m.sequence({
      responseName: optional(implicit(0, ExtensionName)),
      responseValue: optional(implicit(1, OCTET_STRING)),
    }),
  ],
};

const AnyOperation = m.choice(
  Object.fromEntries(
    Object.entries(OPERATIONS).map(([tag, [name, type]]) => [name, implicit(Number(tag), type, TagClass.application)]),
  ),
  { numbers: Object.keys(OPERATIONS).map(Number) },
);

const Operation: typeof AnyOperation = {
  ...AnyOperation,
  decode(element, field, scope) {
    connections.of(scope.p).line = element.body.parent;
    tell(scope.p, `${OPERATIONS[element.tag - TagClass.application][0]}(${scope.siblings.messageID})`);
    const operation = AnyOperation.decode(element, field, scope);
    if (operation) matchOperation(element.body, scope.p, scope.siblings.messageID as number, operation.name);
    return operation;
  },
};

export const Message = m.named(
  'LDAPMessage',
  m.sequence({ messageID: UNSIGNED, protocolOp: Operation, controls: optional(implicit(0, Controls)) }),
);
