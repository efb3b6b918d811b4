/** The types that LDAP's messages, filters and controls share. */
import {
  briefBytes,
  bytes,
  fields,
  frameNumber,
  guid,
  guidText,
  hex,
  hexBytes,
  printable,
  type Reader,
  relativeTime,
  string,
  u32,
} from '@dorsal/epan';
import { after, asn1Module, OCTET_STRING, OCTET_TEXT, shownAs, styled, type Type } from '../../shared/asn1/index.ts';
import { type Rights, rightsOf, showSecurityDescriptor } from '../nt/security-descriptor.ts';
import { serviceTimeEvent } from '../nt/service-time.ts';
import { showSid } from '../nt/sid.ts';
import { ldapOidName } from './names.ts';
import { readVersion, showNetlogonAnswer } from './netlogon.ts';

const OID_FORMAT = { format: (oid: string): string => `${printable(oid)} (${printable(ldapOidName(oid))})` };

export const f = fields('ldap', {
  sasl_buffer_length: u32('SASL Buffer Length'),
  gssapi_encrypted_payload: bytes('GSS-API Encrypted payload'),
  response_in: frameNumber('Response In'),
  response_to: frameNumber('Response To'),
  time: relativeTime('Time', { generated: true }),
  matchedDN: string('matchedDN', { encoding: 'utf8' }),
  AttributeValue: bytes('AttributeValue'),
  assertionValue: string('assertionValue'),
  oid: string('OID', OID_FORMAT),
  sid: string('SID'),
  guid: guid('GUID', { little: true }),
  service_time: serviceTimeEvent(),
});

declare module '@dorsal/epan' {
  interface Events {
    'ldap.service_time': typeof f.service_time;
  }
}

export const DIRECTORY_RIGHTS: Rights = rightsOf('LDAP', 'ldap.AccessMask', {
  ADS_CONTROL_ACCESS: [0x100, 'Ads Control Access'],
  ADS_LIST_OBJECT: [0x80, 'Ads List Object'],
  ADS_DELETE_TREE: [0x40, 'Ads Delete Tree'],
  ADS_WRITE_PROP: [0x20, 'Ads Write Prop'],
  ADS_READ_PROP: [0x10, 'Ads Read Prop'],
  ADS_SELF_WRITE: [0x8, 'Ads Self Write'],
  ADS_LIST: [0x4, 'Ads List'],
  ADS_DELETE_CHILD: [0x2, 'Ads Delete Child'],
  ADS_CREATE_CHILD: [0x1, 'Ads Create Child'],
});

export const m = asn1Module('ldap');

export const LdapString = OCTET_TEXT;
export const LdapOid = styled(OCTET_TEXT, OID_FORMAT);
/** An attribute's name, repeated in the line that holds it. */
export const AttributeType = after(LdapString, (name, { r }) => r.parent?.append(` ${printable(name)}`));

/** An OCTET STRING that `read` shows in its own way. */
export function opaque(read: (r: Reader, siblings: Record<string, unknown>) => void): Type<Reader> {
  return after(shownAs(undefined, OCTET_STRING), (r, { siblings }) => read(r, siblings));
}

const OID_ATTRIBUTES = ['supportedcapabilities', 'supportedcontrol', 'supportedextension'];

function isPlainText(r: Reader): boolean {
  return r.bytesAt(0, r.length).every((byte) => byte >= 0x20 && byte < 0x7f);
}

/** Shows a value as its attribute's syntax has it. */
export function showAttributeValue(r: Reader, attribute: unknown): void {
  const name = String(attribute).toLowerCase();
  if (OID_ATTRIBUTES.includes(name)) r.show(f.oid, r.length);
  else if (name === 'objectsid') showSid(r, f.sid);
  else if (name === 'netlogon') showNetlogonAnswer(r);
  else if (name === 'ntsecuritydescriptor') showSecurityDescriptor(r, DIRECTORY_RIGHTS);
  else if (name === 'objectguid') r.show(f.guid);
  else
    r.show(f.AttributeValue, r.length)?.setValueLabel(
      isPlainText(r) && r.length > 0 ? r.textAt(0, r.length) : briefValue(r),
    );
}

function briefValue(r: Reader): string {
  return r.length === 0 ? '<MISSING>' : briefBytes(r.bytesAt(0, r.length));
}

/** Shows a value that a filter or a comparison asserts, and returns it as a filter spells it. */
export function showAssertionValue(r: Reader, attribute: unknown): string {
  const value = r.bytesAt(0, r.length);
  const name = String(attribute).toLowerCase();
  if (name === 'domainsid') return showSid(r, f.sid);
  if (name === 'domainguid' && r.length === 16) return guidText(r.read(f.guid));
  if (name === 'ntver' && r.length === 4) return hex(readVersion(r), 8);
  const text = isPlainText(r) ? value.toString('latin1') : hexBytes(value, ':');
  r.add(f.assertionValue, text, 0, r.length);
  return text;
}
