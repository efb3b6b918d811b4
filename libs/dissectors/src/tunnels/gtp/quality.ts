/** The quality of service profile, 3GPP TS 24.008 section 10.5.6.5. */
import { type Field, fields, flag, u8, u16 } from '@dorsal/epan';
import { grouped, ifMore, numbered, packed } from '../../shared/steps.ts';

const RATIOS = ['1/1 000', '1/10 000', '1/100 000', '1/1 000 000'].map(
  (ratio, index) => `${ratio} = 1x10^-${index + 3}`,
);
const spare = (mask: number): Field<number> => u8('Spare', { mask });

function rateText(code: number): string {
  if (code === 0) return 'Subscribed';
  if (code === 0xff) return '0 kbps (255)';
  return `${code < 0x40 ? code : code < 0x80 ? 64 + (code - 0x40) * 8 : 576 + (code - 0x80) * 64} kbps`;
}

function delayName(code: number): string | undefined {
  if (code === 0 || code === 0x3f) return undefined;
  return `${code < 0x10 ? code * 10 : code < 0x20 ? 200 + (code - 0x10) * 50 : 1000 + (code - 0x20) * 100} ms`;
}

const rate = (title: string): Field<number> => u8(title, { format: rateText });
const LARGE_UNITS: Readonly<Record<number, number>> = { 151: 1502, 152: 1510, 153: 1520 };

export const f = fields('gtp', {
  qos_umts_length: u16('Length'),
  qos_al_ret_priority: u8('Allocation/Retention priority'),
  qos_spare1: spare(0xc0),
  qos_delay: u8('QoS delay', {
    mask: 0x38,
    labels: numbered(1, 'Delay class 1', 'Delay class 2', 'Delay class 3', 'Delay class 4 (best effort)'),
  }),
  qos_reliability: u8('QoS reliability', {
    mask: 7,
    labels: numbered(
      1,
      'Acknowledged GTP, LLC, and RLC; Protected data',
      'Unacknowledged GTP, Ack LLC/RLC, Protected data',
      'Unacknowledged GTP/LLC, Ack RLC, Protected data',
      'Unacknowledged GTP/LLC/RLC, Protected data',
      'Unacknowledged GTP/LLC/RLC, Unprotected data',
    ),
  }),
  qos_peak: u8('QoS peak', {
    mask: 0xf0,
    labels: (code) => (code >= 1 && code <= 9 ? `Up to ${2 ** (code - 1)} 000 oct/s` : undefined),
  }),
  qos_spare2: spare(8),
  qos_precedence: u8('QoS precedence', {
    mask: 7,
    labels: numbered(1, 'High priority', 'Normal priority', 'Low priority'),
  }),
  qos_spare3: spare(0xe0),
  qos_mean: u8('QoS mean', { mask: 0x1f, labels: { 31: 'Best effort' } }),
  qos_traf_class: u8('Traffic class', {
    mask: 0xe0,
    labels: numbered(1, 'Conversational class', 'Streaming class', 'Interactive class', 'Background class'),
  }),
  qos_del_order: u8('Delivery order', {
    mask: 0x18,
    labels: numbered(1, "With delivery order ('yes')", "Without delivery order ('no')"),
  }),
  qos_del_err_sdu: u8('Delivery of erroneous SDU', {
    mask: 7,
    labels: numbered(
      1,
      "No detect ('-')",
      "Erroneous SDUs are delivered ('yes')",
      "Erroneous SDUs are not delivered ('no')",
    ),
  }),
  qos_max_sdu_size: u8('Maximum SDU size', { format: (code) => `${LARGE_UNITS[code] ?? code * 10} octets` }),
  qos_max_ul: rate('Maximum bit rate for uplink'),
  qos_max_dl: rate('Maximum bit rate for downlink'),
  qos_res_ber: u8('Residual BER', { mask: 0xf0, labels: numbered(5, ...RATIOS) }),
  qos_sdu_err_ratio: u8('SDU Error ratio', { mask: 0x0f, labels: numbered(3, ...RATIOS) }),
  qos_trans_delay: u8('Transfer delay', { mask: 0xfc, labels: delayName }),
  qos_traf_handl_prio: u8('Traffic handling priority', {
    mask: 3,
    labels: numbered(1, 'Priority level 1', 'Priority level 2', 'Priority level 3'),
  }),
  qos_guar_ul: rate('Guaranteed bit rate for uplink'),
  qos_guar_dl: rate('Guaranteed bit rate for downlink'),
  qos_spare4: spare(0xe0),
  sig_ind: flag('Signalling Indication', 0x10, [
    'Optimised for signalling traffic',
    'Not optimised for signalling traffic',
  ]),
  src_stat_desc: u8('Source Statistics Descriptor', { mask: 0x0f, labels: ['unknown', 'speech'] }),
});

export const qualityOfService = grouped(
  'Quality of Service',
  f.qos_umts_length,
  f.qos_al_ret_priority,
  packed(f.qos_spare1, f.qos_delay, f.qos_reliability),
  packed(f.qos_peak, f.qos_spare2, f.qos_precedence),
  packed(f.qos_spare3, f.qos_mean),
  ifMore(
    packed(f.qos_traf_class, f.qos_del_order, f.qos_del_err_sdu),
    f.qos_max_sdu_size,
    f.qos_max_ul,
    f.qos_max_dl,
    packed(f.qos_res_ber, f.qos_sdu_err_ratio),
    packed(f.qos_trans_delay, f.qos_traf_handl_prio),
    f.qos_guar_ul,
    f.qos_guar_dl,
  ),
  ifMore(packed(f.qos_spare4, f.sig_ind, f.src_stat_desc)),
);
