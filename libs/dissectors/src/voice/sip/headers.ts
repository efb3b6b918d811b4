import { expert, type Field, fields, lineAt, printable, type Reader, string, u32 } from '@dorsal/epan';
import { Span } from '../span.ts';
import { addresses } from './addresses.ts';
import * as values from './header-values.ts';
import type { SipMessage } from './message.ts';

const SPACE = 0x20;
const TAB = 0x09;

const PLAIN_HEADERS =
  `Accept Accept-Contact Accept-Encoding Accept-Language Accept-Resource-Priority Additional-Identity
  Alert-Info Allow Allow-Events Answer-Mode Attestation-Info Call-Info Cellular-Network-Info Content-Disposition
  Content-Encoding Content-Language Date Diversion Error-Info Event Flow-Timer Geolocation Geolocation-Error
  Geolocation-Routing History-Info Identity Identity-info Info-Package In-Reply-To Join MIME-Version Min-Expires Min-SE
  Organization Origination-Id P-Answer-State P-Asserted-Service P-Associated-URI P-Called-Party-ID P-Charge-Info
  P-Charging-Function-Addresses P-DCS-Billing-Info P-DCS-LAES P-DCS-OSPS P-DCS-Redirect P-DCS-Trace-Party-ID
  P-Early-Media P-Media-Authorization P-Preferred-Service P-Profile-Key P-Refused-URI-List P-Served-User
  P-User-Database P-Visited-Network-ID Policy-Contact Policy-ID Priority Priority-Share Priv-Answer-mode Privacy
  Proxy-Require Reason-Phrase Recv-Info Refer-Sub Refer-To Referred-by Reject-Contact Relayed-Charge Replaces Reply-To
  Request-Disposition Require Resource-Priority Resource-Share Response-Source Restoration-Info Server
  Service-Interact-Info Session-Expires SIP-ETag SIP-If-Match Subject Subscription-State Supported Suppress-If-Match
  Target-Dialog Timestamp Unsupported User-Agent User-to-User Warning`.split(/\s+/);

const NUMERIC_HEADERS = ['Content-Length', 'Expires', 'Max-Breadth', 'Max-Forwards', 'Retry-After', 'RSeq'];

const READERS: Readonly<Record<string, values.ValueReader>> = {
  'Authentication-Info': values.authenticationInfo,
  Authorization: values.authentication,
  'Call-ID': values.callId,
  Contact: values.contact,
  'Content-Length': (value, message) => {
    message.contentLength = value.number;
  },
  'Content-Type': (value, message) => {
    message.contentType = value.text;
  },
  CSeq: values.sequence,
  Expires: (value, message) => {
    message.expires = value.number;
  },
  'Feature-Caps': values.featureCapabilities,
  From: values.from,
  'P-Access-Network-Info': values.accessNetwork,
  'P-Asserted-Identity': values.firstAddress(addresses.asserted),
  'P-Charging-Vector': values.chargingVector,
  'P-Preferred-Identity': values.firstAddress(addresses.preferred),
  Path: values.everyAddress(addresses.path),
  'Permission-Missing': values.firstAddress(addresses.missing),
  'Proxy-Authenticate': values.authentication,
  'Proxy-Authorization': values.authentication,
  RAck: values.responseAcknowledgment,
  Reason: values.reason,
  'Record-Route': values.everyAddress(addresses.recordRoute),
  Route: values.everyAddress(addresses.route),
  'Security-Client': values.securityMechanisms,
  'Security-Server': values.securityMechanisms,
  'Security-Verify': values.securityMechanisms,
  'Service-Route': values.everyAddress(addresses.serviceRoute),
  'Session-ID': values.sessionId,
  To: values.to,
  'Trigger-Consent': values.firstAddress(addresses.consent),
  Via: values.via,
  'WWW-Authenticate': values.authentication,
};

/** Where a field is not named after its header. */
const FIELD_NAMES: Readonly<Record<string, string>> = {
  'Policy-Contact': 'Policy_Contact',
  'Policy-ID': 'Policy_ID',
  'SIP-ETag': 'ETag',
  'SIP-If-Match': 'If_Match',
  'Suppress-If-Match': 'Suppress_If_Match',
  'User-to-User': 'uui',
};

const COMPACT_FORMS: Readonly<Record<string, string>> = {
  a: 'Accept-Contact',
  b: 'Referred-by',
  c: 'Content-Type',
  d: 'Request-Disposition',
  e: 'Content-Encoding',
  f: 'From',
  i: 'Call-ID',
  j: 'Reject-Contact',
  k: 'Supported',
  l: 'Content-Length',
  m: 'Contact',
  n: 'Identity-info',
  o: 'Event',
  r: 'Refer-To',
  s: 'Subject',
  t: 'To',
  u: 'Allow-Events',
  v: 'Via',
  x: 'Session-Expires',
  y: 'Identity',
};

const NAMES = [...new Set([...PLAIN_HEADERS, ...NUMERIC_HEADERS, ...Object.keys(READERS)])];

function headerField(header: string): Field {
  const name = `sip.${FIELD_NAMES[header] ?? header}`;
  return NUMERIC_HEADERS.includes(header) ? u32(header, { name }) : string(header, { name, encoding: 'utf8' });
}

export const headerFields = fields('sip', Object.fromEntries(NAMES.map((name) => [name, headerField(name)])));

const PROPER_NAMES: ReadonlyMap<string, string> = new Map([
  ...NAMES.map((name) => [name.toLowerCase(), name] as const),
  ...Object.entries(COMPACT_FORMS),
]);

export const h = fields('sip', {
  auth: string('Authentication', { hidden: true, encoding: 'utf8' }),
  unrecognized_header: expert('note', 'undecoded', 'Unrecognised SIP header'),
  header_no_colon: expert('warning', 'malformed', 'Header has no colon after the name'),
  header_not_terminated: expert('warning', 'malformed', 'Header not terminated by empty line (CRLF)'),
});

/** Reads a line, and those that continue it. */
function takeHeader(r: Reader): Span {
  const { pos } = r;
  let line = lineAt(r);
  while (line.length > 0 && line.next < r.captured && [SPACE, TAB].includes(r.u8At(line.next)))
    line = lineAt(r, line.next);
  r.seek(line.next);
  return Span.at(r, pos, line.start + line.length - pos);
}

function showHeader(line: Span, message: SipMessage): void {
  const { r } = line;
  const [written, rest] = line.cut(':');
  if (!rest) {
    r.expert(h.header_no_colon);
    return;
  }
  const name = PROPER_NAMES.get(written.trim().text.toLowerCase());
  if (name === undefined) {
    r.expert(
      h.unrecognized_header,
      line.note(),
      `${h.unrecognized_header.title} (${printable(written.text.toLowerCase())})`,
    );
    return;
  }
  const field = headerFields[name];
  const value = rest.trimStart();
  const size = r.pos - line.start;
  const item = field.isInteger
    ? r.add(field, Number.parseInt(value.text, 10) >>> 0, line.start, size)
    : r.add(field, r.textAt(value.start, value.length, 'utf8'), line.start, size);
  if (!field.isInteger || value.number !== undefined) item?.setLabel(line.shown);
  const read = READERS[name];
  if (!read) return;
  r.enter(item);
  read(value.trim(), message);
  r.close();
  if (read === values.authentication || read === values.authenticationInfo) r.showAt(h.auth, line.start, size);
}

/** Reads the headers and the empty line after them. Returns whether that line was there. */
export function readHeaders(r: Reader, message: SipMessage): boolean {
  while (r.available > 0) {
    const line = takeHeader(r);
    if (line.length === 0) return true;
    showHeader(line, message);
  }
  return false;
}
