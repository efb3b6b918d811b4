import { expect, test } from 'vitest';
import { tcpFlow } from '../../dissectors/src/testing/index.ts';
import { stored } from './testing/captures.ts';

const web = tcpFlow(80);
const FRAMES = [web.client('GET / HTTP/1.1\r\nHo'), web.client('st: a\r\n\r\n')];

test.each([
  ['of a protocol that the capture lacks', { 'sctp.tsn_analysis': false }, false, [2]],
  ['that only labels ask for', { 'tcp.summary_in_tree': false }, false, [2]],
  ['that is set to what it was', { 'tcp.desegment_tcp_streams': true }, false, [2]],
  ['that changes the dissection', { 'tcp.desegment_tcp_streams': false }, true, []],
])('a preference %s', (_, change, isRedone, frames) => {
  for (const way of ['open', 'reopen']) {
    const preferences = {};
    const capture = stored(FRAMES, { preferences })[way]();
    expect([...capture.select('http.host == "a"')]).toEqual([2]);
    Object.assign(preferences, change);
    expect(capture.reconfigure()).toBe(isRedone);
    expect([...capture.select('http.host == "a"')]).toEqual(frames);
  }
});

test('giving a port to another protocol has the index made again', () => {
  let isTaken = false;
  const configure = (session) => isTaken && session.decodeAs('tcp.port', 80, session.registry.slots.get('data'));
  const capture = stored(FRAMES, { configure }).open();
  expect([...capture.select('data')]).toEqual([]);
  isTaken = true;
  expect(capture.reconfigure()).toBe(true);
  expect([...capture.select('data')]).toEqual([1, 2]);
});
