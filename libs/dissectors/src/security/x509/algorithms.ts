import * as asn1 from '../../shared/asn1/index.ts';
import { AlgorithmIdentifier, certificateFields } from './certificate.ts';

const { explicit, optional, BIG_INTEGER, INTEGER, OCTET_STRING, OBJECT_IDENTIFIER } = asn1;
const m = asn1.asn1Module('pkcs1');

const SpecifiedCurve = m.sequence({
  version: asn1.integer({ 1: 'ecpVer1' }),
  fieldID: m.sequence({ fieldType: OBJECT_IDENTIFIER, parameters: asn1.definedBy('fieldType') }),
  curve: m.sequence({ a: OCTET_STRING, b: OCTET_STRING, seed: optional(asn1.BIT_STRING) }),
  base: OCTET_STRING,
  order: BIG_INTEGER,
  cofactor: optional(INTEGER),
});

const PssParameters = m.sequence({
  hashAlgorithm: optional(explicit(0, AlgorithmIdentifier)),
  maskGenAlgorithm: optional(explicit(1, AlgorithmIdentifier)),
  saltLength: optional(explicit(2, INTEGER)),
  trailerField: optional(explicit(3, INTEGER)),
});

const PARAMETERS = {
  '1.2.840.10045.1.1': m.named('Prime-p', BIG_INTEGER),
  '1.2.840.10045.2.1': m.named(
    'ECParameters',
    m.choice({ specifiedCurve: SpecifiedCurve, namedCurve: OBJECT_IDENTIFIER }),
  ),
  '1.2.840.113549.1.1.8': m.named('HashAlgorithm', AlgorithmIdentifier),
  '1.2.840.113549.1.1.10': m.named('RSASSA-PSS-params', PssParameters),
};

/** The parameters of public-key algorithms, RFC 3279, RFC 5480 and RFC 8017. */
export const pkcs1 = asn1.oidProtocol(
  { name: 'pkcs-1', title: 'PKCS#1', fields: [...m.fields(), ...certificateFields] },
  PARAMETERS,
);
