import { fields, protocol, string, variant } from '@dorsal/epan';
import * as asn1 from '../../shared/asn1/index.ts';
import { AlgorithmIdentifier, Certificate, certificateFields } from './certificate.ts';
import { CrlReason, UnlabelledGeneralName } from './extensions.ts';
import { UnlabelledName } from './names.ts';
import { AuthorityInfoAccess, Extensions, pkixFields } from './pkix.ts';

const { explicit, implicit, optional, shownAs, BIT_STRING, GENERALIZED_TIME, NULL, OCTET_STRING } = asn1;
const m = asn1.asn1Module('ocsp');
const f = fields('ocsp', { 'responseType.id': string('ResponseType Id', { format: asn1.oidLabel }) });

const Version = optional(explicit(0, asn1.integer({ 0: 'v1' })));
const SIGNATURE = {
  signatureAlgorithm: AlgorithmIdentifier,
  signature: BIT_STRING,
  certs: optional(explicit(0, m.sequenceOf('Certificate', Certificate))),
};

const CertId = m.sequence({
  hashAlgorithm: AlgorithmIdentifier,
  issuerNameHash: OCTET_STRING,
  issuerKeyHash: OCTET_STRING,
  serialNumber: asn1.BIG_INTEGER,
});

const SingleRequest = m.sequence({ reqCert: CertId, singleRequestExtensions: optional(explicit(0, Extensions)) });

const Request = m.sequence({
  tbsRequest: m.sequence({
    version: Version,
    requestorName: optional(explicit(1, UnlabelledGeneralName)),
    requestList: m.sequenceOf('Request', SingleRequest),
    requestExtensions: optional(explicit(2, Extensions)),
  }),
  optionalSignature: optional(explicit(0, m.sequence(SIGNATURE))),
});

const RevokedInfo = m.sequence({
  revocationTime: GENERALIZED_TIME,
  revocationReason: optional(explicit(0, CrlReason)),
});

const SingleResponse = m.sequence({
  certID: CertId,
  certStatus: m.choice({ good: implicit(0, NULL), revoked: implicit(1, RevokedInfo), unknown: implicit(2, NULL) }),
  thisUpdate: GENERALIZED_TIME,
  nextUpdate: optional(explicit(0, GENERALIZED_TIME)),
  singleExtensions: optional(explicit(1, Extensions)),
});

const BasicResponse = m.sequence({
  tbsResponseData: m.sequence({
    version: Version,
    responderID: m.choice(
      { byName: explicit(1, UnlabelledName), byKey: explicit(2, OCTET_STRING) },
      { numbers: [1, 2] },
    ),
    producedAt: GENERALIZED_TIME,
    responses: m.sequenceOf('SingleResponse', SingleResponse),
    responseExtensions: optional(explicit(1, Extensions)),
  }),
  ...SIGNATURE,
});

const ResponseBytes = m.sequence({
  responseType: shownAs(f['responseType.id'], asn1.OID_STRING),
  response: asn1.containing(shownAs(undefined, OCTET_STRING), (r, { p, siblings }) =>
    asn1.decodeByOid(r, p, siblings.responseType),
  ),
});

const Response = m.sequence({
  responseStatus: asn1.enumerated({
    0: 'successful',
    1: 'malformedRequest',
    2: 'internalError',
    3: 'tryLater',
    5: 'sigRequired',
    6: 'unauthorized',
  }),
  responseBytes: optional(explicit(0, ResponseBytes)),
});

const CrlId = m.sequence({
  crlUrl: optional(explicit(0, asn1.IA5_STRING)),
  crlNum: optional(explicit(1, asn1.INTEGER)),
  crlTime: optional(explicit(2, GENERALIZED_TIME)),
});

const ARC = '1.3.6.1.5.5.7.48.1';
const OID_TYPES = {
  [`${ARC}.1`]: m.named('BasicOCSPResponse', BasicResponse),
  [`${ARC}.2`]: m.named('ReOcspNonce', OCTET_STRING),
  [`${ARC}.3`]: m.named('CrlID', CrlId),
  [`${ARC}.4`]: m.named('AcceptableResponses', m.sequenceOf('AcceptableResponses item', asn1.OBJECT_IDENTIFIER)),
  [`${ARC}.5`]: m.named('NULL', NULL),
  [`${ARC}.6`]: m.named('ArchiveCutoff', GENERALIZED_TIME),
  [`${ARC}.7`]: m.named('ServiceLocator', m.sequence({ issuer: UnlabelledName, locator: AuthorityInfoAccess })),
};

const REQUEST_TYPE = 'application/ocsp-request';

/** Online Certificate Status Protocol, RFC 6960. */
export const ocsp = protocol({
  name: 'ocsp',
  title: 'Online Certificate Status Protocol',
  column: 'OCSP',
  fields: [f, ...m.fields(), ...certificateFields, ...pkixFields],
  joins: { media_type: [REQUEST_TYPE, 'application/ocsp-response'] },
  tables: [asn1.OID_TABLE],
  dissect(r, p) {
    const isRequest = p.matchedKey === REQUEST_TYPE;
    p.info?.set(isRequest ? 'Request' : 'Response');
    asn1.decode<unknown>(r, p, isRequest ? Request : Response);
  },
});

export const ocspTypes = asn1.oidVariant(ocsp, OID_TYPES);

/** A response that TLS carries. */
export const stapledResponse = variant(ocsp, {
  name: 'ocsp.stapled',
  ownRoot: true,
  unlisted: true,
  dissect(r, p) {
    r.open(ocsp.field, r.length)?.setLabel('OCSP Response');
    asn1.decode(r, p, Response);
  },
});
