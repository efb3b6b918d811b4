import {
  Address,
  checksumStatus,
  crc32Of,
  event,
  expert,
  Fragments,
  fields,
  type Item,
  none,
  type Packet,
  pref,
  preferences,
  protocol,
  protocolField,
  type Reader,
  readChecksum,
  span,
  u16,
  u32,
} from '@dorsal/epan';
import { fragmentFields } from '../../shared/fragments.ts';
import type { Envelope } from './ciphers.ts';
import { c, showBlockAck, showControlAddresses } from './control.ts';
import { elementFields } from './elements/elements.ts';
import {
  AddressAt,
  DataSubtype,
  Flag,
  FrameControl,
  h,
  Kind,
  roles,
  showAddress,
  showResolved,
  showStart,
  Type,
} from './header.ts';
import { managementFields, showManagement } from './management.ts';
import { meshFields, showMeshControl, startsWithMeshControl } from './mesh.ts';
import { keyPrefs, keyringOf, openProtected, s, watchHandshake } from './protection.ts';
import { Qos, qosFields, showHtControl, showQos } from './qos.ts';
import { markRetransmission, retransmissionFields } from './retransmissions.ts';
import { showAnnouncement, soundingFields } from './sounding.ts';
import { showTrigger, triggerFields } from './trigger.ts';

const ENCAPSULATION = 20;
const FCS_SIZE = 4;
const SEQUENCE_AT = 22;
const ADDRESS_SIZE = 6;
const FRAGMENT_BITS = 0x000f;
const SUBFRAME_HEADER = 14;
const SNAP = '\xaa\xaa';
const ARUBA_GRE_TYPES = [...span(0x820, 0x837), 0x900].map((type) => type << 4);
/** Where the name of a network stands in the bodies that give it first. */
const SSID_AT: Readonly<Record<number, number>> = {
  [Kind.associationRequest]: 4,
  [Kind.reassociationRequest]: 10,
  [Kind.probeResponse]: 12,
  [Kind.beacon]: 12,
};

/** What a capture header may say of the frame after it. */
interface Framing {
  readonly hasFcs?: boolean;
  readonly isPadded?: boolean;
}

const f = fields('wlan_aggregate', {
  root: protocolField('wlan_aggregate', 'IEEE 802.11 Aggregate MSDU'),
  'a_mdsu.subframe': none('A-MSDU Subframe'),
  'a_mdsu.length': u16('A-MSDU Length'),
  hop: event<{ src: Address; srcPort: number; dst: Address; dstPort: number }>('Source and destination', {
    name: 'wlan.hop',
  }),
});

declare module '@dorsal/epan' {
  interface Events {
    'wlan.hop': typeof f.hop;
  }
}

const fcs = fields('wlan.fcs', {
  value: u32('Frame check sequence', { name: 'wlan.fcs', base: 'hex', little: true }),
  status: checksumStatus('FCS Status'),
  bad: expert('error', 'malformed', 'Bad checksum', { name: 'wlan.fcs.bad_checksum' }),
});

const fragments = fragmentFields(
  'wlan',
  '802.11',
  'Fragment count',
  u32('Reassembled 802.11 length', { name: 'wlan.reassembled.length' }),
);

const prefs = preferences('wlan', {
  defragment: pref.toggle('Reassemble fragmented frames', true),
  retransmitted: pref.toggle('Dissect the body of a frame that is sent again', true),
  check_fcs: pref.toggle('Assume that frames end with an FCS', false),
  check_checksum: pref.toggle('Verify the FCS', false),
});

/** For each direction, the frame that is arriving in fragments. */
const unfinished = new Fragments('802.11', { source: 'Reassembled 802.11', fields: fragments });

/** Where the addresses of a frame stand. */
interface Ends {
  readonly destination?: number;
  readonly source?: number;
  readonly bssid?: number;
  readonly station?: number;
}

const { first, second, third, fourth } = AddressAt;

/** By the two flags for the distribution system. */
const ENDS: readonly Ends[] = [
  { destination: first, source: second, bssid: third },
  { destination: third, source: second, bssid: first, station: second },
  { destination: first, source: third, bssid: second, station: first },
  { destination: third, source: fourth },
];

/** An aggregate names the far ends in its subframes. */
const AGGREGATE_ENDS: readonly Ends[] = [
  ENDS[0],
  { ...ENDS[1], destination: undefined },
  { ...ENDS[2], source: undefined },
  { bssid: third },
];

function setEnds(r: Reader, p: Packet, { source, destination }: Ends): void {
  const [src, dst] = [source, destination].map((at) => (at === undefined ? Address.none : r.etherAt(at)));
  p.setLinkAddresses(src, dst);
  if (p.wants(f.hop)) p.emit(f.hop, { src, srcPort: 0, dst, dstPort: 0 });
}

function showManagementAddresses(r: Reader, p: Packet): void {
  showAddress(r, p, first, roles.receiver, roles.any, roles.destination);
  showAddress(r, p, second, roles.transmitter, roles.source);
  showAddress(r, p, third, roles.bssid);
  showAddress(r, p, second, roles.any);
  showAddress(r, p, third, roles.any);
  setEnds(r, p, ENDS[0]);
  r.seek(SEQUENCE_AT).showBits(h.frag, h.seq);
}

function showDataAddresses(r: Reader, p: Packet, ends: Ends): void {
  showAddress(r, p, first, roles.receiver, roles.any);
  showAddress(r, p, second, roles.transmitter, roles.any);
  for (const name of ['destination', 'source', 'bssid', 'station'] as const) {
    if (ends[name] !== undefined) showAddress(r, p, ends[name], roles[name]);
  }
  setEnds(r, p, ends);
  r.seek(SEQUENCE_AT).showBits(h.frag, h.seq);
  for (const at of [ends.source, ends.destination, ends.bssid]) {
    if (at !== undefined && at > second) showAddress(r, p, at, roles.any);
  }
}

/** Shows the FCS, if it was captured, and takes it off the window. */
function takeFcs(r: Reader, p: Packet, padding: number = 0): void {
  const at = r.length - FCS_SIZE;
  if (at < r.pos) return;
  if (r.captured === r.length) {
    const expected = p.preference(prefs.check_checksum) && padding === 0 ? crc32Of(r, 0, at) : undefined;
    readChecksum(r.windowAt(at), fcs, expected);
  }
  r.limit(at);
}

function handOver(r: Reader, p: Packet): void {
  // Some drivers put a whole Ethernet frame here, which gives itself away by repeating an address.
  const repeatsAddress =
    r.available >= 2 * ADDRESS_SIZE && (r.etherAt().equals(p.dst) || r.etherAt(r.pos + ADDRESS_SIZE).equals(p.src));
  if (r.remaining > 0) p.call(repeatsAddress && !r.startsWith(SNAP) ? 'eth_withoutfcs' : 'llc', r);
}

function showAggregate(r: Reader, p: Packet, root: Item | undefined): void {
  r.little = false;
  r.open(f.root, r.available);
  for (let index = 1; r.remaining >= SUBFRAME_HEADER; index++) {
    const subframe = r.take(SUBFRAME_HEADER + r.u16At(r.pos + 2 * ADDRESS_SIZE));
    r.enter(root);
    showResolved(subframe, p, 0, roles.destination);
    showResolved(subframe, p, ADDRESS_SIZE, roles.source);
    r.close();
    subframe.open(f['a_mdsu.subframe'], subframe.length)?.append(` #${index}`);
    subframe.showAll(roles.destination.address, roles.source.address, f['a_mdsu.length']);
    p.beneath(p.tree.parent, () => p.call('llc', subframe));
    r.align(4).close();
  }
  r.close();
}

/** Returns the whole body, or nothing while fragments are missing. */
function reassemble(r: Reader, p: Packet, control: FrameControl, sequenceControl: number): Reader | undefined {
  const index = sequenceControl & FRAGMENT_BITS;
  const hasMore = control.has(Flag.more);
  if (index === 0 && !(hasMore && p.preference(prefs.defragment))) return r;
  if (!p.preference(prefs.defragment) || r.available < r.remaining) return undefined;
  const flow = p.session.flows.obtain('wlan', p.src, 0, p.dst, 0);
  const side = Number(p.src.compare(p.dst) < 0);
  const message = unfinished.awaiting(p, { flow, key: side, id: sequenceControl >> 4, index });
  // A last fragment without the others is most likely a whole frame from a driver that misnumbers them.
  if (!message) return hasMore ? undefined : r;
  message.add(p, r.bytesAt(r.pos, r.remaining));
  return hasMore ? undefined : message.finish(p);
}

function noteNetwork(frame: Reader, body: Reader, p: Packet, kind: number): void {
  const at = SSID_AT[kind];
  if (at === undefined || !body.startsWith('\0', at) || body.captured < at + 2) return;
  keyringOf(p)?.noteNetwork(
    p,
    frame.etherAt(third),
    body.bytesAt(at + 2, Math.min(body.u8At(at + 1), body.captured - at - 2)),
  );
}

/** Shows the header of a management or data frame from its addresses on, and returns what CCMP needs of it. */
function showHeader(
  r: Reader,
  p: Packet,
  control: FrameControl,
  { hasFcs, isPadded }: Framing,
): Envelope & { isAggregate: boolean } {
  const addressesEnd = fourth + (control.hasFourAddresses ? ADDRESS_SIZE : 0);
  const qos = control.hasQos ? r.u16At(addressesEnd) : undefined;
  const isAggregate = ((qos ?? 0) & Qos.aggregate) !== 0 && !(control.subtype & DataSubtype.empty);
  const isManagement = control.type === Type.management;
  if (isManagement) showManagementAddresses(r, p);
  else showDataAddresses(r, p, (isAggregate ? AGGREGATE_ENDS : ENDS)[control.flags & (Flag.toDs | Flag.fromDs)]);
  const sequenceControl = r.u16At(SEQUENCE_AT);
  p.info?.append(`, SN=${sequenceControl >> 4}, FN=${sequenceControl & FRAGMENT_BITS}`);
  const end = addressesEnd + (control.hasQos ? 2 : 0) + (control.hasHtControl ? 4 : 0);
  const padding = isPadded ? -end & 3 : 0;
  if (hasFcs) takeFcs(r, p, padding);
  r.seek(addressesEnd);
  const isMesh = ((qos ?? 0) & Qos.mesh) !== 0 && !isAggregate && startsWithMeshControl(r, control, end + padding);
  if (control.hasQos) showQos(r, control, isMesh);
  if (control.hasHtControl) showHtControl(r);
  r.skip(padding);
  if (isMesh) showMeshControl(r);
  return {
    header: r.bytesAt(0, addressesEnd),
    isManagement,
    priority: qos === undefined ? undefined : qos & Qos.tid,
    isAggregate,
  };
}

function showFlags(p: Packet, control: FrameControl, hasFcs: boolean): void {
  p.root?.append(`, Flags: ${control.flagsText(hasFcs)}`);
  p.info?.append(`, Flags=${control.flagsText(hasFcs)}`);
}

function openBody(r: Reader, p: Packet, control: FrameControl, envelope: Envelope): Reader | undefined {
  return control.has(Flag.protected) ? openProtected(r, p, envelope) : r.windowAt(r.pos);
}

function showBody(r: Reader, p: Packet, control: FrameControl, envelope: ReturnType<typeof showHeader>): void {
  const { root } = p;
  if (!envelope.isManagement && control.subtype & DataSubtype.empty) return;
  const isRepeat =
    !envelope.isManagement && !p.preference(prefs.retransmitted) && markRetransmission(r, p, r.u16At(SEQUENCE_AT));
  const plain = isRepeat ? undefined : openBody(r, p, control, envelope);
  root?.setLength(Math.min(r.pos, r.captured));
  const body = plain && reassemble(plain, p, control, r.u16At(SEQUENCE_AT));
  r.close();
  if (!body) {
    if (plain) p.info?.set('Fragmented IEEE 802.11 frame');
    p.call('data', plain ?? r);
  } else if (envelope.isManagement) {
    noteNetwork(r, body, p, control.kind);
    showManagement(body, p, control.kind);
  } else if (envelope.isAggregate) {
    showAggregate(body, p, root);
  } else {
    watchHandshake(r, body, p);
    handOver(body, p);
  }
}

function showControlBody(r: Reader, p: Packet, kind: number): void {
  if (kind === Kind.blockAck || kind === Kind.blockAckRequest) showBlockAck(r, kind === Kind.blockAckRequest);
  else if (kind === Kind.reportPoll) r.show(c['beamform.feedback_seg_retrans_bitmap']);
  else if (kind === Kind.trigger) showTrigger(r, p);
  else if (kind === Kind.announcement) showAnnouncement(r, p);
}

declare module '@dorsal/epan' {
  interface CallData {
    wlan: Framing | undefined;
  }
}

/** Wireless LAN frames, IEEE 802.11. */
export const wlan = protocol({
  name: 'wlan',
  title: 'IEEE 802.11 wireless LAN',
  column: '802.11',
  short: 'IEEE 802.11',
  fields: [
    f,
    h,
    c,
    s,
    fcs,
    fragments,
    ...Object.values(roles),
    ...qosFields,
    ...managementFields,
    ...elementFields,
    meshFields,
    retransmissionFields,
    ...soundingFields,
    ...triggerFields,
  ],
  preferences: { ...prefs, ...keyPrefs },
  ownRoot: true,
  joins: { wtap_encap: [ENCAPSULATION], 'gre.proto': ARUBA_GRE_TYPES },
  calls: ['llc', 'eth_withoutfcs', 'data'],
  dissect(r, p, given) {
    // GRE's header says nothing of the frame.
    const framing = given && 'hasSequence' in given ? undefined : given;
    const hasFcs = framing?.hasFcs ?? (p.record.encap === ENCAPSULATION && p.preference(prefs.check_fcs));
    const root = p.openRoot(r);
    const control = new FrameControl(r);
    root?.setLabel(`IEEE 802.11 ${control.name}`);
    p.info?.set(control.name);
    showStart(r, control);
    if (control.type === Type.management || control.type === Type.data) {
      const envelope = showHeader(r, p, control, { hasFcs, isPadded: framing?.isPadded });
      showFlags(p, control, hasFcs);
      showBody(r, p, control, envelope);
      return;
    }
    showControlAddresses(r, p, control.kind);
    if (hasFcs) takeFcs(r, p);
    showControlBody(r, p, control.kind);
    showFlags(p, control, hasFcs);
  },
});
