/** The elements by which an 802.11ax access point runs its network. */
import { bytes, fields, i8, type Packet, type Reader, u8, YES_NO } from '@dorsal/epan';
import { grouped, type Kinds, runSteps } from '../../../shared/steps.ts';
import { bit, bitfield, can, decimal, hexadecimal, reserved } from '../../subfields.ts';
import { CHANNEL_WIDTHS } from './channels.ts';
import { HE_CAPABILITIES, streamSchemes } from './he-capabilities.ts';
import { accessPointQos } from './traffic.ts';
import { ACCESS_CATEGORIES } from './vendor.ts';
import { AGGREGATE_LENGTHS, FRAME_LENGTHS, VHT_WIDTHS } from './very-high-throughput.ts';

const OPERATION = 'wlan.ext_tag.he_operation';
const Has = { vht: 1 << 14, coHosted: 1 << 15, sixGhz: 1 << 17 } as const;
const Reuse = { offset: 0x04, group: 0x08 } as const;

const op = fields(OPERATION, {
  params: bitfield(
    `${OPERATION}.params`,
    'HE Operation Parameters',
    3,
    {
      default_pe_duration: decimal(3, 'Default PE Duration'),
      twt_required: bit('TWT Required', ['Required', 'Not required']),
      txop_duration_rts_thresh: decimal(10, 'TXOP Duration RTS Threshold'),
      vht_op_info_present: bit('VHT Operation Information Present'),
      co_hosted_bss: bit('Co-Hosted BSS'),
      er_su_disable: bit('ER SU Disable'),
      '6ghz_operation_information_present': bit('6 GHz Operation Information Present'),
      reserved_b16_b32: reserved(6),
    },
    { prefix: OPERATION },
  ),
  color: bitfield('wlan.ext_tag.bss_color_information', 'BSS Color Information', 1, {
    bss_color: hexadecimal(6, 'BSS Color'),
    partial_bss_color: bit('Partial BSS Color'),
    bss_color_disabled: bit('BSS Color Disabled'),
  }),
  schemes: bitfield(
    `${OPERATION}.basic_he_mcs_and_nss`,
    'Basic HE-MCS and NSS Set',
    2,
    streamSchemes(decimal, (streams) => `max_he_mcs_for_${streams}_ss`),
    { prefix: OPERATION },
  ),
  max_co_hosted_bssid_indicator: u8('Max Co-Hosted BSSID Indicator'),
});

const segments = () => ({
  chan_center_freq_seg_0: u8('Channel Center Frequency Segment 0'),
  chan_center_freq_seg_1: u8('Channel Center Frequency Segment 1'),
});
const vht = fields(`${OPERATION}.vht_op_info`, {
  channel_width: u8('Channel Width', { labels: VHT_WIDTHS }),
  ...segments(),
});
const sixGhz = fields(`${OPERATION}.6ghz`, {
  primary_channel: u8('Primary Channel'),
  control: bitfield(`${OPERATION}.6ghz.control`, 'Control', 1, {
    channel_width: decimal(2, 'Channel Width', CHANNEL_WIDTHS),
    duplicate_beacon: bit('Duplicate Beacon'),
    regulatory_info: decimal(3, 'Regulatory Info'),
    reserved: decimal(2, 'Reserved'),
  }),
  ...segments(),
  minimum_rate: u8('Minimum Rate'),
});

const access = fields('wlan.ext_tag.mu_edca_parameter_set', {
  category: bitfield(
    'wlan.ext_tag.mu_edca_parameter_set.aic_aifsn',
    'AIC/AIFSN',
    1,
    {
      aifsn: decimal(4, 'AIFSN'),
      acm: bit('Admission Control Mandatory', YES_NO),
      aci: decimal(2, 'ACI', ACCESS_CATEGORIES),
      reserved: decimal(1, 'Reserved'),
    },
    { prefix: 'wlan.ext_tag.mu_edca_parameter_set' },
  ),
  ecwmin_ecwmax: u8('ECWmin/ECWmax', { base: 'hex' }),
  mu_edca_timer: u8('MU EDCA Timer', { base: 'hex' }),
});

const reuse = fields('wlan.ext_tag.spatial_reuse', {
  control: bitfield('wlan.ext_tag.spatial_reuse.sr_control', 'SR Control', 1, {
    srp_dis: bit('SRP Disallowed'),
    non_srg_obss_pd_sr_dis: bit('NON-SRG OBSS PD SR Disallowed'),
    non_srg_ofs_present: bit('Non-SRG Offset Present'),
    srg_info_present: bit('SRG Information Present'),
    hesiga_val_15_allowed: bit('HESIGA Spatial Reuse value 15 allowed'),
    reserved: reserved(3),
  }),
  non_srg_obss_pd_max_offset: i8('Non-SRG OBSS PD Max Offset'),
});
const reuseGroup = fields('wlan.ext_tag.spatial_reuse', {
  srg_obss_pd_min_offset: i8('SRG OBSS PD Min Offset'),
  srg_obss_pd_max_offset: i8('SRG OBSS PD Max Offset'),
  srg_bss_color_bitmap: bytes('SRG BSS Color Bitmap', { size: 8 }),
  srg_partial_bssid_bitmap: bytes('SRG Partial BSSID Bitmap', { size: 8 }),
});

const f = fields('wlan.ext_tag', {
  randomAccess: bitfield(
    'wlan.ext_tag.uora_parameter_set.field',
    'UL OFDMA-based Random Access Parameter SET',
    1,
    { eocwmin: decimal(3, 'EOCWmin'), eocwmax: decimal(3, 'EOCWmax'), reserved: decimal(2, 'Reserved') },
    { prefix: 'wlan.ext_tag.uora_parameter_set' },
  ),
  'bss_color_change.color_switch_countdown': u8('BSS Color Switch Countdown'),
  newColor: bitfield(
    'wlan.ext_tag.bss_color_change.new_color_info',
    'New BSS Color Info',
    1,
    { new_bss_color: hexadecimal(6, 'New BSS Color'), new_color_reserved: reserved(2) },
    { prefix: 'wlan.ext_tag.bss_color_change' },
  ),
  band: bitfield('wlan.tag.he_6ghz.cap_inf', 'Capabilities Information', 2, {
    b0_b2: hexadecimal(3, 'Minimum MPDU Start Spacing', [
      'No restriction',
      ...['1/4', '1/2', 1, 2, 4, 8, 16].map((time) => `${time} uS`),
    ]),
    b3_b5: hexadecimal(3, 'Maximum A-MPDU Length Exponent', AGGREGATE_LENGTHS),
    b6_b7: hexadecimal(2, 'Maximum MPDU Length', FRAME_LENGTHS),
    b8: reserved(1),
    b9b_b10: hexadecimal(2, 'SM Power Save', [
      'Static SM Power Save mode',
      'Dynamic SM Power Save mode',
      'Reserved',
      'SM Power Save disabled',
    ]),
    b11: can('RD Responder'),
    b12: can('Rx Antenna Pattern Consistency'),
    b13: can('Tx Antenna Pattern Consistency'),
    b14_b15: reserved(2),
  }),
});

const VHT_PART = grouped('VHT Operation Information', ...Object.values(vht));
const SIX_GHZ_PART = grouped('6 GHz Operation Information', ...Object.values(sixGhz));

function operation(r: Reader, p: Packet): void {
  const parameters = r.read(op.params);
  r.showAll(op.color, op.schemes);
  if (parameters & Has.vht) runSteps(r, p, [VHT_PART]);
  if (parameters & Has.coHosted) r.show(op.max_co_hosted_bssid_indicator);
  if (parameters & Has.sixGhz) runSteps(r, p, [SIX_GHZ_PART]);
}

function spatialReuse(r: Reader): void {
  const control = r.read(reuse.control);
  if (control & Reuse.offset) r.show(reuse.non_srg_obss_pd_max_offset);
  if (control & Reuse.group) r.showAll(...Object.values(reuseGroup));
}

export const HE_EXTENSIONS: Kinds = {
  35: ['HE Capabilities', ...HE_CAPABILITIES],
  36: ['HE Operation', operation],
  37: ['UORA Parameter Set', f.randomAccess],
  38: [
    'MU EDCA Parameter Set',
    accessPointQos,
    ...['BE', 'BK', 'VI', 'VO'].map((name) => grouped(`MUAC_${name} Parameter Record`, ...Object.values(access))),
  ],
  39: ['Spatial Reuse Parameter Set', spatialReuse],
  42: ['BSS Color Change Announcement', f['bss_color_change.color_switch_countdown'], f.newColor],
  59: ['HE 6 GHz Band Capabilities', f.band],
};

export const heOperationFields = [op, vht, sixGhz, access, reuse, reuseGroup, f];
