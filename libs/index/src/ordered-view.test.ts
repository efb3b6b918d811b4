import { appendFileSync, truncateSync } from 'node:fs';
import { fields, protocol, sessionState, u32 } from '@dorsal/epan';
import { COMMENT, textOption } from '@dorsal/wiretap';
import { expect, test } from 'vitest';
import { pcapFile, udpFrame } from '../../dissectors/src/testing/packets.ts';
import { stored } from './testing/captures.ts';
import { expectRight, filesIn, MIXED, valuesAt } from './testing/samples.ts';

const f = fields('tally', { before: u32('Packets before'), all: u32('Packets in all') });
const seen = sessionState(() => ({ count: 0 }));
/** Its state belongs to no flow. */
const tally = protocol({
  name: 'tally',
  title: 'Tally',
  fields: f,
  joins: { 'udp.port': [7700] },
  dissect(r, p) {
    r.add(f.before, seen.of(p).count++);
    r.add(f.all, p.hindsight(seen.of(p)).count);
  },
});
const counted = (port) => udpFrame(port, 7700, 'x');
const FRAMES = [counted(50_001), counted(50_002), ...MIXED, counted(50_003)];
const withPlugin = () => stored(FRAMES, { configure: (session) => session.addProtocol(tally) });

test('with a plugin, packets and filters are those of two passes, and nothing is stored', () => {
  const { reopen, configure, cache } = withPlugin();
  const capture = reopen();
  expect([...capture.select('tally.before == 2 && tally.all == 3')]).toEqual([FRAMES.length]);
  expectRight(capture, configure);
  expect(filesIn(cache)).toEqual([]);
});

test('it has the comments that are set, and what is added to the file', () => {
  const { open, path } = withPlugin();
  const capture = open({ follows: true });
  capture.setOptions(2, [textOption(COMMENT, 'Look')]);
  expect([...capture.select('frame.comment')]).toEqual([2]);
  appendFileSync(path, pcapFile([counted(50_004)]).subarray(24));
  expect(capture.refresh()).toBe(true);
  capture.readAll();
  expect(valuesAt(capture, 1, 'tally.all')).toEqual(['4']);
});

test('a file that has lost packets is refused', () => {
  const { open, path } = withPlugin();
  const capture = open();
  capture.readAll();
  truncateSync(path, pcapFile(FRAMES.slice(0, 2)).length);
  expect(() => valuesAt(capture, 3, 'tally.all')).toThrow(/has changed/);
  expect(() => [...capture.select('tally')]).toThrow(/has changed/);
});
