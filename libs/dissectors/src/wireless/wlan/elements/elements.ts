/** The information elements of management frames, IEEE 802.11 section 9.4.2. */
import {
  bytes,
  expert,
  type Field,
  type FieldTable,
  fields,
  MALFORMED,
  none,
  type Packet,
  type Reader,
  u8,
} from '@dorsal/epan';
import { type Kind, type Kinds, namesOf, numbered, repeated, showKind } from '../../../shared/steps.ts';
import { BASIC_ELEMENTS, basicFields } from './basic.ts';
import { capabilityFields, extendedCapabilities, measurementCapabilities } from './capabilities.ts';
import { CHANNEL_ELEMENTS, channelFields } from './channels.ts';
import { heCapabilityFields } from './he-capabilities.ts';
import { HE_EXTENSIONS, heOperationFields } from './he-operation.ts';
import { HT_CAPABILITIES, HT_OPERATION, throughputFields } from './high-throughput.ts';
import { INTERWORKING_ELEMENTS, interworkingFields } from './interworking.ts';
import { KEY_ELEMENTS, KEY_EXTENSIONS, keyFields } from './key-management.ts';
import { ciscoDevice } from './makers.ts';
import { measurementElements, measurementFields } from './measurement.ts';
import { NEIGHBOR_EXTENSIONS, neighborElements, neighborFields } from './neighbors.ts';
import { RSN, securityFields } from './security.ts';
import { stationQos, TRAFFIC_ELEMENTS, trafficFields } from './traffic.ts';
import { vendorElement, vendorFields } from './vendor.ts';
import { VHT_CAPABILITIES, VHT_OPERATION, vhtFields } from './very-high-throughput.ts';

const HEADER = 2;
const EXTENSION = 255;

const ELEMENTS: Kinds = {
  ...BASIC_ELEMENTS,
  ...CHANNEL_ELEMENTS,
  ...INTERWORKING_ELEMENTS,
  ...KEY_ELEMENTS,
  ...TRAFFIC_ELEMENTS,
  ...measurementElements(repeated((r) => r.show(f['tag.request']))),
  ...neighborElements(showElements),
  45: ['HT Capabilities (802.11n D1.10)', ...HT_CAPABILITIES],
  48: ['RSN Information', ...RSN],
  61: ['HT Information (802.11n D1.10)', ...HT_OPERATION],
  70: ['RM Enabled Capabilities', measurementCapabilities],
  127: ['Extended Capabilities', extendedCapabilities],
  133: ['Cisco CCX1 CKIP + Device Name', ...Object.values(ciscoDevice)],
  150: ['Vendor Specific', vendorElement],
  191: ['VHT Capabilities', ...VHT_CAPABILITIES],
  192: ['VHT Operation', ...VHT_OPERATION],
  196: ['Channel Switch Wrapper', showElements],
  221: ['Vendor Specific', vendorElement],
};

/** A station's requests lay one element out differently. */
const REQUEST_ELEMENTS: Kinds = { ...ELEMENTS, 46: [ELEMENTS[46][0], stationQos] };

const EXTENSIONS: Kinds = { ...HE_EXTENSIONS, ...KEY_EXTENSIONS, ...NEIGHBOR_EXTENSIONS };

const NAMES: Readonly<Record<number, string>> = {
  2: 'FH Parameter set',
  4: 'CF Parameter set',
  ...numbered(13, 'Traffic Specification', 'Traffic Classification', 'Schedule'),
  41: 'IBSS DFS',
  57: 'RIC Data',
  ...numbered(63, 'BSS Average Access Delay', 'Antenna'),
  ...numbered(66, 'Measurement Pilot Transmission', 'BSS Available Admission Capacity', 'BSS AC Access Delay'),
  117: 'Mesh Peering Management',
  119: 'Mesh Awake Window',
  126: 'Root Announcement',
  ...numbered(130, 'Path Request', 'Path Reply', 'Path Error'),
  149: 'Cisco Unknown 95',
  216: 'Target Wake Time',
  240: 'FILS Indication',
  [EXTENSION]: 'Element ID Extension',
  ...namesOf(ELEMENTS),
};

const EXTENSION_NAMES: Readonly<Record<number, string>> = {
  2: 'FILS Request Parameters',
  45: 'ESS Report',
  47: 'HE BSS Load',
  ...namesOf(EXTENSIONS),
};

const f = fields('wlan', {
  tag: none('Tag'),
  'tag.number': u8('Tag Number', { labels: NAMES }),
  'tag.request': u8('Requested Element ID', { labels: NAMES }),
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
  ...channelFields,
  ...heCapabilityFields,
  ...heOperationFields,
  ...interworkingFields,
  ...keyFields,
  ...measurementFields(),
  ...neighborFields,
  ...trafficFields,
];

/** A body that is too short for its kind spoils only its own element. */
function showBody(r: Reader, p: Packet, kind: Kind | undefined, other: Field): void {
  const fault = p.attempt(() => showKind(r, p, kind, other));
  if (!fault) return;
  if (fault !== MALFORMED || r.captured < r.length) throw fault;
  r.expert(f['tag.length.bad'], r.parent?.child(f['tag.length']), `Tag Length ${r.length} too short`);
}

function showExtension(r: Reader, p: Packet, length: number): void {
  const number = r.u8At(r.pos + HEADER);
  r.open(f.ext_tag, HEADER + length)?.append(
    `: ${EXTENSION_NAMES[number] ?? `Unknown (${number})`}${EXTENSIONS[number] ? '' : ': Undecoded'}`,
  );
  r.show(f['tag.number']);
  r.add(f['ext_tag.length'], length - 1, r.pos, 1);
  r.skip(1).show(f['ext_tag.number']);
  showBody(r.take(length - 1), p, EXTENSIONS[number], f['ext_tag.data']);
}

/** Returns the length of the body. */
export function showElementHeader(r: Reader): number {
  r.show(f['tag.number']);
  return r.read(f['tag.length']);
}

function showElement(r: Reader, p: Packet, length: number, kinds: Kinds): void {
  const number = r.u8At();
  r.open(f.tag, HEADER + length)?.append(
    `: ${NAMES[number] ?? `Unknown (${number})`}${ELEMENTS[number] ? '' : ': Undecoded'}`,
  );
  showElementHeader(r);
  if (length > r.remaining) r.expert(f['tag.length.bad'], r.last, 'Tag Length is longer than remaining payload');
  showBody(r.take(length), p, kinds[number], f['tag.data']);
}

export function showElements(r: Reader, p: Packet, isRequest: boolean = false): void {
  r.little = true;
  while (r.remaining > 0) {
    const length = r.u8At(r.pos + 1);
    if (r.u8At() === EXTENSION && length > 0) showExtension(r, p, length);
    else showElement(r, p, length, isRequest ? REQUEST_ELEMENTS : ELEMENTS);
    r.close();
  }
}
