/** The capabilities and operation elements of 802.11n. */
import { Field, fields, type Labels, type Reader, string, u8 } from '@dorsal/epan';
import { numbered, type Steps } from '../../../shared/steps.ts';
import {
  bit,
  bitfield,
  can,
  decimal,
  gap,
  hexadecimal,
  reserved,
  type Subfield,
  subfields,
  tableOf,
} from '../../subfields.ts';

function counts(one: string, many: string): Labels {
  return (value) => `${value + 1} ${value === 0 ? one : many}`;
}

const capabilities = bitfield('wlan.ht.capabilities', 'HT Capabilities Info', 2, {
  ldpccoding: bit('HT LDPC coding capability', [
    'Transmitter supports receiving LDPC coded packets',
    'Transmitter does not support receiving LDPC coded packets',
  ]),
  width: bit('HT Support channel width', [
    'Transmitter supports 20MHz and 40MHz operation',
    'Transmitter only supports 20MHz operation',
  ]),
  sm: hexadecimal(
    2,
    'HT SM Power Save',
    numbered(0, 'Static SM Power Save mode', 'Dynamic SM Power Save mode', 'Reserved', 'SM Power Save disabled'),
  ),
  green: bit('HT Green Field', [
    'Transmitter is able to receive PPDUs with Green Field (GF) preamble',
    'Transmitter is not able to receive PPDUs with Green Field (GF) preamble',
  ]),
  short20: can('HT Short GI for 20MHz'),
  short40: can('HT Short GI for 40MHz'),
  txstbc: can('HT Tx STBC'),
  rxstbc: hexadecimal(
    2,
    'HT Rx STBC',
    numbered(
      0,
      'No Rx STBC support',
      'Rx support of one spatial stream',
      'Rx support of one and two spatial streams',
      'Rx support of one, two, and three spatial streams',
    ),
  ),
  delayedblockack: bit('HT Delayed Block ACK', [
    'Transmitter supports HT-Delayed BlockAck',
    'Transmitter does not support HT-Delayed BlockAck',
  ]),
  amsdu: bit('HT Max A-MSDU length', ['7935 bytes', '3839 bytes']),
  dsscck: bit('HT DSSS/CCK mode in 40MHz', [
    'Will/Can use DSSS/CCK in 40 MHz',
    "Won't/Can't use of DSSS/CCK in 40 MHz",
  ]),
  psmp: bit('HT PSMP Support', ['Will/Can support PSMP operation', "Won't/Can't support PSMP operation"]),
  '40mhzintolerant': bit('HT Forty MHz Intolerant', [
    'Use of 40 MHz transmissions restricted/disallowed',
    'Use of 40 MHz transmissions unrestricted/allowed',
  ]),
  lsig: can('HT L-SIG TXOP Protection support'),
});

const aggregation = bitfield('wlan.ht.ampduparam', 'A-MPDU Parameters', 1, {
  maxlength: hexadecimal(2, 'Maximum Rx A-MPDU Length', undefined, {
    format: (exponent) => `0x${exponent} (${2 ** (13 + exponent) - 1}[Bytes])`,
  }),
  mpdudensity: hexadecimal(
    3,
    'MPDU Density',
    numbered(0, 'no restriction', ...['1/4', '1/2', 1, 2, 4, 8, 16].map((time) => `${time} [usec]`)),
  ),
  reserved: reserved(3),
});

const mcs = fields('wlan.ht.mcsset', {
  set: string('Rx Supported Modulation and Coding Scheme Set', { name: 'wlan.ht.mcsset' }),
  rxbitmask: string('Rx Modulation and Coding Scheme (One bit per modulation)'),
});

function schemes(...spans: [first: number, last: number][]): Record<string, Subfield> {
  return Object.fromEntries(
    spans.map(([first, last]) => [
      `${first}to${last}`,
      hexadecimal(last - first + 1, `Rx Bitmask Bits ${first}-${last}`),
    ]),
  );
}

const RECEIVED = 'wlan.ht.mcsset.rxbitmask';
const equalSchemes = Object.values(subfields(RECEIVED, 4, schemes([0, 7], [8, 15], [16, 23], [24, 31])));
const otherSchemes = Object.values(
  subfields(RECEIVED, 4, {
    'wlan.ht.mcsset.rxbitmask.32': hexadecimal(1, 'Rx Bitmask Bit 32'),
    ...schemes([33, 38], [39, 52]),
  }),
);
const [lastSchemes] = Object.values(subfields(RECEIVED, 4, { before: gap(5), ...schemes([53, 76]) }));
const { highestdatarate } = subfields('wlan.ht.mcsset', 2, {
  highestdatarate: hexadecimal(10, 'Highest Supported Data Rate'),
});
const sent = subfields('wlan.ht.mcsset', 2, {
  txsetdefined: bit('Tx Supported MCS Set', ['Defined', 'Not defined']),
  txrxmcsnotequal: bit('Tx and Rx MCS Set', ['Not Equal', 'Equal']),
  txmaxss: hexadecimal(2, 'Maximum Number of Tx Spatial Streams Supported'),
  txunequalmod: can('Unequal Modulation'),
});

function streamsText(count: number): string {
  return count === 0 ? 'Reserved:8' : `${count} spatial stream${count > 1 ? 's' : ''}`;
}

/** The equal modulations take a byte for each number of streams. */
function schemeSet(title: string, head: Field<string> = mcs.set): (r: Reader) => void {
  return (whole) => {
    const r = whole.take(16);
    const streams = r.bytesAt(0, 4).findLastIndex((byte) => byte !== 0) + 1;
    r.enter(r.add(head, '', 0, r.length)?.setValueLabel(title));
    r.enter(r.add(mcs.rxbitmask, '', 0, 10)?.setValueLabel(streamsText(streams)));
    r.showBits(...equalSchemes);
    r.showBits(...otherSchemes);
    r.showAt(lastSchemes, 6);
    r.close();
    r.seek(10).show(highestdatarate);
    const isDefined = r.peek(sent.txsetdefined);
    const differs = r.peek(sent.txrxmcsnotequal);
    const most = r.peek(sent.txmaxss) as number;
    r.last?.append(`, ${isDefined ? streamsText(differs ? most + 1 : streams) : 'TX MCS Set Not Defined'}`);
    r.show(sent.txunequalmod);
    r.close();
  };
}

const extended = bitfield('wlan.htex.capabilities', 'HT Extended Capabilities', 2, {
  pco: can('Transmitter supports PCO'),
  transtime: hexadecimal(
    2,
    'Time needed to transition between 20MHz and 40MHz',
    numbered(0, 'No Transition', '400 usec', '1.5 msec', '5 msec'),
  ),
  unused: gap(5),
  mcs: hexadecimal(
    2,
    'MCS Feedback capability',
    numbered(
      0,
      'STA does not provide MCS feedback',
      'Reserved',
      'STA provides only unsolicited MCS feedback',
      'STA can provide MCS feedback in response to MRQ as well as unsolicited MCS feedback',
    ),
  ),
  htc: can('High Throughput'),
  rdresponder: can('Reverse Direction Responder'),
});

const FEEDBACK = numbered(
  0,
  'not supported',
  'delayed feedback capable',
  'immediate feedback capable',
  'delayed and immediate feedback capable',
);
const ANTENNAS = counts('TX antenna sounding', 'TX antenna sounding');

const beamforming = bitfield('wlan.txbf', 'Transmit Beam Forming (TxBF) Capabilities', 4, {
  txbf: can('Transmit Beamforming'),
  rxss: can('Receive Staggered Sounding'),
  txss: can('Transmit Staggered Sounding'),
  rxndp: can('Receive Null Data packet (NDP)'),
  txndp: can('Transmit Null Data packet (NDP)'),
  impltxbf: can('Implicit TxBF capable'),
  calibration: hexadecimal(
    2,
    'Calibration',
    numbered(
      0,
      'incapable',
      'Limited involvement, cannot initiate',
      'Limited involvement, can initiate',
      'Fully capable',
    ),
  ),
  csi: can('STA can apply TxBF using CSI explicit feedback'),
  'fm.uncompressed.tbf': can('STA can apply TxBF using uncompressed beamforming feedback matrix'),
  'fm.compressed.tbf': can('STA can apply TxBF using compressed beamforming feedback matrix'),
  rcsi: hexadecimal(2, 'Receiver can return explicit CSI feedback', FEEDBACK),
  'fm.uncompressed.rbf': hexadecimal(
    2,
    'Receiver can return explicit uncompressed Beamforming Feedback Matrix',
    FEEDBACK,
  ),
  'fm.compressed.bf': hexadecimal(2, 'STA can compress and use compressed Beamforming Feedback Matrix', FEEDBACK),
  mingroup: hexadecimal(
    2,
    'Minimal grouping used for explicit feedback reports',
    numbered(
      0,
      'No grouping supported',
      'Groups of 1, 2 supported',
      'Groups of 1, 4 supported',
      'Groups of 1, 2, 4 supported',
    ),
  ),
  csinumant: hexadecimal(2, 'Max antennae STA can support when CSI feedback required', ANTENNAS),
  'fm.uncompressed.maxant': hexadecimal(
    2,
    'Max antennae STA can support when uncompressed Beamforming feedback required',
    ANTENNAS,
  ),
  'fm.compressed.maxant': hexadecimal(
    2,
    'Max antennae STA can support when compressed Beamforming feedback required',
    ANTENNAS,
  ),
  'csi.maxrows': hexadecimal(2, 'Maximum number of rows of CSI explicit feedback', counts('row of CSI', 'rows of CSI')),
  channelest: hexadecimal(
    2,
    'Maximum number of space time streams for which channel dimensions can be simultaneously estimated',
    counts('space time stream', 'space time streams'),
  ),
  reserved: reserved(3),
});

const antennaSelection = bitfield('wlan.asel', 'Antenna Selection (ASEL) Capabilities', 1, {
  capable: can('Antenna Selection Capable'),
  txcsi: can('Explicit CSI Feedback Based Tx ASEL'),
  txif: can('Antenna Indices Feedback Based Tx ASEL'),
  csi: can('Explicit CSI Feedback'),
  if: can('Antenna Indices Feedback'),
  rx: can('Rx ASEL'),
  sppdu: can('Tx Sounding PPDUs'),
  reserved: reserved(1),
});

const OPERATION = { prefix: 'wlan.ht.info' };
const NON_HT_PROTECTION = 'Use of protection for non-HT STAs by overlapping BSSs is';

const operation = fields('wlan.ht.info', {
  primarychannel: u8('Primary Channel'),
  delim1: bitfield(
    'wlan.ht.info.delim1',
    'HT Information Subset (1 of 3)',
    1,
    {
      secchanoffset: hexadecimal(
        2,
        'Secondary channel offset',
        numbered(
          0,
          'No secondary channel',
          'Secondary channel is above the primary channel',
          'Reserved',
          'Secondary channel is below the primary channel',
        ),
      ),
      chanwidth: bit('Supported channel width', ['Channel of any width supported', '20 MHz channel width only']),
      rifs: bit('Reduced Interframe Spacing (RIFS)', ['Permitted', 'Prohibited']),
      reserved_b4_b7: reserved(4),
    },
    OPERATION,
  ),
  delim2: bitfield(
    'wlan.ht.info.delim2',
    'HT Information Subset (2 of 3)',
    2,
    {
      ht_protection: hexadecimal(
        2,
        'HT Protection',
        numbered(
          0,
          'No protection mode',
          'HT non-member protection mode',
          '20 MHz protection mode',
          'non-HT mixed mode',
        ),
      ),
      greenfield: bit('Non-greenfield STAs present', [
        'One or more associated STAs are not greenfield capable',
        'All associated STAs are greenfield capable',
      ]),
      reserved_b11: reserved(1),
      obssnonht: bit('OBSS non-HT STAs present', [`${NON_HT_PROTECTION} needed`, `${NON_HT_PROTECTION} not needed`]),
      chan_center_freq_seg_2: decimal(8, 'Channel Center Frequency Segment 2'),
      reserved_b21_b23: reserved(3),
    },
    OPERATION,
  ),
  delim3: bitfield(
    'wlan.ht.info.delim3',
    'HT Information Subset (3 of 3)',
    2,
    {
      reserved_b24_b29: reserved(6),
      dualbeacon: bit('Dual beacon', ['AP transmits a secondary beacon', 'No second beacon is transmitted']),
      dualcts: bit('Dual Clear To Send (CTS) protection', ['Required', 'Not required']),
      secondarybeacon: bit('Beacon ID', ['STBC beacon', 'Primary beacon']),
      lsigprotsupport: bit('L-SIG TXOP Protection Full Support', [
        'All HT STAs in the BSS support L-SIG TXOP protection',
        'One or more HT STAs in the BSS do not support L-SIG TXOP protection',
      ]),
      'pco.active': bit('Phased Coexistence Operation (PCO)', ['Active', 'Inactive']),
      'pco.phase': bit('Phased Coexistence Operation (PCO) Phase', [
        'Switch to or continue 40 MHz phase',
        'Switch to or continue 20 MHz phase',
      ]),
      reserved_b36_b39: reserved(4),
    },
    OPERATION,
  ),
});

export const HT_CAPABILITIES: Steps = [
  capabilities,
  aggregation,
  schemeSet('MCS Set'),
  extended,
  beamforming,
  antennaSelection,
];
/** The same field under the name that it has in a vendor's element. */
function drafted<T>({ name, title, type, size, options }: Field<T>): Field<T> {
  return Object.assign(new Field<T>(type, `${title} (VS)`, size, options), { name: name.replace('wlan.', 'wlan.vs.') });
}

const draftSet = drafted(mcs.set);
const draftParts = [capabilities, aggregation, extended, beamforming, antennaSelection].map(drafted);
export const DRAFT_HT_CAPABILITIES: Steps = (draftParts as Steps).toSpliced(2, 0, schemeSet('MCS Set', draftSet));
export const HT_OPERATION: Steps = [...Object.values(operation), schemeSet('Basic MCS Set')];

export const throughputFields = [
  mcs,
  sent,
  operation,
  tableOf([
    capabilities,
    aggregation,
    ...equalSchemes,
    ...otherSchemes,
    lastSchemes,
    highestdatarate,
    extended,
    beamforming,
    antennaSelection,
    draftSet,
    ...draftParts,
  ]),
];
