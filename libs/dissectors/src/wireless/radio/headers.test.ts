import { expect, test } from 'vitest';
import { be, dissect, dissectOne, ethernet, hex, join, le, type Part } from '../../testing/index.ts';
import { STATION } from '../testing/frames.ts';

const ACK = join(hex('d400 0000'), STATION);
const field = (type: number, body: Buffer) => join(le(2, type), le(2, body.length), body);
const ppi = (linkType: number, fields: Buffer, frame: Part) =>
  join([0, 0], le(2, 8 + fields.length), le(4, linkType), fields, frame);
const COMMON = field(2, join(le(8, 1000), le(2, 1), le(2, 108), le(2, 2437), le(2, 0xc0), hex('0000 c8 80')));
const item = (number: number, value: number) => join(le(4, (number << 16) | 0x44), le(2, 0), le(2, 4), le(4, value));
const AVS = join(
  be(4, 0x80211001),
  be(4, 64),
  be(8, 1),
  be(8, 2),
  ...[8, 36, 540, 1, 0, 2, 0xffffffc4, 0xffffffa1, 2, 3].map((value) => be(4, value)),
  ACK,
);

test.each([
  ['PPI', 97, ppi(105, COMMON, join(ACK, le(4, 0))), ['6', '54', '-56']],
  [
    'PPI with 802.11n',
    97,
    ppi(105, join(COMMON, field(4, join(le(4, 6), le(4, 0), [0, 15], Buffer.alloc(38)))), join(ACK, le(4, 0))),
    ['6', '300', '-56'],
  ],
  [
    'Prism',
    21,
    join(le(4, 0x44), le(4, 60), Buffer.alloc(16), item(3, 11), item(4, 40), item(8, 11), ACK),
    ['11', '5.5', '40'],
  ],
  ['AVS', 24, AVS, ['36', '54', '-60']],
  ["AVS under Prism's link type", 21, AVS, ['36', '54', '-60']],
])('%s gives the channel, the rate and the signal', (_, encap, bytes, expected) => {
  const { info, fields } = dissectOne(bytes, { encap });
  expect(info).toMatch(/^Acknowledgement, Flags=\.+C?$/);
  expect(['channel', 'data_rate', 'signal_dbm'].map((name) => fields[`wlan_radio.${name}`])).toEqual(expected);
});

test('PPI carries other links too', () => {
  const { fields } = dissectOne(ppi(1, field(8, le(4, 3)), ethernet(0x88b5, 'x')), { encap: 97 });
  expect(fields).toMatchObject({ 'ppi.aggregation_extension.interface_id': '3', 'eth.type': '0x88b5' });
});

test.each([1000n, 2n ** 60n])('the gap between frames is exact at the timestamp %i', (start) => {
  const at = (time: bigint) =>
    ppi(105, join(COMMON.subarray(0, 4), le(8, time), COMMON.subarray(12)), join(ACK, le(4, 0)));
  const packets = dissect([at(start + 1n), at(start + 102n)], { encap: 97 });
  const gap = 101 - Number(packets[1].fields['wlan_radio.duration']);
  expect(packets.map(({ fields }) => fields['wlan_radio.ifs'])).toEqual([undefined, `${gap}`]);
});
