/** The elements by which an access point tells of other networks. */
import { bytes, ether, type Field, fields, type Reader, string, u8, u16, u32, u64 } from '@dorsal/epan';
import { grouped, ifMore, type Kinds, namesOf, repeated, type Step } from '../../../shared/steps.ts';
import { attributes, subelementLabel } from '../../attributes.ts';
import { bit, bitfield, decimal, gap, hexadecimal, reserved, subfields } from '../../subfields.ts';
import { networkCapabilities } from './capabilities.ts';
import { measuredChannel } from './measurement.ts';

const INFO = 'wlan.nreport.bssid.info';
const TBTT = 'wlan.rnr.tbtt_info';

const information = subfields(INFO, 4, {
  reachability: hexadecimal(2, 'AP Reachability', ['Reserved', 'Not Reachable', 'Unknown', 'Reachable']),
  security: bit('Security'),
  keyscope: bit('Key Scope'),
  capability: {
    width: 6,
    make: (size, mask, name) =>
      bitfield(
        name,
        'Capability',
        size,
        {
          before: gap(4),
          specmngt: bit('Spectrum Management'),
          qos: bit('QoS'),
          apsd: bit('APSD'),
          radiomsnt: bit('Radio Measurement'),
          dback: bit('Delayed Block Ack'),
          iback: bit('Immediate Block Ack'),
        },
        { mask },
      ),
  },
  mobilitydomain: bit('Mobility Domain'),
  hthroughput: bit('High Throughput Control (+HTC)'),
  vht: bit('Very High Throughput (+VHT)'),
  ftm: bit('Fine Timing Measurement (FTM)'),
  he: bit('High Efficiency (HE AP)'),
  er_bss: bit('Extended Range BSS'),
  reserved: reserved(16),
});

const report = fields('wlan.nreport', {
  bssid: ether('BSSID'),
  'bssid.info': u32('BSSID Information', { base: 'hex' }),
  opeclass: u8('Operating Class'),
  channumber: u8('Channel Number', { format: measuredChannel }),
  phytype: u8('PHY Type', { base: 'hex' }),
});

const sub = fields('wlan.nreport.subelem', {
  id: u8('ID'),
  len: u8('Length'),
  data: bytes('Data'),
  tsf_offset: u16('TSF Offset'),
  beacon_interval: u16('Beacon Interval'),
  country_code: string('Country Code'),
  bss_trn_can_pref: u8('Preference'),
  bss_ter_tsf: u64('BSS Termination TSF'),
  bss_dur: u16('Duration', { unit: 'min' }),
});

const SUBELEMENTS: Kinds = {
  1: ['TSF Information', sub.tsf_offset, sub.beacon_interval],
  2: ['Condensed Country String', sub.country_code],
  3: ['BSS Transition Candidate Preference', sub.bss_trn_can_pref],
  4: ['BSS Termination Duration', sub.bss_ter_tsf, sub.bss_dur],
  5: ['Bearing'],
  6: ['Wide Bandwidth Channel'],
  221: ['Vendor Specific'],
};

export const terminationDuration = grouped('BSS Termination Duration', sub.id, sub.len, sub.bss_ter_tsf, sub.bss_dur);

function networkInformation(r: Reader): void {
  r.open(report['bssid.info']);
  r.showBits(...Object.values(information));
  r.close();
}

function density(halves: number): string {
  if (halves === 0x7f) return 'No maximum PSD is specified for channel';
  return halves === 0x80
    ? 'Channel cannot be used for transmission'
    : `${(((halves << 24) >> 24) / 2).toFixed(1)} dBm/MHz`;
}

const beacon = fields(TBTT, {
  operating_class: u8('Operating Class'),
  channel_num: u8('Channel Number'),
  tbtt_offset: u8('Neighbor AP TBTT Offset'),
  bssid: bytes('BSSID', { size: 6 }),
  sh_ssid: u32('Short SSID', { base: 'hex' }),
  parameters: bitfield(`${TBTT}.bss_parameters`, 'BSS Parameters', 1, {
    oct_recommended: bit('OCT Recommended'),
    same_ssid: bit('Same SSID'),
    multiple_bssid: bit('Multiple BSSID'),
    transmitted_bssid: bit('Transmitted BSSID'),
    member_of_ess_with_2p4_5_ghz_colocated_ap: bit('Member of ESS with 2.4/5 GHz Co-Located AP'),
    unsolicited_probe_responses: bit('Unsolicited Probe Responses'),
    colocated_ap: bit('Co-Located AP'),
    reserved: reserved(1),
  }),
  density: u8('PSD Subfield', { name: 'wlan.rnr.tbt_info.psd_subfield', format: density }),
});

const { bssid, sh_ssid, parameters } = beacon;
const OFFSET = 'Neighbor AP TBTT Offset subfield';
const [BSSID, SHORT, PARAMETERS, PSD] = ['BSSID', 'Short SSID', 'BSS Parameters', '20 MHz PSD'].map(
  (name) => `the ${name} subfield`,
);
/** The length of an entry says what follows its offset. */
const ENTRIES: Readonly<Record<number, readonly [name: string, ...parts: Field[]]>> = {
  1: [OFFSET],
  2: [`${OFFSET} and ${PARAMETERS}`, parameters],
  5: [`${OFFSET} and the Short-SSID subfield`, sh_ssid],
  6: [`Neighbor AP TBTT offset subfield, ${SHORT} and ${PARAMETERS}`, sh_ssid, parameters],
  7: [`${OFFSET} and ${BSSID}`, bssid],
  8: [`${OFFSET}, ${BSSID} and ${PARAMETERS}`, bssid, parameters],
  9: [`${OFFSET}, ${BSSID}, ${PARAMETERS} and ${PSD}`, bssid, parameters, beacon.density],
  11: [`${OFFSET}, ${BSSID} and the Short-SSID subfield`, bssid, sh_ssid],
  12: [`${OFFSET}, ${BSSID}, ${SHORT} and ${PARAMETERS}`, bssid, sh_ssid, parameters],
  13: [`${OFFSET}, ${BSSID}, ${SHORT}, ${PARAMETERS} and ${PSD}`, bssid, sh_ssid, parameters, beacon.density],
  16: [
    `${OFFSET}, ${BSSID}, ${SHORT}, ${PARAMETERS}, ${PSD} and the MLD Parameters subfield`,
    bssid,
    sh_ssid,
    parameters,
    beacon.density,
  ],
};
const LONGEST_ENTRY = 13;

const entryHeader = subfields(TBTT, 2, {
  [TBTT]: decimal(2, 'TBTT Information Field'),
  fna: decimal(1, 'TBTT Filtered Neighbor AP'),
  unused: gap(1),
  info_count: decimal(4, 'TBTT Information Count'),
  info_len: decimal(8, 'TBTT Information Length', namesOf(ENTRIES)),
});

function reducedReport(r: Reader): void {
  const header = r.showBits(...Object.values(entryHeader));
  const length = header >> 8;
  const [, ...parts] = ENTRIES[Math.min(length, LONGEST_ENTRY)] ?? [];
  r.showAll(beacon.operating_class, beacon.channel_num);
  for (let left = (header >> 4) & 0xf; left >= 0; left--) {
    r.group('TBTT Information', length);
    r.take(length).showAll(beacon.tbtt_offset, ...parts);
    r.close();
  }
}

const PROFILES = { 0: 'Nontransmitted BSSID Profile', 221: 'Vendor Specific' };
const link = fields('wlan.link_id', {
  bssid: ether('BSSID'),
  init_sta: ether('TDLS initiator STA Address'),
  resp_sta: ether('TDLS responder STA Address'),
});

const f = fields('wlan', {
  networkCapabilities,
  multiple_bssid: u8('Max BSSID Indicator'),
  'multiple_bssid.subelem.id': u8('Subelement ID', { labels: PROFILES }),
  'multiple_bssid.subelem.len': u8('Length'),
  'multiple_bssid.subelem.nontrans_profile': bytes('Nontransmitted Profile'),
  'multiple_bssid_index.bssid_index': u8('BSSID Index'),
  'multiple_bssid_index.dtim_period': u8('DTIM Period'),
  'multiple_bssid_index.dtim_count': u8('DTIM Count'),
  'ext_tag.multiple_bssid_configuration.bssid_count': u8('BSSID Count'),
  'ext_tag.multiple_bssid_configuration.full_set_rx_periodicity': u8('Full Set Rx Periodicity'),
  'ext_tag.short_bssid': u32('Short BSSID', { base: 'hex' }),
});

const excluded = fields('wlan.ext_tag.non_inheritance', {
  'element_id_list.length': u8('Length'),
  'element_id_list.element_id': u8('Element ID'),
  'element_id_ext_list.length': u8('Length'),
  'element_id_ext_list.element_id_ext': u8('Element ID Extension'),
});

function idList(label: string, length: Field<number>, id: Field): Step {
  return grouped(label, (r) => r.showAll(...Array<Field>(r.read(length)).fill(id)));
}

/** A profile holds elements of its own, which `elements` shows. */
export function neighborElements(elements: Step): Kinds {
  const profile: Step = (r) => r.showAt(f['multiple_bssid.subelem.nontrans_profile'], r.pos);
  return {
    52: [
      'Neighbor Report',
      report.bssid,
      networkInformation,
      report.opeclass,
      report.channumber,
      report.phytype,
      attributes({ type: sub.id, length: sub.len, kinds: SUBELEMENTS, other: sub.data, label: subelementLabel }),
    ],
    71: [
      'Multiple BSSID',
      f.multiple_bssid,
      attributes({
        type: f['multiple_bssid.subelem.id'],
        length: f['multiple_bssid.subelem.len'],
        kinds: { 0: [PROFILES[0], profile, elements], 221: [PROFILES[221]] },
        label: subelementLabel,
      }),
    ],
    83: ['Non Transmitted BSSID Capability', networkCapabilities],
    85: [
      'Multiple BSSID Index',
      f['multiple_bssid_index.bssid_index'],
      ifMore(f['multiple_bssid_index.dtim_period'], f['multiple_bssid_index.dtim_count']),
    ],
    101: ['Link Identifier', ...Object.values(link)],
    201: ['Reduced Neighbor Report', repeated(grouped('Neighbor AP Information', reducedReport))],
  };
}

export const NEIGHBOR_EXTENSIONS: Kinds = {
  55: [
    'Multiple BSSID Configuration',
    f['ext_tag.multiple_bssid_configuration.bssid_count'],
    f['ext_tag.multiple_bssid_configuration.full_set_rx_periodicity'],
  ],
  56: [
    'Non-Inheritance',
    idList('Element ID List', excluded['element_id_list.length'], excluded['element_id_list.element_id']),
    idList(
      'Element ID Extension List',
      excluded['element_id_ext_list.length'],
      excluded['element_id_ext_list.element_id_ext'],
    ),
  ],
  58: ['Short SSID', repeated((r) => r.add(f['ext_tag.short_bssid'], r.u32At(r.pos, false), r.skip(4).pos - 4, 4))],
};

export const neighborFields = [information, report, sub, beacon, entryHeader, link, f, excluded];
