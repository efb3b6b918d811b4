/** What Ethernet and its tags share: handing on by type or by length, and showing what is left after the payload. */
import {
  bytes,
  checksumStatus,
  crc32Of,
  expert,
  type Field,
  fields,
  type Layer,
  type Packet,
  pref,
  preferences,
  type Reader,
  readChecksum,
  u32,
} from '@dorsal/epan';
import { LONGEST_802_3_PAYLOAD } from './ethertypes.ts';

const SHORTEST_FRAME = 60;
const SHORTEST_FRAME_WITH_FCS = 64;
const FCS_LENGTH = 4;
const needsAllLayers = true;

export const paddingFields = fields('eth', {
  padding: bytes('Padding', { needsAllLayers }),
  padding_bad: expert('note', 'protocol', 'Padding identification may be inaccurate and impact trailer dissector', {
    needsAllLayers,
  }),
});

export const fcsFields = fields('eth.fcs', {
  value: u32('Frame check sequence', { name: 'eth.fcs', base: 'hex', needsAllLayers }),
  status: checksumStatus('FCS Status', { needsAllLayers }),
  bad: expert('error', 'checksum', 'Bad checksum', { name: 'eth.fcs_bad', needsAllLayers }),
});

export const ethPreferences = preferences('eth', {
  padding: pref.choice('What counts as padding', 'zeros', { never: ['Never'], zeros: ['Zeros'], any: ['Any'] }),
  fcs: pref.choice('Whether frames end in a check sequence', 'heuristic', {
    heuristic: ['According to heuristic'],
    never: ['Never'],
    always: ['Always'],
  }),
  trailer_length: pref.integer('Bytes that a tap or switch adds to the end of each frame', 0),
  check_fcs: pref.toggle('Verify frame check sequences', false),
});

/** Whether a frame ends in a check sequence; `maybe` goes by what is left over. */
export type Fcs = 'yes' | 'no' | 'maybe';

export interface PayloadFields {
  readonly type: Field<number>;
  readonly length?: Field<number>;
  readonly pastEnd?: Field;
  readonly trailer: Field<Uint8Array>;
}

function showFcs(r: Reader, p: Packet): void {
  const crc = p.preference(ethPreferences.check_fcs) ? crc32Of(r, 0, r.pos) : undefined;
  // The sequence is sent low byte first, and shown as it was sent.
  const expected = crc === undefined ? undefined : Buffer.from(Uint32Array.of(crc).buffer).readUInt32BE();
  if (expected !== undefined && expected !== r.u32At()) p.info?.append(' [ETHERNET FRAME CHECK SEQUENCE INCORRECT]');
  readChecksum(r, fcsFields, expected);
}

/** `r` is just past the payload. A finding about it is that of `finder`, the layer that left it over. */
function showTrailer(r: Reader, p: Packet, trailer: Field, fcs: Fcs, finder: Layer = p.tree.layer): void {
  const style = p.preference(ethPreferences.padding);
  const isPadded = style !== 'never' && p.record.length >= SHORTEST_FRAME;
  const padding = isPadded ? Math.min(SHORTEST_FRAME - (p.record.length - r.remaining), r.available) : 0;
  const isPadding = padding > 0 && (style === 'any' || r.bytesAt(r.pos, padding).every((byte) => byte === 0));
  if (isPadding) r.show(paddingFields.padding, padding);
  const isLikely = r.length >= SHORTEST_FRAME_WITH_FCS;
  const hasFcs = (fcs === 'yes' || (fcs === 'maybe' && isLikely)) && r.remaining >= FCS_LENGTH;
  const length = Math.min(r.available, r.remaining - (hasFcs ? FCS_LENGTH : 0));
  if (length > 0) {
    const item = r.show(trailer, length);
    const message = "Didn't find padding of zeros, and an undecoded trailer exists. There may be padding of non-zeros.";
    const { layer } = p.tree;
    p.tree.layer = finder;
    if (padding > 0 && !isPadding) r.expert(paddingFields.padding_bad, item, message);
    p.tree.layer = layer;
  }
  if (hasFcs) showFcs(r, p);
}

/** The Info column hears of what follows the payload only if that is cut short or checked. */
function isRestShown(r: Reader, p: Packet): boolean {
  return p.listsLayers || (p.info !== undefined && (r.captured < r.length || p.preference(ethPreferences.check_fcs)));
}

/** The last act of a link: hands the rest of `r` to the protocol of an EtherType, and shows what that does not claim. */
export function handOverByType(r: Reader, p: Packet, type: number, trailer: Field, fcs: Fcs = 'no'): void {
  const showsRest = isRestShown(r, p);
  if (!showsRest && fcs !== 'yes' && p.dispatcher.passThrough('ethertype', type)) return;
  const depth = p.layers.length;
  p.call('ethertype', fcs === 'yes' ? r.windowAt(r.pos, Math.max(0, r.remaining - FCS_LENGTH)) : r, type);
  if (!showsRest) return;
  r.skip(p.callee?.length ?? r.remaining);
  if (r.available > 0) showTrailer(r, p, trailer, fcs, p.layers[depth]);
}

/** Reads the field that is a type or a length, and hands on. The protocol calls `ethertype`, `llc` and `data`. */
export function handOverFrame(r: Reader, p: Packet, f: PayloadFields, fcs: Fcs = 'no'): void {
  if (!f.length || r.u16At() > LONGEST_802_3_PAYLOAD) {
    handOverByType(r, p, r.read(f.type), f.trailer, fcs);
    return;
  }
  const length = r.read(f.length);
  if (length > r.remaining && f.pastEnd) r.expert(f.pastEnd, r.last);
  const payload = r.take(Math.min(length, r.remaining));
  if (!p.call('llc', payload)) p.call('data', payload);
  if (isRestShown(r, p) && r.available > 0) showTrailer(r, p, f.trailer, fcs);
}

/** Runs `dissect` on a frame without its last `length` bytes, and then shows those. */
export function withFixedTrailer(
  r: Reader,
  p: Packet,
  trailer: Field,
  length: number,
  fcs: Fcs,
  dissect: () => void,
): void {
  const end = r.length - length - (fcs === 'yes' ? FCS_LENGTH : 0);
  const rest = r.windowAt(0).seek(end);
  r.limit(end);
  dissect();
  if (isRestShown(r, p) && rest.available > 0) showTrailer(rest, p, trailer, fcs);
}
