import { expect, test } from 'vitest';
import { be, dissect, dissectOne, ethernet, hex, join, le, type Part, prefixed } from '../testing/index.ts';
import { ACCESS_POINT, beacon, element, frame, STATION, snap } from './testing/frames.ts';

const WLAN = { encap: 20 };
const RADIOTAP = { encap: 23 };
const ACK = join(hex('d400 0000'), STATION);
const radiotap = (present: number, body: string, rest: Part = ACK) =>
  join([0, 0], le(2, 8 + hex(body).length), le(4, present), hex(body), rest);

test('radiotap aligns its fields, and takes the FCS off the frame', () => {
  const { info, fields } = dissectOne(radiotap(0x6a, '10 00 6c09 a000 d0 a0', join(ACK, le(4, 7))), RADIOTAP);
  expect(info).toBe('Acknowledgement, Flags=........C');
  expect(fields).toMatchObject({ 'wlan_radio.channel': '1', 'wlan_radio.snr': '48', 'wlan.fcs': '0x00000007' });
});

test.each([
  ['802.11a', 0xc, '6c00 3c14 4001', '54', '24'],
  ['802.11n', 0x80000, '070507', '150', '40'],
  ['802.11ac', 0x200000, '4400 00 04 92000000 00 00 0000', '780', '40'],
  ['802.11ax', 0x800000, '2040 0200 0009 0000 0000 0200', '229.4', undefined],
])('works out the rate and air time of %s', (_, present, body, rate, duration) => {
  const { fields } = dissectOne(radiotap(present, body), RADIOTAP);
  expect([fields['wlan_radio.data_rate'], fields['wlan_radio.duration']]).toEqual([rate, duration]);
});

test('reads the elements of a beacon, past one that is too short', () => {
  const rsn = hex('0100 000fac04 0100 000fac04 0100 000fac08 8000');
  const elements = [
    element(33, [1]),
    element(1, [0x82, 0x0c]),
    element(5, [0, 1, 2, 6]),
    element(7, 'DE ', [1, 13, 20]),
    element(45, hex('ce11 1b ffff'), Buffer.alloc(21)),
    element(48, rsn),
    element(127, [4, 0, 8]),
  ];
  const { info, fields, text } = dissectOne(beacon('Café', ...elements), WLAN);
  expect(info).toBe('Beacon frame, SN=1, FN=0, Flags=........, BI=100, SSID="Café"');
  expect(text).toContain('Tag: Supported Rates 1(B), 6, [Mbit/sec]');
  expect(fields).toMatchObject({
    'wlan.tag.length.bad': '',
    'wlan.tim.aid': '0x11,0x12',
    'wlan.country_info.code': 'DE',
    'wlan.rsn.akms.type': '8',
    'wlan.rsn.capabilities.mfpc': '1',
    'wlan.extcap.b19': '1',
  });
});

test('lists the frames that a block acknowledgment misses', () => {
  const { fields } = dissectOne(join(hex('9400 0000'), STATION, ACCESS_POINT, hex('0500 1002 fdffffffffffffff')), WLAN);
  expect(fields['wlan.ba.bm.missing_frame']).toBe('34');
});

test('joins fragments, and splits aggregates', () => {
  const body = snap(0x1234, 'abcdef');
  const subframe = join(STATION, ACCESS_POINT, prefixed(2, body));
  const [piece, whole, aggregate] = dissect(
    [
      frame(0x08, 0x05, body.subarray(0, 9)),
      frame(0x08, 0x01, body.subarray(9), 0x11),
      frame(0x88, 0x02, join(le(2, 0x80), subframe, subframe)),
    ],
    WLAN,
  );
  expect(piece.info).toBe('Fragmented IEEE 802.11 frame');
  expect(whole.fields).toMatchObject({ 'wlan.fragment.count': '2', 'data.len': '6' });
  expect(aggregate.fields['data.len']).toBe('6,6');
});

test('EAP names its methods, and joins the fragments of TLS', () => {
  const eap = (code: number, id: number, ...body: Part[]) =>
    ethernet(0x888e, join([2, 0], prefixed(2, [code, id], be(2, 4 + join(...body).length), ...body)));
  const record = hex('160301 0004 0e000000');
  const packets = dissect([
    eap(2, 1, [1], 'bob'),
    eap(1, 2, [25, 0xc0], be(4, 9), record.subarray(0, 4)),
    eap(2, 2, [25, 0]),
    eap(1, 3, [25, 0], record.subarray(4)),
    eap(3, 3),
  ]);
  expect(packets[0].fields['eap.identity']).toBe('bob');
  expect(packets.slice(2).map(({ info }) => info)).toEqual([
    'Response, Protected EAP (EAP-PEAP)',
    'Server Hello Done',
    'Success',
  ]);
});
