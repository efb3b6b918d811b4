/** The QoS Control and HT Control fields. */
import { expert, type Field, fields, flag, hex, type Reader, u8, u16, u32, YES_NO } from '@dorsal/epan';
import { numbered } from '../../shared/steps.ts';
import { bit, decimal, gap, hexadecimal, reserved, subfields } from '../subfields.ts';
import { DEEP_SLEEPERS } from './elements/basic.ts';
import { ACCESS_CATEGORIES } from './elements/vendor.ts';
import { AddressAt, DataSubtype, Flag, type FrameControl } from './header.ts';

export const Qos = { tid: 0x000f, bit4: 0x0010, aggregate: 0x0080, mesh: 0x0100, bufferState: 0x0200 } as const;
const HtControl = { vht: 0x1, he: 0x2 } as const;
const QUEUE_SIZES: Record<number, string> = {
  0: 'no buffered traffic in the queue',
  254: 'more than 64768 octets',
  255: 'unspecified or unknown',
};
const HE_CONTROLS = numbered(
  0,
  'Triggered response scheduling',
  'Operating mode',
  'HE link adaptation',
  'Buffer status report',
  'UL power headroom',
  'Bandwidth query report',
  'Command Control Indication',
);

const q = fields('wlan.qos', {
  control: u16('Qos Control', { name: 'wlan.qos', base: 'hex' }),
  tid: u16('TID', { mask: Qos.tid }),
  priority: u16('Priority', {
    mask: 0x0007,
    generated: true,
    labels: numbered(
      0,
      'Best Effort (Best Effort)',
      'Background (Background)',
      'Spare (Background)',
      'Excellent Effort (Best Effort)',
      'Controlled Load (Video)',
      'Video (Video)',
      'Voice (Voice)',
      'Network Control (Voice)',
    ),
  }),
  eosp: flag('EOSP', Qos.bit4, ['End of service period', 'Service period'], { size: 2 }),
  bit4: flag(
    'QoS bit 4',
    Qos.bit4,
    ['Bits 8-15 of QoS Control field are Queue Size', 'Bits 8-15 of QoS Control field are TXOP Duration Requested'],
    { size: 2 },
  ),
  ack: u16('Ack Policy', {
    base: 'hex',
    mask: 0x0060,
    labels: numbered(0, 'Normal Ack', 'No Ack', 'No explicit acknowledgment', 'Block Ack'),
  }),
  amsdupresent: flag('Payload Type', Qos.aggregate, ['A-MSDU', 'MSDU'], { size: 2 }),
  mesh_ctl_present: u16('Mesh Control Present', { mask: Qos.mesh }),
  'mesh_ps.reserved': u16('Mesh Power Save Level (reserved)', { mask: 0x0200 }),
  'mesh_ps.unicast': flag('Mesh Power Save Level (for the receiving peer)', 0x0200, [
    'deep sleep mode',
    'light sleep mode',
  ]),
  'mesh_ps.multicast': flag('Mesh Power Save Level (for all receiving peers)', 0x0200, DEEP_SLEEPERS),
  mesh_rspi: u16('Receiver Service Period Initiated (RSPI)', { mask: 0x0400 }),
  txop_limit: u16('TXOP Limit', { mask: 0xff00 }),
  ps_buf_state: u16('QAP PS Buffer State', { base: 'hex', mask: 0xff00 }),
  buf_state_indicated: flag('Buffer State Indicated', Qos.bufferState, YES_NO),
  highest_pri_buf_ac: u16('Highest-Priority Buffered AC', { mask: 0x0c00, labels: ACCESS_CATEGORIES }),
  qap_buf_load: u16('QAP Buffered Load', {
    mask: 0xf000,
    format: (load) =>
      `${load} (${load === 0 ? 'no buffered traffic' : load === 15 ? 'greater than 57344 octets' : `${load * 4096} octets`})`,
  }),
  queue_size: u16('Queue Size', {
    mask: 0xff00,
    format: (size) => `${size} (${QUEUE_SIZES[size] ?? `${size * 256} bytes`})`,
  }),
  txop_dur_req: u16('TXOP Duration Requested', {
    mask: 0xff00,
    format: (time) => (time === 0 ? '0 (no TXOP requested)' : `${time}`),
  }),
});

const htc = fields('wlan.htc', {
  control: u32('HT Control (+HTC)', { name: 'wlan.htc', base: 'hex' }),
  vht: flag('VHT', HtControl.vht, undefined, { size: 4 }),
  he: flag('HE', HtControl.he, undefined, { size: 4 }),
  lac: u32('Link Adaptation Control (LAC)', { base: 'hex', mask: 0xfffe }),
  mrq: flag('MRQ', 0x4, undefined, { size: 4 }),
  mfb: u32('MFB', { base: 'hex', mask: 0x00fffe00 }),
  'he.a_control.ctrl_id': u8('Control ID', { format: (id) => `${id}: ${HE_CONTROLS[id] ?? 'Reserved'} (${id})` }),
  'he.a_control.ctrl_id.invalid': expert('error', 'protocol', 'Invalid control word'),
});

const htVariant = subfields('wlan.htc', 4, {
  adaptation: gap(16),
  'cal.pos': decimal(
    2,
    'Calibration Position',
    numbered(0, 'Not a calibration frame', 'Calibration Start', 'Sounding Response', 'Sounding Complete'),
  ),
  'cal.seq': decimal(2, 'Calibration Sequence Identifier'),
  reserved1: reserved(2),
  csi_steering: decimal(
    2,
    'CSI/Steering',
    numbered(
      0,
      'No feedback required',
      'CSI',
      'Non-compressed Beamforming Feedback Matrix',
      'Compressed Beamforming Feedback Matrix',
    ),
  ),
  ndp_announcement: bit('NDP Announcement', ['NDP will follow', 'No NDP will follow']),
  reserved2: hexadecimal(5, 'Reserved'),
  ac_constraint: bit('AC Constraint'),
  rdg_more_ppdu: bit('RDG/More PPDU'),
});

const adaptation = subfields('wlan.htc.lac', 2, {
  variant: gap(1),
  trq: bit('Training Request (TRQ)', ['Want sounding PPDU', "Don't want sounding PPDU"]),
  'mai.mrq': bit('MCS Request (MRQ)', ['MCS feedback requested', 'No MCS feedback requested']),
  'mai.reserved': reserved(3),
  mfsi: decimal(3, 'MCS Feedback Sequence Identifier (MFSI)'),
  mfb: hexadecimal(7, 'MCS Feedback (MFB)'),
});

export const qosFields = [q, htc, htVariant, adaptation];

function showBufferState(r: Reader, value: number): void {
  r.open(q.ps_buf_state);
  r.showAt(q.buf_state_indicated, r.pos);
  if (value & Qos.bufferState) r.showBits(q.highest_pri_buf_ac, q.qap_buf_load);
  r.close();
}

function powerLevel(r: Reader, control: FrameControl): Field {
  if (!control.has(Flag.asleep)) return q['mesh_ps.reserved'];
  return r.u8At(AddressAt.first) & 1 ? q['mesh_ps.multicast'] : q['mesh_ps.unicast'];
}

/** The fifth bit and the high byte mean one thing from an access point, and another from a station. */
export function showQos(r: Reader, control: FrameControl, isMesh: boolean): void {
  const at = r.pos;
  const value = r.u16At();
  const isFromAccessPoint = control.has(Flag.fromDs);
  r.open(q.control);
  for (const field of [q.tid, q.priority, isFromAccessPoint ? q.eosp : q.bit4, q.ack]) r.showAt(field, at);
  if (!(control.subtype & DataSubtype.empty)) r.showAt(q.amsdupresent, at);
  if (isMesh) r.showBits(q.mesh_ctl_present, powerLevel(r, control), q.mesh_rspi);
  else if (!isFromAccessPoint) r.show(value & Qos.bit4 ? q.queue_size : q.txop_dur_req);
  else if (control.subtype & DataSubtype.poll) r.show(q.txop_limit);
  else showBufferState(r, value);
  r.seek(at + 2).close();
}

function showAggregateControl(r: Reader, value: number): void {
  const id = value & 0xf;
  r.group('', 4)?.setLabel(`Aggregate Control: ${hex(value)}`);
  r.add(htc['he.a_control.ctrl_id'], id, r.pos, 4);
  if (!(id in HE_CONTROLS)) r.expert(htc['he.a_control.ctrl_id.invalid']);
  r.close();
}

function showHtVariant(r: Reader): void {
  r.open(htc.lac);
  for (const field of Object.values(adaptation)) r.showAt(field, r.pos);
  r.close();
  r.showBits(...Object.values(htVariant));
}

export function showHtControl(r: Reader): void {
  const at = r.pos;
  const value = r.u32At();
  r.open(htc.control);
  r.showAt(htc.vht, at);
  if (!(value & HtControl.vht)) showHtVariant(r);
  else if (r.peek(htc.he)) showAggregateControl(r, value >>> 2);
  else r.showBits(htc.mrq, htc.mfb, htVariant.ac_constraint, htVariant.rdg_more_ppdu);
  r.seek(at + 4).close();
}
