import { topicTree } from '../shared/topic-tree.ts';
import type { Statistic } from '../statistic.ts';

const FLOORS = [0, 20, 40, 80, 160, 320, 640, 1280, 2560, 5120];

/** `-z plen,tree`. */
export const packetLengths: Statistic = topicTree('plen', 'Packet Lengths', (root) => {
  const all = root.child('Packet Lengths');
  all.keepsOrder = true;
  const ranges = FLOORS.map((floor, index) =>
    all.child(index + 1 < FLOORS.length ? `${floor}-${FLOORS[index + 1] - 1}` : `${floor} and greater`),
  );
  for (const range of ranges) range.tally.measures = 'integers';
  return ({ record: { length } }) => {
    all.measure(length);
    ranges[FLOORS.findLastIndex((floor) => length >= floor)].measure(length);
    return true;
  };
});
