/** Control frames, IEEE 802.11 section 9.3.1. */
import { Address, bytes, fields, type Packet, type Reader, u8, u32 } from '@dorsal/epan';
import { bit, bitfield, decimal, hexadecimal, reserved } from '../subfields.ts';
import { AddressAt, Kind, type Role, roles, showAddress } from './header.ts';

const BlockAck = { basic: 0, extendedCompressed: 1, compressed: 2 } as const;
const BLOCK_ACK_TYPES: Readonly<Record<number, string>> = {
  [BlockAck.basic]: 'Basic BlockAck',
  [BlockAck.extendedCompressed]: 'Extended Compressed BlockAck',
  [BlockAck.compressed]: 'Compressed BlockAck',
  3: 'Multi-TID BlockAck',
  6: 'GCR BlockAck',
  10: 'GLK-GCR BlockAck',
  11: 'Multi-STA BlockAck',
};
const SEQUENCE_MASK = 0x0fff;

const WITH_TRANSMITTER: ReadonlySet<number> = new Set([
  Kind.trigger,
  Kind.reportPoll,
  Kind.announcement,
  Kind.blockAckRequest,
  Kind.blockAck,
  Kind.powerSavePoll,
  Kind.requestToSend,
  Kind.freePeriodEnd,
  Kind.freePeriodEndAck,
]);

export const startingSequence = bitfield('wlan.fixed.ssc', 'Block Ack Starting Sequence Control (SSC)', 2, {
  fragment: decimal(4, 'Fragment'),
  sequence: decimal(12, 'Starting Sequence Number'),
});

export const c = fields('wlan', {
  startingSequence,
  control: bitfield('wlan.ba.control', 'Block Ack Control', 2, {
    ackpolicy: bit('BA Ack Policy', [
      'Sender Does Not Require Immediate Acknowledgement',
      'Immediate Acknowledgement Required',
    ]),
    ba_type: hexadecimal(4, 'BA Type', BLOCK_ACK_TYPES),
    reserved: reserved(7),
    'wlan.ba.basic.tidinfo': hexadecimal(4, 'TID for which a Basic BlockAck frame is requested'),
  }),
  'ba.bm': bytes('Block Ack Bitmap'),
  'ba.bm.missing_frame': u32('Missing frame'),
  'beamform.feedback_seg_retrans_bitmap': u8('Feedback segment Retransmission Bitmap', { base: 'hex' }),
});

/** The columns say what an address of a control frame is, since it need not be a source or a destination. */
function columnAddress(r: Reader, p: Packet, at: number, role: Role): Address {
  const suffix = role === roles.bssid ? 'BSSID' : role === roles.receiver ? 'RA' : 'TA';
  const address = r.etherAt(at);
  return p.info ? Address.named(`${p.names.short(address)} (${suffix})`) : address;
}

export function showControlAddresses(r: Reader, p: Packet, kind: number): void {
  const isPoll = kind === Kind.powerSavePoll;
  showAddress(r, p, AddressAt.first, roles.receiver, roles.any, ...(isPoll ? [roles.bssid] : []));
  p.setLinkAddresses(Address.none, columnAddress(r, p, AddressAt.first, isPoll ? roles.bssid : roles.receiver));
  r.seek(AddressAt.second);
  if (!WITH_TRANSMITTER.has(kind)) return;
  const sender = kind === Kind.freePeriodEnd ? roles.bssid : roles.transmitter;
  showAddress(r, p, AddressAt.second, sender, roles.any);
  p.setLinkAddresses(columnAddress(r, p, AddressAt.second, sender), p.dst);
  r.seek(AddressAt.third);
}

function showBitmap(r: Reader, first: number, size: number): void {
  r.open(c['ba.bm'], size);
  for (let index = 0; index < size * 8; index++) {
    const at = r.pos + (index >> 3);
    if (!(r.u8At(at) & (1 << (index & 7)))) r.add(c['ba.bm.missing_frame'], (first + index) & SEQUENCE_MASK, at, 1);
  }
  r.skip(size).close();
}

function showBlockAck(r: Reader, isRequest: boolean): void {
  const type = (r.u16At() >> 1) & 0xf;
  r.group()?.setLabel(`${BLOCK_ACK_TYPES[type] ?? 'Reserved'} ${isRequest ? 'Request' : 'Response'}`);
  r.show(c.control);
  if (type <= BlockAck.compressed) {
    const first = r.read(startingSequence) >> 4;
    if (!isRequest && type === BlockAck.compressed) showBitmap(r, first, r.remaining >= 32 ? 32 : 8);
    else if (!isRequest) r.show(c['ba.bm'], r.remaining);
  }
  r.close();
}

export function showControlBody(r: Reader, kind: number): void {
  if (kind === Kind.blockAck || kind === Kind.blockAckRequest) showBlockAck(r, kind === Kind.blockAckRequest);
  else if (kind === Kind.reportPoll) r.show(c['beamform.feedback_seg_retrans_bitmap']);
}
