import { COMMENT, textOption } from '@dorsal/wiretap';
import { expect, test } from 'vitest';
import { stored } from './testing/captures.ts';
import { MIXED, requests, valuesAt } from './testing/samples.ts';

const every = (first, step, count) => Array.from({ length: count }, (_, index) => first + index * step);

test.each([
  ['udp.port == 53 && ip.src == 192.0.2.2', [41], 0],
  ['frame.number in {2..4} && tcp.stream == 0 && frame.len < 60', [2, 3], 0],
  ['frame.time_relative > 0.385 || ipv6.addr == ::1', [40, 41], 0],
  ['!tcp', [40, 41], 0],
  ['tcp.analysis.retransmission || tls.record', [], 0],
  ['dns.qry.name == "a"', [40, 41], 2],
])('%s gives %j, and dissects %i frames', (filter, frames, most) => {
  const { reopen, work } = stored(MIXED);
  const capture = reopen();
  work.frames = 0;
  expect([[...capture.select(filter)], work.frames]).toEqual([frames, most]);
});

const LONG = requests(1000);

test.each([0, 1])('a step can be short, and only what is judged is given; filter %i', (index) => {
  const { open, work } = stored(LONG);
  const filter = ['http.request || frame.number == 2000', 'http.request && frame.time_delta_displayed >= 0'][index];
  const selection = open().select(filter);
  work.frames = 0;
  expect([selection.advance(0), selection.judged, selection.found]).toEqual([true, 0, 0]);
  expect(work.frames).toBeLessThan(100);
  expect([selection.after(100), selection.has(2000), selection.isComplete]).toEqual([103, index === 0, false]);
  while (selection.advance(0));
  expect([...selection].filter((frame) => frame !== 2000)).toEqual(every(4, 3, 1000));
  expect(selection.found).toBe(index === 0 ? 1001 : 1000);
});

test.each(['http.request', 'http.request && frame.time_delta_displayed >= 0'])(
  '%s is whole after a failure',
  (filter) => {
    const { open, work } = stored(LONG);
    const selection = open().select(filter);
    let left = 2500;
    Object.defineProperty(work, 'frames', { set: () => --left === 0 && expect.fail('no room') });
    expect(() => [...selection]).toThrow('no room');
    expect([[...selection], selection.found]).toEqual([every(4, 3, 1000), 1000]);
  },
);

test('a comment is found, shown and taken back, and is never stored', () => {
  const { reopen, open } = stored(MIXED);
  const capture = reopen();
  const found = (each = capture) =>
    ['frame.comment', '_ws.expert.message == "Look"'].map((text) => [...each.select(text)]);
  expect(found()).toEqual([[], []]);
  capture.setOptions(5, [textOption(COMMENT, 'Look')]);
  expect([found(), valuesAt(capture, 5, 'frame.comment'), found(open())]).toEqual([[[5], [5]], ['Look'], [[], []]]);
  capture.setOptions(5, []);
  expect(found()).toEqual([[], []]);
});
