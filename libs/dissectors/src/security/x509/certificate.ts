/** Certificates and revocation lists, X.509 and RFC 5280. */
import { fields, type Item, oid, variant } from '@dorsal/epan';
import * as asn1 from '../../shared/asn1/index.ts';
import { Name, nameFields, nameText, RdnSequence } from './names.ts';

const { after, containing, explicit, implicit, optional, shownAs, BIG_INTEGER, BIT_STRING } = asn1;
const m = asn1.asn1Module('x509af');
const pkcs1 = asn1.asn1Module('pkcs1');

const f = fields('x509af', {
  'algorithm.id': oid('Algorithm Id', asn1.OID_FORMAT),
  'extension.id': oid('Extension Id', asn1.OID_FORMAT),
});

const RSA_ENCRYPTION = '1.2.840.113549.1.1.1';

/** An identifier that also names the item that holds it. */
function naming(type: asn1.Type<string>): asn1.Type<string> {
  return after(type, (id, { r }) => r.parent?.append(` (${asn1.oidName(id)})`));
}

const Parameters = asn1.custom((element, { p, siblings }) => {
  if (element.tag !== asn1.Universal.null) asn1.decodeByOid(asn1.wholeOf(element), p, siblings.algorithmId);
});

export const AlgorithmIdentifier = m.sequence({
  algorithmId: naming(shownAs(f['algorithm.id'], asn1.OBJECT_IDENTIFIER)),
  parameters: optional(Parameters),
});

const RsaPublicKey = pkcs1.sequence({ modulus: BIG_INTEGER, publicExponent: asn1.INTEGER });

const RsaBits = containing(asn1.WHOLE_BYTES, (r, { p }) => asn1.decode(r, p, RsaPublicKey));

const PublicKey: asn1.Type = {
  ...BIT_STRING,
  decode(element, field, scope) {
    const algorithm = scope.siblings.algorithm as asn1.ValueOf<typeof AlgorithmIdentifier> | undefined;
    return (algorithm?.algorithmId === RSA_ENCRYPTION ? RsaBits : BIT_STRING).decode(element, field, scope);
  },
};

/** The bytes of an extension, shown as the type that its `extnId` names. */
export const ExtensionValue = containing(shownAs(undefined, asn1.OCTET_STRING), (r, { p, siblings }) =>
  asn1.decodeByOid(r, p, siblings.extnId),
);

const Extensions = m.sequenceOf(
  'Extension',
  m.sequence({
    extnId: naming(shownAs(f['extension.id'], asn1.OBJECT_IDENTIFIER)),
    critical: optional(asn1.BOOLEAN),
    extnValue: ExtensionValue,
  }),
);

const Version = asn1.integer({ 0: 'v1', 1: 'v2', 2: 'v3' });
const Time = m.choice({ utcTime: asn1.UTC_TIME, generalizedTime: asn1.GENERALIZED_TIME });
const SubjectPublicKeyInfo = m.sequence({ algorithm: AlgorithmIdentifier, subjectPublicKey: PublicKey });

function subjectOf(signed: Item | undefined): string {
  let item = signed?.firstChild;
  while (item && item.field.name !== 'x509af.subject') item = item.next;
  return nameText(item?.firstChild);
}

const SignedCertificate = m.sequence({
  version: optional(explicit(0, Version)),
  serialNumber: BIG_INTEGER,
  signature: AlgorithmIdentifier,
  issuer: Name,
  validity: m.sequence({ notBefore: Time, notAfter: Time }),
  subject: m.choice({ rdnSequence: RdnSequence }),
  subjectPublicKeyInfo: SubjectPublicKeyInfo,
  issuerUniqueIdentifier: optional(implicit(1, BIT_STRING)),
  subjectUniqueIdentifier: optional(implicit(2, BIT_STRING)),
  extensions: optional(explicit(3, Extensions)),
});

export const Certificate = m.sequence({
  signedCertificate: after(SignedCertificate, (_, { r, item }) => r.parent?.append(` (${subjectOf(item)})`)),
  algorithmIdentifier: AlgorithmIdentifier,
  encrypted: BIT_STRING,
});

const RevokedCertificate = m.sequence({
  userCertificate: BIG_INTEGER,
  revocationDate: Time,
  crlEntryExtensions: optional(Extensions),
});

const CertificateList = m.sequence({
  signedCertificateList: m.sequence({
    version: optional(Version),
    signature: AlgorithmIdentifier,
    issuer: Name,
    thisUpdate: Time,
    nextUpdate: optional(Time),
    revokedCertificates: optional(m.sequenceOf('revokedCertificates item', RevokedCertificate)),
    crlExtensions: optional(explicit(0, Extensions)),
  }),
  algorithmIdentifier: AlgorithmIdentifier,
  encrypted: BIT_STRING,
});

const OID_TYPES = {
  '1.2.840.10040.4.1': m.named('DSS-Params', m.sequence({ p: BIG_INTEGER, q: BIG_INTEGER, g: BIG_INTEGER })),
  '0.9.2342.19200300.100.1.1': m.named('Userid', asn1.UTF8_STRING),
  '2.5.4.36': m.named('Certificate', Certificate),
  '2.5.4.37': m.named('Certificate', Certificate),
  '2.5.4.39': m.named('CertificateList', CertificateList),
};

export const certificateFields = [f, ...m.fields(), ...pkcs1.fields(), ...nameFields];

/** A certificate, shown beneath the current item, whose label it adds the subject to. */
export const x509af = asn1.partProtocol(
  { name: 'x509af', title: 'X.509 Authentication Framework', fields: certificateFields },
  Certificate,
);

export const publicKeyInfo = variant(x509af, {
  name: 'x509af.public_key',
  dissect: (r, p) => asn1.decode(r, p, SubjectPublicKeyInfo),
});

export const x509afTypes = asn1.oidVariant(x509af, OID_TYPES);

/** A revocation list, as a web server sends it. */
export const revocationList = variant(x509af, {
  name: 'x509af.crl',
  unlisted: false,
  joins: { media_type: ['application/pkix-crl'] },
  dissect(r, p) {
    p.column?.set('PKIX-CRL');
    p.info?.set('Certificate Revocation List');
    r.group('Certificate Revocation List', r.length);
    asn1.decode(r, p, CertificateList);
  },
});
