/** The information elements of management frames, IEEE 802.11 section 9.4.2. */
import { bytes, expert, type FieldTable, fields, MALFORMED, none, type Packet, type Reader, u8 } from '@dorsal/epan';
import { type Kinds, namesOf, numbered, showKind } from '../../../shared/steps.ts';
import { BASIC_ELEMENTS, basicFields } from './basic.ts';
import { capabilityFields, extendedCapabilities, measurementCapabilities } from './capabilities.ts';
import { HT_CAPABILITIES, HT_OPERATION, throughputFields } from './high-throughput.ts';
import { RSN, securityFields } from './security.ts';
import { vendorElement, vendorFields } from './vendor.ts';
import { VHT_CAPABILITIES, VHT_OPERATION, vhtFields } from './very-high-throughput.ts';

const HEADER = 2;
const EXTENSION = 255;

const ELEMENTS: Kinds = {
  ...BASIC_ELEMENTS,
  45: ['HT Capabilities (802.11n D1.10)', ...HT_CAPABILITIES],
  48: ['RSN Information', ...RSN],
  61: ['HT Information (802.11n D1.10)', ...HT_OPERATION],
  70: ['RM Enabled Capabilities', measurementCapabilities],
  127: ['Extended Capabilities', extendedCapabilities],
  150: ['Vendor Specific', vendorElement],
  191: ['VHT Capabilities', ...VHT_CAPABILITIES],
  192: ['VHT Operation', ...VHT_OPERATION],
  221: ['Vendor Specific', vendorElement],
};

const NAMES: Readonly<Record<number, string>> = {
  2: 'FH Parameter set',
  4: 'CF Parameter set',
  10: 'Request',
  ...numbered(12, 'EDCA Parameter Set', 'Traffic Specification', 'Traffic Classification', 'Schedule'),
  34: 'TPC Request',
  ...numbered(38, 'Measurement Request', 'Measurement Report', 'Quiet', 'IBSS DFS'),
  46: 'QoS Capability',
  ...numbered(51, 'AP Channel Report', 'Neighbor Report', 'RCPI'),
  ...numbered(55, 'Fast BSS Transition', 'Timeout Interval', 'RIC Data'),
  60: 'Extended Channel Switch Announcement',
  62: 'Secondary Channel Offset (802.11n D1.10)',
  69: 'Time Advertisement',
  71: 'Multiple BSSID',
  76: 'Management MIC',
  90: 'BSS Max Idle Period',
  98: 'Time Zone',
  101: 'Link Identifier',
  107: 'Interworking',
  108: 'Advertisement Protocol',
  110: 'QoS Map Set',
  111: 'Roaming Consortium',
  117: 'Mesh Peering Management',
  119: 'Mesh Awake Window',
  126: 'Root Announcement',
  ...numbered(130, 'Path Request', 'Path Reply', 'Path Error', 'Cisco CCX1 CKIP + Device Name'),
  149: 'Cisco Unknown 95',
  159: 'ADDBA Extension',
  193: 'Extended BSS Load',
  194: 'Wide Bandwidth Channel Switch',
  196: 'Channel Switch Wrapper',
  199: 'Operating Mode Notification',
  201: 'Reduced Neighbor Report',
  216: 'Target Wake Time',
  244: 'RSN eXtension',
  [EXTENSION]: 'Element ID Extension',
  ...namesOf(ELEMENTS),
};

const EXTENSION_NAMES: Readonly<Record<number, string>> = {
  2: 'FILS Request Parameters',
  32: 'OWE Diffie-Hellman Parameter',
  33: 'Password Identifier',
  ...numbered(
    35,
    'HE Capabilities',
    'HE Operation',
    'UORA Parameter Set',
    'MU EDCA Parameter Set',
    'Spatial Reuse Parameter Set',
  ),
  42: 'BSS Color Change Announcement',
  55: 'Multiple BSSID Configuration',
  58: 'Short SSID',
  59: 'HE 6 GHz Band Capabilities',
  92: 'Rejected Groups',
};

const f = fields('wlan', {
  tag: none('Tag'),
  'tag.number': u8('Tag Number', { labels: NAMES }),
  'tag.length': u8('Tag length'),
  'tag.data': bytes('Tag Data'),
  ext_tag: none('Ext Tag'),
  'ext_tag.length': u8('Ext Tag length'),
  'ext_tag.number': u8('Ext Tag Number', { labels: EXTENSION_NAMES }),
  'ext_tag.data': bytes('Ext Tag Data'),
  'tag.length.bad': expert('error', 'malformed', 'Bad tag length'),
});

export const elementFields: readonly FieldTable[] = [
  f,
  capabilityFields,
  ...basicFields,
  ...throughputFields,
  ...vhtFields,
  ...securityFields,
  ...vendorFields,
];

/** A body that is too short for its kind spoils only its own element. */
function showBody(r: Reader, p: Packet, number: number): void {
  const { parent, depth } = r.tree;
  try {
    showKind(r, p, ELEMENTS[number], f['tag.data']);
  } catch (fault) {
    if (fault !== MALFORMED || r.captured < r.length) throw fault;
    Object.assign(r.tree, { parent, depth });
    r.expert(f['tag.length.bad'], r.parent?.child(f['tag.length']), `Tag Length ${r.length} too short`);
  }
}

function showExtension(r: Reader, length: number): void {
  const number = r.u8At(r.pos + HEADER);
  r.open(f.ext_tag, HEADER + length)?.append(`: ${EXTENSION_NAMES[number] ?? `Unknown (${number})`}: Undecoded`);
  r.show(f['tag.number']);
  r.add(f['ext_tag.length'], length - 1, r.pos, 1);
  r.skip(1).show(f['ext_tag.number']);
  r.show(f['ext_tag.data'], length - 1);
}

function showElement(r: Reader, p: Packet, length: number): void {
  const number = r.u8At();
  r.open(f.tag, HEADER + length)?.append(
    `: ${NAMES[number] ?? `Unknown (${number})`}${ELEMENTS[number] ? '' : ': Undecoded'}`,
  );
  r.showAll(f['tag.number'], f['tag.length']);
  if (length > r.remaining) r.expert(f['tag.length.bad'], r.last, 'Tag Length is longer than remaining payload');
  showBody(r.take(length), p, number);
}

export function showElements(r: Reader, p: Packet): void {
  r.little = true;
  while (r.remaining > 0) {
    const length = r.u8At(r.pos + 1);
    if (r.u8At() === EXTENSION && length > 0) showExtension(r, length);
    else showElement(r, p, length);
    r.close();
  }
}
