import {
  bool,
  bytes,
  expert,
  type Field,
  fields,
  flag,
  type Packet,
  pref,
  preferences,
  protocol,
  protocolField,
  type Reader,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { namesOf } from '../../shared/steps.ts';
import { VERSION, VERSIONS } from '../rtp/rtp.ts';
import { announcementOf, type MediaSetup, type Protection, setupFields, showSetup } from '../setup.ts';
import * as extended from './extended.ts';
import * as feedback from './feedback.ts';
import * as reports from './reports.ts';
import { roundTripFields, roundTripPrefs } from './round-trip.ts';

const HEADER = 4;
const PADDING = 0x20;
const COUNT_BITS = 0x1f;
const FIRST_TYPE = 192;
const LAST_TYPE = 210;
const INDEX_SIZE = 4;
const Type = { senderReport: 200, receiverReport: 201, goodbye: 203, application: 204, payloadFeedback: 206 } as const;
/** What the heuristic takes for the start of a compound packet. */
const OPENING_TYPES: readonly number[] = Object.values(Type);

const counts = fields('rtcp', {
  rc: u8('Reception report count', { mask: COUNT_BITS }),
  sc: u8('Source count', { mask: COUNT_BITS }),
  'app.subtype': u8('Subtype', { mask: COUNT_BITS }),
});

const h261 = fields('rtcp.nack', { fsn: u16('First sequence number'), blp: u16('Bitmask of following lost packets') });

/** A packet's name, the field for the rest of its first byte, and a reader of its body, which is given that value. */
type PacketKind = readonly [name: string, count?: Field, body?: (r: Reader, p: Packet, count: number) => void];

const KINDS: Readonly<Record<number, PacketKind>> = {
  192: ['Full Intra-frame Request (H.261)', counts.rc, (r) => r.show(reports.f['ssrc.identifier'])],
  193: [
    'Negative Acknowledgement (H.261)',
    counts.rc,
    (r) => r.showAll(reports.f['ssrc.identifier'], h261.fsn, h261.blp),
  ],
  194: ['SMPTE time-code mapping'],
  195: ['Extended inter-arrival jitter report'],
  [Type.senderReport]: ['Sender Report', counts.rc, reports.senderReport],
  [Type.receiverReport]: ['Receiver Report', counts.rc, reports.receiverReport],
  202: ['Source description', counts.sc, reports.sourceDescription],
  [Type.goodbye]: ['Goodbye', counts.sc, reports.goodbye],
  [Type.application]: ['Application specific', counts['app.subtype'], reports.application],
  205: ['Generic RTP Feedback', feedback.f['rtpfb.fmt'], feedback.transportFeedback],
  [Type.payloadFeedback]: ['Payload-specific Feedback', feedback.f['psfb.fmt'], feedback.payloadFeedback],
  207: ['Extended report (RFC 3611)', undefined, extended.extendedReport],
  208: ['AVB RTCP packet (IEEE1733)', counts['app.subtype']],
  209: ['Receiver Summary Information'],
  210: ['Port Mapping', counts['app.subtype'], (r) => r.show(reports.f['ssrc.identifier'])],
};

const f = fields('rtcp', {
  version: u8('Version', { mask: 0xc0, labels: VERSIONS }),
  padding: flag('Padding', PADDING),
  pt: u8('Packet type', { labels: namesOf(KINDS) }),
  length: u16('Length', { format: (words) => `${words} (${(words + 1) * 4} bytes)` }),
  'padding.data': bytes('Padding data'),
  'padding.count': u8('Padding count'),
  length_check: bool('RTCP frame length check', { generated: true }),
  'length_check.bad': expert('warning', 'malformed', 'Incorrect RTCP packet length information'),
  encrypted: expert('warning', 'undecoded', 'Encrypted RTCP Payload - not dissected'),
});

const secure = fields('srtcp', {
  root: protocolField('srtcp', 'Secure Real-time Transport Control Protocol'),
  e: flag('SRTCP E flag', 0x80000000),
  index: u32('SRTCP Index', { base: 'dec_hex', mask: 0x7fffffff }),
  mki: bytes('SRTCP MKI'),
  auth_tag: bytes('SRTCP Auth Tag'),
});

const setupTable = setupFields('rtcp');
const prefs = preferences('rtcp', { show_setup_info: pref.toggle('Show what set the stream up', true) });

function startsPacket(r: Reader): boolean {
  return r.available >= HEADER && r.u8At(r.pos + 1) >= FIRST_TYPE && r.u8At(r.pos + 1) <= LAST_TYPE;
}

function sizeAt(r: Reader): number {
  return (r.u16At(r.pos + 2) + 1) * 4;
}

/** Opens a packet's subtree, and reads its header. */
function openPacket(r: Reader, p: Packet, setup: MediaSetup | undefined): PacketKind {
  const kind = KINDS[r.u8At(r.pos + 1)] ?? ['Unknown'];
  const [name, count] = kind;
  const size = sizeAt(r);
  p.info?.append(`${name}   `).fence();
  p.root = setup?.protection ? r.open(secure.root, size) : p.openRoot(r, size);
  p.root?.append(` (${name})`);
  if (setup && p.preference(prefs.show_setup_info)) {
    showSetup(r, setupTable, setup);
    r.close();
  }
  r.showBits(f.version, f.padding, ...(count ? [count] : []));
  r.showAll(f.pt, f.length);
  return kind;
}

function showPacket(r: Reader, p: Packet, setup: MediaSetup | undefined): void {
  const first = r.u8At();
  const size = sizeAt(r) - HEADER;
  const [, , showBody] = openPacket(r, p, setup);
  const isPadded = (first & PADDING) !== 0 && size > 0 && size <= r.available;
  const padding = isPadded ? Math.min(r.u8At(r.pos + size - 1), size) : 0;
  const body = r.take(size - padding);
  showBody?.(body, p, first & COUNT_BITS);
  p.info?.fence();
  if (padding > 1) r.show(f['padding.data'], padding - 1);
  if (padding > 0) r.show(f['padding.count']);
}

function checkLength(r: Reader): void {
  const found = Math.min(r.pos, r.length);
  const item = r.add(f.length_check, found === r.pos);
  if (found === r.pos) {
    item?.setValueLabel(`OK - ${found} bytes`);
    return;
  }
  const detail = `(expected ${r.pos} bytes, found ${found})`;
  r.expert(f['length_check.bad'], item?.setValueLabel(`Wrong ${detail}`), `${f['length_check.bad'].title} ${detail}`);
}

function showCompound(r: Reader, p: Packet, setup: MediaSetup | undefined): void {
  if (!startsPacket(r)) return;
  showPacket(r, p, setup);
  while (startsPacket(r)) {
    r.close();
    showPacket(r, p, setup);
  }
  checkLength(r);
}

/** Only the first header and source are in the clear. Without the tag's size, the trailer cannot be found. */
function showEncrypted(r: Reader, p: Packet, setup: MediaSetup, { mkiLength, tagLength }: Protection): void {
  openPacket(r, p, setup);
  r.show(reports.f.senderssrc);
  r.expertNote(f.encrypted);
  if (tagLength === 0) return;
  r.seek(r.length - tagLength - mkiLength - INDEX_SIZE).showBits(secure.e, secure.index);
  if (mkiLength > 0) r.show(secure.mki, mkiLength);
  r.show(secure.auth_tag, tagLength);
}

function isEncrypted(r: Reader, { mkiLength, tagLength }: Protection): boolean {
  return tagLength === 0 || r.i32At(r.length - tagLength - mkiLength - INDEX_SIZE) < 0;
}

function looksLikeRtcp(r: Reader): boolean {
  return r.u8At(0) >> 6 === VERSION && OPENING_TYPES.includes(r.u8At(1)) && r.length % 4 === 0;
}

/** RTP Control Protocol, RFC 3550. */
export const rtcp = protocol({
  name: 'rtcp',
  title: 'Real-time Transport Control Protocol',
  column: 'RTCP',
  fields: [
    f,
    counts,
    h261,
    secure,
    setupTable,
    reports.f,
    roundTripFields,
    feedback.f,
    feedback.tmmbr,
    feedback.remb,
    feedback.congestion,
    extended.f,
    extended.header,
    extended.stats,
    extended.summary,
    extended.quality,
    extended.voip,
  ],
  preferences: { ...prefs, ...roundTripPrefs },
  ownRoot: true,
  joins: { 'udp.port': [] },
  heuristics: {
    udp: { name: 'rtcp_udp', priority: 70, test: looksLikeRtcp },
    stun: { name: 'rtcp_stun', priority: 40, test: looksLikeRtcp },
  },
  accepts: (r) => r.u8At(0) >> 6 === VERSION,
  dissect(r, p) {
    const setup = p.transport === 'udp' ? announcementOf(p)?.data : undefined;
    p.info?.clear();
    p.column?.set(setup?.protection ? 'SRTCP' : 'RTCP');
    if (setup?.protection && isEncrypted(r, setup.protection)) showEncrypted(r, p, setup, setup.protection);
    else showCompound(r, p, setup);
  },
});
