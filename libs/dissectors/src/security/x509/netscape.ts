import * as asn1 from '../../shared/asn1/index.ts';

const m = asn1.asn1Module('ns_cert_exts');
const ARC = '2.16.840.1.113730.1';

const USES = [
  'ssl-client',
  'ssl-server',
  'smime',
  'object-signing',
  'reserved-for-future-use',
  'ssl-ca',
  'smime-ca',
  'object-signing-ca',
];

const TEXTS = {
  2: 'BaseUrl',
  3: 'RevocationUrl',
  4: 'CaRevocationUrl',
  7: 'CertRenewalUrl',
  8: 'CaPolicyUrl',
  12: 'SslServerName',
  13: 'Comment',
};

const EXTENSIONS = {
  [`${ARC}.1`]: m.named('CertType', m.namedBits('CertType', USES)),
  ...Object.fromEntries(Object.entries(TEXTS).map(([arc, name]) => [`${ARC}.${arc}`, m.named(name, asn1.IA5_STRING)])),
};

/** Netscape's certificate extensions, which predate the standard ones. */
export const netscapeExtensions = asn1.oidProtocol(
  { name: 'ns_cert_exts', title: 'NetScape Certificate Extensions', fields: m.fields() },
  EXTENSIONS,
);
