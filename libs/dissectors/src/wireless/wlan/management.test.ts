import { expect, test } from 'vitest';
import { be, dissectOne, ethernet, hex, join, le, type Part, prefixed } from '../../testing/index.ts';
import { ACCESS_POINT, beacon, element, frame, STATION, snap } from '../testing/frames.ts';

const read = (bytes: Buffer) => dissectOne(bytes, { encap: 20 });
const setup = (type: number, value: Part) => join(be(2, type), prefixed(2, value));
const NEIGHBOR = '020000000009 8f080000 73 24 09 0301ff';
const PHY = '20 02 c0 0f 43 95 18 00 cc 00';

test.each([
  [
    'HE capabilities',
    255,
    `23 0d01081a4000 0c ${PHY} faff faff f5ff f5ff 19 1c c7 71`,
    {
      'ext_tag.he_mac_cap.min_frag_size': '1',
      'ext_tag.he_mcs_map.max_he_mcs_160_tx_1_ss': '0x0001',
      'ext_tag.he_ppe_thresholds.ppet8': '0x07,0x07,0x07,0x07',
    },
  ],
  [
    'HE capabilities without fragmentation',
    255,
    `23 000000000000 ${'00'.repeat(11)} faff faff`,
    {
      'ext_tag.he_mac_cap.reserved_bits_8_9': expect.stringMatching(/^0x0+$/),
    },
  ],
  [
    'HE operation',
    255,
    '24 f4ff03 85 fcff 012a00 03 2503272f06',
    {
      'ext_tag.bss_color_information.bss_color': '0x05',
      'ext_tag.he_operation.6ghz.primary_channel': '37',
    },
  ],
  ['spatial reuse', 255, '27 04 05', { 'ext_tag.spatial_reuse.non_srg_obss_pd_max_offset': '5' }],
  ['an OWE key', 255, '20 1300 abcd', { 'ext_tag.owe_dh_parameter.public_key': 'ab:cd' }],
  ['a fast transition', 55, `0003 ${'11'.repeat(80)} 0303 616263`, { 'ft.subelem.r0kh_id': '61:62:63' }],
  ['RSN extensions', 244, '20', { 'rsnx.sae_hash_to_element': '1' }],
  [
    'a neighbor',
    52,
    `${NEIGHBOR} 0104 0100 6400`,
    { 'nreport.channumber': '36', 'nreport.subelem.beacon_interval': '100' },
  ],
  [
    'reduced neighbors',
    201,
    '1007 83 25 ff 020000000008 ff 020000000009',
    { 'rnr.tbtt_info.bssid': '02:00:00:00:00:08,02:00:00:00:00:09' },
  ],
  ['a second network', 71, '03 0008 000162 5503010100', { ssid: '61,62', 'multiple_bssid_index.bssid_index': '1' }],
  [
    'a beacon request',
    38,
    '01 00 05 51 06 0000 6400 01 ffffffffffff 000162 0a0130',
    { 'measure.req.beacon.sub.ssid': 'b', 'tag.request': '48' },
  ],
  ['a refused measurement', 39, '01 04 05', { 'measure.rep.repmode.refused': '1' }],
  ['interworking without a venue', 107, '13 020000000009', { 'interworking.hessid': '02:00:00:00:00:09' }],
  ['roaming consortia', 111, '01 03 506f9a', { 'roaming_consortium.oi1': '50:6f:9a' }],
  ['the time', 69, '02 e8070102030405 060000 0102030405 07', { 'time_adv.time_value.year': '2024' }],
  ['a QoS map', 110, `3502 ${'0007'.repeat(8)}`, { 'qos_map_set.dscp_value': '53' }],
  ['a wrapped channel switch', 196, 'c203012a00', { 'wide_bw.new_channel_center_freq_segment0': '0x2a' }],
  ["Cisco's version", 221, '004096 03 05', { 'aironet.version': '5' }],
  ["Aruba's name", 221, '000b86 01 03 00 6170', { 'vs.aruba.ap_name': 'ap' }],
  ['draft 802.11n', 221, `00904c 33 2d001bffff ${'00'.repeat(21)}`, { 'vs.ht.capabilities': '0x002d' }],
  ['Passpoint', 221, '506f9a 10 14 0100', { 'hs20.indication.domain_id': '1' }],
  ['Agile Multiband', 221, '506f9a 16 0205 51060bff00', { 'wfa.ie.mbo.non_pref_chan.chan': '6,11' }],
])('reads %s', (_, number, body, expected) => {
  const { fields, text } = read(beacon('a', element(number, hex(body))));
  for (const [name, value] of Object.entries(expected)) expect(fields[`wlan.${name}`]).toEqual(value);
  expect(text).not.toContain('Malformed');
});

test('WPS is big-endian, and Wi-Fi Direct after it little-endian again', () => {
  const attributes = [
    setup(0x1011, 'Printer'),
    setup(0x1054, hex('0003 0050f204 0002')),
    setup(0x1049, hex('00372a 000120')),
  ];
  const direct = element(
    221,
    hex('506f9a 09 060500 585804 5106 0d1600 020000000001 0188 000a0050f2040005 00 1011 0001 61'),
  );
  const { fields, text } = read(beacon('a', element(221, hex('0050f204'), ...attributes), direct));
  expect(text).toContain('Subcategory: Scanner (0x0002)');
  expect(fields).toMatchObject({
    'wps.device_name': 'Printer',
    'wps.ext.version2': '0x20',
    'wifi_p2p.listen_channel.channel_number': '6',
    'wifi_p2p.dev_info.dev_name': 'a',
  });
});

test('EAP carries the messages of WPS', () => {
  const body = join(hex('fe 00372a 00000001 04 00'), setup(0x1022, [4]));
  const packet = join([1, 0], prefixed(2, [2, 1], be(2, body.length + 4), body));
  expect(dissectOne(ethernet(0x888e, packet)).info).toBe('Response, Expanded Type, WPS, M1');
});

test.each([
  [
    `0a 07 05 01 1000 ff 3410 ${NEIGHBOR}`,
    'BSS Transition Management Request, Dialog Token=5',
    'wlan.nreport.bssid',
    '02:00:00:00:00:09',
  ],
  ['0a 08 05 00 00 020000000009', 'Management Response', 'wlan.fixed.bss_transition_target_bss', '02:00:00:00:00:09'],
  ['05 03 01 2302 0a00 01 02 50 60', 'Action', 'wlan.rm.tpc.tx_power', '10'],
  ['06 02 020000000002 020000000009 3500', 'Action', 'wlan.fixed.status_code', '0x0035'],
  [
    '04 0b 01 0000 0000 6c027f00 0600 0c01 0200 0161',
    'ANQP Resp Domain Name list',
    'wlan.fixed.anqp.domain_name_list.name',
    'a',
  ],
  ['04 09 506f9a 09 07 01', 'P2P - Provision Discovery Request', 'wifi_p2p.public_action.dialog_token', '1'],
  ['09 04 01 73 24 05', 'Action', 'wlan.extchansw.switchcount', '0x00000005'],
  ['15 00 098408 10 f0 1111', 'Action', 'wlan.vht.compressed_beamforming_report.snr', '16,-16'],
  ['1e 00 0802901200 10 1111', 'Action', 'wlan.he.mimo.beamforming_report.avgsnr', '16'],
])('reads the action %s', (body, summary, name, value) => {
  const { info, fields } = read(frame(0xd0, 0, hex(body)));
  expect([info, fields[name]]).toEqual([expect.stringContaining(summary), value]);
});

test.each([
  ['a trigger, up to its padding', 0x24, 'a012381ce2ffdf7f 01a0f7005a 05 ffffffffff', 'RU Allocation: 61 (242 tones)'],
  ['a trigger for acknowledgments', 0x24, 'a212301ce2ffdf7f 01a0f7005a 0400 1000', 'Compressed BlockAck Request'],
  ['a VHT announcement', 0x54, '14 0130 0200', 'Nc Index: 2 (1)'],
  ['an HE announcement', 0x54, '16 01002409', 'RU End Index: 0x49'],
  ['an acknowledgment of two stations', 0x94, '1600 0108 0200 1600 fdffffff', 'Missing frame: 2'],
])('reads %s', (_, kind, body, line) => {
  const { text } = read(join([kind, 0, 0, 0], STATION, ACCESS_POINT, hex(body)));
  expect(text).toContain(line);
  expect(text).not.toContain('Malformed');
});

test('a mesh header stands before the payload', () => {
  const body = join(STATION, le(2, 0x0100), hex('01 1f 07000000 020000000009'), snap(0x88b5, 'x'));
  expect(read(frame(0x88, 3, body)).fields).toMatchObject({
    'wlan.fixed.mesh_addr4': '02:00:00:00:00:09',
    'llc.type': '0x88b5',
  });
});
