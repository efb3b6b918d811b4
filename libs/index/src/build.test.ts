import { appendFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { recordSessions } from '../../dissectors/src/security/testing/record.ts';
import { pcapFile, tcpFlow } from '../../dissectors/src/testing/index.ts';
import { busyLink } from '../../dissectors/src/testing/traffic.ts';
import { stored } from './testing/captures.ts';
import { expectRight, filesIn, lookUp, MIXED, pcapngFile, requests, valuesAt } from './testing/samples.ts';

describe.each(['followed', 'not followed', 'from the cache'])('a file that grows, %s', (how) => {
  const begin = (bytes) => {
    const sample = stored(bytes);
    const capture = how === 'from the cache' ? sample.reopen() : sample.open({ follows: how === 'followed' });
    capture.readAll();
    const add = (more) => {
      appendFileSync(sample.path, more);
      expect(capture.refresh()).toBe(true);
      capture.readAll();
    };
    return { ...sample, capture, add };
  };

  test('gives a request the response that comes later', () => {
    const frames = [...requests(30), ...lookUp()];
    const before = pcapFile(frames.slice(0, -1));
    const { capture, add, work } = begin(before);
    expect([capture.refresh(), [...capture.select('dns.response_in')]]).toEqual([false, []]);
    work.frames = 0;
    add(pcapFile(frames).subarray(before.length));
    expect(work.frames).toBe(how === 'followed' ? 1 : frames.length);
    expect([...capture.select('dns.response_in')]).toEqual([frames.length - 1]);
  });

  test('is as if it had been read at once, wherever it was cut', () => {
    const property = fc.property(busyLink, fc.boolean(), fc.noBias(fc.nat(98)), (frames, isNew, percent) => {
      const whole = isNew ? pcapngFile(frames) : pcapFile(frames);
      const cut = 200 + Math.floor(((whole.length - 203) * percent) / 100);
      const middle = (cut + whole.length) >> 1;
      const { capture, add, configure } = begin(whole.subarray(0, cut));
      add(whole.subarray(cut, middle));
      valuesAt(capture, capture.count, 'tcp.stream');
      add(whole.subarray(middle));
      expect(capture.fault).toBeUndefined();
      expectRight(capture, configure);
    });
    fc.assert(property, { numRuns: 4, endOnFailure: true });
  });

  test('is decrypted by keys that come later', async () => {
    const { frames, keyLog } = await recordSessions({});
    const parts = [frames, [...frames, keyLog], [...frames, keyLog, ...lookUp()]].map((each) => pcapngFile(each));
    const { capture, add, configure } = begin(parts[0]);
    expect([...capture.select('http')]).toEqual([]);
    for (const index of [1, 2]) {
      add(parts[index].subarray(parts[index - 1].length));
      expect([...capture.select('http.request.uri == "/secret"')]).toHaveLength(1);
    }
    expectRight(capture, configure);
  });

  test('is refused once it is another file', () => {
    const { capture, path } = begin(pcapFile(lookUp()));
    writeFileSync(path, pcapFile(MIXED));
    expect(() => capture.refresh()).toThrow(/has changed/);
  });
});

test.each([0, 6, -1])('keys at the place %d decrypt the whole file, and nothing is stored', async (at) => {
  const { frames, keyLog } = await recordSessions({}, 2);
  const { reopen, configure, cache } = stored(pcapngFile(frames.toSpliced(at, 0, keyLog)));
  const capture = reopen();
  expect([...capture.select('http.request.uri == "/secret"')]).toHaveLength(2);
  expectRight(capture, configure);
  expect(filesIn(cache)).toEqual([]);
});

test.each(['gzip', 'zstd', 'lz4'])('a file in %s is read in any order, also from the cache', (compression) => {
  const { open, reopen, configure } = stored(pcapngFile(MIXED, compression));
  const [built, loaded] = [open(), reopen()];
  expect([built.isFromCache, loaded.isFromCache, loaded.file.compression]).toEqual([false, true, compression]);
  for (const capture of [built, loaded]) expectRight(capture, configure);
});

describe.each(['open', 'reopen'])('after %s', (how) => {
  test('every packet has the names that any packet teaches', () => {
    const sample = stored(MIXED);
    const configure = () => {
      const configuration = sample.configure();
      configuration.setResolution('dn');
      return configuration;
    };
    const capture = sample[how]({ configure });
    expect([...capture.select('ip.dst_host == "a"')].slice(0, 2)).toEqual([1, 3]);
    expect(valuesAt(capture, 1, 'ip.dst_host')).toEqual(['a']);
    expectRight(capture, configure);
  });

  const download = (count) => {
    const web = tcpFlow(80);
    const head = `HTTP/1.1 200 OK\r\nContent-Length: ${count * 1400}\r\n\r\n`;
    const start = [...web.handshake(), web.client('GET / HTTP/1.1\r\n\r\n'), web.server(head)];
    const body = Array.from({ length: count }, () => [web.server('x'.repeat(1400)), web.client()]).flat();
    return [...start, ...body];
  };

  test.each([
    ['the last packet of a long connection', () => requests(3000), 0, 'http.request_in', ['9001']],
    ['the last packet of a long download', () => download(4000), 0, 'tcp.analysis.acks_frame', ['8004']],
    ['a packet within a long download', () => download(4000), 3, 'tcp.reassembled_in', ['8004']],
  ])('%s needs few others', (_, make, back, field, values) => {
    const sample = stored(make());
    const capture = sample[how]();
    capture.readAll();
    sample.work.frames = 0;
    expect(valuesAt(capture, capture.count - back, field)).toEqual(values);
    expect(sample.work.frames).toBeLessThan(200);
  });
});
