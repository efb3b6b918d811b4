import { appendFileSync, readFileSync, renameSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PagePool, Pages } from '@dorsal/spill';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { pcapFile, udpFrame } from '../../../dissectors/src/testing/packets.ts';
import { Build } from '../build.ts';
import { Settings } from '../settings.ts';
import { DENSE, stored } from '../testing/captures.ts';
import { expectRight, filesIn, lookUp, MIXED, valuesAt } from '../testing/samples.ts';
import { USUAL_SPACING } from '../trail.ts';
import { Archive } from './archive.ts';
import { IndexCache } from './cache.ts';
import { StoredIndex } from './stored-index.ts';

/** The index of `lookUp()`, as the first release with an index wrote it. */
const VERSION_1 = join(import.meta.dirname, 'testing/version-1.index');
const HEADER = 12;

/** A capture whose index is in the cache. */
function cached(frames = MIXED, options = {}) {
  const sample = stored(frames);
  const capture = sample.reopen(options);
  expect(capture.isFromCache).toBe(true);
  capture.close();
  const indexPath = join(sample.cache.folder, filesIn(sample.cache)[0]);
  const bytes = readFileSync(indexPath);
  const tableStart = bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8);
  const expectRebuilt = () => {
    const again = sample.open();
    expect(again.isFromCache).toBe(false);
    expectRight(again, sample.configure);
    again.save();
    expect([sample.open().isFromCache, filesIn(sample.cache).length]).toEqual([true, 1]);
  };
  return { ...sample, indexPath, bytes, tableStart, expectRebuilt };
}

function flipped(bytes, at) {
  const copy = Buffer.from(bytes);
  copy[at] ^= 0x10;
  return copy;
}

describe('an index is made again', () => {
  test.each([
    ['empty', ({ bytes }) => bytes.subarray(0, 0)],
    ['cut in its pages', ({ bytes, tableStart }) => bytes.subarray(0, tableStart >> 1)],
    ['short of a byte', ({ bytes }) => bytes.subarray(0, -1)],
    ['damaged in its table', ({ bytes, tableStart }) => flipped(bytes, tableStart + 90)],
    ['damaged in its trailer', ({ bytes }) => flipped(bytes, bytes.length - 5)],
    ['of another version', ({ bytes }) => flipped(bytes, 8)],
    ['of another build', () => readFileSync(VERSION_1)],
  ])('if it is %s', (_, spoil) => {
    const sample = cached();
    writeFileSync(sample.indexPath, spoil(sample));
    sample.expectRebuilt();
  });

  test('if it has the right key, but not the parts of an index', () => {
    const { indexPath, cache, expectRebuilt } = cached();
    const archive = new Archive(indexPath);
    archive.close();
    for (const _ of new IndexCache(cache).save(filesIn(cache)[0].slice(0, 32), archive.contents.key, { keep() {} }));
    expectRebuilt();
  });

  // So long that the bytes which differ are in no sample of the file.
  const padding = Array(40).fill(udpFrame(7, 7, Buffer.alloc(60_000)));
  const withPort = (port) => pcapFile([...padding.slice(0, 2), udpFrame(port, 7, 'x'), ...padding]);

  test.each([
    ['another file takes the name', (path, bytes) => renameSync(writeFileSync(`${path}2`, bytes) ?? `${path}2`, path)],
    ['the file is written over', writeFileSync],
  ])('if %s, with the same size and time', (_, replace) => {
    const { path, open, reopen } = stored(withPort(1111));
    utimesSync(path, 1e9, 1e9);
    expect([...reopen().select('udp.port == 1111')]).toEqual([3]);
    const { ctimeMs } = statSync(path);
    do {
      replace(path, withPort(2222));
      utimesSync(path, 1e9, 1e9);
    } while (statSync(path).ctimeMs === ctimeMs);
    expect([...open().select('udp.port == 2222')]).toEqual([3]);
  });

  test('if the file has grown', () => {
    const { path, expectRebuilt } = cached();
    appendFileSync(path, pcapFile(lookUp(9)).subarray(24));
    expectRebuilt();
  });
});

test('a damaged page is made again while the index is in use, and the cache is mended', () => {
  const { open, configure, indexPath, bytes, tableStart } = cached(MIXED, { spacing: DENSE });
  const property = fc.property(fc.noBias(fc.integer({ min: HEADER, max: tableStart - 1 })), (at) => {
    writeFileSync(indexPath, flipped(bytes, at));
    const capture = open({ spacing: DENSE });
    expect(capture.isFromCache).toBe(true);
    expectRight(capture, configure);
  });
  fc.assert(property, { numRuns: 15, endOnFailure: true });
  writeFileSync(indexPath, Buffer.from(bytes).fill(0, HEADER, tableStart));
  expectRight(open({ spacing: DENSE }), configure);
  expect(readFileSync(indexPath).subarray(0, tableStart)).toEqual(bytes.subarray(0, tableStart));
});

test('a lost page that cannot be made again is never made up', () => {
  const { path, open, indexPath, bytes, tableStart } = cached();
  writeFileSync(indexPath, Buffer.from(bytes).fill(0, HEADER, tableStart));
  const capture = open();
  writeFileSync(`${path}2`, pcapFile(MIXED.toReversed()));
  renameSync(`${path}2`, path);
  expect(() => capture.lengthOf(1)).toThrow(/was damaged/);
});

test('a file of format version 1 can be read', () => {
  const archive = new Archive(VERSION_1);
  const [places, seconds] = [0, 1].map(() => new Pages(new PagePool()));
  archive.loadInto({
    keep(keeper) {
      expect([keeper.value(0), keeper.value(0)]).toEqual([expect.any(Set), 2]);
      for (const pages of [places, seconds]) keeper.pages(pages, { size: 8, isGradual: true });
    },
  });
  expect([places.number(1), places.number(2), seconds.number(2)]).toEqual([24, 40 + lookUp()[0].length, 1_700_000_000]);
  archive.close();
});

test.each([
  ['a preference', (configuration) => configuration.setPreference('tcp.desegment_tcp_streams:false')],
  ['Decode As', (configuration) => configuration.decodeAs('tcp.port==80,tls')],
  ['a protocol switched off', (configuration) => configuration.switchProtocols('dns', false)],
  ['a heuristic', (configuration) => configuration.switchHeuristic('rtp_udp', true)],
  ['learned names', (configuration) => configuration.setResolution('dn')],
])('%s has an index of its own', (_, adjust) => {
  const { open, reopen, cache, configure: plain } = cached();
  const configure = () => {
    const configuration = plain();
    adjust(configuration);
    return configuration;
  };
  expect(open({ configure }).isFromCache).toBe(false);
  expectRight(reopen({ configure }), configure);
  expect([filesIn(cache).length, open().isFromCache]).toEqual([2, true]);
});

describe('nothing is stored', () => {
  test.each([
    { 'tls.keylog_file': 'keys.log' },
    { 'tls.psk': '00' },
    { 'ntlmssp.nt_password': 'open sesame' },
    { 'wg.keylog_file': 'keys.log' },
    ...['80211_keys', 'esp_sa', 'rsa_keys', 'ssl_keys', 'wg_keys'].map((name) => ({ [`uat:${name}`]: [['a', 'b']] })),
  ])('with %j', (preferences) => {
    const { reopen, cache } = stored(lookUp(), { preferences });
    expect([reopen().isFromCache, filesIn(cache)]).toEqual([false, []]);
  });

  test('in a cache of no size', () => {
    const { reopen, cache } = stored(lookUp());
    const onFailure = (message) => expect.fail(message);
    expect([reopen({ cache: { ...cache, bytes: 0, onFailure } }).isFromCache, filesIn(cache)]).toEqual([false, []]);
  });

  test('of a file that changes while it is read', () => {
    const { path, open, cache } = stored(MIXED);
    const capture = open();
    appendFileSync(path, pcapFile(lookUp(9)).subarray(24));
    capture.readAll();
    capture.save();
    expect(filesIn(cache)).toEqual([]);
  });

  test('of a file that grows just as it is opened', () => {
    const { path, cache, configure } = stored(MIXED);
    const build = new Build(path, configure(), { configure, spacing: USUAL_SPACING });
    appendFileSync(path, pcapFile(lookUp(9)).subarray(24));
    const place = new StoredIndex(new IndexCache(cache), path, `${new Settings(configure())}`);
    build.read(Infinity);
    for (const _ of place.save(build));
    build.close();
    expect(filesIn(cache)).toEqual([]);
  });

  test('of a reading that a fault has stopped', () => {
    const { reopen, cache } = stored(Buffer.concat([pcapFile(lookUp()), Buffer.alloc(40, 0xff)]));
    const capture = reopen();
    capture.readAll();
    expect([capture.count, capture.fault?.message, filesIn(cache)]).toEqual([2, expect.stringMatching(/damaged/), []]);
  });
});

test('the index of a file that is cut short is kept, and says so', () => {
  const capture = stored(pcapFile(MIXED).subarray(0, -1)).reopen();
  expect([capture.isFromCache, capture.fault?.message]).toEqual([true, expect.stringMatching(/cut short/)]);
  expect(valuesAt(capture, capture.count, 'dns.qry.name')).toEqual(['a']);
});
