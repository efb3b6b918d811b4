/** The elements of fast transitions, protected management frames, SAE and OWE. */
import { bytes, count, fields, type Reader, string, u8, u16, u32 } from '@dorsal/epan';
import { ifMore, type Kinds, namesOf, numbered, repeated } from '../../../shared/steps.ts';
import { attributes, subelementLabel } from '../../attributes.ts';
import { bit, bitfield, decimal, reserved } from '../../subfields.ts';

export const CURVES = numbered(19, ...[256, 384, 521].map((bits) => `${bits}-bit random ECP group`));

const holders = fields('wlan.ft.subelem', {
  r1kh_id: bytes('PMK-R1 key holder identifier (R1KH-ID)'),
  r0kh_id: bytes('PMK-R0 key holder identifier (R0KH-ID)'),
});
const groupKey = fields('wlan.ft.subelem.gtk', {
  key_info: u16('Key Info', { base: 'hex' }),
  key_id: u16('Key ID', { mask: 0x0003 }),
  key_length: u8('Key Length'),
  rsc: bytes('RSC', { size: 8 }),
  key_encrypted: bytes('GTK (encrypted)'),
});
const integrityKey = fields('wlan.ft.subelem.igtk', {
  key_id: u16('Key ID'),
  ipn: bytes('IPN', { size: 6 }),
  key_length: u8('Key Length'),
  key: bytes('Wrapped Key (IGTK)'),
});

const SUBELEMENTS: Kinds = {
  0: ['Reserved'],
  1: [holders.r1kh_id.title, holders.r1kh_id],
  2: [
    'GTK subelement',
    (r) => r.showBits(groupKey.key_info, groupKey.key_id),
    groupKey.key_length,
    groupKey.rsc,
    groupKey.key_encrypted,
  ],
  3: [holders.r0kh_id.title, holders.r0kh_id],
  4: ['IGTK', ...Object.values(integrityKey)],
};

const transition = fields('wlan.ft', {
  control: bitfield('wlan.ft.mic_control', 'MIC Control', 2, {
    reserved: reserved(8),
    element_count: decimal(8, 'Element Count'),
  }),
  mic: bytes('MIC', { size: 16 }),
  anonce: bytes('ANonce', { size: 32 }),
  snonce: bytes('SNonce', { size: 32 }),
});
const sub = fields('wlan.ft.subelem', {
  id: u8('Subelement ID', { labels: namesOf(SUBELEMENTS) }),
  len: u8('Length'),
  data: bytes('Data'),
});

const f = fields('wlan', {
  'timeout_int.type': u8('Timeout Interval Type', {
    labels: numbered(
      1,
      'Reassociation deadline interval (TUs)',
      'Key lifetime interval (seconds)',
      'Association Comeback time (TUs)',
      'Time to start (TUs)',
    ),
  }),
  'timeout_int.value': u32('Timeout Interval Value'),
  'mmie.keyid': u16('KeyID'),
  'mmie.ipn': bytes('IPN', { size: 6 }),
  'mmie.mic': bytes('MIC'),
  firstOctet: bitfield('wlan.rsnx', 'RSNX', 1, {
    length: decimal(4, 'RSNX Length'),
    protected_twt_operations_support: decimal(1, 'Protected TWT Operations Support'),
    sae_hash_to_element: decimal(1, 'SAE Hash to element'),
    reserved: reserved(2),
  }),
  secondOctet: bitfield('wlan.rsnx', 'RSNX', 1, {
    secure_ltf_support: bit('Secure LTF Support'),
    secure_rtt_supported: bit('Secure RTT Supported'),
    rnmmfp: bit('Range Protection Required (RNM-MFP)'),
    'reserved.b11thru15': reserved(5),
  }),
  'ext_tag.owe_dh_parameter.group': u16('Group', { labels: CURVES }),
  'ext_tag.owe_dh_parameter.public_key': bytes('Public Key'),
  'ext_tag.sae.password_identifier': string('Password Identifier'),
  'ext_tag.sae.anti_clogging_token': bytes('Anti-Clogging Token'),
  'ext_tag.rejected_groups.group': u16('Rejected Finite Cyclic Group'),
});

function extendedSecurity(r: Reader): void {
  r.parent?.append(` (${count(r.length, 'octet')})`);
  r.show(f.firstOctet)?.append(' (octet 1)');
  if (r.remaining > 0) r.show(f.secondOctet)?.append(' (octet 2)');
}

export const KEY_ELEMENTS: Kinds = {
  55: [
    'Fast BSS Transition',
    ...Object.values(transition),
    attributes({ type: sub.id, length: sub.len, kinds: SUBELEMENTS, other: sub.data, label: subelementLabel }),
  ],
  56: ['Timeout Interval', f['timeout_int.type'], f['timeout_int.value']],
  76: ['Management MIC', f['mmie.keyid'], f['mmie.ipn'], f['mmie.mic']],
  244: ['RSN eXtension', extendedSecurity],
};

export const KEY_EXTENSIONS: Kinds = {
  32: [
    'OWE Diffie-Hellman Parameter',
    f['ext_tag.owe_dh_parameter.group'],
    ifMore(f['ext_tag.owe_dh_parameter.public_key']),
  ],
  33: ['Password Identifier', f['ext_tag.sae.password_identifier']],
  92: ['Rejected Groups', repeated(f['ext_tag.rejected_groups.group'])],
  93: ['Anti-Clogging Token Container', f['ext_tag.sae.anti_clogging_token']],
};

export const keyFields = [holders, groupKey, integrityKey, transition, sub, f];
