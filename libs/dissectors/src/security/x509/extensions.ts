/** The standard extensions of certificates and revocation lists, RFC 5280. */
import { fields, ipv4, ipv6, oid } from '@dorsal/epan';
import * as asn1 from '../../shared/asn1/index.ts';
import { DirectoryString, Name, nameFields, RelativeDistinguishedName } from './names.ts';

const { definedBy, explicit, implicit, optional, shownAs } = asn1;
const { BOOLEAN, GENERALIZED_TIME, IA5_STRING, INTEGER, OBJECT_IDENTIFIER, OCTET_STRING, UNSIGNED_64 } = asn1;
const m = asn1.asn1Module('x509ce');

const f = fields('x509ce', {
  id: oid('Id', asn1.OID_FORMAT),
  'IPAddress.ipv4': ipv4('iPAddress'),
  'IPAddress.ipv6': ipv6('iPAddress'),
});

const IpAddress = asn1.custom(({ body }) => {
  const field = [f['IPAddress.ipv4'], f['IPAddress.ipv6']].find(({ size }) => size === body.length);
  if (field) body.show(field);
});

const GENERAL_NAMES = {
  otherName: implicit(0, m.sequence({ 'type-id': OBJECT_IDENTIFIER, value: explicit(0, definedBy('type-id')) })),
  rfc822Name: implicit(1, IA5_STRING),
  dNSName: implicit(2, IA5_STRING),
  x400Address: implicit(3, asn1.ANY),
  directoryName: explicit(4, Name),
  ediPartyName: implicit(
    5,
    m.sequence({ nameAssigner: optional(explicit(0, DirectoryString)), partyName: explicit(1, DirectoryString) }),
  ),
  uniformResourceIdentifier: implicit(6, IA5_STRING),
  iPAddress: implicit(7, IpAddress),
  registeredID: implicit(8, OBJECT_IDENTIFIER),
};
export const GeneralName = m.choice(GENERAL_NAMES);
export const UnlabelledGeneralName = m.choice(GENERAL_NAMES, { unlabelled: true });
const GeneralNames = m.sequenceOf('GeneralName', GeneralName);

const AuthorityKeyIdentifier = m.sequence({
  keyIdentifier: optional(implicit(0, OCTET_STRING)),
  authorityCertIssuer: optional(implicit(1, GeneralNames)),
  authorityCertSerialNumber: optional(implicit(2, asn1.BIG_INTEGER)),
});

const KeyUsage = m.namedBits('KeyUsage', [
  'digitalSignature',
  'contentCommitment',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
  'keyCertSign',
  'cRLSign',
  'encipherOnly',
  'decipherOnly',
]);

const PrivateKeyUsagePeriod = m.sequence({
  notBefore: optional(implicit(0, GENERALIZED_TIME)),
  notAfter: optional(implicit(1, GENERALIZED_TIME)),
});

const PolicyQualifierInfo = m.sequence({ id: shownAs(f.id, OBJECT_IDENTIFIER), qualifier: optional(definedBy('id')) });
const PolicyInformation = m.sequence({
  policyIdentifier: OBJECT_IDENTIFIER,
  policyQualifiers: optional(m.sequenceOf('PolicyQualifierInfo', PolicyQualifierInfo)),
});
const PolicyMapping = m.sequence({ issuerDomainPolicy: OBJECT_IDENTIFIER, subjectDomainPolicy: OBJECT_IDENTIFIER });
const PolicyConstraints = m.sequence({
  requireExplicitPolicy: optional(implicit(0, UNSIGNED_64)),
  inhibitPolicyMapping: optional(implicit(1, UNSIGNED_64)),
});

const BasicConstraints = m.sequence({ cA: optional(BOOLEAN), pathLenConstraint: optional(UNSIGNED_64) });
const GeneralSubtrees = m.sequenceOf(
  'GeneralSubtree',
  m.sequence({
    base: GeneralName,
    minimum: optional(implicit(0, UNSIGNED_64)),
    maximum: optional(implicit(1, UNSIGNED_64)),
  }),
);
const NameConstraints = m.sequence({
  permittedSubtrees: optional(implicit(0, GeneralSubtrees)),
  excludedSubtrees: optional(implicit(1, GeneralSubtrees)),
});

const REASONS = [
  'keyCompromise',
  'cACompromise',
  'affiliationChanged',
  'superseded',
  'cessationOfOperation',
  'certificateHold',
];
const ReasonFlags = m.namedBits('ReasonFlags', ['unused', ...REASONS, 'privilegeWithdrawn', 'aACompromise']);
export const CrlReason = asn1.enumerated({
  ...['unspecified', ...REASONS],
  8: 'removeFromCRL',
  9: 'privilegeWithdrawn',
  10: 'aaCompromise',
});

const DistributionPointName = m.choice({
  fullName: implicit(0, GeneralNames),
  nameRelativeToCRLIssuer: implicit(1, RelativeDistinguishedName),
});
const DistributionPoint = m.sequence({
  distributionPoint: optional(explicit(0, DistributionPointName)),
  reasons: optional(implicit(1, ReasonFlags)),
  cRLIssuer: optional(implicit(2, GeneralNames)),
});
const IssuingDistributionPoint = m.sequence({
  distributionPoint: optional(explicit(0, DistributionPointName)),
  onlyContainsUserPublicKeyCerts: optional(implicit(1, BOOLEAN)),
  onlyContainsCACerts: optional(implicit(2, BOOLEAN)),
  onlySomeReasons: optional(implicit(3, ReasonFlags)),
  indirectCRL: optional(implicit(4, BOOLEAN)),
});

const CertificateTemplate = m.sequence({
  templateID: OBJECT_IDENTIFIER,
  templateMajorVersion: INTEGER,
  templateMinorVersion: optional(INTEGER),
});
const ENTRUST_FLAGS = [
  'keyUpdateAllowed',
  'newExtensions',
  'pKIXCertificate',
  'enterpriseCategory',
  'webCategory',
  'sETCategory',
];
const EntrustVersionInfo = m.sequence({
  entrustVers: asn1.GENERAL_STRING,
  entrustVersInfoFlags: optional(m.namedBits('EntrustInfoFlags', ENTRUST_FLAGS)),
});

const names = m.named('GeneralNames', GeneralNames);
const policies = m.named('CertificatePoliciesSyntax', m.sequenceOf('PolicyInformation', PolicyInformation));
const distributionPoints = m.named('CRLDistPointsSyntax', m.sequenceOf('DistributionPoint', DistributionPoint));

const EXTENSIONS = {
  '2.5.29.14': m.named('SubjectKeyIdentifier', OCTET_STRING),
  '2.5.29.15': m.named('KeyUsage', KeyUsage),
  '2.5.29.16': m.named('PrivateKeyUsagePeriod', PrivateKeyUsagePeriod),
  '2.5.29.17': names,
  '2.5.29.18': names,
  '2.5.29.19': m.named('BasicConstraintsSyntax', BasicConstraints),
  '2.5.29.20': m.named('CRLNumber', UNSIGNED_64),
  '2.5.29.21': m.named('CRLReason', CrlReason),
  '2.5.29.24': m.named('invalidityDate', asn1.styled(GENERALIZED_TIME, { name: 'x509ce.id_ce_invalidityDate' })),
  '2.5.29.27': m.named('BaseCRLNumber', UNSIGNED_64),
  '2.5.29.28': m.named('IssuingDistPointSyntax', IssuingDistributionPoint),
  '2.5.29.29': names,
  '2.5.29.30': m.named('NameConstraintsSyntax', NameConstraints),
  '2.5.29.31': distributionPoints,
  '2.5.29.32': policies,
  '2.5.29.33': m.named('PolicyMappingsSyntax', m.sequenceOf('PolicyMappingsSyntax item', PolicyMapping)),
  '2.5.29.35': m.named('AuthorityKeyIdentifier', AuthorityKeyIdentifier),
  '2.5.29.36': m.named('PolicyConstraintsSyntax', PolicyConstraints),
  '2.5.29.37': m.named('KeyPurposeIDs', m.sequenceOf('KeyPurposeId', OBJECT_IDENTIFIER)),
  '2.5.29.46': distributionPoints,
  '2.5.29.54': m.named('SkipCerts', UNSIGNED_64),
  '1.2.840.113533.7.65.0': m.named('EntrustVersionInfo', EntrustVersionInfo),
  '1.3.6.1.4.1.311.21.7': m.named('CertificateTemplate', CertificateTemplate),
  '1.3.6.1.4.1.311.21.10': policies,
};

export const extensionFields = [f, ...m.fields(), ...nameFields];

export const x509ce = asn1.oidProtocol(
  { name: 'x509ce', title: 'X.509 Certificate Extensions', fields: extensionFields },
  EXTENSIONS,
);
