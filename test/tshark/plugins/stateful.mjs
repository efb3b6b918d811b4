// Written against the first release, with every way of keeping state that it had. It must not be brought up to date.
import {
  Assembly,
  BoundedMap,
  Fragmenter,
  fields,
  flowState,
  frameNumber,
  none,
  protocol,
  sessionState,
  Transactions,
  u32,
} from '@dorsal/epan';

const f = fields('old', {
  answer: frameNumber('Response in'),
  whole: frameNumber('Reassembled in'),
  list: none('Fragments'),
  piece: frameNumber('Fragment'),
  total: u32('Packets of the flow'),
});
const counts = flowState((flow) => ({ packets: 0, held: new Assembly(flow), describe: (n) => `#${n}` }));
const byFlow = sessionState(() => new BoundedMap(100));
const transactions = new Transactions();
const fragmenter = new Fragmenter({ source: 'Old', fields: f, reassembledIn: f.whole });

export const old = protocol({
  name: 'old',
  title: 'Old',
  column: 'OLD',
  fields: f,
  joins: { 'udp.port': [7700] },
  setsUp: ['old-data'],
  dissect(r, p) {
    const state = counts.of(p);
    const index = byFlow.of(p).get(p.flow) ?? byFlow.of(p).set(p.flow, byFlow.of(p).size);
    const kind = r.text(1);
    state.held.add(p.number, state.held.contiguous, Buffer.from(kind));
    state.packets++;
    r.add(f.total, p.hindsight(state).packets);
    p.info?.set(`flow ${index} ${state.describe(state.packets)} ${state.held.join()}`);
    if (kind === 'q') transactions.request(p, 1, state).showResponseFrame(r, p, f.answer);
    if (kind === 'r') p.info?.append(` own request: ${transactions.response(p, 1)?.data === state}`);
    if (kind === 'e') p.expect('old-data', { transport: 'udp', address: p.src, port: 9, data: state });
    if (kind === 'f') {
      const offset = r.u8();
      const whole = fragmenter.add(r, p, { id: 1, offset, isLast: offset > 0 });
      p.info?.append(` ${whole?.text()}`);
    }
  },
});

export const oldData = protocol({
  name: 'old-data',
  title: 'Old Data',
  column: 'OLD-DATA',
  joins: { 'udp.port': [] },
  dissect: (_, p) => p.info?.set(`its control flow has had ${p.expectation.data.packets}`),
});
