/** The capabilities and operation elements of 802.11ac. */
import { type Field, fields, type Labels, none, u8 } from '@dorsal/epan';
import { grouped, numbered, packed, type Steps } from '../../../shared/steps.ts';
import { bit, bitfield, can, decimal, hexadecimal, reserved, subfields, tableOf } from '../../subfields.ts';

export const FRAME_LENGTHS = numbered(0, '3 895', '7 991', '11 454', 'Reserved');
export const AGGREGATE_LENGTHS = numbered(
  0,
  '8 191',
  '16 383',
  '32 767',
  '65 535',
  '131 071',
  '262 143',
  '524 287',
  '1 048 575',
);
export const VHT_WIDTHS = numbered(
  0,
  '20 MHz or 40 MHz BSS Bandwidth',
  '80 MHz, 160 MHz or 80+80 MHz BSS Bandwidth',
  '160 MHz BSS Bandwidth (deprecated)',
  'Non-contiguous 80+80 MHz BSS Bandwidth (deprecated)',
);
const plusOne: Labels = (value) => `${value + 1}`;

const vhtCapabilities = bitfield('wlan.vht.capabilities', 'VHT Capabilities Info', 4, {
  maxmpdulength: hexadecimal(2, 'Maximum MPDU Length', FRAME_LENGTHS),
  supportedchanwidthset: hexadecimal(
    2,
    'Supported Channel Width Set',
    numbered(0, 'Neither 160MHz nor 80+80 supported', '160MHz supported', '160MHz and 80+80 Supported', 'Reserved'),
  ),
  rxldpc: can('Rx LDPC'),
  short80: can('Short GI for 80MHz/TVHT_MODE_4C'),
  short160: can('Short GI for 160MHz and 80+80MHz'),
  txstbc: can('Tx STBC'),
  rxstbc: hexadecimal(
    3,
    'Rx STBC',
    numbered(0, 'None', ...['1', '1 to 2', '1 to 3', '1 to 4'].map((count) => `${count} Spatial Stream Supported`)),
    { unknown: 'Reserved' },
  ),
  subeamformer: can('SU Beamformer Capable'),
  subeamformee: can('SU Beamformee Capable'),
  beamformee_sts_cap: hexadecimal(3, 'Beamformee STS Capability', plusOne),
  soundingdimensions: hexadecimal(3, 'Number of Sounding Dimensions', plusOne),
  mubeamformer: can('MU Beamformer Capable'),
  mubeamformee: can('MU Beamformee Capable'),
  vhttxopps: can('TXOP PS'),
  vhthtc: can('+HTC-VHT Capable'),
  maxampdu: hexadecimal(3, 'Max A-MPDU Length Exponent', AGGREGATE_LENGTHS),
  linkadapt: hexadecimal(
    2,
    'VHT Link Adaptation',
    numbered(
      0,
      'No Feedback',
      'Reserved (logically only solicited feedback)',
      'Unsolicited feedback only',
      'Both (can provide unsolicited feedback and respond to VHT MRQ)',
    ),
  ),
  rxpatconsist: can('Rx Antenna Pattern Consistency'),
  txpatconsist: can('Tx Antenna Pattern Consistency'),
  ext_nss_bw_support: hexadecimal(2, 'Extended NSS BW Support'),
});

function schemeMap(name: string, kind: string): Field {
  const labels = numbered(0, 'MCS 0-7', 'MCS 0-8', 'MCS 0-9', 'Not Supported');
  const streams = [1, 2, 3, 4, 5, 6, 7, 8].map((count) => [
    `ss${count}`,
    hexadecimal(2, `${kind} ${count} SS`, labels),
  ]);
  return bitfield(name, `${kind} MCS Map`, 2, Object.fromEntries(streams));
}

const vht = fields('wlan.vht', {
  mcsset: none('VHT Supported MCS Set'),
  receiveMap: schemeMap('wlan.vht.mcsset.rxmcsmap', 'Rx'),
  sendMap: schemeMap('wlan.vht.mcsset.txmcsmap', 'Tx'),
  op: none('VHT Operation Info'),
  'op.channelwidth': u8('Channel Width', {
    labels: VHT_WIDTHS,
  }),
  'op.channelcenter0': u8('Channel Center Segment 0'),
  'op.channelcenter1': u8('Channel Center Segment 1'),
  basicMap: schemeMap('wlan.vht.op.basicmcsmap', 'Basic'),
});

const RATE_UNIT = '(in Mb/s, 0 = subfield not in use)';
const receiveRate = Object.values(
  subfields('wlan.vht.mcsset', 2, {
    rxhighestlonggirate: hexadecimal(13, `Rx Highest Long GI Data Rate ${RATE_UNIT}`),
    max_nsts_total: decimal(3, 'MaX NSTS Total'),
  }),
);
const sendRate = Object.values(
  subfields('wlan.vht.mcsset', 2, {
    txhighestlonggirate: hexadecimal(13, `Tx Highest Long GI Data Rate  ${RATE_UNIT}`),
    'wlan.vht.ncsset.ext_nss_bw_cap': bit('Extended NSS BW Capable', ['Capable', 'Not capable']),
    'wlan.vht.ncsset.reserved': reserved(2),
  }),
);

export const VHT_CAPABILITIES: Steps = [
  vhtCapabilities,
  grouped(vht.mcsset, vht.receiveMap, packed(...receiveRate), vht.sendMap, packed(...sendRate)),
];
export const VHT_OPERATION: Steps = [
  grouped(vht.op, vht['op.channelwidth'], vht['op.channelcenter0'], vht['op.channelcenter1']),
  vht.basicMap,
];

export const vhtFields = [vht, tableOf([vhtCapabilities, ...receiveRate, ...sendRate])];
