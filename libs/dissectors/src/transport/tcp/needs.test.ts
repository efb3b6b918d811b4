import { expect, test } from 'vitest';
import { newSession, recordOf, tcpFlow } from '../../testing/index.ts';
import { needsOfRun } from './needs.ts';
import { PROTOCOLS } from './testing/script.ts';

const PARTS = ['connection', 'detail', 'header', 'options', 'analysis', 'unacked', 'times', 'keepsTimes'];

function partsFor(name: string, preferences = {}, keepsAll = false) {
  const session = newSession({ only: PROTOCOLS, preferences });
  session.demand.field(name);
  if (keepsAll) session.demand.allState();
  const needs = needsOfRun.of(session.dissect(recordOf(tcpFlow(9999).client('a'))));
  return PARTS.filter((part) => needs[part]).join(' ');
}

test.each([
  ['tcp.port', {}, ''],
  ['tcp.port', { 'tcp.check_checksum': true }, 'header'],
  ['tcp.stream', {}, 'connection'],
  ['tcp.flags.syn', {}, 'detail header'],
  ['tcp.options.mss_val', {}, 'connection detail header options'],
  ['tcp.analysis.retransmission', {}, 'connection detail analysis'],
  ['tcp.analysis.ack_rtt', {}, 'connection detail analysis unacked'],
  ['tcp.time_delta', {}, 'connection detail header times keepsTimes'],
  ['tcp.time_delta', { 'tcp.calculate_timestamps': false }, 'connection detail header keepsTimes'],
])('%s with %j costs only: %s', (name, preferences, parts) => expect(partsFor(name, preferences)).toBe(parts));

test('an index keeps the state of every part, and shows none', () => {
  expect(partsFor('tcp.port', {}, true).replace(' options', '')).toBe('connection detail analysis unacked keepsTimes');
});
