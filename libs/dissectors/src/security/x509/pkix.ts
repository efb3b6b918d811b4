/** The Internet's own extensions and policy qualifiers, RFC 5280 and RFC 7633. */
import { fields, string } from '@dorsal/epan';
import * as asn1 from '../../shared/asn1/index.ts';
import { ExtensionValue } from './certificate.ts';
import { extensionFields, UnlabelledGeneralName } from './extensions.ts';

const { optional } = asn1;
const implicitModule = asn1.asn1Module('pkix1implicit');
const explicitModule = asn1.asn1Module('pkix1explicit');
const f = fields('pkix1explicit', { id: string('Id', { format: asn1.oidLabel }) });

const DisplayText = implicitModule.choice({
  ia5String: asn1.IA5_STRING,
  visibleString: asn1.VISIBLE_STRING,
  bmpString: asn1.BMP_STRING,
  utf8String: asn1.UTF8_STRING,
});

const NoticeReference = implicitModule.sequence({
  organization: DisplayText,
  noticeNumbers: implicitModule.sequenceOf('noticeNumbers item', asn1.INTEGER),
});
const UserNotice = implicitModule.sequence({
  noticeRef: optional(NoticeReference),
  explicitText: optional(DisplayText),
});

export const AuthorityInfoAccess = implicitModule.sequenceOf(
  'AccessDescription',
  implicitModule.sequence({ accessMethod: asn1.OBJECT_IDENTIFIER, accessLocation: UnlabelledGeneralName }),
);

export const Extensions = explicitModule.sequenceOf(
  'Extension',
  explicitModule.sequence({
    extnId: asn1.shownAs(f.id, asn1.OID_STRING),
    critical: optional(asn1.BOOLEAN),
    extnValue: ExtensionValue,
  }),
);

const Feature = asn1.styled(asn1.UNSIGNED, { size: 2, labels: { 5: 'status_request', 17: 'status_request_v2' } });

const IMPLICIT_TYPES = {
  '1.3.6.1.5.5.7.1.1': implicitModule.named('AuthorityInfoAccessSyntax', AuthorityInfoAccess),
  '1.3.6.1.5.5.7.2.2': implicitModule.named('UserNotice', UserNotice),
};

const EXPLICIT_TYPES = {
  '1.3.6.1.5.5.7.1.24': explicitModule.named('Features', explicitModule.sequenceOf('Features item', Feature)),
  '1.3.6.1.5.5.7.2.1': explicitModule.named('DirectoryString', asn1.IA5_STRING),
};

export const pkixFields = [f, ...implicitModule.fields(), ...explicitModule.fields(), ...extensionFields];

export const pkix1implicit = asn1.oidProtocol(
  { name: 'pkix1implicit', title: 'PKIX1Implicit', fields: pkixFields },
  IMPLICIT_TYPES,
);

export const pkix1explicit = asn1.oidProtocol(
  { name: 'pkix1explicit', title: 'PKIX1Explicit', fields: explicitModule.fields() },
  EXPLICIT_TYPES,
);
