/** Distinguished names (X.501) and the types of their attributes (X.520). */
import { fields, type Item, oid, printable } from '@dorsal/epan';
import * as asn1 from '../../shared/asn1/index.ts';

const { after, definedBy, oidName, shownAs } = asn1;
const x509if = asn1.asn1Module('x509if');
const x509sat = asn1.asn1Module('x509sat');
const f = fields('x509if', { oid: oid('Object Id', asn1.OID_FORMAT) });

/** The text that an attribute's value came to: its innermost line's, or its bytes if its type is unknown. */
function valueText(attribute: Item, value: asn1.Element | undefined): string {
  let item = attribute.lastChild;
  while (item?.lastChild) item = item.lastChild;
  return printable(
    typeof item?.value === 'string' ? item.value : (value?.body.textAt(0, value.body.captured, 'utf8') ?? ''),
  );
}

/** What the attributes beneath an item say, each of them already labelled `(type=value)`. */
function summaries(item: Item | undefined): string[] {
  const found: string[] = [];
  for (let child = item?.firstChild; child; child = child.next) found.push(child.suffix.slice(' ('.length, -1));
  return found;
}

/** A name as one line, most specific part first, from the item whose children are its parts. */
export function nameText(sequence: Item | undefined): string {
  return summaries(sequence).reverse().join(',');
}

const AttributeTypeAndValue = after(
  x509if.sequence({ type: shownAs(f.oid, asn1.OBJECT_IDENTIFIER), value: definedBy('type') }),
  ({ type = '', value }, { item }) => item?.append(` (${oidName(type)}=${valueText(item, value)})`),
);

export const RelativeDistinguishedName = after(
  x509if.setOf('RelativeDistinguishedName item', AttributeTypeAndValue),
  (_, { item }) => item?.append(` (${summaries(item).join('+')})`),
);

/** Without a line of its own, as a caller shows it. */
const BareRdnSequence = x509if.sequenceOf('RDNSequence item', RelativeDistinguishedName);
export const RdnSequence = after(
  BareRdnSequence,
  (_, { item }) => item?.firstChild && item.append(` (${nameText(item)})`),
);
export const Name = x509if.choice({ rdnSequence: RdnSequence });
export const UnlabelledName = x509if.choice({ rdnSequence: RdnSequence }, { unlabelled: true });

export const DirectoryString = x509sat.choice({
  teletexString: asn1.TELETEX_STRING,
  printableString: asn1.PRINTABLE_STRING,
  universalString: asn1.UNIVERSAL_STRING,
  bmpString: asn1.BMP_STRING,
  uTF8String: asn1.UTF8_STRING,
});

const directoryString = x509sat.named('DirectoryString', DirectoryString);
const printableString = x509sat.named('PrintableString', asn1.PRINTABLE_STRING);
const ia5String = x509sat.named('IA5String', asn1.IA5_STRING);
const countryName = x509sat.named('CountryName', asn1.PRINTABLE_STRING);

const TEXT_ATTRIBUTES = [3, 4, 7, 8, 9, 10, 11, 12, 13, 15, 17, 18, 41, 42, 43, 44, 65];

const ATTRIBUTES = {
  ...Object.fromEntries(TEXT_ATTRIBUTES.map((arc) => [`2.5.4.${arc}`, directoryString])),
  '2.5.4.5': printableString,
  '2.5.4.6': countryName,
  '2.5.4.20': x509sat.named('TelephoneNumber', asn1.PRINTABLE_STRING),
  '2.5.4.45': x509sat.named('UniqueIdentifier', asn1.BIT_STRING),
  '2.5.4.46': printableString,
  '0.9.2342.19200300.100.1.25': ia5String,
  '1.2.840.113549.1.9.1': ia5String,
  '1.3.6.1.4.1.311.20.2': x509sat.named('BMPString', asn1.BMP_STRING),
  '1.3.6.1.4.1.311.20.2.3': x509sat.named('UTF8String', asn1.UTF8_STRING),
  '1.3.6.1.4.1.311.21.1': x509sat.named('Integer', asn1.INTEGER),
  '1.3.6.1.4.1.311.21.2': x509sat.named('OctetString', asn1.OCTET_STRING),
  '1.3.6.1.4.1.311.60.2.1.1': directoryString,
  '1.3.6.1.4.1.311.60.2.1.2': directoryString,
  '1.3.6.1.4.1.311.60.2.1.3': countryName,
};

export const nameFields = [f, ...x509if.fields(), ...x509sat.fields()];

/** Selected attribute types, X.520. */
export const attributeTypes = asn1.oidProtocol(
  { name: 'x509sat', title: 'X.509 Selected Attribute Types', fields: x509sat.fields() },
  ATTRIBUTES,
);

/** A distinguished name, X.501, shown beneath the current item and summed up in its label. */
export const distinguishedName = asn1.partProtocol(
  { name: 'x509if', title: 'X.509 Information Framework', fields: nameFields },
  after(BareRdnSequence, (_, { r }) => r.parent?.append(`: (${nameText(r.parent)})`)),
);
