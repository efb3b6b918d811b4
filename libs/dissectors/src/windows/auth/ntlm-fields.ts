import {
  bytes,
  expert,
  type Field,
  type FieldTable,
  fields,
  flag,
  none,
  SET,
  string,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { fileTime } from '../nt/time.ts';

export const MESSAGE_TYPES: Readonly<Record<number, string>> = {
  1: 'NTLMSSP_NEGOTIATE',
  2: 'NTLMSSP_CHALLENGE',
  3: 'NTLMSSP_AUTH',
  4: 'NTLMSSP_UNKNOWN',
};

/** From the highest bit down. */
const NEGOTIATE_BITS = {
  negotiate56: 'Negotiate 56',
  negotiatekeyexch: 'Negotiate Key Exchange',
  negotiate128: 'Negotiate 128',
  negotiatent10000000: 'Negotiate 0x10000000',
  negotiatent08000000: 'Negotiate 0x08000000',
  negotiatent04000000: 'Negotiate 0x04000000',
  negotiateversion: 'Negotiate Version',
  negotiatent01000000: 'Negotiate 0x01000000',
  negotiatetargetinfo: 'Negotiate Target Info',
  requestnonntsession: 'Request Non-NT Session',
  negotiatent00200000: 'Negotiate 0x00200000',
  negotiateidentify: 'Negotiate Identify',
  negotiatentlm2: 'Negotiate Extended Security',
  targettypeshare: 'Target Type Share',
  targettypeserver: 'Target Type Server',
  targettypedomain: 'Target Type Domain',
  negotiatealwayssign: 'Negotiate Always Sign',
  negotiate00004000: 'Negotiate 0x00004000',
  negotiateoemworkstationsupplied: 'Negotiate OEM Workstation Supplied',
  negotiateoemdomainsupplied: 'Negotiate OEM Domain Supplied',
  negotiateanonymous: 'Negotiate Anonymous',
  negotiatentonly: 'Negotiate NT Only',
  negotiatentlm: 'Negotiate NTLM key',
  negotiate00000100: 'Negotiate 0x00000100',
  negotiatelmkey: 'Negotiate Lan Manager Key',
  negotiatedatagram: 'Negotiate Datagram',
  negotiateseal: 'Negotiate Seal',
  negotiatesign: 'Negotiate Sign',
  negotiate00000008: 'Request 0x00000008',
  requesttarget: 'Request Target',
  negotiateoem: 'Negotiate OEM',
  negotiateunicode: 'Negotiate UNICODE',
};

export const ATTRIBUTES: readonly string[] = [
  'End of list',
  'NetBIOS computer name',
  'NetBIOS domain name',
  'DNS computer name',
  'DNS domain name',
  'DNS tree name',
  'Flags',
  'Timestamp',
  'Restrictions',
  'Target Name',
  'Channel Bindings',
];

/** The fields of a list of attribute-value pairs, which the challenge and the response each name their own way. */
export interface AttributeFields {
  readonly table: FieldTable;
  readonly type: Field<number>;
  readonly length: Field<number>;
  /** By attribute number. */
  readonly values: readonly Field[];
}

function attributeFields(prefix: string, title: string): AttributeFields {
  const wide = { encoding: 'utf16le' } as const;
  const type = u16(`${title} Item Type`, { base: 'hex', labels: ATTRIBUTES });
  const length = u16(`${title} Item Length`);
  const values = {
    end: none('List End'),
    nb_computer_name: string('NetBIOS Computer Name', wide),
    nb_domain_name: string('NetBIOS Domain Name', wide),
    dns_computer_name: string('DNS Computer Name', wide),
    dns_domain_name: string('DNS Domain Name', wide),
    dns_tree_name: string('DNS Tree Name', wide),
    flags: u32('Flags', { base: 'hex' }),
    timestamp: fileTime('Timestamp'),
    restrictions: bytes('Restrictions'),
    target_name: string('Target Name', wide),
    channel_bindings: bytes('Channel Bindings'),
  };
  const table = fields(prefix, { 'item.type': type, 'item.length': length, ...values });
  return { table, type, length, values: Object.values(values) };
}

export const targetAttributes = attributeFields('ntlmssp.challenge.target_info', 'Target Info');
export const responseAttributes = attributeFields('ntlmssp.ntlmv2_response', 'NTLMV2 Response');

/** The fields of a pointer into the message's payload. */
export type PointerFields = Readonly<Record<'length' | 'maxlen' | 'offset', Field<number>>>;

function pointerFields(prefix: string): PointerFields {
  return fields(`ntlmssp.${prefix}`, { length: u16('Length'), maxlen: u16('Maxlen'), offset: u32('Offset') });
}

export const pointers = {
  string: pointerFields('string'),
  blob: pointerFields('blob'),
  targetInfo: pointerFields('challenge.target_info'),
};

export const v2 = fields('ntlmssp.ntlmv2_response', {
  ntproofstr: bytes('NTProofStr', { size: 16 }),
  rversion: u8('Response Version'),
  hirversion: u8('Hi Response Version'),
  z: bytes('Z'),
  time: fileTime('Time'),
  chal: bytes('NTLMv2 Client Challenge', { size: 8 }),
  pad: bytes('padding'),
});

export const f = fields('ntlmssp', {
  identifier: string('NTLMSSP identifier', { size: 8 }),
  messagetype: u32('NTLM Message Type', { base: 'hex', labels: MESSAGE_TYPES }),
  negotiateflags: u32('Negotiate Flags', {
    base: 'hex',
    summary: 'set',
    bits: Object.fromEntries(
      Object.entries(NEGOTIATE_BITS).map(([key, title], bit) => [key, flag(title, 2 ** (31 - bit), SET)]),
    ),
  }),
  'negotiate.domain': string('Calling workstation domain'),
  'negotiate.callingworkstation': string('Calling workstation name'),
  'challenge.target_name': string('Target Name'),
  'challenge.target_info': none('Target Info'),
  ntlmserverchallenge: bytes('NTLM Server Challenge', { size: 8 }),
  ntlmclientchallenge: bytes('LMv2 Client Challenge', { size: 8 }),
  reserved: bytes('Reserved', { size: 8 }),
  'auth.lmresponse': bytes('Lan Manager Response'),
  'auth.ntresponse': bytes('NTLM Response'),
  'auth.domain': string('Domain name'),
  'auth.username': string('User name'),
  'auth.hostname': string('Host name'),
  'auth.sesskey': bytes('Session Key'),
  'authenticate.mic': bytes('MIC', { size: 16 }),
  ntlmv2_response: bytes('NTLMv2 Response'),
  version: none('Version'),
  'version.major': u8('Major Version'),
  'version.minor': u8('Minor Version'),
  'version.build_number': u16('Build Number'),
  'version.ntlm_current_revision': u8('NTLM Current Revision'),
  verf: none('NTLMSSP Verifier'),
  'verf.vers': u32('Version Number'),
  'verf.body': bytes('Verifier Body'),
  'messagetype.unknown': expert('warning', 'protocol', 'Unrecognized NTLMSSP Message'),
  'target_info_attr.unknown': expert('warning', 'undecoded', 'unknown NTLMSSP Target Info Attribute'),
});
