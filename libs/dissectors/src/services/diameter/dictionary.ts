/** The base protocol (RFC 6733), credit control (RFC 8506), and the commonest attributes of 3GPP. */
import {
  absoluteTime,
  bytes,
  type Field,
  fields,
  i32,
  i64,
  ipv4,
  ipv6,
  type Labels,
  string,
  u16,
  u32,
  u64,
} from '@dorsal/epan';
import { wordsFrom } from '../../shared/word-list.ts';

export const COMMANDS: Readonly<Record<number, string>> = {
  257: 'Capabilities-Exchange',
  258: 'Re-Auth',
  265: 'AA',
  268: 'Diameter-EAP',
  271: 'Accounting',
  272: 'Credit-Control',
  274: 'Abort-Session',
  275: 'Session-Termination',
  280: 'Device-Watchdog',
  282: 'Disconnect-Peer',
  ...wordsFrom(
    300,
    `User-Authorization Server-Assignment Location-Info Multimedia-Auth Registration-Termination Push-Profile User-Data
    Profile-Update Subscribe-Notifications Push-Notification`,
  ),
  ...wordsFrom(
    316,
    `3GPP-Update-Location 3GPP-Cancel-Location 3GPP-Authentication-Information 3GPP-Insert-Subscriber-Data
    3GPP-Delete-Subscriber-Data 3GPP-Purge-UE 3GPP-Reset 3GPP-Notify 3GPP-ME-Identity-Check`,
  ),
};

export const APPLICATIONS: Readonly<Record<number, string>> = {
  0: 'Diameter Common Messages',
  1: 'NASREQ Application',
  2: 'Mobile IPv4 Application',
  3: 'Diameter Base Accounting',
  4: 'Diameter Credit Control Application',
  5: 'EAP Application',
  6: 'Diameter Session Initiation Protocol (SIP) Application',
  16777216: '3GPP Cx',
  16777217: '3GPP Sh',
  16777236: '3GPP Rx',
  16777238: '3GPP Gx',
  16777251: '3GPP S6a/S6d',
  16777252: "3GPP S13/S13'",
  4294967295: 'Relay',
};

function prefixed(first: number, words: string): Record<number, string> {
  return wordsFrom(first, words.replace(/\S+/g, 'DIAMETER_$&'));
}

const RESULTS = {
  ...prefixed(1001, 'MULTI_ROUND_AUTH'),
  ...prefixed(2001, 'SUCCESS LIMITED_SUCCESS'),
  ...prefixed(
    3001,
    `COMMAND_UNSUPPORTED UNABLE_TO_DELIVER REALM_NOT_SERVED TOO_BUSY LOOP_DETECTED REDIRECT_INDICATION
    APPLICATION_UNSUPPORTED INVALID_HDR_BITS INVALID_AVP_BITS UNKNOWN_PEER`,
  ),
  ...prefixed(4001, 'AUTHENTICATION_REJECTED OUT_OF_SPACE ELECTION_LOST'),
  ...prefixed(4010, 'END_USER_SERVICE_DENIED CREDIT_CONTROL_NOT_APPLICABLE CREDIT_LIMIT_REACHED'),
  ...prefixed(
    5001,
    `AVP_UNSUPPORTED UNKNOWN_SESSION_ID AUTHORIZATION_REJECTED INVALID_AVP_VALUE MISSING_AVP RESOURCES_EXCEEDED
    CONTRADICTING_AVPS AVP_NOT_ALLOWED AVP_OCCURS_TOO_MANY_TIMES NO_COMMON_APPLICATION UNSUPPORTED_VERSION UNABLE_TO_COMPLY
    INVALID_BIT_IN_HEADER INVALID_AVP_LENGTH INVALID_MESSAGE_LENGTH INVALID_AVP_BIT_COMBO NO_COMMON_SECURITY`,
  ),
  ...prefixed(5030, 'USER_UNKNOWN RATING_FAILED'),
};

const EXPERIMENTAL_RESULTS = {
  ...prefixed(2001, 'FIRST_REGISTRATION SUBSEQUENT_REGISTRATION UNREGISTERED_SERVICE SUCCESS_SERVER_NAME_NOT_STORED'),
  ...prefixed(
    5001,
    'ERROR_USER_UNKNOWN ERROR_IDENTITIES_DONT_MATCH ERROR_IDENTITY_NOT_REGISTERED ERROR_ROAMING_NOT_ALLOWED',
  ),
  ...prefixed(
    5420,
    'ERROR_UNKNOWN_EPS_SUBSCRIPTION ERROR_RAT_NOT_ALLOWED ERROR_EQUIPMENT_UNKNOWN ERROR_UNKNOWN_SERVING_NODE',
  ),
};

export interface Avp {
  readonly field: Field;
  readonly isGrouped?: boolean;
  /** Its value is an enterprise number. */
  readonly isVendor?: boolean;
  /** For an address: its family, and its value in each. */
  readonly parts?: readonly [family: Field<number>, other: Field, ipv4: Field, ipv6: Field];
}

type Kind = (name: string) => Avp;

const text: Kind = (name) => ({ field: string(name, { encoding: 'utf8' }) });
const octets: Kind = (name) => ({ field: bytes(name) });
const group: Kind = (name) => ({ field: bytes(name), isGrouped: true });
const unsigned: Kind = (name) => ({ field: u32(name) });
const unsigned64: Kind = (name) => ({ field: u64(name) });
const signed: Kind = (name) => ({ field: i32(name) });
const signed64: Kind = (name) => ({ field: i64(name) });
const time: Kind = (name) => ({ field: absoluteTime(name, { utc: true }) });
const vendor: Kind = (name) => ({ field: u32(name), isVendor: true });
const application: Kind = (name) => ({ field: u32(name, { labels: APPLICATIONS }) });
const labelled =
  (labels: Labels): Kind =>
  (name) => ({ field: i32(name, { labels }) });
const choice = (first: number, words: string): Kind => labelled(wordsFrom(first, words));

const address: Kind = (name) => {
  const title = `${name} Address`;
  const part = (key: string): { name: string } => ({ name: `diameter.${name}.${key}` });
  const family = u16(`${title} Family`, { ...part('addr_family'), labels: { 1: 'IPv4', 2: 'IPv6' } });
  return {
    field: bytes(name),
    parts: [family, bytes(title, part('Bytes')), ipv4(title, part('IPv4')), ipv6(title, part('IPv6'))],
  };
};

/** Attributes with consecutive codes from `first`. */
function from(first: number, kinds: Readonly<Record<string, Kind>>): Record<number, Avp> {
  return Object.fromEntries(Object.entries(kinds).map(([name, kind], index) => [first + index, kind(name)]));
}

const IETF = {
  ...from(1, { 'User-Name': text }),
  ...from(25, { Class: octets }),
  ...from(27, { 'Session-Timeout': unsigned }),
  ...from(30, { 'Called-Station-Id': text, 'Calling-Station-Id': text, 'NAS-Identifier': text, 'Proxy-State': octets }),
  ...from(44, { 'Acct-Session-Id': octets }),
  ...from(50, { 'Accounting-Multi-Session-Id': text }),
  ...from(55, { 'Event-Timestamp': time }),
  ...from(85, { 'Acct-Interim-Interval': unsigned }),
  ...from(257, {
    'Host-IP-Address': address,
    'Auth-Application-Id': application,
    'Acct-Application-Id': application,
    'Vendor-Specific-Application-Id': group,
    'Redirect-Host-Usage': labelled({
      ...["Don't Care", 'All Session', 'All Realm', 'Realm and Application', 'All Application', 'All Host', 'ALL_USER'],
    }),
    'Redirect-Max-Cache-Time': unsigned,
    'Session-Id': text,
    'Origin-Host': text,
    'Supported-Vendor-Id': unsigned,
    'Vendor-Id': vendor,
    'Firmware-Revision': unsigned,
    'Result-Code': labelled(RESULTS),
    'Product-Name': text,
    'Session-Binding': labelled({ 1: 'RE_AUTH', 2: 'STR', 4: 'ACCOUNTING' }),
    'Session-Server-Failover': choice(0, 'REFUSE_SERVICE TRY_AGAIN ALLOW_SERVICE TRY_AGAIN_ALLOW_SERVICE'),
    'Multi-Round-Time-Out': unsigned,
    'Disconnect-Cause': choice(0, 'REBOOTING BUSY DO_NOT_WANT_TO_TALK_TO_YOU'),
    'Auth-Request-Type': choice(1, 'AUTHENTICATE_ONLY AUTHORIZE_ONLY AUTHORIZE_AUTHENTICATE'),
  }),
  ...from(276, {
    'Auth-Grace-Period': unsigned,
    'Auth-Session-State': choice(0, 'STATE_MAINTAINED NO_STATE_MAINTAINED'),
    'Origin-State-Id': unsigned,
    'Failed-AVP': group,
    'Proxy-Host': text,
    'Error-Message': text,
    'Route-Record': text,
    'Destination-Realm': text,
    'Proxy-Info': group,
    'Re-Auth-Request-Type': choice(0, 'AUTHORIZE_ONLY AUTHORIZE_AUTHENTICATE'),
  }),
  ...from(287, { 'Accounting-Sub-Session-Id': unsigned64 }),
  ...from(291, {
    'Authorization-Lifetime': signed,
    'Redirect-Host': text,
    'Destination-Host': text,
    'Error-Reporting-Host': text,
    'Termination-Cause': labelled(
      prefixed(
        1,
        'LOGOUT SERVICE_NOT_PROVIDED BAD_ANSWER ADMINISTRATIVE LINK_BROKEN AUTH_EXPIRED USER_MOVED SESSION_TIMEOUT',
      ),
    ),
    'Origin-Realm': text,
    'Experimental-Result': group,
    'Experimental-Result-Code': labelled(EXPERIMENTAL_RESULTS),
    'Inband-Security-Id': choice(0, 'NO_INBAND_SECURITY TLS'),
  }),
  ...from(411, {
    'CC-Correlation-Id': octets,
    'CC-Input-Octets': unsigned64,
    'CC-Money': group,
    'CC-Output-Octets': unsigned64,
    'CC-Request-Number': unsigned,
    'CC-Request-Type': choice(1, 'INITIAL_REQUEST UPDATE_REQUEST TERMINATION_REQUEST EVENT_REQUEST'),
    'CC-Service-Specific-Units': unsigned64,
    'CC-Session-Failover': choice(0, 'FAILOVER_NOT_SUPPORTED FAILOVER_SUPPORTED'),
    'CC-Sub-Session-Id': unsigned64,
    'CC-Time': unsigned,
    'CC-Total-Octets': unsigned64,
    'Check-Balance-Result': choice(0, 'ENOUGH_CREDIT NO_CREDIT'),
    'Cost-Information': group,
    'Cost-Unit': text,
    'Currency-Code': unsigned,
    'Credit-Control': choice(0, 'CREDIT_AUTHORIZATION RE_AUTHORIZATION'),
    'Credit-Control-Failure-Handling': choice(0, 'TERMINATE CONTINUE RETRY_AND_TERMINATE'),
    'Direct-Debiting-Failure-Handling': choice(0, 'TERMINATE_OR_BUFFER CONTINUE'),
    Exponent: signed,
    'Final-Unit-Indication': group,
    'Granted-Service-Unit': group,
    'Rating-Group': unsigned,
    'Redirect-Address-Type': choice(0, 'IPV4_ADDRESS IPV6_ADDRESS URL SIP_URI'),
    'Redirect-Server': group,
    'Redirect-Server-Address': text,
    'Requested-Action': choice(0, 'DIRECT_DEBITING REFUND_ACCOUNT CHECK_BALANCE PRICE_ENQUIRY'),
    'Requested-Service-Unit': group,
    'Restriction-Filter-Rule': text,
    'Service-Identifier': unsigned,
    'Service-Parameter-Info': group,
    'Service-Parameter-Type': unsigned,
    'Service-Parameter-Value': octets,
    'Subscription-Id': group,
    'Subscription-Id-Data': text,
    'Unit-Value': group,
    'Used-Service-Unit': group,
    'Value-Digits': signed64,
    'Validity-Time': unsigned,
    'Final-Unit-Action': choice(0, 'TERMINATE REDIRECT RESTRICT_ACCESS'),
    'Subscription-Id-Type': choice(0, 'END_USER_E164 END_USER_IMSI END_USER_SIP_URI END_USER_NAI END_USER_PRIVATE'),
    'Tariff-Time-Change': time,
    'Tariff-Change-Usage': choice(0, 'UNIT_BEFORE_TARIFF_CHANGE UNIT_AFTER_TARIFF_CHANGE UNIT_INDETERMINATE'),
    'G-S-U-Pool-Identifier': unsigned,
    'CC-Unit-Type': choice(0, 'TIME MONEY TOTAL-OCTETS INPUT-OCTETS OUTPUT-OCTETS SERVICE-SPECIFIC-UNITS'),
    'Multiple-Services-Indicator': choice(0, 'MULTIPLE_SERVICES_NOT_SUPPORTED MULTIPLE_SERVICES_SUPPORTED'),
    'Multiple-Services-Credit-Control': group,
    'G-S-U-Pool-Reference': group,
    'User-Equipment-Info': group,
    'User-Equipment-Info-Type': choice(0, 'IMEISV MAC EUI64 MODIFIED_EUI64'),
    'User-Equipment-Info-Value': octets,
    'Service-Context-Id': text,
  }),
  ...from(480, {
    'Accounting-Record-Type': labelled({ 1: 'Event Record', 2: 'Start Record', 3: 'Interim Record', 4: 'Stop Record' }),
  }),
  ...from(485, { 'Accounting-Record-Number': unsigned }),
  ...from(493, { 'Service-Selection': text }),
};

const THREE_GPP = {
  ...from(515, { 'Max-Requested-Bandwidth-DL': unsigned, 'Max-Requested-Bandwidth-UL': unsigned }),
  ...from(600, {
    'Visited-Network-Identifier': octets,
    'Public-Identity': text,
    'Server-Name': text,
    'Server-Capabilities': group,
  }),
  ...from(628, { 'Supported-Features': group, 'Feature-List-ID': unsigned, 'Feature-List': unsigned }),
  ...from(873, { 'Service-Information': group, 'PS-Information': group }),
  ...from(1001, {
    'Charging-Rule-Install': group,
    'Charging-Rule-Remove': group,
    'Charging-Rule-Definition': group,
    'Charging-Rule-Base-Name': text,
    'Charging-Rule-Name': octets,
  }),
  ...from(1016, { 'QoS-Information': group }),
  ...from(1027, {
    'IP-CAN-Type': choice(0, '3GPP-GPRS DOCSIS xDSL WiMAX 3GPP2 3GPP-EPS Non-3GPP-EPS FBA 3GPP-5GS Non-3GPP-5GS'),
  }),
  ...from(1032, {
    'RAT-Type': labelled({
      0: 'WLAN',
      1: 'VIRTUAL',
      ...wordsFrom(1000, 'UTRAN GERAN GAN HSPA_EVOLUTION EUTRAN EUTRAN-NB-IoT NG-RAN LTE-M'),
    }),
  }),
  ...from(1400, { 'Subscription-Data': group, 'Terminal-Information': group, IMEI: text, 'Software-Version': text }),
  ...from(1405, {
    'ULR-Flags': unsigned,
    'ULA-Flags': unsigned,
    'Visited-PLMN-Id': octets,
    'Requested-EUTRAN-Authentication-Info': group,
    'Requested-UTRAN-GERAN-Authentication-Info': group,
    'Number-Of-Requested-Vectors': unsigned,
    'Re-Synchronization-Info': octets,
    'Immediate-Response-Preferred': unsigned,
    'Authentication-Info': group,
    'E-UTRAN-Vector': group,
  }),
  ...from(1447, { RAND: octets, XRES: octets, AUTN: octets, KASME: octets }),
};

/** By vendor, then code. */
export const AVPS: Readonly<Record<number, Readonly<Record<number, Avp>>>> = { 0: IETF, 10415: THREE_GPP };

export const avpFields = fields(
  'diameter',
  Object.fromEntries(
    Object.values(AVPS)
      .flatMap((each) => Object.values(each))
      .flatMap(({ field, parts = [] }) => [field, ...parts])
      .map((field) => [field.options.name ?? field.title, field]),
  ),
);
