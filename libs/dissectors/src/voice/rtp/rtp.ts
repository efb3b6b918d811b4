import {
  Address,
  bytes,
  event,
  fields,
  flag,
  groupState,
  hexDigits,
  none,
  type Packet,
  pref,
  preferences,
  printable,
  protocol,
  type Reader,
  u8,
  u16,
  u32,
} from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import {
  announcementOf,
  callFields,
  type Encoding,
  type MediaStream,
  type Protection,
  setupFields,
  showSetup,
} from '../setup.ts';
import { showExtension, x } from './extensions.ts';
import { clashesWithRtcp, defaultEncoding, FIRST_DYNAMIC_TYPE, payloadTitle } from './payload-types.ts';

export const VERSION = 2;
export const VERSIONS = numbered(0, 'Old VAT Version', 'First Draft Version', 'RFC 1889 Version');
const HEADER = 12;
const PADDING = 0x20;
const EXTENSION = 0x10;
const SOURCE_COUNT = 0x0f;
const TYPE_BITS = 0x7f;
const SEQUENCE_SPACE = 0x10000;
/** The method of a stream that `-d` chose, which has no setup to show. */
const BY_USER = '';

/** One packet of a stream, for statistics. */
export interface RtpPacket {
  readonly ssrc: number;
  readonly sequence: number;
  readonly timestamp: number;
  readonly marker: boolean;
  readonly type: number;
  readonly encoding: Encoding;
}

const f = fields('rtp', {
  version: u8('Version', { mask: 0xc0, labels: VERSIONS }),
  padding: flag('Padding', PADDING),
  ext: flag('Extension', EXTENSION),
  cc: u8('Contributing source identifiers count', { mask: SOURCE_COUNT }),
  marker: flag('Marker', 0x80),
  p_type: u8('Payload type'),
  seq: u16('Sequence number'),
  extseq: u32('Extended sequence number', { generated: true }),
  timestamp: u32('Timestamp'),
  ssrc: u32('Synchronization Source identifier', { base: 'hex_dec' }),
  'csrc.items': none('Contributing Source identifiers'),
  'csrc.item': u32('CSRC item', { base: 'hex_dec' }),
  payload: bytes('Payload'),
  'padding.count': u8('Padding count'),
  packet: event<RtpPacket>('Packet of a stream'),
});

declare module '@dorsal/epan' {
  interface Events {
    'rtp.packet': typeof f.packet;
  }
}

const secure = fields('srtp', {
  enc_payload: bytes('SRTP Encrypted Payload'),
  mki: bytes('SRTP MKI'),
  auth_tag: bytes('SRTP Auth Tag'),
});

const setupTable = setupFields('rtp');
const prefs = preferences('rtp', { show_setup_info: pref.toggle('Show what set the stream up', true) });

/** For each direction of a flow that nothing announced. */
const ownSetups = groupState('rtp', (): (MediaStream | undefined)[] => []);
/** One for each announcement, which all the flows to its end share. */
const announced = groupState('rtp stream', (): { stream?: MediaStream } => ({}), 800);

function announcedStream(p: Packet): MediaStream | undefined {
  const announcement = announcementOf(p);
  if (!announcement?.data) return undefined;
  const { address, port, frame, data } = announcement;
  const state = announced.of(p, p.session.flows.obtain(announced.name, address, port, Address.none, frame | 0));
  state.stream ??= { ...data };
  return state.stream;
}

function ownStream(p: Packet): MediaStream {
  const setups = ownSetups.of(p);
  const { chosen } = p.session.registry.table('udp.port');
  const isChosen = chosen.has(p.srcPort) || chosen.has(p.dstPort);
  setups[p.direction] ??= { method: isChosen ? BY_USER : 'HEUR RTP', frame: p.number };
  return setups[p.direction] as MediaStream;
}

/** The number nearest to the last one that ends in these sixteen bits. */
function extendSequence(setup: MediaStream, sequence: number): number {
  const last = setup.extendedSequence ?? SEQUENCE_SPACE + sequence;
  setup.extendedSequence = (last + (((sequence - last) << 16) >> 16)) >>> 0;
  return setup.extendedSequence;
}

function showSources(r: Reader, count: number): void {
  if (count === 0) return;
  r.open(f['csrc.items'], count * 4)?.append(` (${count} items)`);
  for (let index = 0; index < count; index++) {
    const source = r.read(f['csrc.item']);
    r.last?.setLabel(`CSRC item ${index}: 0x${hexDigits(source).toUpperCase()}`);
  }
  r.close();
}

function showProtected(r: Reader, { mkiLength, tagLength }: Protection): void {
  r.show(secure.enc_payload, r.remaining - mkiLength - tagLength);
  if (mkiLength > 0) r.show(secure.mki, mkiLength);
  if (tagLength > 0) r.show(secure.auth_tag, tagLength);
}

function showPayload(r: Reader, p: Packet, type: number, named: Encoding | undefined): void {
  if (r.remaining === 0) return;
  const item = r.showAt(f.payload, 0, r.available);
  const taken = named ? p.dispatch('rtp_dyn_payload_type', named.name.toLowerCase(), r) : p.dispatch('rtp.pt', type, r);
  if (taken) item?.hide();
}

function showPadded(r: Reader, p: Packet, type: number, named: Encoding | undefined): void {
  const padding = r.u8At(r.length - 1);
  showPayload(r.take(r.remaining - padding), p, type, named);
  if (padding > 1) r.show(x['padding.data'], padding - 1);
  r.showAt(f['padding.count'], r.length - 1);
}

function showPacket(r: Reader, p: Packet, setup: MediaStream): void {
  const first = r.showBits(f.version, f.padding, f.ext, f.cc);
  const marker = r.peek(f.marker);
  const type = r.u8() & TYPE_BITS;
  const named = type >= FIRST_DYNAMIC_TYPE ? setup.encodings?.get(type) : undefined;
  const title = (): string => (named ? printable(named.name) : payloadTitle(type));
  r.add(f.p_type, type, 1, 1)?.setValueLabel(`${title()} (${type})`);
  const sequence = r.read(f.seq);
  r.add(f.extseq, extendSequence(setup, sequence), 2, 2);
  const timestamp = r.read(f.timestamp);
  const ssrc = r.read(f.ssrc);
  p.info?.set(
    `PT=${title()}, SSRC=0x${hexDigits(ssrc).toUpperCase()}, Seq=${sequence}, Time=${timestamp}${marker ? ', Mark' : ''}`,
  );
  if (p.wants(f.packet) && !p.isQuoted) {
    p.emit(f.packet, { ssrc, sequence, timestamp, marker, type, encoding: named ?? defaultEncoding(type) });
  }
  showSources(r, first & SOURCE_COUNT);
  if (first & EXTENSION) showExtension(r);
  if (setup.protection) showProtected(r, setup.protection);
  else if (first & PADDING && r.captured === r.length) showPadded(r, p, type, named);
  else showPayload(r.take(), p, type, named);
}

/** RFC 5761 keeps the payload types 64 to 95 free, so that RTCP can share the port. */
function isMultiplexedRtcp(r: Reader): boolean {
  return r.u8At(1) >= 192 && r.u8At(1) <= 223;
}

function looksLikeRtp(r: Reader): boolean {
  return r.length >= HEADER && r.u8At(0) >> 6 === VERSION && !clashesWithRtcp(r.u8At(1) & TYPE_BITS);
}

declare module '@dorsal/epan' {
  interface CallData {
    rtp: MediaStream | undefined;
  }
}

/** Real-time Transport Protocol, RFC 3550, and its secure profile, RFC 3711. A carrier may pass the stream's setup. */
export const rtp = protocol({
  name: 'rtp',
  title: 'Real-Time Transport Protocol',
  column: 'RTP',
  fields: [f, x, secure, setupTable, callFields],
  preferences: prefs,
  ownRoot: true,
  joins: { 'udp.port': [] },
  heuristics: {
    udp: { name: 'rtp_udp', priority: 60, disabled: true, test: looksLikeRtp },
    stun: { name: 'rtp_stun', priority: 30, disabled: true, test: looksLikeRtp },
  },
  tables: ['rtp.pt', 'rtp_dyn_payload_type'],
  calls: ['rtcp'],
  accepts: (r) => r.u8At(0) >> 6 === VERSION,
  dissect(r, p, carried) {
    if (isMultiplexedRtcp(r) && p.call('rtcp', r)) return;
    const setup = carried ?? announcedStream(p) ?? ownStream(p);
    p.openRoot(r);
    if (setup.protection) p.column?.set('SRTP');
    if (!carried && setup.method !== BY_USER && p.preference(prefs.show_setup_info)) {
      showSetup(r, setupTable, setup);
      if (setup.callId !== undefined) r.add(callFields.call_id_generated, setup.callId);
      r.close();
    }
    showPacket(r, p, setup);
  },
});
