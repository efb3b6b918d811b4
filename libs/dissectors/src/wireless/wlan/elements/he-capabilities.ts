/** The capabilities element of 802.11ax. */
import { type Field, fields, type Reader, u8, u48 } from '@dorsal/epan';
import { grouped, numbered, type Steps } from '../../../shared/steps.ts';
import {
  bit,
  bitfield,
  can,
  decimal,
  gap,
  hexadecimal,
  reserved,
  type Subfields,
  subfields,
  tableOf,
} from '../../subfields.ts';

const PHY = 'wlan.ext_tag.he_phy_cap';
const MAC = 'wlan.ext_tag.he_mac_cap';
const Mac = { control: 0x01, fragments: 0x18 } as const;
const WIDTHS_AT = 6;
const THRESHOLDS_FLAG_AT = 12;
const Width = { full160: 0x08, split160: 0x10 } as const;
const HAS_THRESHOLDS = 0x80;
const NO_FRAGMENT_LIMIT = 7;
const ALLOCATIONS = ['242', '484', '996', '2x996'];
export const HE_SCHEMES = numbered(
  0,
  ...[7, 9, 11].map((last) => `Support for HE-MCS 0-${last}`),
  'Not supported for HE PPDUs',
);
const DCM_CONSTELLATIONS = numbered(0, 'DCM is not supported', 'BPSK', 'QPSK', '16-QAM');
const DCM_STREAMS = numbered(0, '1 Spatial Stream', '2 Spatial Streams');

const mac = fields('wlan.ext_tag', { he_mac_caps: u48('HE MAC Capabilities Information', { base: 'hex' }) });
const macBits = subfields(MAC, 6, {
  htc_he_support: can('+HTC HE Support'),
  twt_req_support: can('TWT Requester Support'),
  twt_rsp_support: can('TWT Responder Support'),
  dynamic_fragmentation_support: decimal(2, 'Dynamic Fragmentation Support', (level) =>
    level ? `Level ${level} dynamic fragmentation support` : 'No support for dynamic fragmentation',
  ),
  max_frag_msdus: decimal(3, 'Maximum Number of Fragmented MSDUs', undefined, {
    format: (power) => (Number(power) === NO_FRAGMENT_LIMIT ? 'No restriction' : `${2 ** Number(power)}`),
  }),
  min_frag_size: decimal(2, 'Minimum Fragment Size', (size) =>
    size ? `Minimum payload size of ${64 << size} bytes` : 'No restriction on minimum payload size',
  ),
  trig_frm_mac_padding_dur: decimal(2, 'Trigger Frame MAC Padding Duration', ['0', '8 uS', '16 uS', 'Reserved']),
  multi_tid_agg_rx_support: decimal(3, 'Multi-TID Aggregation Rx Support'),
  he_link_adaptation_support: decimal(2, 'HE Link Adaptation Support', [
    'No feedback if the STA does not provide HE MFB',
    'Reserved',
    'Unsolicited if the STA can receive and provide only unsolicited HE MFB',
    'Both',
  ]),
  all_ack_support: can('All Ack Support'),
  Trs_support: can('TRS Support'),
  bsr_support: can('BSR Support'),
  broadcast_twt_support: can('Broadcast TWT Support'),
  '32_bit_ba_bitmap_support': can('32-bit BA Bitmap Support'),
  mu_cascading_support: can('MU Cascading Support'),
  ack_enabled_agg_support: can('Ack-Enabled Aggregation Support'),
  reserved_b24: reserved(1),
  om_control_support: can('OM Control Support'),
  ofdma_ra_support: can('OFDMA RA Support'),
  max_a_mpdu_len_exp_ext: decimal(2, 'Maximum A-MPDU Length Exponent Extension'),
  a_msdu_frag_support: can('A-MSDU Fragmentation Support'),
  flexible_twt_sched_support: can('Flexible TWT Schedule Support'),
  rx_ctl_frm_multibss: can('Rx Control Frame to MultiBSS'),
  bsrp_bqrp_a_mpdu_agg: can('BSRP BQRP A-MPDU Aggregation'),
  qtp_support: can('QTP Support'),
  bqr_support: can('BQR Support'),
  psr_responder: can('PSR Responder'),
  ndp_feedback_report_support: can('NDP Feedback Report Support'),
  ops_support: can('OPS Support'),
  a_msdu_in_a_mpdu_support: can('A-MSDU Not Under BA in Ack-Enabled A-MPDU Support'),
  multi_tid_agg_tx_support: decimal(3, 'Multi-TID Aggregation Tx Support'),
  subchannel_selective_xmit_support: can('HE Subchannel Selective Transmission Support'),
  ul_2_996_tone_ru_support: can('UL 2x996-tone RU Support'),
  om_cntl_ul_mu_data_disable_rx_support: can('OM Control UL MU Data Disable RX Support'),
  'wlan.ext_tag.he_dynamic_sm_power_save': can('HE Dynamic SM Power Save'),
  'wlan.ext_tag.he_punctured_sounding_support': can('Punctured Sounding Support'),
  'wlan.ext_tag.he_ht_and_vht_trigger_frame_rx_support': can('HT And VHT Trigger Frame RX Support'),
});

/** A subfield is reserved unless the bits that it `needs` are set. */
function dependent(key: string, needs: number, name: string): [Field, { needs: number; field: Field }] {
  const { [name]: field } = fields(MAC, { [name]: u48('Reserved', { base: 'hex', mask: macBits[key].options.mask }) });
  return [macBits[key], { needs, field }];
}

const DEPENDENTS = new Map([
  dependent('max_frag_msdus', Mac.fragments, 'reserved_bits_5_7'),
  dependent('min_frag_size', Mac.fragments, 'reserved_bits_8_9'),
  dependent('he_link_adaptation_support', Mac.control, 'reserved_bits_15_16'),
  dependent('Trs_support', Mac.control, 'reserved_bit_18'),
  dependent('bsr_support', Mac.control, 'reserved_bit_19'),
  dependent('om_control_support', Mac.control, 'reserved_bit_25'),
  dependent('a_msdu_frag_support', Mac.fragments, 'reserved_bit_29'),
  dependent('bqr_support', Mac.control, 'reserved_bit_34'),
]);

function showMac(r: Reader): void {
  const first = r.u8At();
  r.open(mac.he_mac_caps);
  for (const field of Object.values(macBits)) {
    const rule = DEPENDENTS.get(field);
    r.showAt(rule && !(first & rule.needs) ? rule.field : field, r.pos);
  }
  r.skip(mac.he_mac_caps.size).close();
}

const firstBit = bitfield(
  `${PHY}.reserved_b0`,
  'Reserved',
  1,
  { reserved_b0: reserved(1) },
  { prefix: `${PHY}.fbyte`, mask: 0x01 },
);
const HIGH_BANDS = 'in the 5 GHz and 6 GHz bands';
const widths = bitfield(
  `${PHY}.fbytes`,
  'Channel Width Set',
  1,
  {
    first: gap(1),
    '40mhz_in_2_4ghz': can('40 MHz in 2.4 GHz band'),
    '40_80_in_5ghz': can(`40 & 80 MHz ${HIGH_BANDS}`),
    '160_in_5ghz': can(`160 MHz ${HIGH_BANDS}`),
    '160_80_80_in_5ghz': can(`160/80+80 MHz ${HIGH_BANDS}`),
    '242_tone_in_2_4ghz': can('242 tone RUs in the 2.4 GHz band'),
    '242_tone_in_5ghz': can(`242 tone RUs ${HIGH_BANDS}`),
    reserved: reserved(1),
  },
  { prefix: `${PHY}.chan_width_set`, mask: 0xfe },
);

function phyWord(first: number, parts: Subfields): Field {
  return bitfield(`${PHY}.bits_${first}_to_${first + 15}`, `Bits ${first} to ${first + 15}`, 2, parts, { prefix: PHY });
}

const phyWords = [
  phyWord(8, {
    punc_preamble_rx: hexadecimal(4, 'Punctured Preamble Rx'),
    device_class: hexadecimal(1, 'Device Class', ['Class B Device', 'Class A Device']),
    ldpc_coding_in_payload: can('LDPC Coding In Payload'),
    he_su_ppdu_with_1x_he_ltf_08us: can('HE SU PPDU With 1x HE-LTF And 0.8us GI'),
    midamble_tx_rx_max_nsts: hexadecimal(
      2,
      'Midamble Tx/Rx Max NSTS',
      (more) => `${more + 1} Space-Time Stream${more ? 's' : ''}`,
    ),
    'ndp_with_4x_he_ltf_4x_3.2us': can('NDP With 4x HE-LTF and 3.2us GI'),
    stbc_tx_lt_80mhz: can('STBC Tx <= 80 MHz'),
    stbc_rx_lt_80mhz: can('STBC Rx <= 80 MHz'),
    doppler_tx: can('Doppler Tx'),
    doppler_rx: can('Doppler Rx'),
    full_bw_ul_mu_mimo: can('Full Bandwidth UL MU-MIMO'),
    partial_bw_ul_mu_mimo: can('Partial Bandwidth UL MU-MIMO'),
  }),
  phyWord(24, {
    dcm_max_const_tx: hexadecimal(2, 'DCM Max Constellation Tx', DCM_CONSTELLATIONS),
    dcm_max_nss_tx: hexadecimal(1, 'DCM Max NSS Tx', DCM_STREAMS),
    dcm_max_const_rx: hexadecimal(2, 'DCM Max Constellation Rx', DCM_CONSTELLATIONS),
    // Wireshark gives both directions one name.
    [`${PHY}.dcm_max_nss_tx`]: hexadecimal(1, 'DCM Max NSS Rx', DCM_STREAMS),
    rx_partial_bw_su_20mhz_he_mu_ppdu: can('Rx Partial BW SU In 20 MHz HE MU PPDU'),
    su_beamformer: can('SU Beamformer'),
    su_beamformee: can('SU Beamformee'),
    mu_beamformer: can('MU Beamformer'),
    beamformee_sts_lte_80mhz: hexadecimal(3, 'Beamformee STS <= 80 MHz'),
    beamformee_sts_gt_80mhz: hexadecimal(3, 'Beamformee STS > 80 MHz'),
  }),
  phyWord(40, {
    no_sounding_dims_lte_80: decimal(3, 'Number Of Sounding Dimensions <= 80 MHz'),
    no_sounding_dims_gt_80: decimal(3, 'Number Of Sounding Dimensions > 80 MHz'),
    ng_eq_16_su_fb: can('Ng = 16 SU Feedback'),
    ng_eq_16_mu_fb: can('Ng = 16 MU Feedback'),
    codebook_size_su_fb: can('Codebook Size SU Feedback'),
    codebook_size_mu_fb: can('Codebook Size MU Feedback'),
    trig_su_bf_fb: can('Triggered SU Beamforming Feedback'),
    trig_mu_bf_fb: can('Triggered MU Beamforming Feedback'),
    trig_cqi_fb: can('Triggered CQI Feedback'),
    partial_bw_er: can('Partial Bandwidth Extended Range'),
    partial_bw_dl_mu_mimo: can('Partial Bandwidth DL MU-MIMO'),
    ppe_thres_present: bit('PPE Thresholds Present'),
  }),
  phyWord(56, {
    psr_based_sr_sup: can('PSR-based SR Support'),
    pwr_bst_factor_ar_sup: can('Power Boost Factor ar Support'),
    he_su_ppdu_etc_gi: can('HE SU PPDU And HE MU PPDU With 4x HE-LTF And 0.8us GI'),
    max_nc: can('Max Nc', 3),
    stbc_tx_gt_80_mhz: can('STBC Tx > 80 MHz'),
    stbc_rx_gt_80_mhz: can('STBC Rx > 80 MHz'),
    he_er_su_ppdu_4xxx_gi: can('HE ER SU PPDU With 4x HE-LTF And 0.8us GI'),
    '20_mhz_in_40_in_2_4ghz': can('20 MHz In 40 MHz HE PPDU In 2.4 GHz Band'),
    '20_mhz_in_160_80p80_ppdu': can('20 MHz In 160/80+80 MHz HE PPDU'),
    '80_mhz_in_160_80p80_ppdu': can('80 MHz In 160/80+80 MHz HE PPDU'),
    he_er_su_ppdu_1xxx_gi: can('HE ER SU PPDU With 1x HE-LTF And 0.8us GI'),
    midamble_tx_rx_2x_1x_he_ltf: can('Midamble Tx/Rx 2x And 1x HE-LTF'),
    dcm_max_ru: hexadecimal(
      2,
      'DCM Max RU',
      ALLOCATIONS.map((tones) => `${tones}-tone RU`),
    ),
  }),
  phyWord(72, {
    longer_than_16_he_sigb_ofdm_sym_support: can('Longer Than 16 HE SIG-B OFDM Symbols Support'),
    non_triggered_feedback: can('Non-Triggered CQI Feedback'),
    tx_1024_qam_support_lt_242_tone_ru: can('Tx 1024-QAM Support < 242-tone RU Support'),
    rx_1024_qam_support_lt_242_tone_ru: can('Rx 1024-QAM Support < 242-tone RU Support'),
    rx_full_bw_su_using_he_mu_ppdu_with_compressed_sigb: can('Rx Full BW SU Using HE MU PPDU With Compressed HE-SIG-B'),
    rx_full_bw_su_using_he_mu_ppdu_with_non_compressed_sigb: can(
      'Rx Full BW SU Using HE MU PPDU With Non-Compressed HE-SIG-B',
    ),
    nominal_packet_padding: decimal(2, 'Nominal Packet Padding', [
      ...[0, 8, 16].map((time) => `${time} µs for all constellations, Nss and RU allocations`),
      'Reserved',
    ]),
    he_mu_ppdu_ru_rx_max: decimal(1, 'HE MU PPDU With More Than One RU Rx Max N_HE-LTF'),
    reserved_b81_b87: reserved(7),
  }),
];

/** The highest scheme for each number of streams. */
export function streamSchemes(kind: typeof decimal, key: (streams: number) => string): Subfields {
  const counts = [1, 2, 3, 4, 5, 6, 7, 8];
  return Object.fromEntries(
    counts.map((streams) => [key(streams), kind(2, `Max HE-MCS for ${streams} SS`, HE_SCHEMES)]),
  );
}

function schemeMaps(width: string, mapKey: string, streamKey: string): { label: string; maps: Field[] } {
  const prefix = 'wlan.ext_tag.he_mcs_map';
  const maps = ['Rx', 'Tx'].map((title) => {
    const way = title.toLowerCase();
    const parts = streamSchemes(hexadecimal, (streams) => `max_he_mcs_${streamKey}_${way}_${streams}_ss`);
    return bitfield(`${prefix}.${way}_he_mcs_map_${mapKey}`, `${title} HE-MCS Map ${width} MHz`, 2, parts, { prefix });
  });
  return { label: `Rx and Tx MCS Maps ${width} MHz`, maps };
}

const SCHEME_MAPS = [
  { needs: 0, ...schemeMaps('<= 80', 'lte_80', '80') },
  { needs: Width.full160, ...schemeMaps('160', '160', '160') },
  { needs: Width.split160, ...schemeMaps('80+80', '80_80', '80p80') },
];

const THRESHOLD = {
  base: 'hex',
  labels: ['BPSK', 'QPSK', '16-QAM', '64-QAM', '256-QAM', '1024-QAM', 'Reserved', 'None'],
} as const;
const thresholds = fields('wlan.ext_tag.he_ppe_thresholds', {
  ppet16: u8('PPET16', THRESHOLD),
  ppet8: u8('PPET8', THRESHOLD),
});
const thresholdHeader = subfields('wlan.ext_tag.he_ppe_thresholds', 1, {
  nss: decimal(3, 'NSS'),
  ru_index_bitmask: hexadecimal(4, 'RU Index Bitmask'),
});

function showSchemes(r: Reader): void {
  const supported = r.u8At(WIDTHS_AT);
  r.group('Supported HE-MCS and NSS Set');
  for (const { needs, label, maps } of SCHEME_MAPS) {
    if ((supported & needs) !== needs) continue;
    r.group(label);
    r.showAll(...maps);
    r.close();
  }
  r.close();
}

/** Three bits each, without regard for bytes. */
function showThresholds(r: Reader): void {
  if (!(r.u8At(THRESHOLDS_FLAG_AT) & HAS_THRESHOLDS)) return;
  const start = r.pos;
  r.group('PPE Thresholds', r.remaining);
  const header = r.showBits(...Object.values(thresholdHeader));
  const present = ALLOCATIONS.filter((_, index) => header & (0x08 << index));
  let position = 7;
  for (let streams = 0; streams <= (header & 0x07); streams++) {
    r.group()?.setLabel(`NSS ${streams}`);
    for (const tones of present) {
      r.group()?.setLabel(`RU allocation: ${tones}`);
      for (const field of [thresholds.ppet16, thresholds.ppet8]) {
        const at = start + (position >> 3);
        const size = (position & 7) > 5 ? 2 : 1;
        r.add(field, (r.uintAt(at, size) >> (position & 7)) & 0x07, at, size);
        position += 3;
      }
      r.seek(start + ((position + 7) >> 3)).close();
    }
    r.close();
  }
  r.close();
}

export const HE_CAPABILITIES: Steps = [
  showMac,
  grouped('HE PHY Capabilities Information', (r) => r.showBits(firstBit, widths), ...phyWords),
  showSchemes,
  showThresholds,
];

export const heCapabilityFields = [
  thresholds,
  thresholdHeader,
  mac,
  macBits,
  tableOf([...DEPENDENTS.values()].map(({ field }) => field)),
  tableOf([firstBit, widths, ...phyWords, ...SCHEME_MAPS.flatMap(({ maps }) => maps)]),
];
