/** Channel sounding for beamforming: the announcement, and the heads of the reports that answer it. */
import { bytes, count, fields, hex, i8, type Packet, type Reader, u8, u32 } from '@dorsal/epan';
import { bit, bitfield, decimal, hexadecimal, reserved, subfields } from '../subfields.ts';

const IS_HE = 0x02;
const MULTI_USER = 0x1000;
const VARIANT = bit('HE', ['HE NDP Announcement frame', 'VHT NDP Announcement frame']);
const TOKEN = decimal(6, 'Sounding Dialog Token Number');
const columns = (more: number): string => count(more + 1, 'Column');
const rows = (more: number): string => count(more + 1, 'Row');

const vhtStation = subfields('wlan.vht_ndp.sta_info', 2, {
  aid12: hexadecimal(12, 'AID12'),
  feedback_type: bit('Feedback Type', ['MU feedback requested', 'SU feedback requested']),
  nc_index: decimal(3, 'Nc Index', (more) => `${more + 1}`),
});

const f = fields('wlan', {
  vhtToken: bitfield('wlan.vht_ndp.token', 'Sounding Dialog Token', 1, {
    ranging: hexadecimal(1, 'Ranging'),
    he: VARIANT,
    number: TOKEN,
  }),
  heToken: bitfield('wlan.he_ndp.token', 'Sounding Dialog Token', 1, {
    reserved: reserved(1),
    'wlan.vht_he.token.he': VARIANT,
    number: TOKEN,
  }),
  'vht_ndp.sta_info.reserved': u32('Reserved', { base: 'hex', mask: 0xe000 }),
  heStation: bitfield('wlan.he_ndp.sta_info', 'STA Info', 4, {
    aid11: hexadecimal(11, 'AID11'),
    ru_start: hexadecimal(7, 'RU Start Index'),
    ru_end: hexadecimal(7, 'RU End Index'),
    feedback_type_and_ng: hexadecimal(2, 'Feedback Type and Ng'),
    disambiguation: hexadecimal(1, 'Disambiguation'),
    codebook_size: hexadecimal(1, 'Codebook Size'),
    nc: hexadecimal(3, 'Nc'),
  }),
  vhtControl: bitfield(
    'wlan.vht.mimo_control.control',
    'VHT MIMO Control',
    3,
    {
      ncindex: hexadecimal(3, 'Nc Index', columns),
      nrindex: hexadecimal(3, 'Nr Index', rows),
      chanwidth: hexadecimal(2, 'Channel Width', ['20 MHz', '40 MHz', '80 MHz', '160 MHz / 80+80 MHz']),
      grouping: hexadecimal(2, 'Grouping (Ng)', ['1 (No Grouping)', '2', '4', 'Reserved']),
      codebookinfo: hexadecimal(1, 'Codebook Information'),
      feedbacktype: hexadecimal(1, 'Feedback Type', ['SU', 'MU']),
      remainingfeedbackseg: hexadecimal(3, 'Remaining Feedback Segments'),
      firstfeedbackseg: hexadecimal(1, 'First Feedback Segments'),
      reserved: reserved(2),
      sounding_dialog_tocken_nbr: hexadecimal(6, 'Sounding Dialog Token Number'),
    },
    { prefix: 'wlan.vht.mimo_control', summary: 'set' },
  ),
  'vht.compressed_beamforming_report': bytes('VHT Compressed Beamforming Report'),
  'vht.compressed_beamforming_report.snr': i8('Signal to Noise Ratio (SNR)'),
  'he.action.he_mimo_control.report_len': u32('Total length'),
  heControl: bitfield(
    'wlan.he.action.he_mimo_control',
    'HE MIMO Control',
    5,
    {
      nc_index: decimal(3, 'Nc Index', columns),
      nr_index: decimal(3, 'Nr Index', rows),
      bw: decimal(2, 'BW'),
      grouping: decimal(1, 'Grouping', ['Carrier Groups of 4', 'Carrier Groups of 16']),
      codebook_info: decimal(1, 'Codebook Information'),
      feedback_type: decimal(2, 'Feedback Type', ['SU', 'MU', 'CQI feedback', 'Reserved']),
      remaining_feedback_segs: decimal(3, 'Remaining Feedback Segments'),
      first_feedback_seg: decimal(1, 'First Feedback Segment'),
      ru_start_index: hexadecimal(7, 'RU Start Index'),
      ru_end_index: hexadecimal(7, 'RU End Index'),
      sounding_dialog_token_num: decimal(6, 'Sounding Dialog Token Number'),
      reserved: decimal(4, 'Reserved'),
    },
    { prefix: 'wlan.he.mimo' },
  ),
  'he.mimo.beamforming_report.avgsnr': u8('Average SNR'),
});

export const soundingFields = [f, vhtStation];

export function showAnnouncement(r: Reader, p: Packet): void {
  const isHe = (r.u8At() & IS_HE) !== 0;
  const token = r.read(isHe ? f.heToken : f.vhtToken);
  if (!isHe) r.last?.append(' VHT NDP Announcement');
  p.info?.append(`, Sounding Dialog Token=${token}`);
  r.group('STA list');
  for (let index = 0; r.remaining > 0; index++) {
    r.group()?.setLabel(`STA ${index}`);
    if (isHe) r.show(f.heStation);
    else if (r.u16At() & MULTI_USER) r.showBits(...Object.values(vhtStation));
    else r.showBits(vhtStation.aid12, vhtStation.feedback_type, f['vht_ndp.sta_info.reserved']);
    r.close();
  }
  r.close();
}

/** Each stream's ratio is a signed number of quarters from 22 dB. */
function showRatios(r: Reader, control: number, show: (stream: number, decibels: string, code: number) => void): void {
  r.group('Average Signal to Noise Ratio');
  for (let stream = 0; stream <= (control & 0x07); stream++) {
    const code = r.u8At();
    show(stream, `${(((code << 24) >> 24) / 4 + 22).toFixed(2)}dB`, code);
  }
  r.close();
  r.skip(r.remaining);
}

export function vhtReport(r: Reader): void {
  const control = r.read(f.vhtControl);
  r.open(f['vht.compressed_beamforming_report']);
  showRatios(r, control, (stream, decibels) =>
    r
      .show(f['vht.compressed_beamforming_report.snr'])
      ?.setLabel(`Stream ${stream + 1} - Signal to Noise Ratio: ${decibels.padStart(8)}`),
  );
  r.close();
}

export function heReport(r: Reader): void {
  const control = r.u8At();
  r.enter(r.last);
  r.add(f['he.action.he_mimo_control.report_len'], r.length);
  r.show(f.heControl);
  showRatios(r, control, (stream, decibels, code) =>
    r.show(f['he.mimo.beamforming_report.avgsnr'])?.setLabel(`Stream ${stream}: ${decibels} (${hex(code, 2)})`),
  );
  r.close();
}
