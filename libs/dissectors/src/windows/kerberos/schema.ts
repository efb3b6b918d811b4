/** The messages of Kerberos 5 as far as they are in the clear: RFC 4120, RFC 6113 and MS-KILE. */
import { bytes, fields, flag, hex, ipv4, ipv6, type Packet, type Reader, SUPPORTED, string, u32 } from '@dorsal/epan';
import { netbiosName } from '../../naming/netbios-name.ts';
import {
  after,
  asn1Module,
  BIT_STRING,
  BOOLEAN,
  containing,
  decode,
  explicit,
  GENERAL_STRING,
  GENERALIZED_TIME,
  headerAt,
  INTEGER,
  integer,
  lazy,
  OCTET_STRING,
  optional,
  shownAs,
  styled,
  TagClass,
  type Type,
  UNSIGNED,
} from '../../shared/asn1/index.ts';
import { numbered } from '../../shared/steps.ts';
import { NT_STATUS, statusName } from '../nt/status.ts';
import {
  ADDRESS_TYPES,
  CHECKSUM_TYPES,
  ENCRYPTION_TYPES,
  ERROR_TITLES,
  ERRORS,
  Family,
  KDC_OPTIONS,
  MESSAGE_TYPES,
  NAME_TYPES,
  PADATA_TYPES,
} from './labels.ts';

/** MS-KILE, section 2.2.7. */
const ABILITIES = {
  'des-cbc-crc': 0x1,
  'des-cbc-md5': 0x2,
  'rc4-hmac': 0x4,
  'aes128-cts-hmac-sha1-96': 0x8,
  'aes256-cts-hmac-sha1-96': 0x10,
  'fast-supported': 0x10000,
  'compound-identity-supported': 0x20000,
  'claims-supported': 0x40000,
  'resource-sid-compression-disabled': 0x80000,
};

const f = fields('kerberos', {
  addr_ip: ipv4('IP Address'),
  addr_ipv6: ipv6('IPv6 Address'),
  addr_nb: string('NetBIOS Address'),
  pw_salt: bytes('pw-salt'),
  'smb.nt_status': u32('NT Status', { base: 'hex', little: true, labels: NT_STATUS }),
  supported_entypes: u32('SupportedEnctypes', {
    base: 'hex',
    little: true,
    summary: 'set',
    bits: Object.fromEntries(
      Object.entries(ABILITIES).map(([name, mask]) => [`supported_entypes.${name}`, flag(name, mask, SUPPORTED)]),
    ),
  }),
  'ext_error.reserved': u32('Reserved', { base: 'hex', little: true }),
  'ext_error.flags': u32('Flags', { base: 'hex', little: true }),
});

const m = asn1Module('kerberos');

/** A SEQUENCE whose components are tagged by their place, counted from `first`. Any may be absent. */
function record(shape: Readonly<Record<string, Type>>, first: number = 0): Type<Readonly<Record<string, unknown>>> {
  const tagged = Object.entries(shape).map(([name, type], index) => [name, optional(explicit(first + index, type))]);
  return m.sequence(Object.fromEntries(tagged));
}

const application = <T>(number: number, type: Type<T>): Type<T> => explicit(number, type, TagClass.application);
const Time = GENERALIZED_TIME;
const Realm = GENERAL_STRING;
const EncryptionType = integer(ENCRYPTION_TYPES);
const header = { pvno: UNSIGNED, 'msg-type': integer(MESSAGE_TYPES) };

function principal(list: string, member: string): Type {
  return record({ 'name-type': integer(NAME_TYPES), [list]: m.sequenceOf(member, GENERAL_STRING) });
}

const ClientName = principal('cname-string', 'CNameString');
const ServerName = principal('sname-string', 'SNameString');
const PrincipalName = principal('name-string', 'KerberosString');
const EncryptedData = record({ etype: EncryptionType, kvno: UNSIGNED, cipher: OCTET_STRING });
const Checksum = record({ cksumtype: integer(CHECKSUM_TYPES), checksum: OCTET_STRING });
const Ticket = application(
  1,
  record({ 'tkt-vno': UNSIGNED, realm: Realm, sname: ServerName, 'enc-part': EncryptedData }),
);

function showAddress(r: Reader, family: unknown): string | undefined {
  if (family === Family.ipv4) return `${r.read(f.addr_ip)}`;
  if (family === Family.ipv6) return `${r.read(f.addr_ipv6)}`;
  if (family !== Family.netbios) return undefined;
  const { text, described } = netbiosName(r.bytesAt(0, 16));
  r.add(f.addr_nb, text, 0, 16)?.setLabel(`NetBIOS Name: ${described}`);
  return text;
}

const HostAddress = record({
  'addr-type': integer(ADDRESS_TYPES),
  address: after(shownAs(undefined, OCTET_STRING), (r, { siblings }) => {
    siblings.text = showAddress(r, siblings['addr-type']);
    if (siblings.text) r.parent?.append(` ${siblings.text}`);
  }),
});
const HostAddresses = after(m.sequenceOf('HostAddress', HostAddress), (list, { item }) =>
  item?.append(list.map(({ text }) => (text ? ` ${text}` : '')).join('')),
);

const ApRequest = application(
  14,
  record({
    ...header,
    'ap-options': m.namedBits('APOptions', ['reserved', 'use-session-key', 'mutual-required']),
    ticket: Ticket,
    authenticator: EncryptedData,
  }),
);

const EXTENDED_ERROR_SIZE = 12;

/** Windows sends the cause of a refusal in place of a salt. */
function showSalt(r: Reader, p: Packet): void {
  if (r.length !== EXTENDED_ERROR_SIZE || r.u32At(4) !== 0) return void r.show(f.pw_salt);
  const status = r.read(f['smb.nt_status']);
  if (status !== 0) p.info?.append(` NT Status: ${statusName(status)}`);
  r.showAll(f['ext_error.reserved'], f['ext_error.flags']);
}

const SALT = 3;
const SUPPORTED_TYPES = 165;

/** RFC 9588. */
const SpakeGroup = integer(
  numbered(1, ...['edwards25519', 'P-256', 'P-384', 'P-521'].map((name) => `sPAKEGroup-${name}`)),
);
const SecondFactor = record({ type: integer({ 1: 'sPAKESecondFactor-SF-NONE' }), data: OCTET_STRING });
const Spake = after(
  m.choice({
    support: explicit(0, record({ groups: m.sequenceOf('SPAKEGroup', SpakeGroup) })),
    challenge: explicit(
      1,
      record({ group: SpakeGroup, pubkey: OCTET_STRING, factors: m.sequenceOf('SPAKESecondFactor', SecondFactor) }),
    ),
    response: explicit(2, record({ pubkey: OCTET_STRING, factor: EncryptedData })),
    encdata: explicit(3, EncryptedData),
  }),
  (choice, { r }) => choice && r.parent?.append(` ${choice.name}`),
);

const FastArmor = record({
  'armor-type': integer(['fX-FAST-reserved', 'fX-FAST-ARMOR-AP-REQUEST']),
  'armor-value': containing(OCTET_STRING, (r, { p }) => decode(r, p, Message)),
});

/** The types of pre-authentication data, by their number. */
const PADATA: Readonly<Record<number, Type>> = {
  1: lazy(() => Message),
  2: EncryptedData,
  11: m.sequenceOf(
    'ETYPE-INFO-ENTRY',
    record({ etype: EncryptionType, salt: styled(OCTET_STRING, { name: 'kerberos.info_salt' }) }),
  ),
  19: m.sequenceOf(
    'ETYPE-INFO2-ENTRY',
    record({
      etype: EncryptionType,
      salt: styled(GENERAL_STRING, { name: 'kerberos.info2_salt' }),
      s2kparams: OCTET_STRING,
    }),
  ),
  128: record({ 'include-pac': BOOLEAN }),
  129: record({ name: PrincipalName, realm: Realm, cksum: Checksum, auth: GENERAL_STRING }),
  130: record({
    'user-id': record({
      nonce: UNSIGNED,
      cname: ClientName,
      crealm: Realm,
      'subject-certificate': OCTET_STRING,
      options: BIT_STRING,
    }),
    checksum: Checksum,
  }),
  136: m.choice({
    'armored-data': explicit(0, record({ armor: FastArmor, 'req-checksum': Checksum, 'enc-fast-req': EncryptedData })),
  }),
  138: EncryptedData,
  151: Spake,
  161: m.sequenceOf('ENCTYPE', EncryptionType),
  167: record({
    flags: m.namedBits('PAC-OPTIONS-FLAGS', [
      'claims',
      'branch-aware',
      'forward-to-full-dc',
      'resource-based-constrained-delegation',
    ]),
  }),
};
const FAST = 136;
const FastReply = m.choice({ 'armored-data': explicit(0, record({ 'enc-fast-rep': EncryptedData })) });

function padata(types: Readonly<Record<number, Type>>): Type {
  const number = after(integer(PADATA_TYPES), (type, { r, item, siblings }) => {
    r.parent?.append(` ${PADATA_TYPES[type] ?? `Unknown:${type}`}`);
    siblings.typeItem = item;
  });
  const value = containing(OCTET_STRING, (r, { p, siblings }) => {
    const type = siblings['padata-type'] as number;
    if (r.length === 0) return;
    if (type === SALT) showSalt(r, p);
    else if (type === SUPPORTED_TYPES) r.show(f.supported_entypes);
    else if (types[type]) decode(r, p, types[type]);
  });
  // The value shows beneath its type.
  const nested: typeof value = {
    ...value,
    decode(element, field, scope) {
      element.body.enter(scope.siblings.typeItem as Reader['parent']);
      const result = value.decode(element, field, scope);
      element.body.close();
      return result;
    },
  };
  return record({ 'padata-type': number, 'padata-value': nested }, 1);
}

const ReplyDatum = padata({ ...PADATA, [FAST]: FastReply });
const ReplyData = m.sequenceOf('PA-DATA', ReplyDatum);

const KdcRequest = record(
  {
    ...header,
    padata: m.sequenceOf('PA-DATA', padata(PADATA)),
    'req-body': record({
      'kdc-options': m.namedBits('KDCOptions', KDC_OPTIONS),
      cname: ClientName,
      realm: Realm,
      sname: ServerName,
      from: Time,
      till: Time,
      rtime: Time,
      nonce: UNSIGNED,
      etype: styled(m.sequenceOf('ENCTYPE', EncryptionType), { name: 'kerberos.kdc-req-body.etype' }),
      addresses: HostAddresses,
      'enc-authorization-data': EncryptedData,
      'additional-tickets': m.sequenceOf('Ticket', styled(Ticket, { name: 'kerberos.ticket_element' })),
    }),
  },
  1,
);

const KdcReply = record({
  ...header,
  padata: ReplyData,
  crealm: Realm,
  cname: ClientName,
  ticket: Ticket,
  'enc-part': EncryptedData,
});

/** Errors whose data is a list of pre-authentication methods or a single datum; servers differ in which. */
const ERRORS_WITH_DATA = [12, 13, 14, 18, 23, 24, 25, 29, 68, 91];
const SEQUENCE = 0x30;

function isList(r: Reader): boolean {
  const { size } = headerAt(r);
  return r.length <= size || r.u8At(size) === SEQUENCE;
}

const KrbError = record({
  ...header,
  ctime: Time,
  cusec: UNSIGNED,
  stime: Time,
  susec: UNSIGNED,
  'error-code': integer(ERRORS),
  crealm: Realm,
  cname: ClientName,
  realm: Realm,
  sname: ServerName,
  'e-text': GENERAL_STRING,
  'e-data': containing(OCTET_STRING, (r, { p, siblings }) => {
    const code = siblings['error-code'] as number;
    if (ERRORS_WITH_DATA.includes(code)) decode<unknown>(r, p, isList(r) ? ReplyData : ReplyDatum);
  }),
  'e-checksum': Checksum,
});

const SafeBody = record({
  'user-data': OCTET_STRING,
  timestamp: Time,
  usec: UNSIGNED,
  'seq-number': UNSIGNED,
  's-address': HostAddress,
  'r-address': HostAddress,
});

export const Message: Type<{ name: string; value: unknown } | undefined> = m.choice({
  ticket: Ticket,
  'as-req': application(10, KdcRequest),
  'as-rep': application(11, KdcReply),
  'tgs-req': application(12, KdcRequest),
  'tgs-rep': application(13, KdcReply),
  'ap-req': ApRequest,
  'ap-rep': application(15, record({ ...header, 'enc-part': EncryptedData })),
  'krb-safe': application(20, record({ ...header, 'safe-body': SafeBody, cksum: Checksum })),
  'krb-priv': application(21, record({ ...header, unused: INTEGER, 'enc-part': EncryptedData })),
  'krb-cred': application(
    22,
    record({ ...header, tickets: m.sequenceOf('Ticket', Ticket), 'enc-part': EncryptedData }),
  ),
  'krb-error': application(30, KrbError),
});

/** Between two users, one asks for the other's ticket-granting ticket and gets it. */
export const TicketExchange = m.sequence({
  pvno: explicit(0, header.pvno),
  'msg-type': explicit(1, header['msg-type']),
  subject: optional(explicit(2, shownAs(undefined, m.choice({ 'server-name': PrincipalName, ticket: Ticket })))),
  realm: optional(explicit(3, Realm)),
});

export function errorTitle(code: number): string {
  return ERROR_TITLES[code]?.replaceAll('-', '_') ?? `Unknown error code ${hex(code)}`;
}

export const schemaFields = [f, ...m.fields()];
