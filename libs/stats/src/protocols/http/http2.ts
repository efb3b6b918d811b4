import { countEach, topicTree } from '../../shared/topic-tree.ts';
import { watchMessages } from '../../shared/watch.ts';
import type { Statistic } from '../../statistic.ts';

const TYPE = 'http2.type';

/** `-z http2,tree`: frames by type. */
export const http2Frames: Statistic = topicTree('http2', 'HTTP2', (root, host) => {
  const all = root.child('HTTP2');
  all.child('Type');
  return countEach(watchMessages(host, ['http2.length'], [TYPE]), (frame) =>
    all.tickPath('Type', frame.label(TYPE) ?? `Unknown type (${frame.number(TYPE)})`),
  );
});
