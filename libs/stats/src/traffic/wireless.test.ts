import { expect, test } from 'vitest';
import { ACCESS_POINT, beacon, frame } from '../../../dissectors/src/wireless/testing/frames.ts';
import { join, rowsOf } from '../testing/measure.ts';

const WLAN = { encap: 20 };
const [NULL_DATA, ACK] = [0x48, 0xd4];
const [TO_NETWORK, FROM_NETWORK] = [1, 2];

const frames = [
  frame(NULL_DATA, TO_NETWORK, []),
  frame(NULL_DATA, FROM_NETWORK, []),
  join([ACK, 0, 0, 0], ACCESS_POINT),
  beacon('office'),
];

test('802.11 conversations leave out acknowledgements', () => {
  expect(rowsOf(frames, 'conv,wlan', WLAN)).toMatchObject([
    { address_a: '02:00:00:00:00:02', address_b: '02:00:00:00:00:01', frames_a_to_b: 1, frames_b_to_a: 1 },
    { address_b: 'ff:ff:ff:ff:ff:ff', frames_a_to_b: 1, frames_b_to_a: 0 },
  ]);
});

test('802.11 endpoints are the sources and destinations', () => {
  const addresses = rowsOf(frames, 'endpoints,wlan', WLAN).map(({ address }) => address);
  expect(addresses).toEqual(['02:00:00:00:00:01', '02:00:00:00:00:02', 'ff:ff:ff:ff:ff:ff']);
});
