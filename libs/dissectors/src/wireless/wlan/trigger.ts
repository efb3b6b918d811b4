/** The frame by which an 802.11ax access point asks stations to send. */
import { fields, type Packet, type Reader, u8 } from '@dorsal/epan';
import { bit, bitfield, decimal, hexadecimal, reserved, type Subfield } from '../subfields.ts';
import { showBlockAck } from './control.ts';

const PREFIX = { prefix: 'wlan.trigger.he' };
const Trigger = { basic: 0, reportPoll: 1, blockAck: 2, groupBlockAck: 5, feedbackPoll: 7 } as const;
const TYPES = [
  'Basic',
  'Beamforming Report Poll (BRP)',
  'MU-BAR',
  'MU-RTS',
  'Buffer Status Report Poll (BSRP)',
  'GCR MU-BAR',
  'Bandwidth Query Report Poll (BQRP)',
  'NDP Feedback Report Poll (NFRP)',
];
const USER_SIZE = 5;
const PADDING_AID = 0xfff;
const WIDEST = 3;
const FULL_POWER = 127;
/** For each size of resource unit: its first index, and how many there are in 20, 40, 80 and 160 MHz. */
const UNITS = [
  { tones: 26, first: 0, counts: [9, 18, 37, 37] },
  { tones: 52, first: 37, counts: [4, 8, 16, 16] },
  { tones: 106, first: 53, counts: [2, 4, 8, 8] },
  { tones: 242, first: 61, counts: [1, 2, 4, 4] },
  { tones: 484, first: 65, counts: [0, 1, 2, 2] },
  { tones: 996, first: 67, counts: [0, 0, 1, 1] },
  { tones: 1992, first: 68, counts: [0, 0, 0, 1] },
];

function worded(width: number, title: string, text: (value: number) => string): Subfield {
  return decimal(width, title, undefined, { format: (value) => text(Number(value)) });
}

const plusOne = (value: number): string => `${value + 1}`;
const targetPower = worded(7, 'Target RSSI', (level) =>
  level === FULL_POWER ? 'Max transmit power' : level > 90 ? 'Reserved' : `${level - 110}dBm`,
);

const f = fields(PREFIX.prefix, {
  common: bitfield(
    'wlan.trigger.he.common_info',
    'HE Trigger Common Info',
    8,
    {
      trigger_type: decimal(4, 'Trigger Type', TYPES),
      ul_length: decimal(12, 'UL Length'),
      more_tf: bit('More TF'),
      cs_required: bit('CS Required'),
      ul_bw: decimal(2, 'UL BW', ['20 MHz', '40 MHz', '80 MHz', '80+80 MHz or 160 MHz']),
      gi_and_ltf_type: decimal(2, 'GI And LTF Type', [
        '1x LTF + 1.6 us GI',
        '2x LTF + 1.6 us GI',
        '4x LTF + 3.2 us GI',
        'Reserved',
      ]),
      mu_mimo_ltf_mode: bit('MU-MIMO LTF Mode', [
        'HE masked HE LTF sequence mode',
        'HE single stream pilot HE LTF mode',
      ]),
      num_he_ltf_syms_and_midamble_per: hexadecimal(3, 'Number of HE-LTF Symbols and Midamble Periodicity'),
      ul_stbc: bit('UL STBC'),
      ldpc_extra_symbol_segment: bit('LDPC Extra Symbol Segment'),
      ap_tx_power: worded(6, 'AP Tx Power', (level) => (level > 60 ? 'Reserved' : `${level - 20} dBm`)),
      packet_extension: worded(
        3,
        'Packet Extension',
        (bits) => `${bits & 4 ? '' : 'no '}PE disambiguity & pre-FEC padding factor of ${bits & 3 || 4}`,
      ),
      spatial_reuse: hexadecimal(16, 'Spatial Reuse'),
      doppler: bit('Doppler'),
      ul_he_sig_a2_reserved: hexadecimal(9, 'UL HE-SIG-A2 Reserved'),
      reserved: reserved(1),
    },
    PREFIX,
  ),
  user: bitfield(
    'wlan.trigger.he.user_info',
    'User Info',
    USER_SIZE,
    {
      'user_info.aid12': hexadecimal(12, 'AID12'),
      ru_allocation_region: worded(
        1,
        'RU Allocation Region',
        (half) => `${half ? 'secondary' : 'primary'} 80MHz channel for 80+80 and 160MHz`,
      ),
      ru_allocation: decimal(7, 'RU Allocation'),
      coding_type: bit('Coding Type', ['LDPC', 'BCC']),
      mcs: hexadecimal(4, 'MCS'),
      dcm: bit('DCM'),
      ru_starting_spatial_stream: worded(3, 'Starting Spatial Stream', plusOne),
      ru_number_of_spatial_stream: worded(3, 'Number Of Spatial Streams', plusOne),
      target_rssi: targetPower,
      user_reserved: reserved(1),
    },
    PREFIX,
  ),
  polled: bitfield(
    'wlan.trigger.he.nfrp_user_info',
    'NFRP Trigger Dependent User Unfo',
    USER_SIZE,
    {
      starting_aid: hexadecimal(12, 'Starting AID'),
      reserved2: reserved(9),
      feedback_type: hexadecimal(4, 'Feedback Type'),
      reserved3: reserved(7),
      target_rssi: targetPower,
      multiplexing_flag: hexadecimal(1, 'Multiplexing Flag'),
    },
    PREFIX,
  ),
  basic: bitfield(
    'wlan.trigger.he.basic_user_info',
    'Basic Trigger Dependent User Info',
    1,
    {
      mpdu_mu_spacing_factor: decimal(2, 'MPDU MU Spacing Factor'),
      tid_aggregation_limit: decimal(3, 'TID Aggregation Limit'),
      reserved1: reserved(1),
      preferred_ac: hexadecimal(2, 'Preferred AC', ['AC_BE', 'AC_BK', 'AC_VI', 'AC_VO']),
    },
    PREFIX,
  ),
  feedback_bm: u8('Feedback Segment Retransmission Bitmap', { base: 'hex' }),
});
const [, region, allocation] = f.user.bits;

export const triggerFields = [f];

function showUser(r: Reader, width: number): void {
  const index = (r.u24At() >> 13) & 0x7f;
  const item = r.show(f.user);
  const unit = UNITS.find(({ first, counts }) => index >= first && index < first + counts[width]);
  item?.child(allocation)?.append(` (${unit ? unit.tones : 'bogus number of'} tones)`);
  if (width !== WIDEST) item?.child(region)?.setValueLabel('Not used for 20, 40 or 80MHz');
}

export function showTrigger(r: Reader, p: Packet): void {
  const type = r.u8At() & 0xf;
  const width = (r.u8At(r.pos + 2) >> 2) & 0x3;
  p.info?.append(` ${TYPES[type] ?? 'Reserved'}`);
  r.group('Common Info');
  r.show(f.common);
  if (type === Trigger.groupBlockAck) showBlockAck(r.take(4), true);
  r.close();
  if (type >= TYPES.length) return;
  r.group('User Info');
  while (r.remaining >= USER_SIZE && (r.u16At() & PADDING_AID) !== PADDING_AID) {
    if (type === Trigger.feedbackPoll) r.show(f.polled);
    else showUser(r, width);
    if (type === Trigger.basic) r.show(f.basic);
    if (type === Trigger.reportPoll) r.show(f.feedback_bm);
    if (type === Trigger.blockAck) showBlockAck(r, true);
  }
  r.close();
}
