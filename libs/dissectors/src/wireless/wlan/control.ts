/** Control frames, IEEE 802.11 section 9.3.1. */
import { Address, bytes, ether, fields, hex, type Packet, type Reader, u8, u16, u32 } from '@dorsal/epan';
import { bit, bitfield, decimal, hexadecimal, reserved } from '../subfields.ts';
import { AddressAt, Kind, type Role, roles, showAddress } from './header.ts';

const BlockAck = { basic: 0, extendedCompressed: 1, compressed: 2, multiTid: 3, multiStation: 11 } as const;
const BLOCK_ACK_TYPES: Readonly<Record<number, string>> = {
  [BlockAck.basic]: 'Basic BlockAck',
  [BlockAck.extendedCompressed]: 'Extended Compressed BlockAck',
  [BlockAck.compressed]: 'Compressed BlockAck',
  [BlockAck.multiTid]: 'Multi-TID BlockAck',
  6: 'GCR BlockAck',
  10: 'GLK-GCR BlockAck',
  [BlockAck.multiStation]: 'Multi-STA BlockAck',
};
const Station = { aid: 0x07ff, isAck: 0x0800 } as const;
const UNASSOCIATED = 2045;
const STATION_BITMAPS = [8, 16, 32, 4];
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
  station: bitfield(
    'wlan.ba.multi_sta.aid_tid_info',
    'AID TID Info',
    2,
    { aid11: hexadecimal(11, 'AID11'), ack_type: hexadecimal(1, 'Ack Type'), tid: hexadecimal(4, 'TID') },
    { prefix: 'wlan.ba.multi_sta' },
  ),
  'ba.multi_sta.reserved': u16('Reserved', { base: 'hex' }),
  'ba.multi_sta.ra': ether('RA'),
  'bar.mtid.tidinfo.reserved': u16('Reserved', { base: 'hex', mask: 0x0fff }),
  'bar.mtid.tidinfo.value': u16('Multi-TID Value', { base: 'hex', mask: 0xf000 }),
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

/** The fragment number's second and third bits give the size of a station's bitmap. */
function showStation(r: Reader): void {
  const item = r.group();
  const info = r.read(c.station);
  item?.setLabel(`Per AID TID Info: ${hex(info & Station.aid)}`);
  if ((info & Station.aid) === UNASSOCIATED) {
    r.show(c['ba.multi_sta.reserved'], 4);
    r.show(c['ba.multi_sta.ra']);
  } else if (!(info & Station.isAck)) {
    const control = r.read(startingSequence);
    showBitmap(r, control >> 4, STATION_BITMAPS[(control >> 1) & 0x3]);
  }
  r.close();
}

function showTrafficList(r: Reader, count: number, isRequest: boolean): void {
  r.group('TID List');
  for (let index = 0; index < count; index++) {
    r.group()?.setLabel(`TID ${index} details`);
    r.showBits(c['bar.mtid.tidinfo.reserved'], c['bar.mtid.tidinfo.value']);
    r.show(startingSequence);
    if (!isRequest) r.show(c['ba.bm'], 8);
    r.close();
  }
  r.close();
}

export function showBlockAck(r: Reader, isRequest: boolean): void {
  const type = (r.u16At() >> 1) & 0xf;
  r.group()?.setLabel(`${BLOCK_ACK_TYPES[type] ?? 'Reserved'} ${isRequest ? 'Request' : 'Response'}`);
  const control = r.read(c.control);
  if (type <= BlockAck.compressed) {
    const first = r.read(startingSequence) >> 4;
    if (!isRequest && type === BlockAck.compressed) showBitmap(r, first, r.remaining >= 32 ? 32 : 8);
    else if (!isRequest) r.show(c['ba.bm'], r.remaining);
  }
  if (type === BlockAck.multiTid) showTrafficList(r, (control >> 12) + 1, isRequest);
  while (type === BlockAck.multiStation && !isRequest && r.remaining > 0) showStation(r);
  r.close();
}
